import { check, checkNoSurplus } from '../../base/checks';
import { SplashError } from '../../base/errors';
import type { TrainingData } from '../../features/encode-table';
import type { VectorLike } from '../../linalg/vector';
import { BulkMethods } from '../../model/bulk';
import type { ModelContents } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import { quantileFor, readCalibration, spreadAt, tensorsOf, type Calibration } from './intervals';
import { SupervisedModel, type Data } from './supervised-model';

/** What a regression model's `evaluate` gives. */
export interface RegressionEvaluation {
  /** The root of the mean squared error. */
  rmse: number;
  /** The part of the labels' variance that the model explains. */
  r2: number;
}

/** A range that a row's true value is likely to lie in. */
export interface PredictionInterval {
  /** Its lower end. */
  low: number;
  /** Its upper end. */
  high: number;
}

export const REGRESSOR_BULK = new BulkMethods<{
  evaluate(model: Regressor, data: Data): Promise<RegressionEvaluation>;
}>();

/** A model that predicts a number. */
export abstract class Regressor extends SupervisedModel<number> {
  /** @internal */
  calibration: Calibration | null = null;

  /**
   * A range around the prediction that holds the true value for this part of new rows, if they are like the rows that
   * were held out of training. It is wider where those had larger errors. It throws if no rows were held out.
   */
  predictInterval(row: VectorLike | object, level = 0.9): PredictionInterval {
    const quantile = this.quantileFor(level);
    const x = this.vectorOf(row);
    const prediction = this.predictFrom(this.scorer.marginsOf(x));
    const reach = quantile * spreadAt((this.calibration as Calibration).stumps, x, prediction);
    // With a log link, no prediction is under 0.
    return {
      low: Math.max(this.predictFrom([-Infinity]), prediction - reach),
      high: prediction + reach,
    };
  }

  /** @internal Throws if the model has no interval of this level. */
  quantileFor(level: number): number {
    check('level', level, typeof level === 'number' && level > 0 && level < 1, 'between 0 and 1');
    if (this.calibration) return quantileFor(this.calibration, level);
    throw new SplashError(
      'the model has no prediction intervals, since no rows were held out of its training; train it with setValidationData, or with the option holdout or the option test',
    );
  }

  /** What its file holds. */
  protected override contents(): ModelContents {
    const contents = super.contents();
    for (const [name, tensor] of this.calibration ? tensorsOf(this.calibration) : [])
      contents.tensors.set(name, tensor);
    return contents;
  }

  /** @internal */
  override restored(file: ModelFile): this {
    this.calibration = readCalibration(file);
    return super.restored(file);
  }

  /** The metrics on labelled data. */
  async evaluate(
    data: TrainingData | readonly object[],
    ...surplus: never[]
  ): Promise<RegressionEvaluation> {
    checkNoSurplus('evaluate', surplus);
    return REGRESSOR_BULK.neededBy('evaluate').evaluate(this, data);
  }
}
