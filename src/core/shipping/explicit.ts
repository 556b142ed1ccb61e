// The explicit ways to say what a function needs, which read no closure.
import { check, checkFunction } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { MODULE_ADDRESS, moduleUrl } from '../../platform/modules';
import type { AnyFunction } from './graph';

export type Explicit = { context: unknown; fn: AnyFunction } | { url: string; name: string };

const explicit = new WeakMap<object, Explicit>();

export function explicitForm(fn: object): Explicit | undefined {
  return explicit.get(fn);
}

/**
 * Gives a function its outer values as a first argument, so that it needs no closure.
 *
 * @example `data.map(withContext({ factor }, (context, x: number) => x * context.factor))`
 */
export function withContext<Context, Args extends unknown[], Result>(
  context: Context,
  fn: (context: Context, ...args: Args) => Result,
): (...args: Args) => Result {
  checkFunction('the second argument of withContext', fn);
  const bound = fn.bind(undefined, context) as (...args: Args) => Result;
  explicit.set(bound, { context, fn });
  return bound;
}

/**
 * Stands for a function that each worker imports for itself. Use it for code that cannot be
 * copied, such as code that calls a native addon. The result can be called only inside a job.
 *
 * @typeParam F - The function's type.
 * @param module - An absolute path or a `file:` URL of a JavaScript module.
 * @param exportName - The name under which it exports the function.
 */
export function fromModule<F extends (...args: never[]) => unknown>(
  module: string | URL,
  exportName = 'default',
): F {
  const given = String(module);
  const url = moduleUrl(given) as string;
  check('module', module, url !== undefined, MODULE_ADDRESS);
  check('exportName', exportName, typeof exportName === 'string', 'a string');
  const placeholder = (): never => {
    throw new SplashError(`${exportName} of ${given} can be called only inside a job`);
  };
  explicit.set(placeholder, { url, name: exportName });
  return placeholder as unknown as F;
}
