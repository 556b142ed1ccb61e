// Ridge regression of many targets at once on sparse features, by conjugate gradients: min ‖XW − Y‖² + λ‖W‖².
import type { SparseVector } from '../../linalg/vector';
import { nextTurn } from '../../platform/scheduling';

const STEPS = 15;

/** `targets` has `width` numbers for each row, and the result as many for each feature. */
export async function fitRidge(
  rows: SparseVector[],
  targets: Float32Array,
  width: number,
  lambda: number,
  signal: AbortSignal | undefined,
): Promise<Float32Array> {
  const { size } = rows[0];
  const [weights, residual, direction, product] = [0, 0, 0, 0].map(
    () => new Float32Array(size * width),
  );
  const diagonal = new Float64Array(size).fill(lambda);
  const entries = rows.map(({ indices, values }) => ({ indices, values }));
  entries.forEach((row, r) => {
    row.indices.forEach((j, k) => (diagonal[j] += row.values[k] ** 2));
    spread(row, targets.subarray(r * width, (r + 1) * width), residual);
  });
  const [before, squares, curvatures] = [Infinity, 0, 0].map((value) =>
    new Float64Array(width).fill(value),
  );
  const predicted = new Float32Array(width);
  for (let step = 0; step < STEPS; step++) {
    squares.fill(0);
    for (let j = 0, at = 0; j < size; j++)
      for (let t = 0; t < width; t++, at++)
        squares[t] += (residual[at] * residual[at]) / diagonal[j];
    for (let j = 0, at = 0; j < size; j++) {
      for (let t = 0; t < width; t++, at++) {
        direction[at] = residual[at] / diagonal[j] + (squares[t] / before[t] || 0) * direction[at];
        product[at] = lambda * direction[at];
      }
    }
    before.set(squares);
    for (const row of entries) spread(row, gather(row, direction, predicted.fill(0)), product);
    curvatures.fill(0);
    for (let j = 0, at = 0; j < size; j++)
      for (let t = 0; t < width; t++, at++) curvatures[t] += direction[at] * product[at];
    const lengths = squares.map((own, t) => (curvatures[t] > 0 ? own / curvatures[t] : 0));
    for (let j = 0, at = 0; j < size; j++) {
      for (let t = 0; t < width; t++, at++) {
        weights[at] += lengths[t] * direction[at];
        residual[at] -= lengths[t] * product[at];
      }
    }
    await nextTurn();
    signal?.throwIfAborted();
  }
  return weights;
}

type Entries = Pick<SparseVector, 'indices' | 'values'>;

/** Adds the row times the matrix to `sums`. */
export function gather(
  { indices, values }: Entries,
  matrix: Float32Array,
  sums: Float32Array,
): Float32Array {
  for (let k = 0; k < indices.length; k++)
    for (let t = 0, at = indices[k] * sums.length; t < sums.length; t++)
      sums[t] += values[k] * matrix[at++];
  return sums;
}

/** Adds the outer product of the row and `amounts` to the matrix. */
function spread({ indices, values }: Entries, amounts: Float32Array, matrix: Float32Array): void {
  for (let k = 0; k < indices.length; k++)
    for (let t = 0, at = indices[k] * amounts.length; t < amounts.length; t++)
      matrix[at++] += values[k] * amounts[t];
}
