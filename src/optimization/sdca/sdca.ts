// Stochastic dual coordinate ascent (Shalev-Shwartz and Zhang, 2013) for a smooth loss and (λ/2)‖v‖².
// Each row z has a number β for each block, and the weights are v = Σ β·z. At the optimum β = −r/λn,
// for the row's residual r. A step makes that true of one row, with the others held:
//
//     r = ∇ℓ(v·z − q·β − (q/λn)·r)        v ← v + m·(β′ − β)·z        q = m·‖z‖²
//
// m is the round's weight, so the merge adds the threads' changes (CoCoA+; Ma et al., arXiv 1502.03508).
// There is no step size. A sample weight multiplies its row's residual.
import type { ArenaRow, Processor, SharedVariableSet, Thread } from '../../core';
import type { Loss } from '../../loss/loss';
import type { Shape } from '../problem/weights';
import { dualKernels } from './kernels/dual-step';

export interface SdcaSettings {
  loss: Loss;
  shape: Shape;
  lambdaN: number;
  holdsOut: boolean;
  /** What to add to some of the weights first. */
  shift: { places: Int32Array; amounts: Float64Array };
}

/** On its way it adds up what the duality gap is made of: ℓ, its conjugate ℓ*(r), and ‖v‖² = Σ β·(v·z). */
export function sdcaStep(
  { loss, shape, lambdaN, holdsOut, shift }: SdcaSettings,
  shared: SharedVariableSet,
  thread: Thread,
): Processor<ArenaRow> {
  const { setPass, step } = dualKernels(thread, shape, loss);
  const v = shared.array('v').view();
  shift.places.forEach((place, i) => (v[place] += shift.amounts[i]));
  const [scratch, sums] = [
    thread.allocate(2 * (shape.blocks + 4), 'f32'),
    thread.allocate(3, 'f64'),
  ];
  setPass(v.byteOffset, thread.count, lambdaN, scratch.byteOffset, sums.byteOffset);
  const locals = thread.localArray('dual', shape.blocks + 1, 'f32');

  function process({ values, indices, indexCount, label, weight }: ArenaRow): void {
    const taken = holdsOut ? weight : Math.abs(weight);
    if (taken > 0)
      step(values, indices, indexCount, label, taken, locals.values.byteOffset + 4 * locals.start);
  }

  function close(): void {
    ['loss', 'conjugate', 'norm'].forEach((key, k) => shared.addUnweighted(key, sums[k]));
  }
  return { process, close };
}
