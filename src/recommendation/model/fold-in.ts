// A new user's factors and bias, as the exact minimum of the training objective with the items fixed.
import { SplashError, show } from '../../base/errors';
import { listOf } from './candidates';
import { choicesOf, type Factorization, type FixedPenalties } from './factorization';
import {
  learnedRidge,
  othersOf,
  solveChoices,
  solveRatings,
  type Others,
  type Ridge,
} from './solving';
import { itemAndRating, timeOf, unreadNumbers, warnOfUnread, type ItemRating } from './ratings';

/** A user whom {@link MatrixFactorizationModel.foldIn} has placed. It stands in for a user's id. */
export class Newcomer {
  /** @internal */
  constructor(
    /** @internal */
    readonly of: Factorization,
    /** The user's factors. */
    readonly factors: number[],
    /** The user's bias. */
    readonly bias: number,
    /** @internal */
    readonly seen: number[],
    /** @internal */
    readonly values: number[],
    /** @internal */
    readonly choices: number[] | undefined,
  ) {}

  /** @internal A recommendation holds its user, and may be sent out. Nothing of the model must go with it. */
  toJSON(key?: string): object | undefined {
    return key === 'user' ? undefined : { factors: this.factors, bias: this.bias };
  }
}

export function foldIn(model: Factorization, given: Iterable<ItemRating>): Newcomer {
  const ratings = knownRatings(model, given);
  const [seen, values] = [[...ratings.keys()], [...ratings.values()]];
  if (seen.length === 0)
    return new Newcomer(model, Array(model.rank).fill(0), 0, seen, values, undefined);
  const { factors, bias, choices } = placeUser(model, ratings, () => itemsAsOthers(model));
  return new Newcomer(model, factors, bias, seen, values, choices);
}

export function itemsAsOthers(model: Factorization): Others {
  const { items, halfWeightAt } = choicesOf(model);
  return othersOf(items, model.rank, model.popularity, halfWeightAt);
}

export interface Placed {
  factors: number[];
  bias: number;
  choices?: number[] | undefined;
}

export function placeUser(
  model: Factorization,
  ratings: Map<number, number>,
  others: () => Others,
): Placed {
  const { rank, items, mean, objective, choices } = model;
  if (objective.implicit) return { factors: solveChoices(others(), objective, ratings), bias: 0 };
  let ridge: Ridge;
  const own = choices && solveChoices(others(), choicesOf(model), asClicks(ratings));
  if (own) ridge = learnedRidge(choices.prior, own, ratings.size);
  else {
    const { lambda, factorPrior, biasPrior } = objective as FixedPenalties;
    ridge = { penalties: [...Array(rank).fill(lambda * ratings.size + factorPrior), biasPrior] };
  }
  const solution = solveRatings(items, mean, ridge, ratings);
  return { factors: solution.slice(0, rank), bias: solution[rank], choices: own };
}

export function asClicks(ratings: Map<number, number>): Map<number, number> {
  return new Map(Array.from(ratings.keys(), (other) => [other, 1]));
}

function knownRatings(
  { items, objective, recency }: Factorization,
  given: Iterable<ItemRating>,
): Map<number, number> {
  const ratings = new Map<number, number>();
  const entries = listOf('ratings', given, 'a list of [item, rating] pairs').map(
    (entry, position) => {
      const where = (): string => `entry ${position} of the ratings`;
      return { entry, position, where, time: timeOf(entry, where) ?? Infinity };
    },
  );
  entries
    .sort((a, b) => a.time - b.time || 0)
    .forEach(({ entry, position, where }) => {
      const [id, rating = objective.implicit ? 1 : undefined] = itemAndRating(entry, where);
      if (rating === undefined || (objective.implicit && rating < 0)) {
        throw new SplashError(
          `${where()} must have ${objective.implicit ? 'a count, 0 or more' : 'a rating'}, got ${show(rating)}`,
        );
      }
      if (position === 0 && objective.implicit && !('rating' in Object(entry)))
        warnOfUnread(where(), unreadNumbers(entry));
      const item = items.index.indexOf(id);
      if (item < 0 || (objective.implicit && rating === 0)) return;
      const before = objective.implicit ? (ratings.get(item) ?? 0) : 0;
      // An item that comes again moves to the end.
      if (recency) ratings.delete(item);
      ratings.set(item, before + rating);
    });
  return ratings;
}
