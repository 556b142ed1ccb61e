import { LinearGradient } from './linear-gradient';
import { OWN_UNITS, type Loss } from './loss';

/** Half the deviance of a count y whose mean is eᶻ: eᶻ − y + y·(log y − z). */
export const poisson: Loss = {
  at(margins, _blocks, count) {
    const z = margins[0];
    const residual = Math.exp(z) - count;
    margins[0] = residual;
    return count > 0 ? Math.max(0, residual + count * (Math.log(count) - z)) : residual;
  },
  curvature: (residual, count) => residual + count,
  link: (mean) => Math.log(mean),
  leastLabel: 0,
  unitsFor(mean, _variance, tied) {
    const marginShift = Math.log(mean || 1) / (1 + tied);
    return { ...OWN_UNITS, marginShift, labelScale: Math.exp(marginShift) };
  },
};

/** Poisson regression: labels are counts, whose mean is exp(w·x). The loss is half the deviance. */
export class PoissonGradient extends LinearGradient {
  /** @internal */
  readonly classes = 0;

  /** @internal */
  get marginLoss(): Loss {
    return poisson;
  }
}
