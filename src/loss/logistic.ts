import { expMinus, logOnePlus } from './elementary';
import { LinearGradient } from './linear-gradient';
import type { Loss } from './loss';

/** log(1 + e⁻ᶻ) for y = 1, and log(1 + eᶻ) for y = 0. */
export const logistic: Loss = {
  at(margins, _blocks, label) {
    const sign = 2 * label - 1;
    const z = sign * margins[0];
    const size = Math.abs(z);
    const small = expMinus(size);
    // As a number, since a processor cannot guess which rows are right.
    const isWrong = +(z <= 0);
    margins[0] = (-sign * (isWrong + (1 - isWrong) * small)) / (1 + small);
    return logOnePlus(small) + (size === Infinity ? Math.max(0, -z) : isWrong * size);
  },
  curvature: (residual) => Math.abs(residual) * (1 - Math.abs(residual)),
  link: (mean) => Math.log(mean / (1 - mean)),
  hasClasses: true,
};

/** Logistic regression on two classes, labelled 0 and 1. */
export class LogisticGradient extends LinearGradient {
  /** @internal */
  readonly classes = 2;

  /** @internal */
  get marginLoss(): Loss {
    return logistic;
  }
}
