// Predictions and rankings on a factorisation's own numbering.
import { check } from '../../base/checks';
import type { Id } from '../../io/ratings-reader';
import { filterOf, type Candidates, type Filter } from './candidates';
import { choicesOf, confidence, indexOf } from './factorization';
import type { Choices, Factorization, SideName } from './factorization';
import { Newcomer, itemsAsOthers } from './fold-in';
import { Ranker, product, type Scored, type Table } from './ranking';
import type { RatingMatrix } from './rating-matrix';
import { leaningFactors } from './solving';

/** One entry of a list of recommendations. */
export interface Recommendation<User = Id> {
  /** For whom. */
  user: User;
  /** What. */
  item: Id;
  /** What `predict` gives for the pair. */
  rating: number;
}

/** A user and an item, as a pair or as an object. */
export type Pair = readonly Id[] | { user: Id; item: Id } | { userId: Id; itemId: Id };

/** A user, known or folded in. An unknown one has no factors. */
export interface Taste {
  factors: ArrayLike<number> | null;
  bias: number;
  /** Null if the model has not kept them. */
  seen: number[] | Int32Array | null;
  /** Their ratings or counts of those. */
  values?: ArrayLike<number> | undefined;
  /** Their choice factors, if the model has such. */
  choices?: ArrayLike<number> | undefined;
}

// Kept apart from the model, which so stays plain data that can travel to a worker.
const rankers = new WeakMap<Factorization, Map<string, Ranker>>();

export function tasteOf(model: Factorization, user: Id | Newcomer): Taste {
  if (!(user instanceof Newcomer)) return tasteAt(model, indexOf(model, 'users', user));
  check('the newcomer', user, user.of === model, "from this model's foldIn");
  return user.seen.length > 0 ? user : tasteAt(model, -1);
}

export function tasteAt(model: Factorization, user: number): Taste {
  const { rank, users, ratings, choices } = model;
  if (user < 0 || model.activity[user] === 0) return { factors: null, bias: 0, seen: [] };
  const [start, end] = ratings?.offsets.subarray(user, user + 2) ?? [];
  return {
    factors: vectorOf(users.factors, rank, user),
    bias: users.biases[user],
    seen: ratings && ratings.columns.subarray(start, end),
    values: ratings?.values.subarray(start, end),
    choices: choices && vectorOf(choices.users, rank, user),
  };
}

export function vectorOf(factors: Float32Array, rank: number, row: number): Float32Array {
  return factors.subarray(row * rank, (row + 1) * rank);
}

/** `item` is −1 for an unknown one. */
export function predictionFor(
  model: Factorization,
  { factors, bias }: Taste,
  item: number,
): number {
  const { items, mean, range, popularity } = model;
  let score = 0;
  if (item >= 0 && factors) score = product(factors, items.factors, item) + items.biases[item];
  else if (item >= 0)
    score = model.objective.implicit
      ? popularity[item] / model.users.biases.length
      : items.biases[item];
  return Math.min(range[1], Math.max(range[0], mean + bias + score));
}

export function predictPair(model: Factorization, pair: Pair): Recommendation {
  const {
    userId,
    itemId,
    user = userId,
    item = itemId,
  } = Array.isArray(pair) ? { user: pair[0], item: pair[1] } : Object(pair);
  const rating = predictionFor(model, tasteOf(model, user), indexOf(model, 'items', item));
  return { user, item, rating };
}

/** By `'rating'`, those that the user would rate highest; by `'choice'`, would choose and like. */
export function topItems(
  model: Factorization,
  taste: Taste,
  by: 'rating' | 'choice',
  n: number,
  candidates: Candidates,
): number[] {
  const seen = taste.seen && new Set(taste.seen);
  const filter = filterOf(model, 'items', n, candidates, seen && ((item) => seen.has(item)));
  const { factors, choices } = taste;
  let top: Scored[];
  if (!factors) top = busiest(model, 'items', n, filter);
  else if (by === 'rating') top = best(model, 'items', factors, n, filter);
  else if (!choices) top = best(model, 'items', leaning(model, taste) ?? factors, n, filter);
  else {
    const { items, prior } = model.choices as Choices;
    const table = (): Table => ({ factors: items, rank: model.rank, offsets: null });
    const liking = (item: number): number =>
      likingAt((predictionFor(model, taste, item) - model.mean) / prior.spread);
    top = rankerOf(model, 'choices', table).top(
      leaning(model, taste) ?? choices,
      n,
      filter,
      liking,
    );
  }
  return top.map(({ index }) => index);
}

/** The user's choice factors by their recent events, if the model goes by those and has them. */
function leaning(model: Factorization, { seen, values }: Taste): Float64Array | undefined {
  if (!model.recency || !seen || !values) return undefined;
  const { lambda, alpha, unit } = choicesOf(model);
  const strengthAt = (k: number): number =>
    model.objective.implicit ? confidence(values[k], alpha, unit) : alpha;
  return leaningFactors(itemsAsOthers(model), lambda, model.recency, seen, strengthAt);
}

/** Rises from 0 to 1 with a predicted rating that is `z` standard deviations above the mean. */
function likingAt(z: number): number {
  return 0.5 + z / (2 * Math.sqrt(4 + z * z));
}

/** The rows of a side with the highest product with the query + bias, or with `cosine` the most alike. */
export function best(
  model: Factorization,
  side: SideName,
  query: ArrayLike<number>,
  n: number,
  filter: Filter,
  cosine = false,
): Scored[] {
  const { factors, biases } = model[side];
  const table = (): Table => ({
    factors,
    rank: model.rank,
    offsets: cosine ? null : biases,
    unit: cosine,
  });
  return rankerOf(model, `${side} ${cosine}`, table).top(query, n, filter);
}

/** The rows of a side with the most ratings. */
export function busiest(model: Factorization, side: SideName, n: number, filter: Filter): Scored[] {
  const table = (): Table => {
    const counts = side === 'items' ? model.popularity : model.activity;
    return { factors: new Float32Array(counts), rank: 1, offsets: null };
  };
  return rankerOf(model, `busiest ${side}`, table).top([1], n, filter);
}

function rankerOf(model: Factorization, name: string, table: () => Table): Ranker {
  const own = rankers.get(model) ?? new Map<string, Ranker>();
  const ranker = own.get(name) ?? new Ranker(table());
  rankers.set(model, own.set(name, ranker));
  return ranker;
}

/** The root mean squared error on the ratings that it was trained on. */
export function trainingError(
  model: Factorization,
  { offsets, columns, values }: RatingMatrix,
): number {
  let sum = 0;
  for (let user = 0; user + 1 < offsets.length; user++) {
    const taste = tasteAt(model, user);
    for (let k = offsets[user]; k < offsets[user + 1]; k++)
      sum += (predictionFor(model, taste, columns[k]) - values[k]) ** 2;
  }
  return Math.sqrt(sum / values.length);
}
