import { LinearGradient } from './linear-gradient';
import type { Loss } from './loss';

/** max(0, 1 − z) for y = 1, and max(0, 1 + z) for y = 0. */
export const hinge: Loss = {
  at(margins, _blocks, label) {
    const sign = 2 * label - 1;
    const loss = Math.max(0, 1 - sign * margins[0]);
    margins[0] = loss > 0 ? -sign : 0;
    return loss;
  },
  curvature: null,
  link: (mean) => Math.sign(2 * mean - 1),
  hasClasses: true,
};

/** A linear SVM's loss on two classes, labelled 0 and 1. */
export class HingeGradient extends LinearGradient {
  /** @internal */
  readonly classes = 2;

  /** @internal */
  get marginLoss(): Loss {
    return hinge;
  }
}
