// A symmetric matrix as its lower half, row after row. Each four rows have one length, a multiple of
// four, so that the kernels can work on whole 4 × 4 tiles. What lies above the diagonal means nothing.
import { instantiate, kernelMemory } from '../../platform/kernels';
import binary from '../kernels/block.wasm';

export function rowStart(i: number): number {
  const quad = i >> 2;
  return 4 * (quad + 1) * (i - 2 * quad);
}

/** The length of the array for an n × n matrix. */
export function triangleLength(n: number): number {
  return rowStart(4 * Math.ceil(n / 4));
}

const PAGE = 2 ** 16;
const MAX_PAGES = 2 ** 10;
let own: { memory: WebAssembly.Memory; factorize(matrix: number, n: number): void } | undefined;

function load(): NonNullable<typeof own> {
  const memory = kernelMemory(1, MAX_PAGES);
  return { ...instantiate<NonNullable<typeof own>>(binary, memory), memory };
}

/** Cholesky's factor L, in place of the matrix. At Newton's sizes the kernel is five times as quick as JavaScript. */
export function factorize(matrix: Float64Array, n: number): Float64Array {
  const { memory, factorize: run } = (own ??= load());
  const missing = matrix.byteLength - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE));
  const copy = new Float64Array(memory.buffer, 0, matrix.length);
  copy.set(matrix);
  run(0, n);
  matrix.set(copy);
  return matrix;
}

/** Solves L·Lᵀ·x = b, in place of b. Gives it. */
export function solveFactored(lower: Float64Array, b: Float64Array): Float64Array {
  for (let i = 0; i < b.length; i++) {
    const row = rowStart(i);
    let sum = b[i];
    for (let j = 0; j < i; j++) sum -= lower[row + j] * b[j];
    b[i] = sum / lower[row + i];
  }
  for (let i = b.length - 1; i >= 0; i--) {
    const row = rowStart(i);
    const solved = (b[i] /= lower[row + i]);
    for (let j = 0; j < i; j++) b[j] -= lower[row + j] * solved;
  }
  return b;
}

/** The symmetric matrix times x. */
export function times(matrix: Float64Array, x: Float64Array): Float64Array {
  const y = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) {
    const row = rowStart(i);
    let sum = matrix[row + i] * x[i];
    for (let j = 0; j < i; j++) {
      sum += matrix[row + j] * x[j];
      y[j] += matrix[row + j] * x[i];
    }
    y[i] = sum;
  }
  return y;
}
