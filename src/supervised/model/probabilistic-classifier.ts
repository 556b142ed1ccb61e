import type { Dataset, Label } from '../../core';
import type { Row } from '../../io/cells/values';
import type { VectorLike } from '../../linalg/vector';
import { Classifier } from './classifier';

/** A classifier whose margins are log odds, and whose score is a probability. */
export abstract class ProbabilisticClassifier<L extends Label> extends Classifier<L> {
  /** @internal */
  override get hasProbabilities(): boolean {
    return true;
  }

  /** Makes `predict` give the positive class's probability. The threshold is 0.5 until then. */
  clearThreshold(): ProbabilisticClassifier<number> {
    return this.withoutThreshold() as unknown as ProbabilisticClassifier<number>;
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
}
