// Each column's scale, for a penalty that depends neither on units and offsets nor on a few outliers.
//
// Most columns' scale is their standard deviation. Where nearly all rows have one value, as with a word
// or a category, it is the size of the other values' distances from it, times the fourth root of their
// share: like an inverse document frequency, that lets a rare word count for more. The deviation, with
// the square root, would all but lift the penalty where the evidence is thinnest. Either is cut down
// where a long tail has inflated it, which a sample's quantiles tell.
//
// Many sparse columns of varying values are taken for the words of a text, which share their units.
import { sumOf } from '../../linalg/sum';
import type { Sample } from '../../supervised/training/sample';
import { columnSpread, type Summary } from '../../supervised/training/summary';

/** A column in which a smaller share of the rows differs from the median is sparse. */
const SPARSE_SHARE = 0.2;
/**
 * A share counts so many rows more for each bit in the choice of a class, since a value that was seen a few
 * times would be learnt by heart.
 */
const SMOOTHING_ROWS = 5;
/**
 * The typical distance from the median is this quantile of them, and their size may be this many times
 * it; for normal values it is 0.7 times. Their median would fail where nearly half the values are 0.
 */
const TYPICAL_DISTANCE = { quantile: 0.85, maxMultiple: 1.5 };
/** Fewer values than this tell nothing about a tail. */
const MIN_VALUES = 8;

/**
 * Columns are words from so many on, or as many as there are rows. One that is denser than this, or this far
 * from their size, is no word.
 */
const WORDS = { minColumns: 200, maxDensity: 0.9, maxRatio: 10 };

/** A column has outliers if its tail has inflated its scale more than this, in the rows that it bears on. */
const MAX_INFLATION = 10;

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
export type Tails = Map<number, Tail>;

export function tailsOf(summary: Summary): Tails {
  const samples = summary.parts.map(({ sample }) => sample);
  const { starts, values, weights } = byColumn(samples, summary.nonZeroVariances);
  const tails = new Map<number, Tail>();
  for (let j = 0; j < summary.numFeatures; j++) {
    if (starts[j + 1] === starts[j]) continue;
    const [own, ownWeights] = [values, weights].map((all) =>
      all.subarray(starts[j], starts[j + 1]),
    );
    const density = summary.nonZeros[j] / summary.rows;
    const { median, share, typical } = quantilesOf(own, ownWeights, density);
    const size = Math.sqrt(meanSquareAbout(median, summary, j) / share);
    const inflation = Math.max(1, size / (TYPICAL_DISTANCE.maxMultiple * typical) || 1);
    // `quantilesOf` has left the distances in the arrays.
    const medianDistance =
      inflation > 1 ? quantileOf(own, ownWeights, sumOf(ownWeights) / 2) : undefined;
    tails.set(j, { median, share, inflation, medianDistance });
  }
  return tails;
}

/** The column whose scale outliers have inflated most, and by how much. Null and 1 if there are none. */
export function worstOutliers(tails: Tails): { column: number | null; inflation: number } {
  let worst = { column: null as number | null, inflation: MAX_INFLATION };
  for (const [column, { inflation, share }] of tails)
    if (inflation * share > worst.inflation) worst = { column, inflation: inflation * share };
  return worst.column === null ? { column: null, inflation: 1 } : worst;
}

/** The summary as if the columns that have outliers had only their usual values. */
export function withoutOutliers(summary: Summary, tails: Tails): Summary {
  const [nonZeroMeans, nonZeroVariances] = [
    summary.nonZeroMeans.slice(),
    summary.nonZeroVariances.slice(),
  ];
  for (const [j, { median, share, inflation }] of tails) {
    if (inflation * share <= MAX_INFLATION) continue;
    nonZeroMeans[j] = median;
    nonZeroVariances[j] = meanSquareAbout(median, summary, j) / share / inflation ** 2;
  }
  return { ...summary, nonZeroMeans, nonZeroVariances };
}

export function scalesOf(summary: Summary, tails: Tails, blocks: number): Float64Array {
  const { rows, sampleSize } = summary;
  const { nonZeros: counts, nonZeroMeans: means, nonZeroVariances: variances } = summary;
  const scales = new Float64Array(counts.length);
  const wordSize = wordSizeOf(summary);
  const smoothing = (SMOOTHING_ROWS * Math.max(1, Math.log2(blocks))) / sampleSize;
  const rootOf = (share: number): number =>
    Math.sqrt(Math.sqrt((share + smoothing) / (1 + smoothing)));
  for (let j = 0; j < scales.length; j++) {
    const density = counts[j] / rows;
    if (wordSize !== null && density < WORDS.maxDensity) {
      const size = Math.sqrt(variances[j] + means[j] ** 2);
      const common = Math.min(size * WORDS.maxRatio, Math.max(size / WORDS.maxRatio, wordSize));
      scales[j] = common * rootOf(density) || 1;
      continue;
    }
    const tail = tails.get(j);
    const median = tail?.median ?? (variances[j] === 0 && density > 0.5 ? means[j] : 0);
    const share = tail?.share ?? (median === 0 ? density : 1 - density);
    const square =
      share < SPARSE_SHARE
        ? meanSquareAbout(median, summary, j) / share
        : columnSpread(summary, j).variance;
    let scale = Math.sqrt(square) / (tail?.inflation ?? 1);
    if (share < SPARSE_SHARE) scale *= rootOf(share);
    scales[j] = scale || Math.abs(means[j]) || 1;
  }
  return scales;
}

/** Over all rows, zeros included. */
function meanSquareAbout(centre: number, summary: Summary, j: number): number {
  const { mean, variance } = columnSpread(summary, j);
  return variance + (mean - centre) ** 2;
}

/** If many sparse columns vary, they are words: the geometric mean of their values' sizes. */
function wordSizeOf(summary: Summary): number | null {
  const { rows, sampleSize } = summary;
  const { nonZeros: counts, nonZeroMeans: means, nonZeroVariances: variances } = summary;
  let [logSum, weight, varying] = [0, 0, 0];
  for (let j = 0; j < counts.length; j++) {
    const count = counts[j];
    if (count === 0 || count >= SPARSE_SHARE * rows) continue;
    logSum += (count * Math.log(variances[j] + means[j] ** 2 || Number.MIN_VALUE)) / 2;
    weight += count;
    if (variances[j] > 0) varying++;
  }
  return varying < Math.min(WORDS.minColumns, sampleSize) ? null : Math.exp(logSum / weight);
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
    starts[j + 1] = starts[j] + (variances[j] > 0 && found >= MIN_VALUES ? found + 1 : 0);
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
    typical: quantileOf(values, weights, TYPICAL_DISTANCE.quantile * differing),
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
