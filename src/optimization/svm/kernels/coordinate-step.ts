import type { LockstepThread } from '../../../core';
import binary from './coordinate-step.wasm';

/** A byte offset in the arena. */
type At = number;

/** The exports of coordinate-step.as.ts. It and its part say what each does. */
export interface SvmKernels {
  setProblem(rows: number, head: number, tail: number, scratch: At): void;
  startPass(positive: number, w: At, mean: At, inverseH: At, drift: number, seed: number): void;
  setBlock(values: At, indices: At, offsets: At, labels: At, weights: At): void;
  choose(order: At, locals: At, from: number, to: number, all: boolean): number;
  stepRows(order: At, count: number, K: number, locals: At): void;
  measureRows(count: number): void;
  finishPass(w: At, sums: At): void;
  setCentre(first: At, length: number, lambda: number): void;
  updateMean(kappa: number, rate: number, stretch: number, sums: At): void;
  moveCentre(oldKappa: number, kappa: number): number;
}

export function svmKernels(thread: LockstepThread<unknown>): SvmKernels {
  return thread.instantiate<SvmKernels>(binary);
}
