import type { PackedRows } from '../../linalg/packed-rows';

/** Some rows' values that are not zero, each with its column and its row's weight. */
export interface Sample {
  columns: Int32Array;
  values: Float64Array;
  weights: Float64Array;
}

/** Evenly spread rows, this `fraction` of them. */
export function sampleOf(rows: PackedRows, fraction: number): Sample {
  const { data, offsets } = rows.values;
  const count = Math.min(rows.count, Math.ceil(fraction * rows.count));
  const picked = Array.from({ length: count }, (_, i) => Math.floor((i * rows.count) / count));
  const most = picked.reduce((sum, row) => sum + offsets[row + 1] - offsets[row], 0);
  const [columns, values, weights] = [
    new Int32Array(most),
    new Float64Array(most),
    new Float64Array(most),
  ];
  let size = 0;
  for (const row of picked) {
    for (let k = offsets[row]; k < offsets[row + 1]; k++) {
      if (data[k] === 0) continue;
      columns[size] = rows.indices ? rows.indices.data[k] : k - offsets[row];
      values[size] = data[k];
      weights[size++] = rows.weights ? rows.weights[row] : 1;
    }
  }
  return {
    columns: columns.slice(0, size),
    values: values.slice(0, size),
    weights: weights.slice(0, size),
  };
}
