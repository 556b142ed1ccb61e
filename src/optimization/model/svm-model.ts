import type { Label } from '../../core';
import { LinearClassifier } from './linear-classifier';

/** A linear support vector machine; with more than two classes, one for each against the rest. */
export class SVMModel<L extends Label = number> extends LinearClassifier<L> {
  readonly kind = 'svm';

  /** Makes `predict` give the margin. The threshold is 0 until then. */
  clearThreshold(): SVMModel<number> {
    return this.withoutThreshold() as unknown as SVMModel<number>;
  }
}
