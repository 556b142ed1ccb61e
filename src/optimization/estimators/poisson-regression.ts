import { check, checkNoSurplus } from '../../base/checks';
import type { TrainingData } from '../../features/encode-table';
import { poisson } from '../../loss/poisson';
import { PoissonRegressionModel } from '../model/poisson-regression-model';
import { FIT_ADVICE } from '../../supervised/training/rows';
import { LinearEstimator } from './estimator';
import { fitRegression } from './regression';

/**
 * Regression on counts, with a log link; the loss is half the deviance. There is no penalty by
 * default. Given an `elasticNetParam` above 0 and no `regParam`, that is chosen on held-out rows.
 */
export class PoissonRegression extends LinearEstimator {
  private initialModel: PoissonRegressionModel | undefined;

  /** Starts from this model's weights and penalty. The data may have new features. */
  setInitialModel(model: PoissonRegressionModel): this {
    const holds = model instanceof PoissonRegressionModel;
    this.initialModel = check('the initial model', model, holds, 'a PoissonRegressionModel');
    return this;
  }

  /** Trains a model. */
  async fit(data: TrainingData, ...surplus: never[]): Promise<PoissonRegressionModel> {
    checkNoSurplus('fit', surplus, FIT_ADVICE);
    const kind = { loss: poisson, Model: PoissonRegressionModel };
    return fitRegression(kind, data, this.initialModel, this.settings);
  }
}
