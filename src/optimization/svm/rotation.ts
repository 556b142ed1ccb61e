// Turns a few dense columns onto their principal axes. A rotation changes neither the margins nor
// ‖w‖, and afterwards a scale for each column also undoes their correlation and their means.
import { withContext } from '../../core';
import type { PackedRows, PickedRows } from '../../linalg/packed-rows';
import { instantiate, kernelMemory } from '../../platform/kernels';
import type { Layout } from '../problem/layout';
import { packInLayout } from '../problem/pack';
import { meanSquares } from '../problem/standardized';
import type { Problem } from '../problem/problem';
import binary from './kernels/rotate.wasm';
import type { ProximalSettings } from './proximal-point';

/** Rotating a row costs the square of this. */
const MAX_COLUMNS = 64;
const SAMPLED_ROWS = 1000;
const MAX_SWEEPS = 12;
const BATCH = 32;

/** The head's axes, one after another; null leaves the columns as they are. */
export type Axes = Float64Array | null;

/** The range of a slot's usual values. */
export type Usual = { slot: number; low: number; high: number };

/** A value beyond its usual range counts as its end, lest an outlier make its weight slow to move. */
export async function principalAxes(
  problem: Problem<unknown>,
  layout: Layout,
  usual: Usual[],
  signal: AbortSignal | undefined,
): Promise<{ axes: Axes; scales: Pick<ProximalSettings, 'squares' | 's'> }> {
  const { rows, nonZeros } = problem.summary;
  const { head, columns } = layout;
  const squares = meanSquares(problem, layout);
  for (const { slot, low, high } of usual)
    squares[slot] = Math.min(squares[slot], Math.max(-low, high) ** 2);
  // Between a rare column's mean square and its values' own: a rare weight may move further, not freely.
  const s = squares.map((square, slot) => square / Math.sqrt(nonZeros[columns[slot]] / rows || 1));
  if (head === 0 || head > MAX_COLUMNS) return { axes: null, scales: { squares, s } };

  const stride = Math.ceil(rows / SAMPLED_ROWS);
  const sum = withContext(
    { layout, stride, usual: usual.filter(({ slot }) => slot < head) },
    sumHeadProducts,
  );
  const products = new Float64Array(head * head);
  for (const part of await problem.data.summarizeRows(sum, { signal })) {
    part.forEach((product, i) => (products[i] += product / Math.ceil(rows / stride)));
  }
  const axes = diagonalize(products, head);
  for (let j = 0; j < head; j++) squares[j] = s[j] = Math.max(0, products[j * head + j]);
  return { axes, scales: { squares, s } };
}

/** Σ x·xᵀ over the head of every `stride`-th row. */
export function sumHeadProducts(
  { layout, stride, usual }: { layout: Layout; stride: number; usual: Usual[] },
  rows: PackedRows,
  first: number,
): Float64Array {
  const { head } = layout;
  const start = (stride - (first % stride)) % stride;
  const count = Math.max(0, Math.ceil((rows.count - start) / stride));
  const rowOf = Int32Array.from({ length: count }, (_, r) => start + r * stride);
  const sample = { count, sources: [rows], sourceOf: new Int32Array(count), rowOf };
  const { data, offsets } = packInLayout(layout, sample).values;
  const sums = new Float64Array(head * head);
  for (const at of offsets.subarray(0, count)) {
    for (const { slot, low, high } of usual)
      data[at + slot] = Math.min(high, Math.max(low, data[at + slot]));
    for (let i = 0; i < head; i++)
      for (let j = 0; j < head; j++) sums[i * head + j] += data[at + i] * data[at + j];
  }
  return sums;
}

export function packRotated(
  { layout, axes }: { layout: Layout; axes: Axes },
  rows: PickedRows,
): PackedRows {
  const packed = packInLayout(layout, rows);
  if (axes) rotateHeads(axes, layout.head, packed);
  return packed;
}

/** Takes a batch of heads at a time to a kernel, which is several times quicker than JavaScript. */
function rotateHeads(axes: Float64Array, head: number, { count, values }: PackedRows): void {
  const { memory, rotate } = (kernel ??= loadKernel());
  const { data, offsets } = values;
  const transposed = new Float64Array(memory.buffer, 0, head * head);
  for (let i = 0; i < head; i++)
    for (let j = 0; j < head; j++) transposed[j * head + i] = axes[i * head + j];
  const heads = new Float64Array(memory.buffer, transposed.byteLength, BATCH * head);
  const turned = new Float64Array(memory.buffer, heads.byteOffset + heads.byteLength, BATCH * head);
  for (let first = 0; first < count; first += BATCH) {
    const rows = Math.min(BATCH, count - first);
    for (let row = 0, at = 0; row < rows; row++)
      for (let k = offsets[first + row] | 0, end = k + head; k < end; k++) heads[at++] = data[k];
    rotate(head, rows, heads.byteOffset, turned.byteOffset);
    for (let row = 0, at = 0; row < rows; row++)
      for (let k = offsets[first + row] | 0, end = k + head; k < end; k++) data[k] = turned[at++];
  }
}

interface Kernel {
  memory: WebAssembly.Memory;
  rotate(head: number, rows: number, from: number, to: number): void;
}

let kernel: Kernel | undefined;

/** One page holds the axes and a batch, before and after. */
function loadKernel(): Kernel {
  const memory = kernelMemory(1, 1);
  return { memory, rotate: instantiate<Kernel>(binary, memory).rotate };
}

/** The weights for the columns as they were. */
export function rotateBack(axes: Axes, head: number, v: Float64Array): Float64Array {
  if (axes === null) return v;
  const w = v.slice().fill(0, 0, head);
  for (let i = 0; i < head; i++) for (let j = 0; j < head; j++) w[j] += axes[i * head + j] * v[i];
  return w;
}

/**
 * Makes a symmetric matrix diagonal, in place, and gives its eigenvectors. Jacobi's method, unlike
 * the usual ones, keeps small eigenvalues accurate beside columns that are many orders larger.
 */
function diagonalize(A: Float64Array, n: number): Float64Array {
  const axes = new Float64Array(n * n);
  for (let i = 0; i < n; i++) axes[i * n + i] = 1;
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const [pp, qq, pq] = [A[p * n + p], A[q * n + q], A[p * n + q]];
        if (!(Math.abs(pq) > 1e-3 * Math.sqrt(pp) * Math.sqrt(qq))) continue;
        const angle = Math.atan((2 * pq) / (pp - qq)) / 2;
        turn(A, p * n, q * n, 1, n, angle);
        turn(A, p, q, n, n, angle);
        turn(axes, p * n, q * n, 1, n, angle);
      }
    }
  }
  return axes;
}

/** Rotates two rows, or with a step of `n` two columns. */
function turn(M: Float64Array, p: number, q: number, step: number, n: number, angle: number): void {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (let k = 0; k < n; k++, p += step, q += step) {
    const first = M[p];
    M[p] = cos * first + sin * M[q];
    M[q] = cos * M[q] - sin * first;
  }
}
