// One row's factors, as the exact minimum of the training objective with the other side fixed.
import { factorize, solveFactored } from '../../linalg/cholesky';
import { activityOf, confidence, rowWeights } from './factorization';
import type { ChoiceObjective, RatingPrior, Side } from './factorization';

/** For each of a row's factors and then its bias: a penalty on its square, and a pull toward more. */
export interface Ridge {
  penalties: number[];
  pulls?: number[];
}

/** The other side's choice factors, their weights bᵢ, and A = Σ bᵢ·qᵢqᵢᵀ, of which the lower triangle is known. */
export interface Others {
  rank: number;
  factors: Float32Array;
  weights: Float32Array;
  gram: Float64Array;
}

const known = new WeakMap<Float32Array, Others>();

/** `lengths` has the number of clicks of each. */
export function othersOf(
  factors: Float32Array,
  rank: number,
  lengths: Int32Array,
  halfWeightAt: number | undefined,
): Others {
  let others = known.get(factors);
  if (others) return others;
  const weights = rowWeights(lengths, halfWeightAt);
  others = { rank, factors, weights, gram: new Float64Array(rank * rank) };
  addOuterProducts(others.gram, factors, rank, [...weights.keys()], [...weights]);
  known.set(factors, others);
  return others;
}

/** The choice factors of a row with these counts. */
export function solveChoices(
  { rank, factors, weights, gram }: Others,
  { lambda, alpha, unit }: ChoiceObjective,
  counts: Map<number, number>,
): number[] {
  const A = gram.slice();
  const b = new Float64Array(rank);
  const gains: number[] = [];
  for (const [other, count] of counts) {
    const weight = confidence(count, alpha, unit);
    gains.push(weights[other] * weight);
    const pull = weights[other] * (1 + weight);
    for (let j = 0; j < rank; j++) b[j] += pull * factors[other * rank + j];
  }
  addOuterProducts(A, factors, rank, [...counts.keys()], gains);
  for (let j = 0; j < rank; j++) A[j * rank + j] += lambda;
  return [...solveFactored(factorize(A, rank), b)];
}

/** The factors and then the bias of a row with these ratings. */
export function solveRatings(
  { factors, biases }: Side,
  mean: number,
  { penalties, pulls }: Ridge,
  ratings: Map<number, number>,
): number[] {
  const [size, rank] = [penalties.length, penalties.length - 1];
  const A = new Float64Array(size * size);
  const b = pulls ? Float64Array.from(pulls) : new Float64Array(size);
  for (const [other, rating] of ratings) {
    const target = rating - mean - biases[other];
    for (let j = 0; j < rank; j++) b[j] += target * factors[other * rank + j];
    b[rank] += target;
  }
  addOuterProducts(A, factors, rank, [...ratings.keys()], Array(ratings.size).fill(1));
  for (let j = 0; j < size; j++) A[j * size + j] += penalties[j];
  return [...solveFactored(factorize(A, size), b)];
}

/** The prior of a user with these choice factors and `n` ratings, in the ratings' own units. */
export function learnedRidge(prior: RatingPrior, choices: number[], n: number): Ridge {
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

const factored = new WeakMap<Others, Float64Array>();

/**
 * The choice factors that a list goes by, if it leans on recent events: A⁻¹·Σ r·b·(1 + w)·q, where an item with k later
 * ones counts r = h / (h + k). `items` are in the order of time, and `strengthAt` gives the w of each.
 */
export function leaningFactors(
  others: Others,
  lambda: number,
  h: number,
  items: ArrayLike<number>,
  strengthAt: (k: number) => number,
): Float64Array {
  const { rank, factors, weights, gram } = others;
  const L =
    factored.get(others) ??
    factorize(
      gram.map((sum, at) => sum + (at % (rank + 1) ? 0 : lambda)),
      rank,
    );
  factored.set(others, L);
  const b = new Float64Array(rank);
  for (let k = 0; k < items.length; k++) {
    const pull = (weights[items[k]] * (1 + strengthAt(k)) * h) / (h + items.length - 1 - k);
    for (let j = 0, at = items[k] * rank; j < rank; j++) b[j] += pull * factors[at++];
  }
  return solveFactored(L, b);
}

/**
 * Adds Σ weight·x·xᵀ to the lower triangle, over these rows x of the factors, each with a 1 at its end if A
 * is one wider. Four rows go at a time, in the same order of sums as one by one.
 */
export function addOuterProducts(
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
