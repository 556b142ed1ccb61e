import { checkInteger } from '../base/checks';
import { SplashError } from '../base/errors';
import { MAX_CLASSES } from '../base/limits';
import type { FloatArray } from '../linalg/typed-arrays';
import { expMinus } from './elementary';
import { LinearGradient } from './linear-gradient';
import { logistic } from './logistic';
import type { Loss } from './loss';

/** log Σₖ exp(zₖ) − z_y. */
export const softmax: Loss = {
  ...logistic,
  at: (margins, blocks, label) => crossEntropy(margins, blocks, label, -Infinity),
  ignoresShift: true,
};

/** MLlib's form of it: class 0 has a margin of 0, and block k − 1 is for class k. */
export const pivotedSoftmax: Loss = {
  ...logistic,
  at: (margins, blocks, label) => crossEntropy(margins, blocks, label - 1, 0),
};

function crossEntropy(margins: FloatArray, blocks: number, own: number, pivot: number): number {
  let top = pivot;
  for (let k = 0; k < blocks; k++) if (margins[k] > top) top = margins[k];
  const ownMargin = own < 0 ? pivot : margins[own];
  let sum = pivot === 0 ? Math.exp(-top) : 0;
  for (let k = 0; k < blocks; k++) sum += margins[k] = expMinus(top - margins[k]);
  const inverse = 1 / sum;
  for (let k = 0; k < blocks; k++) margins[k] = margins[k] * inverse - (k === own ? 1 : 0);
  return Math.log(sum) + (top - ownMargin);
}

/**
 * Softmax regression on classes 0 to K − 1. The weights are a block for each class, one after
 * another, or as in MLlib a block for each class but the first; their length tells which.
 */
export class MultiClassLogisticGradient extends LinearGradient {
  /** @internal */
  readonly classes: number;

  /** @param numClasses - K, from 2 to 10,000. */
  constructor(numClasses: number) {
    super();
    this.classes = checkInteger('numClasses', numClasses, 2, MAX_CLASSES);
  }

  /** @internal */
  get marginLoss(): Loss {
    return softmax;
  }

  /** @internal */
  override lossFor(numFeatures: number, numWeights: number): { loss: Loss; blocks: number } {
    const { classes } = this;
    const [full, pivoted] = [classes * numFeatures, (classes - 1) * numFeatures];
    if (numWeights === full) return { loss: this.marginLoss, blocks: classes };
    if (numWeights === pivoted) return { loss: pivotedSoftmax, blocks: classes - 1 };
    const needed = `${classes} classes and ${numFeatures} features need ${full} or ${pivoted}`;
    throw new SplashError(`the weights have length ${numWeights}, but ${needed}`);
  }
}
