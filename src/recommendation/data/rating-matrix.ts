// Making, cutting and joining matrices of ratings, in shared memory.
import { joined, sharedArray } from '../../linalg/typed-arrays';
import { columnCounts, rowLengths, type RatingMatrix } from '../model/rating-matrix';

/** It may have each entry's time. */
export interface TimedMatrix extends RatingMatrix {
  times?: Float64Array;
}

export function offsetsOf<A extends Uint32Array | Float64Array>(
  lengths: ArrayLike<number>,
  offsets: A,
): A {
  for (let row = 0; row < lengths.length; row++) offsets[row + 1] = offsets[row] + lengths[row];
  return offsets;
}

export function emptyMatrix(lengths: ArrayLike<number>, width: number): RatingMatrix {
  const offsets = offsetsOf(lengths, sharedArray(Uint32Array, lengths.length + 1));
  const count = offsets[lengths.length];
  return {
    offsets,
    columns: sharedArray(Int32Array, count),
    values: sharedArray(Float32Array, count),
    width,
  };
}

/** A view of the rows from `start` up to `end`, as far as there are any. */
export function rowsBetween(matrix: RatingMatrix, start: number, end: number): RatingMatrix {
  const last = matrix.offsets.length - 1;
  const own = matrix.offsets.subarray(Math.min(start, last), Math.min(end, last) + 1);
  const [from, to] = [own[0], own[own.length - 1]];
  const offsets = sharedArray(Uint32Array, own.length);
  for (let row = 0; row < own.length; row++) offsets[row] = own[row] - from;
  const [columns, values] = [matrix.columns.subarray(from, to), matrix.values.subarray(from, to)];
  return { offsets, columns, values, width: matrix.width };
}

/** The rows from each edge up to the next. */
export function cutAt(matrix: RatingMatrix, edges: number[]): RatingMatrix[] {
  return edges.slice(1).map((end, b) => rowsBetween(matrix, edges[b], end));
}

/** Each row with its entries from the first matrix, then those from the second, and so on. The last has all rows. */
export function sideBySide(matrices: RatingMatrix[]): RatingMatrix {
  const last = matrices[matrices.length - 1];
  if (matrices.length === 1) return last;
  const lengths = new Float64Array(last.offsets.length - 1);
  for (const matrix of matrices) rowLengths(matrix).forEach((n, row) => (lengths[row] += n));
  const whole = emptyMatrix(lengths, last.width);
  const next = whole.offsets.slice();
  for (const { offsets, columns, values } of matrices) {
    for (let row = 0, k = 0; row + 1 < offsets.length; row++) {
      for (const end = offsets[row + 1]; k < end; k++) {
        whole.columns[next[row]] = columns[k];
        whole.values[next[row]++] = values[k];
      }
    }
  }
  return whole;
}

/** As `sideBySide`, with each row in the order of its times. All the matrices have all the rows. */
export function inOrderOfTime(matrices: Required<TimedMatrix>[]): RatingMatrix {
  const whole = sideBySide(matrices);
  const { offsets, columns, values } = whole;
  const times: number[] = [];
  for (let row = 0; row + 1 < offsets.length; row++) {
    times.length = 0;
    for (const own of matrices)
      for (let k = own.offsets[row]; k < own.offsets[row + 1]; k++) times.push(own.times[k]);
    if (times.every((time, k) => k === 0 || time >= times[k - 1])) continue;
    const order = [...times.keys()].sort((a, b) => times[a] - times[b]);
    for (const entries of [columns, values])
      entries.set(
        order.map((k) => entries[offsets[row] + k]),
        offsets[row],
      );
  }
  return whole;
}

/** The rows of the first matrix, then those of the second, and so on. */
export function stacked(matrices: RatingMatrix[], width: number): RatingMatrix {
  if (matrices.length === 1) return matrices[0];
  const whole = emptyMatrix(joined(Float64Array, matrices.map(rowLengths)), width);
  let at = 0;
  for (const { columns, values } of matrices) {
    whole.columns.set(columns, at);
    whole.values.set(values, at);
    at += columns.length;
  }
  return whole;
}

/**
 * In place. Of a repeated pair the last rating wins. If they `areCounts` they add up instead, and a pair
 * whose count is 0 is left out. A pair has the place of its first entry, or if the row `isOrdered` that of its last.
 */
export function withoutRepeats(
  { offsets, columns, values, width }: RatingMatrix,
  areCounts: boolean,
  isOrdered: boolean,
): RatingMatrix {
  const placeOf = new Int32Array(width).fill(-1);
  const reverse = (from: number, to: number): void => {
    for (const entries of [columns, values]) entries.subarray(from, to).reverse();
  };
  let used = 0;
  for (let row = 0, k = 0; row + 1 < offsets.length; row++) {
    const start = used;
    if (isOrdered) reverse(k, offsets[row + 1]);
    for (const end = offsets[row + 1]; k < end; k++) {
      if (areCounts && values[k] === 0) continue;
      const column = columns[k];
      const place = placeOf[column];
      if (place < start) {
        columns[(placeOf[column] = used)] = column;
        values[used++] = values[k];
      } else if (areCounts) values[place] += values[k];
      else if (!isOrdered) values[place] = values[k];
    }
    if (isOrdered) reverse(start, used);
    offsets[row + 1] = used;
  }
  return { offsets, columns: columns.subarray(0, used), values: values.subarray(0, used), width };
}

/** The matrix's rows are numbered from `first`, among `width` in all. */
export function transposed(matrix: RatingMatrix, first: number, width: number): RatingMatrix {
  const { offsets, columns, values } = matrix;
  const rows = offsets.length - 1;
  const result = emptyMatrix(columnCounts(matrix), width);
  const next = result.offsets.slice();
  for (let row = 0; row < rows; row++) {
    for (let k = offsets[row], end = offsets[row + 1]; k < end; k++) {
      const to = next[columns[k]]++;
      result.columns[to] = first + row;
      result.values[to] = values[k];
    }
  }
  return result;
}
