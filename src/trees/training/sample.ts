// Some rows, from which the bins and the loss's units are learnt. Which ones does not depend on the partitions.
import { keyOfSeed, uniformAt } from '../../base/random';
import { withContext, type Dataset } from '../../core';
import type { Encoding } from '../../features/encoding/encoding';
import { Cells } from '../../features/raw-cells';
import { Runs, gatherRows } from '../../linalg/gather';
import type { PackedRows } from '../../linalg/packed-rows';
import { joined } from '../../linalg/typed-arrays';
import { foldReader, type RowFolds } from '../../supervised/training/row-folds';
import type { LabelSummary } from '../../supervised/training/summary';

/** The sample has about so many values, or with many columns so many for each, up to a limit. */
const VALUES = { min: 2 ** 17, perColumn: 256, max: 2 ** 22 };
/** It has at least so many rows, and up to a limit this part of all, so that it meets rare values. */
const ROWS = { min: 10_000, part: 1 / 16, max: 200_000 };

export interface Sample {
  folds: Float64Array;
  labels: Float64Array;
  weights: Float64Array;
  /** For each column that has any: its values that are not 0, and the sampled rows that have them. */
  columns: Map<number, SampledColumn>;
}

export interface SampledColumn {
  rows: Int32Array;
  values: Float64Array;
}

export async function sampleOf(
  data: Dataset<unknown>,
  encoding: Encoding | null,
  { rows, numFeatures, storedValues }: LabelSummary,
  folds: RowFolds,
  signal: AbortSignal | undefined,
): Promise<Sample> {
  const perRow = storedValues / rows;
  const values = Math.max(VALUES.min, VALUES.perColumn * numFeatures, ROWS.part * storedValues);
  const wanted = Math.max(ROWS.min, Math.min(ROWS.max, Math.min(values, VALUES.max) / perRow));
  const parts = await data.summarizeRows(withContext({ rate: wanted / rows, folds }, sampleRows), {
    signal,
    cost: 0.1,
  });
  const drawn = parts.map((part) => part.rows).filter(({ count }) => count > 0);
  const all = (arrays: ArrayLike<number>[]): Float64Array => joined(Float64Array, arrays);
  return {
    folds: all(parts.map((part) => part.folds)),
    labels: all(drawn.map(({ labels }) => labels as Float64Array)),
    weights: all(drawn.map(({ weights, count }) => weights ?? new Float64Array(count).fill(1))),
    columns: byColumn(drawn, encoding, numFeatures),
  };
}

export function sampleRows(
  { rate, folds }: { rate: number; folds: RowFolds },
  rows: PackedRows,
  first: number,
): { rows: PackedRows; folds: number[] } {
  const runs = new Runs(Math.ceil(rows.count / 2));
  const [key, foldOf] = [keyOfSeed(folds.seed), foldReader(folds, rows, first)];
  const drawn: number[] = [];
  for (let row = 0; row < rows.count; row++) {
    if (uniformAt(key, first + row) >= rate) continue;
    runs.add(0, row, 1);
    drawn.push(foldOf(row));
  }
  return { rows: { ...gatherRows([rows], runs), schema: rows.schema }, folds: drawn };
}

function byColumn(drawn: PackedRows[], encoding: Encoding | null, size: number): Sample['columns'] {
  const parts = drawn.map((rows) => ({ count: rows.count, cells: new Cells(encoding, rows) }));
  const ends = new Int32Array(size + 1);
  for (const part of parts) place(part, 0, ends.subarray(1), null);
  for (let column = 0; column < size; column++) ends[column + 1] += ends[column];
  const all = { rows: new Int32Array(ends[size]), values: new Float64Array(ends[size]) };
  parts.reduce((first, part) => place(part, first, ends, all), 0);
  const columns: Sample['columns'] = new Map();
  for (let column = 0, start = 0; column < size; start = ends[column++]) {
    if (ends[column] === start) continue;
    columns.set(column, {
      rows: all.rows.subarray(start, ends[column]),
      values: all.values.subarray(start, ends[column]),
    });
  }
  return columns;
}

/** Counts each column's values in `next`, and given a target puts them there. Gives the next part's first row. */
function place(
  { count, cells }: { count: number; cells: Cells },
  first: number,
  next: Int32Array,
  target: SampledColumn | null,
): number {
  const { values: data, indices } = cells;
  for (let row = 0; row < count; row++) {
    cells.read(row);
    for (let k = cells.start, start = k, end = cells.end; k < end; k++) {
      if (data[k] === 0) continue;
      const at = next[indices ? indices[k] : k - start]++;
      if (target === null) continue;
      target.rows[at] = first + row;
      target.values[at] = data[k];
    }
  }
  return first + count;
}
