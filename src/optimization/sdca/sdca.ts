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
import { linearKernels } from '../kernels/linear';
import type { Shape } from '../problem/weights';
import { IMPLICIT_STEPS, type ImplicitStep } from './implicit-steps';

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
  const { margins32, addRow32, squaredNorm32, perBlock } = linearKernels(thread, shape, 'f32');
  const { blocks } = shape;
  const { at: lossAt } = loss;
  const implicitAt = IMPLICIT_STEPS.get(loss) as ImplicitStep;
  const weights = shared.array('v').view();
  const v = weights.byteOffset;
  shift.places.forEach((place, i) => (weights[place] += shift.amounts[i]));
  // A row's β, and then its ℓ*(r).
  const locals = thread.localArray('dual', blocks + 1, 'f32');
  const [r, without] = [0, 1].map(() => new Float64Array(blocks));
  const sums = { loss: -0, conjugate: -0, norm: -0 };

  function process(row: ArenaRow, m: number): void {
    const weight = holdsOut ? row.weight : Math.abs(row.weight);
    if (!(weight > 0)) return;
    const { values: beta, start: at } = locals;
    const { label, values: z, indices, indexCount } = row;
    margins32(v, z, indices, indexCount);
    const q = m * squaredNorm32(z, indexCount) || Number.EPSILON;
    let product = 0;
    for (let k = 0; k < blocks; k++) {
      product += beta[at + k] * (r[k] = perBlock[k]);
      without[k] = r[k] - q * beta[at + k];
    }
    sums.loss += weight * lossAt(r, blocks, label);
    sums.conjugate += weight * beta[at + blocks];
    sums.norm += product;

    for (let k = 0; k < blocks; k++) r[k] = without[k];
    const rate = weight / lambdaN;
    let conjugate = -implicitAt(r, blocks, label, q * rate);
    for (let k = 0; k < blocks; k++) {
      conjugate += r[k] * (without[k] - q * rate * r[k]);
      const change = -rate * r[k] - beta[at + k];
      beta[at + k] += change;
      perBlock[k] = m * change;
    }
    beta[at + blocks] = conjugate;
    addRow32(v, z, indices, indexCount);
  }

  function close(): void {
    for (const [key, sum] of Object.entries(sums)) shared.addUnweighted(key, sum);
  }
  return { process, close };
}
