import type { Thread } from '../../core';
import type { FloatArray, FloatType } from '../../linalg/typed-arrays';
import type { Shape } from '../problem/weights';
import binary from './linear.wasm';

/** A byte offset in the arena. */
export type At = number;
type RowKernel = (w: At, x: At, indices: At, count: number) => void;

/** The exports of linear.as.ts, which says what each does. */
export interface LinearKernels {
  setShape(blocks: number, headBytes: number, strideBytes: number, perBlock: At): void;
  margins32: RowKernel;
  margins64: RowKernel;
  addRow32: RowKernel;
  addRow64: RowKernel;
  indexAt(indices: At, i: number): number;
  squaredNorm64(x: At, count: number): number;
  adapt(G: At, gain: number, x: At, indices: At, count: number, direction: At): number;
  shrinkTail(w: At, G: At, l2: At, rate: number, indices: At, count: number): void;
  shrinkHead(w: At, G: At, l2: At, rate: number, a: At, b: number, tied: number, scratch: At): void;
}

/** The kernels, set for weights of this shape, and their buffer of one number a block. */
export function linearKernels(
  thread: Thread,
  { blocks, head, stride }: Shape,
  type: FloatType,
): LinearKernels & { perBlock: FloatArray } {
  const kernels = thread.instantiate<LinearKernels>(binary);
  const perBlock = type === 'f32' ? thread.allocate(stride, type) : thread.allocate(stride, type);
  const bytes = perBlock.BYTES_PER_ELEMENT;
  kernels.setShape(blocks, head * bytes, stride * bytes, perBlock.byteOffset);
  return { ...kernels, perBlock };
}
