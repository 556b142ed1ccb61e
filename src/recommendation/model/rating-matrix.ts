// Ratings by row, at 8 bytes each, as training and the model both use them.

/** Row `r` has `values[k]` in column `columns[k]`, for k from `offsets[r]` up to `offsets[r + 1]`. */
export interface RatingMatrix {
  offsets: Uint32Array;
  columns: Int32Array;
  values: Float32Array;
  width: number;
}

export function rowLengths({ offsets }: Pick<RatingMatrix, 'offsets'>): Float64Array {
  return new Float64Array(offsets.length - 1).map((_, row) => offsets[row + 1] - offsets[row]);
}

/** How often each column occurs. */
export function columnCounts({ columns, width }: RatingMatrix): Int32Array {
  const counts = new Int32Array(width);
  for (let k = 0; k < columns.length; k++) counts[columns[k]]++;
  return counts;
}
