import type { Label } from '../../core';
import { matrixOf, type Matrix } from '../../linalg/matrix';
import { wrapDense, type Vector, type VectorLike } from '../../linalg/vector';
import type { ModelFile } from '../../model/model-file';
import { Classifier, classifierOptionsIn } from '../../supervised/model/classifier';
import type { ClassifierOptions } from '../../supervised/model/classifier';
import { Coefficients } from './coefficients';
import type { LinearModel } from './linear-model';

/** A linear model with one block of weights for two classes, or one for each of more. */
export abstract class LinearClassifier<L extends Label>
  extends Classifier<L>
  implements LinearModel<L>
{
  /** @internal */
  declare readonly scorer: Coefficients;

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
    super(Coefficients.of(weights, intercept), options);
  }

  get weights(): Vector {
    return wrapDense(this.scorer.weights);
  }

  get coefficientMatrix(): Matrix {
    return matrixOf(this.scorer.blocks, this.scorer.size, this.scorer.weights);
  }

  get intercept(): number {
    return this.scorer.intercept;
  }

  get intercepts(): number[] {
    return [...this.scorer.intercepts];
  }
}

export function readClassifier<M extends LinearClassifier<Label>>(
  Model: new (weights: Coefficients, intercept: 0, options: ClassifierOptions<Label>) => M,
  file: ModelFile,
): M {
  return new Model(Coefficients.read(file), 0, classifierOptionsIn(file)).restored(file);
}
