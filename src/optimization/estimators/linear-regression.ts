import { check, checkNoSurplus } from '../../base/checks';
import type { TrainingData } from '../../features/encode-table';
import { squared } from '../../loss/squared';
import { LinearRegressionModel } from '../model/linear-regression-model';
import { FIT_ADVICE } from '../../supervised/training/rows';
import { LinearEstimator } from './estimator';
import { fitRegression } from './regression';

/**
 * Least squares; the loss is half the squared error. There is no penalty by default. Given an
 * `elasticNetParam` above 0 and no `regParam`, that is chosen by the loss on held-out rows.
 */
export class LinearRegression extends LinearEstimator {
  private initialModel: LinearRegressionModel | undefined;

  /**
   * Makes the penalty mean what it does in spark.ml: it is on features over their standard deviations,
   * unless `setStandardization(false)`, and λ is 0 by default.
   */
  setCompatibility(library: 'spark.ml'): this {
    return this.followLibrary(library);
  }

  /** Starts from this model's weights and penalty. The data may have new features. */
  setInitialModel(model: LinearRegressionModel): this {
    const holds = model instanceof LinearRegressionModel;
    this.initialModel = check('the initial model', model, holds, 'a LinearRegressionModel');
    return this;
  }

  /** Trains a model. */
  async fit(data: TrainingData, ...surplus: never[]): Promise<LinearRegressionModel> {
    checkNoSurplus('fit', surplus, FIT_ADVICE);
    const kind = { loss: squared, Model: LinearRegressionModel };
    return fitRegression(kind, data, this.initialModel, this.settings);
  }
}
