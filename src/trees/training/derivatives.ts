// Each row's loss ℓ, gradient g and Hessian h at its margins.
import { poisson } from '../../loss/poisson';
import type { TreeKernels } from './kernels/trees';
import { rowLossOf, type Objective } from './objective';

/** Each array has `length` entries for each margin, or for the labels and the losses just once. */
export interface RowState {
  length: number;
  labels: Float32Array | Float64Array;
  margins: Float32Array;
  gradients: Float32Array;
  hessians: Float32Array;
  losses: Float32Array;
}

/** A row whose loss is under this part of the mean gets the Hessian of a row with that loss. */
const LEAST_LOSS_PART = 0.3;
/** The step of the finite difference that gives the Hessian of a user's loss. */
const DIFFERENCE_STEP = 1e-3;

export function hasKernel(loss: Objective['loss']): loss is 'squared' | 'logistic' | 'softmax' {
  return loss === 'squared' || loss === 'logistic' || loss === 'softmax';
}

/**
 * Where a loss is straight, its Hessian of 0 tells nothing of how far to go. Such a loss gets h = g² / 2ℓ: that of
 * the parabola that touches it here and falls to 0, as in iteratively reweighted least squares.
 */
export function differentiate(
  objective: Objective,
  kernels: TreeKernels,
  { length, labels, margins, gradients, hessians, losses }: RowState,
  rows: number,
  meanLoss: number,
): void {
  const { loss, base } = objective;
  if (hasKernel(loss)) {
    const [z, y, g, h, l] = [margins, labels, gradients, hessians, losses].map(
      ({ byteOffset }) => byteOffset,
    );
    return kernels[loss](z, y, g, h, l, 4 * length, base.length);
  }
  const at = rowLossOf(loss);
  const isUsers = loss !== 'poisson' && !('quantile' in loss);
  // Only a user's loss cannot be given its labels and margins in other units.
  const { shift, scale, lossScale } = isUsers ? objective : { shift: 0, scale: 1, lossScale: 1 };
  const least = LEAST_LOSS_PART * Math.abs(meanLoss) || 1e-9;
  for (let row = 0; row < rows; row++) {
    const margin = shift + scale * margins[row];
    const { value, slope } = at(margin, labels[row]);
    const g = (gradients[row] = (slope * scale) / lossScale);
    const l = (losses[row] = value / lossScale);
    let h =
      loss === 'poisson'
        ? (poisson.curvature?.(g, labels[row]) as number)
        : (g * g) / (2 * Math.max(l, least));
    if (isUsers && g !== 0) {
      // Uphill, where there is no kink of the minimum to cross.
      const step = Math.sign(g) * DIFFERENCE_STEP;
      h = Math.max(
        h,
        ((at(margin + scale * step, labels[row]).slope * scale) / lossScale - g) / step,
      );
    }
    hessians[row] = h;
  }
}
