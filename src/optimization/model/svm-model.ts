import type { Label } from '../../core';
import type { VectorLike } from '../../linalg/vector';
import type { ClassifierOptions } from '../../supervised/model/classifier';
import { Coefficients } from './coefficients';
import { LinearClassifier } from './linear-classifier';

/** A linear support vector machine; with more than two classes, one for each against the rest. */
export class SVMModel<L extends Label = number> extends LinearClassifier<L> {
  readonly kind = 'svm';

  /**
   * @param weights - One block for two classes; for more, a block for each, one after another.
   * @param intercept - A number, or one for each block.
   */
  constructor(
    weights: VectorLike,
    intercept?: number | ArrayLike<number>,
    options?: ClassifierOptions<L>,
  );
  /** @internal */
  constructor(weights: Coefficients, intercept: 0, options: ClassifierOptions<L>);
  constructor(
    weights: VectorLike | Coefficients,
    intercept: number | ArrayLike<number> = 0,
    options: ClassifierOptions<L> = {},
  ) {
    super(Coefficients.of(weights, intercept), options, false);
  }

  /** Makes `predict` give the margin. The threshold is 0 until then. */
  clearThreshold(): SVMModel<number> {
    return this.withoutThreshold() as unknown as SVMModel<number>;
  }
}
