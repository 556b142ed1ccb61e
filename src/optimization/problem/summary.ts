// One pass over training data: what each column and the labels are like, and whether all is finite.
// A row counts as often as its weight says.
import { SplashError } from '../../base/errors';
import { MAX_CLASSES } from '../../base/limits';
import { withContext, type Dataset, type Label } from '../../core';
import { isFinite } from '../../linalg/dense';
import type { PackedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import type { NumberArray } from '../../linalg/typed-arrays';
import { checkRoomFor } from '../../platform/memory-limit';
import { areEvenlySized, areHomogeneous, type Tallies } from './homogeneity';
import {
  sampleOf,
  scalesOf,
  tailsOf,
  wildnessOf,
  type Moments,
  type Sample,
  type Tail,
} from './scales';

/**
 * For each column, in this order, of its non-zero values: side by side, for the cache's sake. An enum, since
 * in a bundle a module's constants become variables.
 */
const enum Of {
  Count,
  Origin,
  Sum,
  Squares,
  All,
}

/** Rows without weights are summed so many at a time. */
const RUN_ROWS = 32;
/** The sample has about this many values, or this many rows if that is more. */
const SAMPLED = { values: 2 ** 14, rows: 64 };
/** About the least that training takes for each feature. */
const BYTES_PER_FEATURE = 80;

interface LabelSummary {
  lowestLabel: { row: number; label: number };
  /** The sum of the sample weights of each label; it stops growing past the limit on classes. */
  classWeights: Map<Label, number>;
  totalWeight: number;
  totalSquaredWeight: number;
  hasWeights: boolean;
  /** The number of rows of weight 0. */
  weightless: number;
}

interface PartSummary extends LabelSummary {
  first: number;
  count: number;
  size: number;
  /** Sums are of distances from the origin, a column's first value, so that no variance cancels. */
  moments: Float64Array;
  labelMoments: Float64Array;
  sample: Sample;
}

export interface Summary extends LabelSummary {
  rows: number;
  /** How many rows the data stands for: the total weight, unless that is less than the rows. */
  sampleSize: number;
  numFeatures: number;
  /** The number of columns that are not all zero, and the sum of `nonZeros`. */
  usedFeatures: number;
  entries: number;
  /** For each column: how many values are not zero, at a mean weight of 1; their mean and variance. */
  nonZeros: Float64Array;
  nonZeroMeans: Float64Array;
  nonZeroVariances: Float64Array;
  /** As scales.ts gives them. They are worked out when first read. */
  scalesFor(blocks: number): Float64Array;
  readonly tails: Map<number, Tail>;
  readonly wildness: number;
  labelMean: number;
  labelVariance: number;
  /** Whether there are several, each of which could be a random sample of the rows. */
  readonly hasAlikePartitions: boolean;
}

export async function summarize(data: Dataset<unknown>, signal?: AbortSignal): Promise<Summary> {
  const all = await data.summarizeRows(withContext(data.numPartitions, summarizePart), { signal });
  const parts = all.filter(({ count }) => count > 0);
  if (parts.length === 0) throw new SplashError('the data is empty: it has no rows');
  const [{ size, first: firstRow }] = parts;
  const classWeights = new Map<Label, number>();
  for (const part of parts) {
    if (part.size !== size) {
      const sizes = `${part.size} features, but row ${firstRow} has ${size}`;
      throw new SplashError(`row ${part.first} has ${sizes}`);
    }
    for (const [label, weight] of part.classWeights) {
      classWeights.set(label, (classWeights.get(label) ?? 0) + weight);
    }
  }
  const each = <K extends keyof PartSummary>(key: K): PartSummary[K][] =>
    parts.map((part) => part[key]);
  const [columns, labels] = [pool(each('moments')), pool(each('labelMoments'))];
  const tooLarge = columns.variances.findIndex(
    (v, j) => !Number.isFinite(v + columns.means[j] ** 2),
  );
  if (tooLarge >= 0 || !Number.isFinite(labels.variances[0] + labels.means[0] ** 2)) {
    const what = tooLarge >= 0 ? `feature ${tooLarge} has values` : 'there are labels';
    throw new SplashError(`${what} too large to square; scale them to below 1e150`);
  }
  const [rows, totalWeight] = [sumOf(each('count')), sumOf(each('totalWeight'))];
  if (totalWeight === 0) throw new SplashError('every row has a weight of 0');
  const sampleSize = Math.max(rows, totalWeight);
  const hasWeights = each('hasWeights').includes(true);
  const samples = each('sample');
  let found: Map<number, Tail> | undefined;
  const tails = (): Map<number, Tail> => (found ??= tailsOf(columns, totalWeight, samples));
  const scales: Float64Array[] = [];
  const totalSquaredWeight = sumOf(each('totalSquaredWeight'));
  return {
    rows,
    sampleSize,
    numFeatures: size,
    usedFeatures: countNonZeros(columns.counts),
    entries: (sumOf(columns.counts) / totalWeight) * rows,
    nonZeros: hasWeights
      ? columns.counts.map((count) => (count / totalWeight) * rows)
      : columns.counts,
    nonZeroMeans: columns.means,
    nonZeroVariances: columns.variances,
    scalesFor: (blocks) =>
      (scales[blocks] ??= scalesOf(columns, { totalWeight, sampleSize, blocks }, tails())),
    get tails() {
      return tails();
    },
    get wildness() {
      return wildnessOf(tails());
    },
    labelMean: labels.means[0],
    labelVariance: labels.variances[0],
    lowestLabel: each('lowestLabel').reduce((a, b) => (b.label < a.label ? b : a)),
    classWeights,
    totalWeight,
    totalSquaredWeight,
    get hasAlikePartitions() {
      const unit = totalSquaredWeight / totalWeight;
      return (
        areEvenlySized(all.map(({ count }) => count)) &&
        [...labelTallies(classWeights, labels, parts), talliesOf(columns, each('moments'))].every(
          (tallies) => areHomogeneous(tallies, each('totalWeight'), unit),
        )
      );
    },
    hasWeights,
    weightless: sumOf(each('weightless')),
  };
}

/** Named labels are numbered by each partition for itself, and numbers past the limit are not counted. */
function labelTallies(
  classWeights: Map<Label, number>,
  labels: Moments,
  parts: PartSummary[],
): Tallies[] {
  const classes = [...classWeights.keys()];
  const ofClasses: Tallies = {
    counts: [...classWeights.values()],
    countIn: (p, k) => parts[p].classWeights.get(classes[k]) ?? 0,
  };
  const ofNumbers = talliesOf(
    labels,
    parts.map((part) => part.labelMoments),
  );
  return [
    ...(classes.length <= MAX_CLASSES ? [ofClasses] : []),
    ...(typeof classes[0] === 'number' ? [ofNumbers] : []),
  ];
}

function talliesOf({ counts, means, variances }: Moments, parts: Float64Array[]): Tallies {
  return {
    counts,
    variances,
    countIn: (p, j) => parts[p][Of.All * j + Of.Count],
    gapIn(p, j) {
      const [part, at] = [parts[p], Of.All * j];
      return part[at + Of.Origin] + part[at + Of.Sum] / part[at + Of.Count] - means[j];
    },
  };
}

function countNonZeros(values: Float64Array): number {
  let count = 0;
  for (let j = 0; j < values.length; j++) if (values[j] !== 0) count++;
  return count;
}

/** Joins the parts' moments, column by column (Chan, Golub and LeVeque's update). */
function pool(parts: Float64Array[]): Moments {
  const size = parts[0].length / Of.All;
  const [counts, means, variances] = [0, 1, 2].map(() => new Float64Array(size));
  for (const moments of parts) {
    for (let j = 0, at = 0; j < size; j++, at += Of.All) {
      const count = moments[at + Of.Count];
      if (count === 0) continue;
      const offset = moments[at + Of.Sum] / count;
      const variance = Math.max(0, moments[at + Of.Squares] / count - offset * offset);
      const gap = moments[at + Of.Origin] + offset - means[j];
      const share = count / (counts[j] += count);
      means[j] += share * gap;
      variances[j] += share * (variance - variances[j] + (1 - share) * gap * gap);
    }
  }
  return { counts, means, variances };
}

export function summarizePart(partitions: number, rows: PackedRows, first: number): PartSummary {
  const { count, size } = rows;
  checkRoomFor(BYTES_PER_FEATURE * size);
  const labels = summarizeLabels(rows, first);
  const moments = columnMoments(rows, first);
  const fraction = Math.max(SAMPLED.values / rows.values.offsets[count], SAMPLED.rows / count);
  return {
    first,
    count,
    size,
    moments,
    sample: sampleOf(rows, Math.min(1, fraction / partitions)),
    ...labels,
  };
}

function summarizeLabels(
  { count, labels, labelNames, weights }: PackedRows,
  first: number,
): LabelSummary & { labelMoments: Float64Array } {
  if (labels === null && count > 0)
    throw new SplashError(
      `row ${first} has no label; Dataset.fromMatrix(X, y) joins rows and labels`,
    );
  const labelMoments = new Float64Array(Of.All);
  // Class numbers are quicker to find in an array than in a map.
  const ofWhole = new Float64Array(256);
  const ofOthers = new Map<number, number>();
  let [totalSquaredWeight, weightless, lowest] = [0, 0, 0];
  for (let row = 0; labels && row < count; row++) {
    const number = labels[row];
    const label = labelNames ? labelNames[number] : number;
    if (typeof label === 'number' && !Number.isFinite(label)) {
      throw new SplashError(`row ${first + row} has the label ${label}; labels must be finite`);
    }
    const weight = weights ? weights[row] : 1;
    if (weight === 0) {
      weightless++;
      continue;
    }
    observe(labelMoments, 0, number, weight);
    totalSquaredWeight += weight * weight;
    if (number < labels[lowest]) lowest = row;
    if (((number + 1) & 255) - 1 === number) ofWhole[(number + 1) & 255] += weight;
    else if (ofOthers.size <= MAX_CLASSES)
      ofOthers.set(number, (ofOthers.get(number) ?? 0) + weight);
  }
  const totals = [...Array.from(ofWhole, (weight, at) => [at - 1, weight]), ...ofOthers];
  const classWeights = new Map<Label, number>();
  for (const [number, weight] of totals) {
    if (weight > 0) classWeights.set(labelNames?.[number] ?? number, weight);
  }
  const lowestLabel = { row: first + lowest, label: labels?.[lowest] ?? 0 };
  const weighing = { totalWeight: labelMoments[Of.Count], totalSquaredWeight, weightless };
  return { labelMoments, lowestLabel, classWeights, ...weighing, hasWeights: weights !== null };
}

function columnMoments(rows: PackedRows, first: number): Float64Array {
  const { count, size, weights } = rows;
  const moments = new Float64Array(Of.All * size);
  const { data, offsets } = rows.values;
  const indices = rows.indices?.data;
  const step = weights ? 1 : RUN_ROWS;
  for (let row = 0; row < count; row += step) {
    const start = offsets[row];
    const next = Math.min(count, row + step);
    const end = offsets[next];
    const weight = weights ? weights[row] : 1;
    if (weight === 0) continue;
    if (!indices || end - start === (next - row) * size)
      observeDense(moments, data, start, end, size, weight);
    else observeSparse(moments, data, indices, start, end, weight);
  }
  if (!isFinite(moments)) checkValues(rows, first);
  return moments;
}

function checkValues({ count, weights, values, indices }: PackedRows, first: number): void {
  const { data, offsets } = values;
  for (let row = 0; row < count; row++) {
    for (let k = offsets[row]; weights?.[row] !== 0 && k < offsets[row + 1]; k++) {
      if (Number.isFinite(data[k])) continue;
      const column = indices ? indices.data[k] : k - offsets[row];
      throw new SplashError(
        `row ${first + row} has ${data[k]} as feature ${column}; it must be finite`,
      );
    }
  }
}

function observeSparse(
  moments: Float64Array,
  data: NumberArray,
  indices: NumberArray,
  start: number,
  end: number,
  weight: number,
): void {
  for (let k = start | 0; k < (end | 0); k++) {
    if (data[k] !== 0) observe(moments, Of.All * indices[k], data[k], weight);
  }
}

/** Column by column over a few rows, so that the sums stay in registers and no branch meets a zero. */
function observeDense(
  moments: Float64Array,
  data: NumberArray,
  start: number,
  end: number,
  size: number,
  weight: number,
): void {
  end |= 0;
  for (let j = 0, at = 0; j < size; j++, at += Of.All) {
    let k = (start + j) | 0;
    if (moments[at + Of.Count] === 0) {
      while (k < end && data[k] === 0) k += size;
      if (k < end) moments[at + Of.Origin] = data[k];
    }
    const origin = moments[at + Of.Origin];
    let count = 0;
    let sum = 0;
    let squares = 0;
    for (; k < end; k += size) {
      const isSeen = +(data[k] !== 0);
      const distance = data[k] - isSeen * origin;
      count += isSeen;
      sum += distance;
      squares += distance * distance;
    }
    moments[at + Of.Count] += weight * count;
    moments[at + Of.Sum] += weight * sum;
    moments[at + Of.Squares] += weight * squares;
  }
}

function observe(moments: Float64Array, at: number, value: number, weight: number): void {
  if (moments[at + Of.Count] === 0) moments[at + Of.Origin] = value;
  const distance = value - moments[at + Of.Origin];
  moments[at + Of.Count] += weight;
  moments[at + Of.Sum] += weight * distance;
  moments[at + Of.Squares] += weight * distance * distance;
}

/** A column's mean and variance over all rows, zeros included. */
export function columnSpread(summary: Summary, column: number): { mean: number; variance: number } {
  const density = summary.nonZeros[column] / summary.rows;
  const mean = summary.nonZeroMeans[column];
  const variance = density * (summary.nonZeroVariances[column] + (1 - density) * mean * mean);
  return { mean: density * mean, variance };
}

/** Each column's standard deviation: of the rows, or the estimate of their population's. */
export function deviationsOf(summary: Summary, isUnbiased: boolean): Float64Array {
  const { totalWeight, totalSquaredWeight } = summary;
  const bias = isUnbiased ? 1 - totalSquaredWeight / totalWeight ** 2 : 1;
  return summary.nonZeros.map((_, j) => Math.sqrt(columnSpread(summary, j).variance / bias) || 0);
}
