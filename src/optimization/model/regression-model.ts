import { checkFinite, checkNoSurplus } from '../../base/checks';
import type { TrainingData } from '../../features/encode-table';
import { matrixOf, type Matrix } from '../../linalg/matrix';
import { wrapDense, type Vector, type VectorLike } from '../../linalg/vector';
import type { ModelFile } from '../../model/model-file';
import { badTensor } from '../../model/safetensors';
import { Regressor } from '../../supervised/model/regressor';
import { Coefficients } from './coefficients';
import { LINEAR_BULK, type Estimate, type LinearModel } from './linear-model';

/** A linear model that predicts a number. */
export abstract class RegressionModel extends Regressor implements LinearModel<number> {
  /** @internal */
  declare readonly scorer: Coefficients;

  /** A model from given weights. */
  constructor(weights: VectorLike, intercept?: number, ...surplus: never[]);
  /** @internal */
  constructor(weights: Coefficients);
  constructor(weights: VectorLike | Coefficients, intercept = 0, ...surplus: never[]) {
    super(Coefficients.of(weights, checkFinite('intercept', intercept)));
    checkNoSurplus(new.target.name, surplus);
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

  /** Each weight's standard error and p-value, for a fit without a penalty. `data` is what it was fitted on. */
  async summary(data: TrainingData | readonly object[], ...surplus: never[]): Promise<Estimate[]> {
    checkNoSurplus('summary', surplus);
    return LINEAR_BULK.neededBy('summary').estimatesOf(this, data);
  }
}

export function readRegression<M extends RegressionModel>(
  Model: new (weights: Coefficients) => M,
  file: ModelFile,
): M {
  const coefficients = Coefficients.read(file);
  if (coefficients.blocks !== 1) throw badTensor('intercepts');
  return new Model(coefficients).restored(file);
}
