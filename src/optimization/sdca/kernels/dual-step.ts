import type { LockstepThread } from '../../../core';
import { logistic } from '../../../loss/logistic';
import type { Loss } from '../../../loss/loss';
import { softmax } from '../../../loss/softmax';
import { squared } from '../../../loss/squared';
import type { At } from '../../kernels/linear';
import type { Shape } from '../../problem/weights';
import binary from './dual-step.wasm';

/** SDCA takes these losses and no others. */
export const SDCA_LOSSES: readonly Loss[] = [squared, logistic, softmax];

/** The exports of dual-step.as.ts. It and its parts say what each does. */
export interface DualKernels {
  setShape(blocks: number, headBytes: number, strideBytes: number, perBlock: At): void;
  setLoss(loss: number, blocks: number, scratch: At): void;
  setPass(v: At, m: number, lambdaN: number, scratch: At, sums: At): void;
  step(z: At, indices: At, count: number, label: number, weight: number, locals: At): void;
  divideWeights(bytes: number, divisor: number): void;
  setMargins(z: At, indices: At, count: number): void;
  lossAtMultiple(multiple: number, b: At, label: number): number;
  lossAt(margins: At, label: number): number;
  implicitStep(margins: At, label: number, q: number): number;
}

/** The kernels, set for this loss and for weights of this shape. */
export function dualKernels(
  thread: Pick<LockstepThread<unknown>, 'allocate' | 'instantiate'>,
  { blocks, head, stride }: Shape,
  loss: Loss,
): DualKernels {
  const kernels = thread.instantiate<DualKernels>(binary);
  const [perBlock, scratch] = [1, 2].map((count) =>
    thread.allocate(Float32Array, count * (blocks + 4)),
  );
  kernels.setShape(blocks, 4 * head, 4 * stride, perBlock.byteOffset);
  kernels.setLoss(SDCA_LOSSES.indexOf(loss), blocks, scratch.byteOffset);
  return kernels;
}
