// A new user's factors and bias, as the exact minimum of the training objective with the items fixed.
import { SplashError, show } from '../../base/errors';
import { listOf } from './candidates';
import { factorize, solveFactored } from '../../linalg/cholesky';
import { activityOf, confidence, rowWeights } from './factorization';
import type { ChoiceObjective, Factorization, FixedPenalties, RatingPrior } from './factorization';
import { itemAndRating, unreadNumbers, warnOfUnread, type ItemRating } from './ratings';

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
    readonly choices: number[] | undefined,
  ) {}

  /** @internal A recommendation holds its user, and may be sent out. The model's ratings must not go with it. */
  toJSON(): object {
    return { factors: this.factors, bias: this.bias };
  }
}

/** For each of a user's factors and then the bias: a penalty on its square, and a pull toward more. */
interface Ridge {
  penalties: number[];
  pulls?: number[];
}

/** The items' bᵢ, and Σ bᵢ·qᵢqᵢᵀ. */
interface WeightedGram {
  weights: Float32Array;
  gram: Float64Array;
}

const grams = new WeakMap<Float32Array, WeightedGram>();

export function foldIn(model: Factorization, given: Iterable<ItemRating>): Newcomer {
  const { rank, items, objective, choices } = model;
  const ratings = knownRatings(model, given);
  const seen = [...ratings.keys()];
  if (seen.length === 0) return new Newcomer(model, Array(rank).fill(0), 0, seen, undefined);
  if (objective.implicit)
    return new Newcomer(
      model,
      chooser(model, items.factors, objective, ratings),
      0,
      seen,
      undefined,
    );
  let ridge: Ridge;
  let own: number[] | undefined;
  if (choices) {
    const clicks = new Map(seen.map((item) => [item, 1]));
    own = chooser(model, choices.items, { ...choices, unit: 1 }, clicks);
    ridge = learnedRidge(choices.prior, own, seen.length);
  } else {
    const { lambda, factorPrior, biasPrior } = objective as FixedPenalties;
    ridge = { penalties: [...Array(rank).fill(lambda * seen.length + factorPrior), biasPrior] };
  }
  const solution = rater(model, ridge, ratings);
  return new Newcomer(model, solution.slice(0, rank), solution[rank], seen, own);
}

/** The factors of a user with these counts. */
function chooser(
  model: Factorization,
  items: Float32Array,
  { lambda, alpha, unit, halfWeightAt }: ChoiceObjective,
  counts: Map<number, number>,
): number[] {
  const { rank } = model;
  const { weights, gram } = weightedGram(model, items, halfWeightAt);
  const A = gram.slice();
  const b = new Float64Array(rank);
  const gains: number[] = [];
  for (const [item, count] of counts) {
    const weight = confidence(count, alpha, unit);
    gains.push(weights[item] * weight);
    const pull = weights[item] * (1 + weight);
    for (let j = 0; j < rank; j++) b[j] += pull * items[item * rank + j];
  }
  addOuterProducts(A, items, rank, [...counts.keys()], gains);
  for (let j = 0; j < rank; j++) A[j * rank + j] += lambda;
  return [...solveFactored(factorize(A, rank), b)];
}

/** The factors and then the bias of a user with these ratings. */
function rater(
  { rank, items, mean }: Factorization,
  { penalties, pulls }: Ridge,
  ratings: Map<number, number>,
): number[] {
  const size = rank + 1;
  const A = new Float64Array(size * size);
  const b = pulls ? Float64Array.from(pulls) : new Float64Array(size);
  for (const [item, rating] of ratings) {
    const target = rating - mean - items.biases[item];
    for (let j = 0; j < rank; j++) b[j] += target * items.factors[item * rank + j];
    b[rank] += target;
  }
  addOuterProducts(A, items.factors, rank, [...ratings.keys()], Array(ratings.size).fill(1));
  for (let j = 0; j < size; j++) A[j * size + j] += penalties[j];
  return [...solveFactored(factorize(A, size), b)];
}

/** The prior of a user with these choice factors and `n` ratings, in the ratings' own units. */
function learnedRidge(prior: RatingPrior, choices: number[], n: number): Ridge {
  const { regression, precisions, spread } = prior;
  const rank = choices.length;
  const length = Math.hypot(...choices) || 1;
  const features = [...choices.map((x) => x / length), activityOf(n, prior.typicalLength), 1];
  // A bias has the unit of a rating, and a factor its root.
  const unitOf = (k: number): number => (k < rank ? Math.sqrt(spread) : spread);
  return {
    penalties: precisions.map((pi, k) => (pi + n * prior.penalties[k]) * (spread / unitOf(k)) ** 2),
    pulls: precisions.map((pi, k) => {
      const mean = features.reduce((sum, f, j) => sum + f * regression[j * (rank + 1) + k], 0);
      return (pi * mean * spread * spread) / unitOf(k);
    }),
  };
}

function knownRatings(
  { items, objective }: Factorization,
  given: Iterable<ItemRating>,
): Map<number, number> {
  const ratings = new Map<number, number>();
  listOf('ratings', given, 'a list of [item, rating] pairs').forEach((entry, position) => {
    const where = (): string => `entry ${position} of the ratings`;
    const [id, rating = objective.implicit ? 1 : undefined] = itemAndRating(entry, where);
    if (rating === undefined || (objective.implicit && rating < 0)) {
      throw new SplashError(
        `${where()} must have ${objective.implicit ? 'a count, 0 or more' : 'a rating'}, got ${show(rating)}`,
      );
    }
    if (position === 0 && objective.implicit && !('rating' in Object(entry)))
      warnOfUnread(where(), unreadNumbers(entry));
    const item = items.index.indexOf(id);
    if (item < 0) return;
    if (!objective.implicit) ratings.set(item, rating);
    else if (rating > 0) ratings.set(item, rating + (ratings.get(item) ?? 0));
  });
  return ratings;
}

function weightedGram(
  { rank, popularity }: Factorization,
  factors: Float32Array,
  halfWeightAt: number | undefined,
): WeightedGram {
  const known = grams.get(factors);
  if (known) return known;
  const weights = rowWeights(popularity, halfWeightAt);
  const gram = new Float64Array(rank * rank);
  addOuterProducts(gram, factors, rank, [...weights.keys()], [...weights]);
  grams.set(factors, { weights, gram });
  return { weights, gram };
}

/**
 * Adds Σ weight·x·xᵀ to the lower triangle, over these rows x of the factors, each with a 1 at its end if A
 * is one wider. Four rows go at a time, in the same order of sums as one by one.
 */
function addOuterProducts(
  A: Float64Array,
  factors: Float32Array,
  rank: number,
  rows: number[],
  weights: number[],
): void {
  const n = Math.round(Math.sqrt(A.length));
  const x = new Float64Array(4 * n).fill(1);
  const w = new Float64Array(4);
  for (let first = 0; first < rows.length; first += 4) {
    w.fill(0);
    for (let r = 0; r < 4 && first + r < rows.length; r++) {
      w[r] = weights[first + r];
      for (let j = 0, from = rows[first + r] * rank; j < rank; j++) x[4 * j + r] = factors[from++];
    }
    for (let i = 0; i < n; i++) {
      const a = w[0] * x[4 * i];
      const b = w[1] * x[4 * i + 1];
      const c = w[2] * x[4 * i + 2];
      const d = w[3] * x[4 * i + 3];
      for (let j = 0, at = i * n; j <= 4 * i; j += 4, at++)
        A[at] = A[at] + a * x[j] + b * x[j + 1] + c * x[j + 2] + d * x[j + 3];
    }
  }
}
