// Some rows, from which the bins and the loss's units are learnt. Which ones does not depend on the partitions.
import { uniformAt } from '../../base/random';
import { withContext, type Dataset } from '../../core';
import { Runs, gatherRows } from '../../linalg/gather';
import type { PackedRows } from '../../linalg/packed-rows';
import type { LabelSummary } from '../../supervised/training/summary';

/** The sample has about so many values, within these bounds on its rows. */
const SAMPLE = { values: 2 ** 19, minRows: 10_000, maxRows: 200_000 };
/** Sparse rows have many columns to tell apart, and so get a larger sample. */
const SPARSE_FACTOR = 8;

export interface Sample {
  /** Each row's index among all rows. */
  indices: Float64Array;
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
  { rows, numFeatures, storedValues }: LabelSummary,
  key: number,
  signal: AbortSignal | undefined,
): Promise<Sample> {
  const values = SAMPLE.values * (storedValues < rows * numFeatures ? SPARSE_FACTOR : 1);
  const wanted = Math.min(SAMPLE.maxRows, Math.max(SAMPLE.minRows, (values * rows) / storedValues));
  const parts = await data.summarizeRows(withContext({ rate: wanted / rows, key }, sampleRows), {
    signal,
    cost: 0.1,
  });
  const drawn = parts.map((part) => part.rows).filter(({ count }) => count > 0);
  const joined = (arrays: ArrayLike<number>[]): Float64Array => {
    const all = new Float64Array(arrays.reduce((sum, { length }) => sum + length, 0));
    arrays.reduce((at, array) => (all.set(array, at), at + array.length), 0);
    return all;
  };
  return {
    indices: joined(parts.map((part) => part.indices)),
    labels: joined(drawn.map(({ labels }) => labels as Float64Array)),
    weights: joined(drawn.map(({ weights, count }) => weights ?? new Float64Array(count).fill(1))),
    columns: byColumn(drawn, numFeatures),
  };
}

export function sampleRows(
  { rate, key }: { rate: number; key: number },
  rows: PackedRows,
  first: number,
): { rows: PackedRows; indices: number[] } {
  const runs = new Runs(Math.ceil(rows.count / 2));
  const indices: number[] = [];
  for (let row = 0; row < rows.count; row++) {
    if (uniformAt(key, first + row) >= rate) continue;
    runs.add(0, row, 1);
    indices.push(first + row);
  }
  return { rows: gatherRows([rows], runs), indices };
}

function byColumn(parts: PackedRows[], size: number): Sample['columns'] {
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
  { count, values, indices }: PackedRows,
  first: number,
  next: Int32Array,
  target: SampledColumn | null,
): number {
  const { data, offsets } = values;
  for (let row = 0; row < count; row++) {
    for (let k = offsets[row], start = k, end = offsets[row + 1]; k < end; k++) {
      if (data[k] === 0) continue;
      const at = next[indices ? indices.data[k] : k - start]++;
      if (target === null) continue;
      target.rows[at] = first + row;
      target.values[at] = data[k];
    }
  }
  return first + count;
}
