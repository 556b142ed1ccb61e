import { LinearGradient } from './linear-gradient';
import type { Loss } from './loss';

/** (z − y)² / 2. */
export const squared: Loss = {
  at(margins, _blocks, label) {
    const residual = margins[0] - label;
    margins[0] = residual;
    return (residual * residual) / 2;
  },
  curvature: null,
  link: (mean) => mean,
  unitsFor(mean, variance, tied) {
    const shift = mean / (1 + tied);
    const scale = Math.sqrt(variance + (mean - shift) ** 2) || 1;
    return { labelShift: shift, labelScale: scale, marginShift: shift, marginScale: scale };
  },
};

/** Linear regression: half the squared error. */
export class LeastSquaresGradient extends LinearGradient {
  /** @internal */
  readonly classes = 0;

  /** @internal */
  get marginLoss(): Loss {
    return squared;
  }
}
