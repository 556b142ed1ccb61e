// Each feature's values are cut into bins of about equal weight, and trees split only between bins.
import type { Feature } from '../model/features';
import type { SampledColumn } from './sample';

/** With one more for missing values, a bin fits in a byte. */
const MAX_BINS = 255;
/** A feature is stored sparsely if this part of the weight is in the bin of 0. */
const SPARSE_PART = 0.8;

export interface Bins {
  /** A value's bin is the number of these that lie below it. */
  edges: number[];
  /** Whether there is a last bin for missing values. */
  hasMissing: boolean;
  /** The bin of the value 0, if the feature is stored sparsely; else −1. */
  zero: number;
}

export interface BinnedFeature extends Feature, Bins {
  /** 1 if the margin may only rise with it, −1 if it may only fall, else 0. */
  direction: number;
}

/** `weights` has every sampled row's. Those that the column leaves out have the value 0. */
export function binsOf(
  { rows, values }: SampledColumn,
  weights: Float64Array | null,
  total: number,
  leastWeight: number,
): Bins {
  const sorted = new Float64Array(values.length + 1);
  sorted.set(values);
  sorted.sort();
  const distinct = new Float64Array(sorted.length);
  const totals = new Float64Array(sorted.length);
  let count = 0;
  let present = 0;
  for (; present < sorted.length && !Number.isNaN(sorted[present]); present++) {
    if (count === 0 || sorted[present] !== distinct[count - 1]) distinct[count++] = sorted[present];
    if (!weights) totals[count - 1]++;
  }
  let listed = weights ? 0 : values.length + 1;
  for (let k = 0; weights && k < values.length; k++) {
    listed += weights[rows[k]];
    if (!Number.isNaN(values[k])) totals[binOf(distinct, 0, count, values[k])] += weights[rows[k]];
  }
  const zeroAt = binOf(distinct, 0, count, 0);
  totals[zeroAt] += total - listed;
  const zeroWeight = totals[zeroAt];
  if (zeroWeight < 1e-9 * total) {
    distinct.copyWithin(zeroAt, zeroAt + 1, count);
    totals.copyWithin(zeroAt, zeroAt + 1, count--);
  }
  const edges = edgesAmong(distinct, totals.subarray(0, count), leastWeight);
  const zero = zeroWeight >= SPARSE_PART * total ? binOf(edges, 0, edges.length, 0) : -1;
  return { edges, hasMissing: present < sorted.length, zero };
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

/** How many of the `count` ascending numbers from `start` on lie below the value. */
export function binOf(
  numbers: ArrayLike<number>,
  start: number,
  count: number,
  value: number,
): number {
  if (count === 0) return 0;
  let low = start;
  for (let span = count; span > 1; span -= span >> 1)
    low += (span >> 1) & -+(numbers[low + (span >> 1)] < value);
  return low - start + +(numbers[low] < value);
}

/** The number of a feature's bins, with that for missing values. */
export function sizeOf({ edges, hasMissing }: Bins): number {
  return edges.length + 1 + Number(hasMissing);
}
