// Each column's count, mean and variance, from sums over partitions. Sums are of distances from an origin, the
// column's first value, so that no variance cancels.
import { SplashError } from '../../base/errors';
import { isFinite } from '../../linalg/dense';
import type { PackedRows } from '../../linalg/packed-rows';
import type { NumberArray } from '../../linalg/typed-arrays';

/** Of each column's values that are not zero: their weight, mean and variance. */
export interface Moments {
  counts: Float64Array;
  means: Float64Array;
  variances: Float64Array;
}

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
/** Joins the parts' moments, column by column (Chan, Golub and LeVeque's update). */
export function pool(parts: Float64Array[]): Moments {
  const size = parts[0].length / Of.All;
  const [counts, means, variances] = [0, 1, 2].map(() => new Float64Array(size));
  for (const moments of parts) {
    for (let j = 0, at = 0; j < size; j++, at += Of.All) {
      const count = moments[at + Of.Count];
      if (count === 0) continue;
      const offset = moments[at + Of.Sum] / count;
      const variance = Math.max(0, moments[at + Of.Squares] / count - offset * offset);
      const delta = moments[at + Of.Origin] + offset - means[j];
      const share = count / (counts[j] += count);
      means[j] += share * delta;
      variances[j] += share * (variance - variances[j] + (1 - share) * delta * delta);
    }
  }
  return { counts, means, variances };
}

export function countIn(sums: Float64Array, column: number): number {
  return sums[Of.All * column + Of.Count];
}

export function meanIn(sums: Float64Array, column: number): number {
  return sums[Of.All * column + Of.Origin] + sums[Of.All * column + Of.Sum] / countIn(sums, column);
}

/** The sums of columns that each hold one value, so many times. */
export function sumsOfCounts(counts: number[]): Float64Array {
  const sums = new Float64Array(Of.All * counts.length);
  counts.forEach((count, j) => (sums[Of.All * j + Of.Count] = count));
  return sums;
}

/** The sums of the labels, zeros included, as one column. */
export function labelSums({ labels, weights, count }: PackedRows): Float64Array {
  const sums = new Float64Array(Of.All);
  for (let row = 0; labels && row < count; row++) {
    const weight = weights ? weights[row] : 1;
    if (weight !== 0) observe(sums, 0, labels[row], weight);
  }
  return sums;
}

/** The sums of each column's values that are not zero. Throws unless all are finite. */
export function columnSums(rows: PackedRows, first: number): Float64Array {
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
