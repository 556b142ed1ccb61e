// Each column's scale, for a penalty that depends neither on units and offsets nor on a few wild cells.
//
// Most columns' scale is their standard deviation. Where nearly all rows have one value, as with a word
// or a category, it is the size of the other values' distances from it, times the fourth root of their
// share: like an inverse document frequency, that lets a rare word count for more. The deviation, with
// the square root, would all but lift the penalty where the evidence is thinnest. Either is cut down
// where a long tail has inflated it, which a sample's quantiles tell.
//
// Many sparse columns of varying values are taken for the words of a text, which share their units.
import type { PackedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';

/** Of each column's values that are not zero: their weight, mean and variance. */
export interface Moments {
  counts: Float64Array;
  means: Float64Array;
  variances: Float64Array;
}

/** Some rows' values that are not zero, each with its column and its row's weight. */
export interface Sample {
  columns: Int32Array;
  values: Float64Array;
  weights: Float64Array;
}

/** A column in which a smaller share of the rows differs from the median is sparse. */
const SPARSE = 0.2;
/**
 * A share counts so many rows more for each bit in the choice of a class, since a value that was seen a few
 * times would be learnt by heart.
 */
const SMOOTHING = 5;
/**
 * The typical distance from the median is this quantile of them, and their size may be this many times
 * it; for normal values it is 0.7 times. Their median would fail where nearly half the values are 0.
 */
const TYPICAL = { quantile: 0.85, most: 1.5 };
/** Fewer values than this tell nothing about a tail. */
const FEWEST_VALUES = 8;

/**
 * Columns are words from so many on, or as many as there are rows. One that is denser than this, or this far
 * from their size, is no word.
 */
const WORDS = { fewest: 200, density: 0.9, spread: 10 };

/** Beyond this wildness, a column has cells that solvers must be wary of. */
export const WILD = 10;

/** Evenly spread rows, this `fraction` of them. */
export function sampleOf(rows: PackedRows, fraction: number): Sample {
  const { data, offsets } = rows.values;
  const count = Math.min(rows.count, Math.ceil(fraction * rows.count));
  const picked = Array.from({ length: count }, (_, i) => Math.floor((i * rows.count) / count));
  const most = picked.reduce((sum, row) => sum + offsets[row + 1] - offsets[row], 0);
  const [columns, values, weights] = [
    new Int32Array(most),
    new Float64Array(most),
    new Float64Array(most),
  ];
  let size = 0;
  for (const row of picked) {
    for (let k = offsets[row]; k < offsets[row + 1]; k++) {
      if (data[k] === 0) continue;
      columns[size] = rows.indices ? rows.indices.data[k] : k - offsets[row];
      values[size] = data[k];
      weights[size++] = rows.weights ? rows.weights[row] : 1;
    }
  }
  return {
    columns: columns.slice(0, size),
    values: values.slice(0, size),
    weights: weights.slice(0, size),
  };
}

/** Of one column: the share of the rows that differ from its median, and what a tail adds to its scale. */
export interface Tail {
  median: number;
  share: number;
  /** A factor of 1 or more. */
  inflation: number;
  /** Of an inflated column: the median of those rows' distances from its median. */
  medianDistance?: number;
}

/** For each column of which the samples have enough values. */
export function tailsOf(
  moments: Moments,
  totalWeight: number,
  samples: Sample[],
): Map<number, Tail> {
  const { starts, values, weights } = byColumn(samples, moments.variances);
  const tails = new Map<number, Tail>();
  for (let j = 0; j < moments.counts.length; j++) {
    if (starts[j + 1] === starts[j]) continue;
    const [own, ownWeights] = [values, weights].map((all) =>
      all.subarray(starts[j], starts[j + 1]),
    );
    const density = moments.counts[j] / totalWeight;
    const { median, share, typical } = quantilesOf(own, ownWeights, density);
    const size = Math.sqrt(meanSquareAbout(median, moments, j, density) / share);
    const inflation = Math.max(1, size / (TYPICAL.most * typical) || 1);
    // `quantilesOf` has left the distances in the arrays.
    const medianDistance =
      inflation > 1 ? quantileOf(own, ownWeights, sumOf(ownWeights) / 2) : undefined;
    tails.set(j, { median, share, inflation, medianDistance });
  }
  return tails;
}

/** The most that a tail has inflated a scale, times the share of the rows that it bears on; at least 1. */
export function wildnessOf(tails: Map<number, Tail>): number {
  return [...tails.values()].reduce((most, tail) => Math.max(most, tail.inflation * tail.share), 1);
}

export function scalesOf(
  moments: Moments,
  { totalWeight, sampleSize, blocks }: Record<'totalWeight' | 'sampleSize' | 'blocks', number>,
  tails: Map<number, Tail>,
): Float64Array {
  const { counts, means, variances } = moments;
  const scales = new Float64Array(counts.length);
  const wordSize = wordSizeOf(moments, totalWeight, Math.min(WORDS.fewest, sampleSize));
  const smoothing = (SMOOTHING * Math.max(1, Math.log2(blocks))) / sampleSize;
  const rootOf = (share: number): number =>
    Math.sqrt(Math.sqrt((share + smoothing) / (1 + smoothing)));
  for (let j = 0; j < scales.length; j++) {
    const density = counts[j] / totalWeight;
    if (wordSize !== null && density < WORDS.density) {
      const size = Math.sqrt(variances[j] + means[j] ** 2);
      const common = Math.min(size * WORDS.spread, Math.max(size / WORDS.spread, wordSize));
      scales[j] = common * rootOf(density) || 1;
      continue;
    }
    const tail = tails.get(j);
    const median = tail?.median ?? (variances[j] === 0 && density > 0.5 ? means[j] : 0);
    const share = tail?.share ?? (median === 0 ? density : 1 - density);
    const square =
      share < SPARSE
        ? meanSquareAbout(median, moments, j, density) / share
        : meanSquareAbout(density * means[j], moments, j, density);
    let scale = Math.sqrt(square) / (tail?.inflation ?? 1);
    if (share < SPARSE) scale *= rootOf(share);
    scales[j] = scale || Math.abs(means[j]) || 1;
  }
  return scales;
}

/** Over all rows, zeros included. */
function meanSquareAbout(
  centre: number,
  { means, variances }: Moments,
  j: number,
  density: number,
): number {
  const variance = density * (variances[j] + (1 - density) * means[j] ** 2);
  return variance + (density * means[j] - centre) ** 2;
}

/** If at least the `fewest` sparse columns vary, they are words: the geometric mean of their values' sizes. */
function wordSizeOf(
  { counts, means, variances }: Moments,
  totalWeight: number,
  fewest: number,
): number | null {
  let [logSum, weight, varying] = [0, 0, 0];
  for (let j = 0; j < counts.length; j++) {
    const count = counts[j];
    if (count === 0 || count >= SPARSE * totalWeight) continue;
    logSum += (count * Math.log(variances[j] + means[j] ** 2 || Number.MIN_VALUE)) / 2;
    weight += count;
    if (variances[j] > 0) varying++;
  }
  return varying < fewest ? null : Math.exp(logSum / weight);
}

/** The samples' values of each column that has several, after a first place that is left for zero. */
function byColumn(
  samples: Sample[],
  variances: Float64Array,
): { starts: Int32Array; values: Float64Array; weights: Float64Array } {
  const starts = new Int32Array(variances.length + 1);
  for (const { columns } of samples) {
    for (let k = 0; k < columns.length; k++) starts[columns[k] + 1]++;
  }
  for (let j = 0; j < variances.length; j++) {
    const found = starts[j + 1];
    starts[j + 1] = starts[j] + (variances[j] > 0 && found >= FEWEST_VALUES ? found + 1 : 0);
  }
  const ends = starts.slice(1);
  const [values, weights] = [0, 1].map(() => new Float64Array(starts[variances.length]));
  for (const sample of samples) {
    for (let k = 0; k < sample.columns.length; k++) {
      const j = sample.columns[k];
      if (ends[j] === starts[j]) continue;
      values[--ends[j]] = sample.values[k];
      weights[ends[j]] = sample.weights[k];
    }
  }
  return { starts, values, weights };
}

/** A column's median, the share of the rows that differ from it, and their typical distance. */
function quantilesOf(
  values: Float64Array,
  weights: Float64Array,
  density: number,
): { median: number; share: number; typical: number } {
  let total = 0;
  for (let k = 1; k < weights.length; k++) total += weights[k];
  weights[0] = total / density - total;
  const median = density < 0.5 ? 0 : quantileOf(values, weights, total / density / 2);
  let differing = 0;
  for (let k = 0; k < values.length; k++) {
    values[k] = Math.abs(values[k] - median);
    if (values[k] === 0) weights[k] = 0;
    differing += weights[k];
  }
  // The column is known to vary, even if the sample does not.
  if (differing === 0) return { median, share: 1 / values.length, typical: Infinity };
  return {
    median,
    share: (differing * density) / total,
    typical: quantileOf(values, weights, TYPICAL.quantile * differing),
  };
}

/** The least value up to which this much weight lies, by quickselect. It reorders both. */
function quantileOf(values: Float64Array, weights: Float64Array, mass: number): number {
  const swap = (a: number, b: number): void => {
    const [value, weight] = [values[a], weights[a]];
    values[a] = values[b];
    weights[a] = weights[b];
    values[b] = value;
    weights[b] = weight;
  };
  // Just under it, so that rounding decides no tie.
  let wanted = mass * (1 - 1e-9);
  for (let from = 0, to = values.length; ;) {
    const pivot = values[from + Math.floor(0.382 * (to - from))];
    let [low, high, below, equal] = [from, to, 0, 0];
    for (let k = from; k < high;) {
      if (values[k] > pivot) swap(k, --high);
      else if (values[k] === pivot) equal += weights[k++];
      else {
        below += weights[k];
        swap(k++, low++);
      }
    }
    if (below >= wanted) to = low;
    else if (below + equal >= wanted || high === to) return pivot;
    else [from, wanted] = [high, wanted - below - equal];
  }
}
