// A category becomes a number that trees can order: the mean label of its rows, drawn toward that of all
// rows (Micci-Barreca, 2001). A training row gets the means of the folds that it is not in,
// so that it never sees its own label; with a time, those of the earlier folds.
import { withContext, type Dataset } from '../../core';
import type { Encoding } from '../../features/encoding/encoding';
import { Cells } from '../../features/raw-cells';
import { addScaled } from '../../linalg/dense';
import type { PackedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import { foldReader, type RowFolds } from '../../supervised/training/row-folds';
import { slotOf } from '../model/features';

/** Sums are of whole multiples of 1 / GRID, which makes them exact in any order. */
const GRID = 2 ** 20;
/** A label beyond so many units from the centre counts as one at that distance. */
const FARTHEST_LABEL = 10;
/** A category's mean counts as much as the mean of all once it has so many rows. */
const PRIOR_ROWS = 5;

export interface Counting {
  encoding: Encoding | null;
  /** Each column of categories, and its number of slots. */
  columns: { column: number; slots: number }[];
  /** The classes whose share is a statistic; null for the mean of a number. */
  classes: number[] | null;
  labelShift: number;
  labelScale: number;
  folds: RowFolds;
}

/** For each column, then slot and fold: the weight, and after it the weighted sum of each target. */
export type CategorySums = Float64Array[];

/** The number of a column's lookup tables. */
export function targetsOf({ classes }: Counting): number {
  return classes?.length ?? 1;
}

export async function sumByCategory(
  data: Dataset<unknown>,
  counting: Counting,
  signal: AbortSignal | undefined,
): Promise<CategorySums> {
  if (counting.columns.length === 0) return [];
  const parts = await data.summarizeRows(withContext(counting, sumCategories), { signal });
  return parts.reduce((all, part) => all.map((sums, c) => addScaled(sums, 1, part[c])));
}

export function sumCategories(counting: Counting, rows: PackedRows, first: number): CategorySums {
  const { columns, classes, labelShift, labelScale, folds } = counting;
  const [cells, foldOf] = [new Cells(counting.encoding, rows), foldReader(folds, rows, first)];
  const width = 1 + targetsOf(counting);
  const all = columns.map(({ slots }) => new Float64Array(slots * folds.parts * width));
  for (let row = 0; row < rows.count; row++) {
    const label = (rows.labels as Float64Array)[row];
    const weight = Math.round(GRID * (rows.weights ? rows.weights[row] : 1));
    const target = classes ? classes.indexOf(label) : 0;
    const amount = classes
      ? 1
      : Math.max(-FARTHEST_LABEL, Math.min(FARTHEST_LABEL, (label - labelShift) / labelScale));
    const fold = foldOf(row);
    cells.read(row);
    for (let c = 0; c < columns.length; c++) {
      const at = (slotOf(cells.values[columns[c].column]) * folds.parts + fold) * width;
      all[c][at] += weight;
      if (target >= 0) all[c][at + 1 + target] += Math.round(weight * amount);
    }
  }
  return all;
}

/** Every column's tables, end to end, from the folds that are not `left` out. */
export function tablesWithout(
  counting: Counting,
  all: CategorySums,
  ...left: number[]
): Float32Array {
  const { columns, folds } = counting;
  const targets = targetsOf(counting);
  const tables = new Float32Array(targets * sumOf(columns.map(({ slots }) => slots)));
  let start = 0;
  columns.forEach(({ slots }, c) => {
    const sumsOf = (k: number): Float64Array => {
      const sums = new Float64Array(slots);
      for (let fold = 0; fold < folds.parts; fold++) {
        if (folds.isTime ? fold <= Math.max(...left) : left.includes(fold)) continue;
        for (let slot = 0; slot < slots; slot++)
          sums[slot] += all[c][(slot * folds.parts + fold) * (1 + targets) + k] / GRID;
      }
      return sums;
    };
    const weights = sumsOf(0);
    for (let k = 1; k <= targets; k++, start += slots) {
      const sums = sumsOf(k);
      const mean = sumOf(sums) / sumOf(weights) || 0;
      // Less the mean, whose differences would tell the folds apart.
      for (let slot = 0; slot < slots; slot++)
        tables[start + slot] = (sums[slot] - weights[slot] * mean) / (weights[slot] + PRIOR_ROWS);
    }
  });
  return tables;
}
