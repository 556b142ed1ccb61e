import { checkNoSurplus } from '../../base/checks';
import type { TrainingData } from '../../features/encode-table';
import { BulkMethods } from '../../model/bulk';
import { SupervisedModel, type Data } from './supervised-model';

/** What a regression model's `evaluate` gives. */
export interface RegressionEvaluation {
  /** The root of the mean squared error. */
  rmse: number;
  /** The part of the labels' variance that the model explains. */
  r2: number;
}

export const REGRESSOR_BULK = new BulkMethods<{
  evaluate(model: Regressor, data: Data): Promise<RegressionEvaluation>;
}>();

/** A model that predicts a number. */
export abstract class Regressor extends SupervisedModel<number> {
  /** The metrics on labelled data. */
  async evaluate(
    data: TrainingData | readonly object[],
    ...surplus: never[]
  ): Promise<RegressionEvaluation> {
    checkNoSurplus('evaluate', surplus);
    return REGRESSOR_BULK.neededBy('evaluate').evaluate(this, data);
  }
}
