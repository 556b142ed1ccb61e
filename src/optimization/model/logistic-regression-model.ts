import { checkNoSurplus } from '../../base/checks';
import type { Dataset, Label } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import type { Row } from '../../io/cells/values';
import type { VectorLike } from '../../linalg/vector';
import { LinearClassifier } from './linear-classifier';
import { LINEAR_BULK, type Estimate } from './linear-model';

/** Logistic regression on two classes, or softmax regression on more. Its score is a probability. */
export class LogisticRegressionModel<L extends Label = number> extends LinearClassifier<L> {
  readonly kind = 'logistic';

  /** @internal */
  override get hasProbabilities(): boolean {
    return true;
  }

  /** Makes `predict` give the positive class's probability. The threshold is 0.5 until then. */
  clearThreshold(): LogisticRegressionModel<number> {
    return this.withoutThreshold() as unknown as LogisticRegressionModel<number>;
  }

  /** The probability of each class, in the order of `labels`. */
  predictProbabilities(features: VectorLike | Row): number[];
  /** Lazily, the same for each row. */
  predictProbabilities(data: Dataset<unknown>): Dataset<number[]>;
  /** The same for each row of an array. */
  predictProbabilities(rows: readonly object[]): number[][];
  /** The same for an object whose type is an interface of raw values. */
  predictProbabilities(features: VectorLike | object): number[];
  predictProbabilities(input: object): unknown {
    return this.probabilitiesOf(input);
  }

  /** Each weight's standard error and p-value, for a fit without a penalty. `data` is what it was fitted on. */
  async summary(data: TrainingData | readonly object[], ...surplus: never[]): Promise<Estimate[]> {
    checkNoSurplus('summary', surplus);
    return LINEAR_BULK.neededBy('summary').estimatesOf(this, data);
  }
}
