// One class's scores, as the curves of a classifier need them. Plain data, so that partitions can send it.
import { lastAtOrBelow } from '../linalg/search';
import { sumOf } from '../linalg/sum';
import { sharedArray, sharedCopy } from '../linalg/typed-arrays';

/** The distinct scores, ascending, and the weight of the rows that have each. */
export interface ScoreCounts {
  scores: Float64Array;
  weights: Float64Array;
}

/** With no weights, each is 1. The result is in shared memory, so that a worker need not copy it. */
export function countScores(all: ArrayLike<number>, weights: readonly number[]): ScoreCounts {
  const areEqual = weights.every((weight) => weight === weights[0]);
  const scores = sharedCopy(Float64Array, all).sort();
  const totals = sharedArray(Float64Array, scores.length);
  const count = joinEqual(scores, totals, areEqual ? (weights[0] ?? 1) : 0);
  if (!areEqual)
    weights.forEach((weight, row) => (totals[lastAtOrBelow(scores, count, all[row])] += weight));
  return { scores: scores.subarray(0, count), weights: totals.subarray(0, count) };
}

/** Moves the distinct scores to the front, and says how many they are. */
function joinEqual(sorted: Float64Array, totals: Float64Array, weight: number): number {
  let count = 0;
  for (let row = 0; row < sorted.length; row++) {
    if (count === 0 || sorted[row] !== sorted[count - 1]) sorted[count++] = sorted[row];
    totals[count - 1] += weight;
  }
  return count;
}

export function mergeScores(parts: readonly ScoreCounts[]): ScoreCounts {
  if (parts.length <= 1) return parts[0] ?? countScores([], []);
  const half = parts.length >> 1;
  const [a, b] = [parts.slice(0, half), parts.slice(half)].map(mergeScores);
  const scores = new Float64Array(a.scores.length + b.scores.length);
  const weights = new Float64Array(scores.length);
  let count = 0;
  for (let i = 0, j = 0; i < a.scores.length || j < b.scores.length; count++) {
    const fromA = i < a.scores.length ? a.scores[i] : NaN;
    const fromB = j < b.scores.length ? b.scores[j] : NaN;
    const score = (scores[count] = j === b.scores.length || fromA <= fromB ? fromA : fromB);
    if (fromA === score) weights[count] += a.weights[i++];
    if (fromB === score) weights[count] += b.weights[j++];
  }
  return { scores: scores.subarray(0, count), weights: weights.subarray(0, count) };
}

/** At most `most` scores: the quantiles, which share the weight equally. */
export function thinScores(counts: ScoreCounts, most: number): ScoreCounts {
  const { scores, weights } = counts;
  if (scores.length <= most) return counts;
  const step = sumOf(weights) / most;
  let [at, below] = [0, weights[0]];
  const quantiles = Array.from({ length: most }, (_, q) => {
    while (below < (q + 0.5) * step) below += weights[++at];
    return scores[at];
  });
  return countScores(quantiles, new Array<number>(most).fill(step));
}
