import type { LockstepThread } from '../../../core';
import binary from './trees.wasm';

/** A byte offset in the thread's memory. */
export type At = number;

type Derivatives = (
  margins: At,
  labels: At,
  g: At,
  h: At,
  losses: At,
  bytes: number,
  classes: number,
) => void;

/** The rows that `buildHistogram` takes at once. */
export const BATCH = 512;

/** The exports of trees.as.ts. Its parts say what each does. An address that one gives is signed. */
export interface TreeKernels {
  findBins(list: At, values: At, count: number, features: At, edges: At): void;
  copyLane(from: At, stride: number, to: At, count: number): void;
  fillBytes(at: At, value: number, count: number): void;
  squared: Derivatives;
  logistic: Derivatives;
  softmax: Derivatives;
  weightedSum(values: At, weights: At, bytes: number, side: 1 | -1, ofSizes: boolean): number;
  drawRows(
    g: At,
    h: At,
    weights: At,
    count: number,
    gScale: number,
    hScale: number,
    even: number,
    bySize: number,
    key: number,
    packed: At,
    order: At,
    rest: At,
  ): number;
  sumRows(list: At, end: At, packed: At, total: At): void;
  addToMargins(list: At, end: At, margins: At, value: number): void;
  setRows(
    bins: At,
    width: number,
    places: At,
    starts: At,
    entries: At,
    packed: At,
    scratch: At,
  ): void;
  buildHistogram(list: At, end: At, histogram: At, bytes: number): void;
  subtract(a: At, b: At, bytes: number): void;
  divide(list: At, end: At, column: At, cut: number, last: number): At;
  setSplitting(
    features: At,
    sums: At,
    penalty: number,
    leastHessian: number,
    triedPart: number,
  ): void;
  findSplit(
    histogram: At,
    first: number,
    end: number,
    g: number,
    h: number,
    key: number,
    found: At,
  ): void;
}

export function treeKernels(thread: LockstepThread<unknown>): TreeKernels {
  return thread.instantiate<TreeKernels>(binary);
}
