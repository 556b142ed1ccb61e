import type { LockstepThread } from '../../../core';
import binary from './factors.wasm';

/** A byte offset in the kernel's memory. */
export type At = number;

/** The exports of factors.as.ts. Its parts say what each does. */
export interface FactorKernels {
  setTables(rowBytes: number, ...tables: At[]): void;
  scaled(y: At, a: number, x: At, bytes: number): void;
  addProducts(out: At, left: At, right: At, bytes: number, height: number, count: number): void;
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

/** The kernels on a thread's memory. */
export interface Workspace {
  kernels: FactorKernels;
  stride: number;
  /** What a row's columns stand for: `stride` factors and one more number each. */
  others: { factors: Float32Array; scalars: Float32Array };
  floats(length: number): Float32Array;
  /** Room for a number for each entry of a row. */
  list(): At;
}

/** For rows of up to `longest` entries, in up to `columns` columns. */
export function workspaceOf(
  thread: LockstepThread<unknown>,
  stride: number,
  columns: number,
  longest: number,
): Workspace {
  const kernels = thread.instantiate<FactorKernels>(binary);
  const floats = (length: number): Float32Array => thread.allocate(Float32Array, length);
  const list = (): At => floats(longest + LANES).byteOffset;
  const others = { factors: floats(columns * stride), scalars: floats(columns) };
  const counting = thread.allocate(Int32Array, stride + BATCH);
  for (let j = 0; j < counting.length; j++) counting[j] = j;
  const tables = [others.factors, others.scalars, counting].map(({ byteOffset }) => byteOffset);
  kernels.setTables(4 * stride, ...tables, list(), list(), floats(6 * (stride + LANES)).byteOffset);
  return { kernels, stride, others, floats, list };
}
