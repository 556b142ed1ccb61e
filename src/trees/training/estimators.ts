import {
  check,
  checkFraction,
  checkInteger,
  checkNoSurplus,
  checkNonNegative,
} from '../../base/checks';
import { SplashError } from '../../base/errors';
import { Dataset, type Label } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import { Gradient, writtenCompute } from '../../loss/gradient';
import { LinearGradient } from '../../loss/linear-gradient';
import { poisson } from '../../loss/poisson';
import { squared } from '../../loss/squared';
import { Trainer } from '../../model/trainer';
import { checkClassWeights, type ClassWeights } from '../../supervised/training/class-weights';
import { FIT_ADVICE } from '../../supervised/training/rows';
import type { GBTClassificationModel, GBTRegressionModel, TreesModel } from '../model/models';
import { MAX_DEPTH } from '../model/nodes';
import { checkMonotone, type Monotone } from './monotone';
import type { TreeLoss } from './objective';
import type { TreeSettings } from './plan';
import type { Task } from './prepare';
import { calibrateTrees, trainTrees } from './train';

/**
 * What the two kinds of gradient-boosted trees share. By default they choose their step size, and their number by
 * the loss on held-out rows. After `setNumIterations` they grow just so many trees, on all rows.
 */
export abstract class GBTEstimator extends Trainer {
  private readonly own: Partial<TreeSettings> = {};
  /** @internal Whether a given number of trees gets prediction intervals too, at the cost of more fits. */
  alwaysCalibrates = false;
  /** @internal */
  protected readonly task: Task = { loss: null };

  /** The most splits on the way to a leaf, from 1 to 30. Default: 6 for a given number of trees, and else 12. */
  setMaxDepth(maxDepth: number): this {
    this.own.maxDepth = checkInteger('maxDepth', maxDepth, 1, MAX_DEPTH);
    return this;
  }

  /** The learning rate: above 0 and at most 1. Default: 0.1 for a given number of trees, and else by the number of rows. */
  setStepSize(stepSize: number): this {
    this.own.stepSize = checkFraction('stepSize', stepSize);
    return this;
  }

  /** λ, which draws each leaf toward 0 as so many more rows would: 0 or more. Default 1. */
  setRegParam(regParam: number): this {
    this.own.regParam = checkNonNegative('regParam', regParam);
    return this;
  }

  /** Makes the prediction, or the positive class's probability, only rise or only fall with these columns. */
  setMonotone(monotone: Monotone): this {
    this.task.monotone = checkMonotone(monotone);
    return this;
  }

  /** Stops by the loss on `data`, in place of rows that are held out of training, and keeps the trees that did best on it. */
  setValidationData(data: TrainingData): this {
    const holds = data instanceof Dataset || Array.isArray(data);
    this.task.validation = check('the validation data', data, holds, 'a Dataset or an array');
    return this;
  }

  /** @internal */
  protected async train(data: TrainingData, surplus: never[]): Promise<TreesModel> {
    checkNoSurplus('fit', surplus, FIT_ADVICE);
    const [task, settings] = [{ ...this.task }, { ...this.common, ...this.own }];
    const trained = await trainTrees(data, task, settings);
    if (trained.model.encoding?.columns.length === 0)
      throw new SplashError(
        'the table has only ids and free text, which trees cannot use; AutoML and train best read the words',
      );
    await calibrateTrees(trained, task, settings, this.alwaysCalibrates);
    return trained.model;
  }
}

/** Gradient-boosted trees for two classes or more, on a table or on vectors. */
export class GBTClassifier extends GBTEstimator {
  /** Multiplies the weight of each class's rows. Default: 1 for all. */
  setClassWeights(classWeights: ClassWeights): this {
    this.task.classWeights = checkClassWeights(classWeights);
    return this;
  }

  /** Trains a model, whose predictions are the data's own labels. */
  fit<L extends Label = number>(
    data: TrainingData<L>,
    ...surplus: never[]
  ): Promise<GBTClassificationModel<L>> {
    return this.train(data, surplus) as Promise<GBTClassificationModel<L>>;
  }
}

/** Gradient-boosted trees for a number, on a table or on vectors. */
export class GBTRegressor extends GBTEstimator {
  /** @internal */
  protected override readonly task: Task = { loss: 'squared' };

  /**
   * What to predict: the mean with `'squared'`, the default; the median with `'absolute'`; a quantile; or with
   * `'poisson'` the mean of counts or amounts, which stays positive. A `Gradient` is called with the one feature 1
   * and the prediction as its weight, and its loss must be convex.
   */
  setLoss(loss: TreeLoss): this {
    this.task.loss = checkLoss(loss);
    return this;
  }

  /** Trains a model. */
  fit(data: TrainingData<number>, ...surplus: never[]): Promise<GBTRegressionModel> {
    return this.train(data, surplus) as Promise<GBTRegressionModel>;
  }
}

function checkLoss(loss: TreeLoss): TreeLoss {
  if (loss instanceof LinearGradient && writtenCompute(loss) === LinearGradient.prototype.compute) {
    if (loss.marginLoss === squared) return 'squared';
    return check(
      'loss',
      'poisson',
      loss.marginLoss === poisson,
      'one for numbers; for classes, use GBTClassifier',
    );
  }
  if (loss instanceof Gradient || loss === 'squared' || loss === 'absolute' || loss === 'poisson')
    return loss;
  const rule = "'squared', 'absolute', 'poisson', { quantile } or a Gradient";
  const { quantile } = check('loss', loss, 'quantile' in Object(loss), rule);
  return {
    quantile: check(
      'quantile',
      quantile,
      typeof quantile === 'number' && quantile > 0 && quantile < 1,
      'between 0 and 1',
    ),
  };
}
