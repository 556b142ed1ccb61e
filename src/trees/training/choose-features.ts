// The features that the columns give, with their bins.
import { hasCategories } from '../../features/encoding/columns';
import { sumOf } from '../../linalg/sum';
import { SPECIAL_SLOTS, featureValue, type Feature } from '../model/features';
import { binsOf, sizeOf, type BinnedFeature } from './bins';
import { storageOf } from './lanes';
import type { Sample, SampledColumn } from './sample';
import { targetsOf, type Counting } from './target-statistics';

/** So many of a column's commonest categories are a feature each. A column with more has target statistics too. */
export const MAX_LEVELS = 16;
/** With many columns, bins grow until there are about this many in all. */
const MAX_TOTAL_BINS = 2 ** 17;
/** A column is left out if fewer rows have it than there are thousands of columns, up to this many. */
const MAX_LEAST_ROWS = 10;

export interface Columns {
  counting: Counting;
  /** The lookup tables for the rows of each fold. */
  tables: Float32Array[];
  /** By column: 1 if the margin may only rise with it, and −1 if it may only fall. */
  directions: Map<number, number>;
}

/** In the order of their columns. Those that tell most by themselves rank first, so that this order changes nothing. */
export function chooseFeatures(sample: Sample, columns: Columns): BinnedFeature[] {
  const { weights, folds } = sample;
  const total = sumOf(weights);
  const ownWeights = weights.every((weight) => weight === 1) ? null : weights;
  const width = sample.columns.size;
  const values = sumOf([...sample.columns.values()].map(({ rows }) => rows.length));
  const leastWeight =
    255 * width > MAX_TOTAL_BINS ? (values / MAX_TOTAL_BINS) * (total / weights.length) : 0;
  const leastRows = Math.min(MAX_LEAST_ROWS, Math.floor(width / 1000));
  const rows = new Int32Array(folds.length).map((_, row) => row);
  const { counting, tables } = columns;
  const strengthOf = strengthMeter(sample, counting);

  const found = [...sample.columns].flatMap(([column, cells]) => {
    if (cells.rows.length < leastRows) return [];
    const direction = columns.directions.get(column) ?? 0;
    return featuresOf(column, columns)
      .map((feature) => {
        let own = cells;
        if (feature.kind !== 'value') {
          const values = new Float64Array(rows.length);
          for (let k = 0; k < cells.rows.length; k++) values[cells.rows[k]] = cells.values[k];
          for (let row = 0; row < values.length; row++)
            values[row] = featureValue(feature, values[row], tables[folds[row]]);
          own = withoutZeros(rows, values);
        }
        const bins = binsOf(own, ownWeights, total, leastWeight);
        return {
          ...feature,
          ...bins,
          direction,
          size: sizeOf(bins),
          used: own.rows,
          strength: strengthOf(own),
          rank: 0,
        };
      })
      .filter(({ size }) => size > 1);
  });
  found
    .toSorted((a, b) => b.strength - a.strength)
    .forEach((feature, rank) => (feature.rank = rank));
  return storageOf(found, rows.length).map((storage, f) => {
    const { column, kind, at, length, edges, hasMissing, direction, rank } = found[f];
    return { column, kind, at, length, edges, hasMissing, direction, rank, ...storage };
  });
}

function featuresOf(column: number, { counting, directions }: Columns): Feature[] {
  const feature = (kind: Feature['kind'], at = 0, length = 0): Feature => ({
    column,
    kind,
    at,
    length,
  });
  const own = counting.encoding?.columns[column];
  if (own?.type === 'date' && !directions.has(column))
    return (['value', 'season', 'day', 'weekday', 'hour'] as const).map((kind) =>
      feature(kind, Number(kind !== 'value' && !!own.spelling?.offsets)),
    );
  if (!own || !hasCategories(own)) return [feature('value')];

  const length = SPECIAL_SLOTS + Math.min(own.categories.length, MAX_LEVELS);
  const levels = Array.from({ length }, (_, slot) => feature('level', slot));
  const c = counting.columns.findIndex((counted) => counted.column === column);
  if (c < 0) return levels;
  const { slots } = counting.columns[c];
  const targets = targetsOf(counting);
  const start = targets * sumOf(counting.columns.slice(0, c).map(({ slots }) => slots));
  return [
    ...levels,
    ...Array.from({ length: targets }, (_, k) => feature('lookup', start + k * slots, slots)),
  ];
}

function withoutZeros(all: Int32Array, values: Float64Array): SampledColumn {
  const rows = all.slice();
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    if (values[row] === 0) continue;
    rows[count] = row;
    values[count++] = values[row];
  }
  return { rows: rows.subarray(0, count), values: values.subarray(0, count) };
}

/** Gives a feature's squared covariance with the label, or with each class, over its own variance. */
function strengthMeter(
  { labels, weights }: Sample,
  { classes, labelShift, labelScale }: Counting,
): (column: SampledColumn) => number {
  const total = sumOf(weights);
  const targets = classes ? labels : new Float64Array(labels.length);
  const amounts = classes
    ? weights
    : weights.map((weight, row) => (weight * (labels[row] - labelShift)) / labelScale);
  const totals = new Float64Array(targets.reduce((a, b) => Math.max(a, b)) + 1);
  targets.forEach((target, row) => (totals[target] += amounts[row]));
  return ({ rows, values }) => {
    const products = new Float64Array(totals.length);
    let [sum, squares] = [0, 0];
    for (let k = 0; k < rows.length; k++) {
      const value = values[k] || 0;
      sum += weights[rows[k]] * value;
      squares += weights[rows[k]] * value * value;
      products[targets[rows[k]]] += amounts[rows[k]] * value;
    }
    const covariances = products.map((product, k) => (product - (sum * totals[k]) / total) ** 2);
    return Math.fround(sumOf(covariances) / (squares - (sum * sum) / total)) || 0;
  };
}
