import { check, checkBoolean, checkInteger, checkOptions } from '../../base/checks';
import { SplashError } from '../../base/errors';
import type { Id } from '../../io/ratings-reader';
import { indexOf, type Factorization, type SideName } from './factorization';
import { keyOf } from './ids';

/** Which items or users a list may have. Unknown ids are passed over. */
export interface Candidates {
  /** Only these, or only those for which a function says so. */
  allow?: Iterable<Id> | ((id: Id) => unknown);
  /** None of these. */
  deny?: Iterable<Id> | ((id: Id) => unknown);
  /** Whether pairs that were rated in training may be recommended. Default false. */
  includeSeen?: boolean;
}

/** Candidates, by the model's own numbering. */
export interface Filter {
  accepts(index: number): boolean;
  /** Present if the list is to be picked from a few. */
  among?: Set<number> | undefined;
}

/** Up to so many candidates are scored one by one. */
const MAX_LISTED = 2000;

export function cannotTellSeen(): SplashError {
  const advice = 'pass { includeSeen: true }, or train it with setKeepRatings(true)';
  return new SplashError(
    `the model has not kept its ratings, so it cannot leave out what was seen; ${advice}`,
  );
}

/** `isSeen` is null if that is not known. */
export function filterOf(
  model: Factorization,
  side: SideName,
  n: number,
  candidates: Candidates,
  isSeen: ((index: number) => boolean) | null,
): Filter {
  checkInteger('n', n, 0);
  const { includeSeen = false } = checkOptions(candidates, ['allow', 'deny', 'includeSeen']);
  if (!checkBoolean('includeSeen', includeSeen) && !isSeen) throw cannotTellSeen();
  const { ids } = model[side].index;
  const [allowed, denied] = (['allow', 'deny'] as const).map(
    (name): Pick<Set<number>, 'has'> | undefined => {
      const given = candidates[name];
      if (given === undefined) return given;
      if (typeof given === 'function') return { has: (index) => isYes(name, given(ids[index])) };
      // A large set is asked about the best few, and not gone through.
      if (given instanceof Set && given.size > MAX_LISTED)
        return {
          has: (index) =>
            given.has(ids[index]) || given.has(`${ids[index]}`) || given.has(keyOf(ids[index])),
        };
      return new Set(
        listOf(name, given)
          .map((id) => indexOf(model, side, id))
          .filter((index) => index >= 0),
      );
    },
  );
  return {
    among: allowed instanceof Set && allowed.size <= MAX_LISTED ? allowed : undefined,
    accepts: (index) =>
      (includeSeen || !isSeen?.(index)) && !denied?.has(index) && allowed?.has(index) !== false,
  };
}

function isYes(name: string, answer: unknown): boolean {
  return Boolean(
    check(`the result of ${name}`, answer, !(answer instanceof Promise), 'true or false'),
  );
}

export function listOf<T>(name: string, list: Iterable<T>, rule = 'a list of ids'): T[] {
  return [...check(name, list, typeof list === 'object' && Symbol.iterator in Object(list), rule)];
}
