// Each feature's values are cut into bins of about equal weight, and trees split only between bins.
import { uniformAt } from '../../base/random';
import { lastAtOrBelow } from '../../linalg/search';
import type { Feature } from '../model/features';
import type { Storage } from './lanes';
import type { SampledColumn } from './sample';

/** With one more for missing values, a bin fits in a byte. */
const MAX_BINS = 255;
/** Of more values than this, only so many are sorted. */
const MAX_SORTED = 4096;

export interface Bins {
  /** A value's bin is the number of these that lie below it. */
  edges: Float64Array;
  /** Whether there is a last bin for missing values. */
  hasMissing: boolean;
}

export interface BinnedFeature extends Feature, Bins, Storage {
  /** 1 if the margin may only rise with it, −1 if it may only fall, else 0. */
  direction: number;
  /** Of two splits that are as good, that of the lower rank is taken. */
  rank: number;
}

/** `weights` has every sampled row's, or is null if all are 1, and they add up to `total`.
 * Rows that the column leaves out have the value 0. */
export function binsOf(
  { rows, values }: SampledColumn,
  weights: Float64Array | null,
  total: number,
  leastWeight: number,
): Bins {
  let [listed, hasMissing] = [weights ? 0 : values.length, false];
  for (let k = 0; k < values.length; k++) {
    if (weights) listed += weights[rows[k]];
    if (Number.isNaN(values[k])) hasMissing = true;
  }
  // One from each stretch, at random so that no cycle in the rows can hide values.
  const picks = new Int32Array(Math.min(values.length, MAX_SORTED));
  const stride = values.length / picks.length;
  const hasZeros = total - listed > 1e-9 * total;
  const sorted = new Float64Array(picks.length + Number(hasZeros));
  for (let i = 0; i < picks.length; i++) {
    picks[i] = Math.floor((i + uniformAt(0, i)) * stride);
    sorted[i + +hasZeros] = values[picks[i]];
  }
  // A column of 0 and 1 is in order already.
  if (!sorted.every((value, i) => i === 0 || value >= sorted[i - 1])) sorted.sort();
  const totals = new Float64Array(sorted.length);
  let count = 0;
  for (let i = 0; i < sorted.length && !Number.isNaN(sorted[i]); i++) {
    if (count === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
    totals[count - 1] += sorted[i] === 0 ? total - listed : weights ? 0 : stride;
  }
  for (let i = 0; weights && i < picks.length; i++) {
    const value = values[picks[i]];
    if (!Number.isNaN(value))
      totals[binOf(sorted, value, count)] += stride * weights[rows[picks[i]]];
  }
  return {
    edges: Float64Array.from(edgesAmong(sorted, totals.subarray(0, count), leastWeight)),
    hasMissing,
  };
}

/** A value that would fill a bin has one to itself, and the others share the rest evenly. */
function edgesAmong(values: Float64Array, weights: Float64Array, leastWeight: number): number[] {
  let step = weights.length <= MAX_BINS ? 0 : Infinity;
  for (let pass = 0; pass < 4 && step > 0; pass++) {
    let capped = 0;
    for (let k = 0; k < weights.length; k++) capped += Math.min(weights[k], step);
    step = capped / MAX_BINS;
  }
  for (step = Math.max(step, leastWeight); ; step *= 1.03) {
    const edges: number[] = [];
    for (let k = 0, held = 0; k < weights.length - 1; k++) {
      held += weights[k];
      if (held < step && weights[k + 1] < step) continue;
      const middle = values[k] / 2 + values[k + 1] / 2;
      edges.push(middle < values[k + 1] ? middle : values[k]);
      held = 0;
    }
    if (edges.length < MAX_BINS) return edges;
  }
}

/** How many of the first `count` ascending numbers lie below the value. */
function binOf(numbers: Float64Array, value: number, count = numbers.length): number {
  const last = lastAtOrBelow(numbers, count, value);
  return last + Number(numbers[last] < value);
}

export function zeroBinOf({ edges }: Bins): number {
  return binOf(edges, 0);
}

/** The number of a feature's bins, with that for missing values. */
export function sizeOf({ edges, hasMissing }: Bins): number {
  return edges.length + 1 + Number(hasMissing);
}

/** Each feature's first bin in a histogram, and at last the number of all bins. */
export function firstBinsOf(features: Bins[]): Int32Array {
  const firsts = new Int32Array(features.length + 1);
  features.forEach((feature, f) => (firsts[f + 1] = firsts[f] + sizeOf(feature)));
  return firsts;
}
