import type { ArenaRow, ElementFunction, SharedVariableSet, Thread } from '../../core';
import type { FloatType } from '../../linalg/typed-arrays';
import type { Loss } from '../../loss/loss';
import { clippedLoss } from '../../supervised/training/folds';
import type { Shape } from '../problem/weights';
import { linearKernels } from './linear';

/** A row's weighted loss at the weights `v`; with `ofHeldOut`, 0 unless it is held out. */
export function rowLoss(
  {
    loss,
    shape,
    type,
    ofHeldOut,
  }: { loss: Loss; shape: Shape; type: FloatType; ofHeldOut: boolean },
  shared: SharedVariableSet,
  thread: Thread,
): ElementFunction<ArenaRow, number> {
  const { margins32, margins64, perBlock } = linearKernels(thread, shape, type);
  const margins = type === 'f32' ? margins32 : margins64;
  const v = shared.array('v').readOnlyView().byteOffset;
  return (row) => {
    if (ofHeldOut && row.weight >= 0) return 0;
    margins(v, row.values, row.indices, row.indexCount);
    const value = loss.at(perBlock, shape.blocks, row.label);
    return Math.abs(row.weight) * (ofHeldOut ? clippedLoss(value) : value);
  };
}
