import { check, checkNoSurplus } from '../base/checks';
import type { TrainingData } from '../features/encode-table';
import { Trainer } from '../model/trainer';
import { checkClassWeights, type ClassWeights } from '../supervised/training/class-weights';
import { FIT_ADVICE } from '../supervised/training/rows';
import { checkMonotone, type Monotone } from '../trees/training/monotone';
import { fitBlend, type BlendSettings } from './fit';
import type { BlendClassificationModel, BlendRegressionModel } from './model/models';

/**
 * The most accurate model of a table that the package can make: boosted trees, a linear model of auto features, or a
 * weighted mean of both, as held-out rows decide. `setNumIterations` bounds the search for the number of trees.
 */
export class AutoML extends Trainer {
  private readonly own: Partial<BlendSettings> = {};

  /** What the label holds. Default: classes if it has texts, two values or numbers that look like codes. */
  setTask(task: 'classification' | 'regression'): this {
    check(
      'task',
      task,
      task === 'classification' || task === 'regression',
      "'classification' or 'regression'",
    );
    this.own.isClasses = task === 'classification';
    return this;
  }

  /** Makes the prediction, or the positive class's probability, only rise or only fall with these columns. */
  setMonotone(monotone: Monotone): this {
    this.own.monotone = checkMonotone(monotone);
    return this;
  }

  /** Multiplies the weight of each class's rows. Default: 1 for all. */
  setClassWeights(classWeights: ClassWeights): this {
    this.own.classWeights = checkClassWeights(classWeights);
    return this;
  }

  /** Trains a model, whose `task` tells whether it predicts classes or numbers. */
  async fit(
    data: TrainingData,
    ...surplus: never[]
  ): Promise<BlendClassificationModel | BlendRegressionModel> {
    checkNoSurplus('fit', surplus, FIT_ADVICE);
    return fitBlend(data, { ...this.common, ...this.own });
  }
}
