import { check, checkNoSurplus } from '../../base/checks';
import { sortLabels } from '../../base/labels';
import type { Label } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import { logistic } from '../../loss/logistic';
import { softmax } from '../../loss/softmax';
import { LogisticRegressionModel } from '../model/logistic-regression-model';
import { checkNotMeasured, classesIn, withPositiveLast } from '../../supervised/training/labels';
import { checkClassWeights, weightFactors } from '../../supervised/training/class-weights';
import type { CheckedClassWeights, ClassWeights } from '../../supervised/training/class-weights';
import { FIT_ADVICE } from '../../supervised/training/rows';
import { LinearEstimator, type EstimatorSettings } from './estimator';
import { fitLinear } from './fit';
import { withOrderedPenalty } from './ordered-penalty';
import { readRowsFor } from './training-rows';

/**
 * Logistic regression on two classes, and softmax regression on more. Unless `regParam` is set, it is
 * chosen by the loss on held-out rows.
 */
export class LogisticRegression extends LinearEstimator {
  private classWeights: CheckedClassWeights | undefined;
  private initialModel: LogisticRegressionModel<Label> | undefined;

  /** Multiplies the weight of each class's rows. Default: 1 for all. */
  setClassWeights(classWeights: ClassWeights): this {
    this.classWeights = checkClassWeights(classWeights);
    return this;
  }

  /**
   * Makes the penalty mean what it does in spark.ml: it is on features over their standard deviations,
   * unless `setStandardization(false)`, and λ is 0 by default.
   */
  setCompatibility(library: 'spark.ml'): this {
    return this.followLibrary(library);
  }

  /** Starts from this model's weights, classes and penalty. The data may have new classes and features. */
  setInitialModel(model: LogisticRegressionModel<Label>): this {
    const holds = model instanceof LogisticRegressionModel;
    this.initialModel = check('the initial model', model, holds, 'a LogisticRegressionModel');
    return this;
  }

  /** Trains a model, whose predictions are the data's own labels. */
  async fit<L extends Label = number>(
    data: TrainingData<L>,
    ...surplus: never[]
  ): Promise<LogisticRegressionModel<L>> {
    checkNoSurplus('fit', surplus, FIT_ADVICE);
    const { settings, initialModel: old, classWeights } = this;
    const fit = (
      rows: TrainingData,
      own: EstimatorSettings,
    ): Promise<LogisticRegressionModel<Label>> => fitClasses(rows, own, old, classWeights);
    return fit(
      data,
      old ? settings : await withOrderedPenalty(data, settings, true, fit),
    ) as Promise<LogisticRegressionModel<L>>;
  }
}

async function fitClasses(
  data: TrainingData,
  settings: EstimatorSettings,
  old: LogisticRegressionModel<Label> | undefined,
  classWeights: CheckedClassWeights | undefined,
): Promise<LogisticRegressionModel<Label>> {
  const read = await readRowsFor(old, data, logistic, settings);
  const { summary, encoding } = read;
  const all = sortLabels([...new Set([...classesIn(summary), ...(old?.labels ?? [])])]);
  // An initial model's two classes stay as they are, whichever it was that named the positive one.
  const classes =
    old && all.length === 2
      ? [...old.labels]
      : withPositiveLast(all, old ? undefined : (encoding?.positive ?? settings.positive));
  if (encoding) checkNotMeasured(classes, summary.rows, encoding.label);
  const coding = { classes, factors: weightFactors(summary, classes, classWeights) };
  const [loss, blocks] = classes.length === 2 ? [logistic, 1] : [softmax, classes.length];
  const task = { loss, blocks, coding, regParam: undefined };
  const initial = old && { model: old, sources: sourcesIn(old, classes) };
  const fit = await fitLinear(read, task, initial, settings);
  const model = new LogisticRegressionModel(fit.coefficients, 0, { labels: classes });
  return model.fitted(fit.training, fit.settings).encodedBy(encoding, data);
}

/** For each new block of weights, the model's block for the same class, or −1. */
function sourcesIn(model: LogisticRegressionModel<Label>, classes: Label[]): number[] {
  const owners = model.intercepts.length === 1 ? model.labels.slice(1) : model.labels;
  return (classes.length === 2 ? classes.slice(1) : classes).map((label) => owners.indexOf(label));
}
