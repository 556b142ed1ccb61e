import type { Thread } from '../../../core';
import { copyBytes } from '../../../platform/copy';
import binary from './factors.wasm';

/** A byte offset in the kernel's memory. */
type At = number;

/** The exports of factors.as.ts. Its parts say what each does. */
export interface FactorKernels {
  setTables(rowBytes: number, ...tables: At[]): void;
  scaled(y: At, a: number, x: At, bytes: number): void;
  addProducts(
    out: At,
    m: number,
    left: At,
    right: At,
    bytes: number,
    height: number,
    count: number,
  ): void;
  setChoices(inverse: At, alpha: number, list: At): void;
  solveChoices(p: At, columns: At, strengths: At, count: number, steps: number): number;
  setRatings(scale: number, shift: number, stepSize: number): void;
  setPrior(W: At, precisions: At, penalties: At, moments: At, deviations: At): void;
  rotate(vectors: At, count: number, matrix: At): void;
  solveRatings(
    p: At,
    bias: At,
    choice: At,
    activity: number,
    columns: At,
    values: At,
    count: number,
    steps: number,
    features: At,
    targets: At,
    x: At,
  ): number;
}

export const LANES = 4;
/** Sums of products are taken in 32 bits over this many rows, and in 64 beyond. */
export const BATCH = 64;

/** The number of floats that a vector of factors takes. */
export function strideOf(rank: number): number {
  return LANES * Math.ceil(rank / LANES);
}

/** What a row's columns stand for: `stride` factors and one more number each. */
export interface Others {
  factors: Float32Array;
  scalars: Float32Array;
}

/** The address of a copy in the thread's arena. */
export function placed(thread: Thread, values: Float32Array): At {
  const copy = thread.allocate(values.length, 'f32');
  copyBytes(copy, values);
  return copy.byteOffset;
}

/** The kernels on a thread's arena, for rows of up to `longest` entries. */
export function factorKernels(
  thread: Thread,
  { stride, longest, others }: { stride: number; longest: number; others: Others },
): { kernels: FactorKernels; otherFactors: At } {
  const kernels = thread.instantiate<FactorKernels>(binary);
  const counting = thread.allocate(stride + BATCH, 'i32');
  for (let j = 0; j < counting.length; j++) counting[j] = j;
  const tables = [others.factors, others.scalars].map((table) => placed(thread, table));
  const scratch = [longest + LANES, longest + LANES, 6 * (stride + LANES)].map(
    (length) => thread.allocate(length, 'f32').byteOffset,
  );
  kernels.setTables(4 * stride, ...tables, counting.byteOffset, ...scratch);
  return { kernels, otherFactors: tables[0] };
}
