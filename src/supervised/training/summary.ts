// One pass over training data: what each column and the labels are like, and whether all is finite.
// A row counts as often as its weight says.
import { SplashError } from '../../base/errors';
import { MAX_CLASSES } from '../../base/limits';
import { withContext, type Dataset, type Label } from '../../core';
import type { PackedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import { checkRoomFor } from '../../platform/memory-limit';
import { columnSums, labelSums, pool, type Moments } from './moments';
import { sampleOf, type Sample } from './sample';

/** The sample has about this many values, or this many rows if that is more. */
const SAMPLE_SIZE = { values: 2 ** 14, rows: 64 };
/** About the least that training takes for each feature. */
const BYTES_PER_FEATURE = 80;

/** What a fit needs to know of the rows, if not of their columns. */
export interface LabelSummary {
  rows: number;
  numFeatures: number;
  storedValues: number;
  lowestLabel: { row: number; label: number };
  /** The sum of the sample weights of each label; it stops growing past the limit on classes. */
  classWeights: Map<Label, number>;
  totalWeight: number;
  totalSquaredWeight: number;
  hasWeights: boolean;
  /** Of the weights above 0. */
  leastWeight: number;
  areWeightsWhole: boolean;
  /** The number of rows of weight 0. */
  weightless: number;
}

type PartLabels = LabelSummary & { first: number };

export interface PartSummary extends PartLabels {
  /** As `pool` takes them. */
  columnSums: Float64Array;
  labelSums: Float64Array;
  sample: Sample;
}

export interface Summary extends LabelSummary {
  /** How many rows the data stands for: the total weight, unless that is less than the rows. */
  sampleSize: number;
  /** The number of columns that are not all zero, and the sum of `nonZeros`. */
  usedFeatures: number;
  entries: number;
  /** For each column: how many values are not zero, at a mean weight of 1; their mean and variance. */
  nonZeros: Float64Array;
  nonZeroMeans: Float64Array;
  nonZeroVariances: Float64Array;
  labelMean: number;
  labelVariance: number;
  /** Those of the partitions that have rows, and their columns' sums pooled. */
  parts: PartSummary[];
  columns: Moments;
}

export async function summarize(data: Dataset<unknown>, signal?: AbortSignal): Promise<Summary> {
  const all = await data.summarizeRows(withContext(data.numPartitions, summarizePart), { signal });
  const parts = all.filter(({ rows }) => rows > 0);
  const joined = joinLabels(parts);
  const each = <K extends keyof PartSummary>(key: K): PartSummary[K][] =>
    parts.map((part) => part[key]);
  const [columns, labels] = [pool(each('columnSums')), pool(each('labelSums'))];
  const tooLarge = columns.variances.findIndex(
    (v, j) => !Number.isFinite(v + columns.means[j] ** 2),
  );
  if (tooLarge >= 0 || !Number.isFinite(labels.variances[0] + labels.means[0] ** 2)) {
    const what = tooLarge >= 0 ? `feature ${tooLarge} has values` : 'there are labels';
    throw new SplashError(`${what} too large to square; scale them to below 1e150`);
  }
  const { rows, totalWeight, hasWeights } = joined;
  return {
    ...joined,
    sampleSize: Math.max(rows, totalWeight),
    usedFeatures: columns.counts.reduce((used, count) => used + Math.sign(count), 0),
    entries: (sumOf(columns.counts) / totalWeight) * rows,
    nonZeros: hasWeights
      ? columns.counts.map((count) => (count / totalWeight) * rows)
      : columns.counts,
    nonZeroMeans: columns.means,
    nonZeroVariances: columns.variances,
    labelMean: labels.means[0],
    labelVariance: labels.variances[0],
    parts,
    columns,
  };
}

/** As `summarize`, with no look at the features. */
export async function summarizeLabels(
  data: Dataset<unknown>,
  signal?: AbortSignal,
): Promise<LabelSummary> {
  const all = await data.summarizeRows(labelsOfPart, { signal, cost: 0.1 });
  return joinLabels(all.filter(({ rows }) => rows > 0));
}

function joinLabels(parts: PartLabels[]): LabelSummary {
  if (parts.length === 0) throw new SplashError('the data is empty: it has no rows');
  const [{ numFeatures, first: firstRow }] = parts;
  const classWeights = new Map<Label, number>();
  for (const part of parts) {
    if (part.numFeatures !== numFeatures) {
      const sizes = `${part.numFeatures} features, but row ${firstRow} has ${numFeatures}`;
      throw new SplashError(`row ${part.first} has ${sizes}`);
    }
    for (const [label, weight] of part.classWeights) {
      classWeights.set(label, (classWeights.get(label) ?? 0) + weight);
    }
  }
  const total = (
    key: 'rows' | 'storedValues' | 'totalWeight' | 'totalSquaredWeight' | 'weightless',
  ): number => sumOf(parts.map((part) => part[key]));
  if (total('totalWeight') === 0) throw new SplashError('every row has a weight of 0');
  return {
    rows: total('rows'),
    numFeatures,
    storedValues: total('storedValues'),
    lowestLabel: parts
      .map((part) => part.lowestLabel)
      .reduce((a, b) => (b.label < a.label ? b : a)),
    classWeights,
    totalWeight: total('totalWeight'),
    totalSquaredWeight: total('totalSquaredWeight'),
    hasWeights: parts.some((part) => part.hasWeights),
    leastWeight: parts.reduce((least, part) => Math.min(least, part.leastWeight), Infinity),
    areWeightsWhole: parts.every((part) => part.areWeightsWhole),
    weightless: total('weightless'),
  };
}

export function summarizePart(partitions: number, rows: PackedRows, first: number): PartSummary {
  const { count, size } = rows;
  checkRoomFor(BYTES_PER_FEATURE * size);
  const labels = labelsOfPart(rows, first);
  const fraction = Math.max(
    SAMPLE_SIZE.values / rows.values.offsets[count],
    SAMPLE_SIZE.rows / count,
  );
  return {
    columnSums: columnSums(rows, first),
    labelSums: labelSums(rows),
    sample: sampleOf(rows, Math.min(1, fraction / partitions)),
    ...labels,
  };
}

export function labelsOfPart(
  { count, size, values, labels, labelNames, weights }: PackedRows,
  first: number,
): PartLabels {
  if (labels === null && count > 0)
    throw new SplashError(
      `row ${first} has no label; Dataset.fromMatrix(X, y) joins rows and labels`,
    );
  const totals = new Map<number, { weight: number }>();
  let totalWeight = 0;
  let totalSquaredWeight = 0;
  let [weightless, lowest, leastWeight, areWeightsWhole] = [0, 0, Infinity, true];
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
    if (weight < leastWeight) leastWeight = weight;
    areWeightsWhole &&= Number.isInteger(weight);
    totalWeight += weight;
    totalSquaredWeight += weight * weight;
    if (number < labels[lowest]) lowest = row;
    const total = totals.get(number);
    if (total) total.weight += weight;
    else if (totals.size <= MAX_CLASSES) totals.set(number, { weight });
  }
  const classWeights = new Map<Label, number>();
  for (const [number, { weight }] of totals)
    classWeights.set(labelNames?.[number] ?? number, weight);
  const lowestLabel = { row: first + lowest, label: labels?.[lowest] ?? 0 };
  const weighing = { totalWeight, totalSquaredWeight, weightless, leastWeight, areWeightsWhole };
  const shape = {
    first,
    rows: count,
    numFeatures: size,
    storedValues: values.offsets[count] - values.offsets[0],
  };
  return { ...shape, lowestLabel, classWeights, ...weighing, hasWeights: weights !== null };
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
