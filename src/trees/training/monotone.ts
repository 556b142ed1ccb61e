import { check, checkName } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import { hasCategories } from '../../features/encoding/columns';
import type { Encoding } from '../../features/encoding/encoding';
import { nameKey } from '../../io/cells/names';

/** The columns with which a prediction may only rise, or only fall. A vector's go by their index from 0. */
export type Monotone = Readonly<Record<string, 'increasing' | 'decreasing'>>;

/** By name: 1 or −1. */
export type Directions = ReadonlyMap<string, number>;

export function checkMonotone(monotone: Monotone): Directions {
  const isObject = typeof monotone === 'object' && monotone !== null && !Array.isArray(monotone);
  check('monotone', monotone, isObject, "an object such as { income: 'increasing' }");
  const entries: [string, string][] =
    monotone instanceof Map ? [...monotone] : Object.entries(monotone);
  return new Map(
    entries.map(([name, way]) => {
      check(
        `the direction of ${show(name)}`,
        way,
        way === 'increasing' || way === 'decreasing',
        "'increasing' or 'decreasing'",
      );
      return [String(name), way === 'increasing' ? 1 : -1];
    }),
  );
}

/** By the number of the column. */
export function directionsOf(
  named: Directions | undefined,
  encoding: Encoding | null,
  size: number,
  classes: number,
): Map<number, number> {
  if (named?.size && classes > 2)
    throw new SplashError(
      `monotone columns need a number or two classes to predict, but there are ${classes} classes`,
    );
  const columnOf = (name: string): number => {
    if (encoding === null)
      return +check(
        'a monotone feature',
        name,
        /^\d+$/.test(name) && +name < size,
        `an index from 0 to ${size - 1}`,
      );
    const c = encoding.columns.findIndex((column) => nameKey(column.name) === nameKey(name));
    if (c < 0)
      checkName(
        'monotone column',
        name,
        encoding.columns.map((column) => column.name),
      );
    if (!hasCategories(encoding.columns[c])) return c;
    throw new SplashError(
      `the column ${show(name)} has categories, which have no order; only numbers and dates can be monotone`,
    );
  };
  return new Map(Array.from(named ?? [], ([name, direction]) => [columnOf(name), direction]));
}
