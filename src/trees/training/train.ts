// From data to a model of trees.
import type { TrainingData } from '../../features/encode-table';
import { Gradient } from '../../loss/gradient';
import { calibrate, calibrateOn, predictionsOf } from '../../supervised/training/calibrate';
import { splitsOf } from '../../supervised/training/row-folds';
import type { Forest } from '../model/forest';
import { GBTClassificationModel, GBTRegressionModel, type TreesModel } from '../model/models';
import { fitTrees } from './fit';
import type { TreeSettings } from './plan';
import { prepare, type Prepared, type Task } from './prepare';

export interface Trained {
  model: TreesModel;
  prepared: Prepared;
  /** After a search: the model that never saw this fold. */
  without(fold: number): TreesModel;
}

export async function trainTrees(
  data: TrainingData,
  task: Task,
  settings: TreeSettings,
): Promise<Trained> {
  const prepared = await prepare(data, task, settings);
  const fit = await fitTrees(prepared, settings);
  const { classes: labels, encoding } = prepared;
  const { loss } = task;
  const name = typeof loss === 'string' ? loss : loss instanceof Gradient ? 'own' : 'quantile';
  const chosen = {
    ...fit.settings,
    ...(loss && { loss: name }),
    ...(name === 'quantile' && (loss as object)),
  };
  const modelOf = (forest: Forest): TreesModel => {
    const model = labels
      ? new GBTClassificationModel(forest, { labels })
      : new GBTRegressionModel(forest, loss === 'poisson' ? 'log' : 'identity');
    return model.fitted(fit.training, chosen).encodedBy(encoding, data);
  };
  return {
    model: modelOf(fit.forest),
    prepared,
    without: (fold) => modelOf(fit.without(fold)),
  };
}

/**
 * Gives a regression its prediction intervals, if rows were held out. If none were and it `insists`, more trees are
 * grown for that alone.
 */
export async function calibrateTrees(
  { model, prepared, without }: Trained,
  task: Task,
  settings: TreeSettings,
  insists: boolean,
): Promise<void> {
  if (!(model instanceof GBTRegressionModel)) return;
  if (task.validation) return calibrateOn(model, task.validation);
  const hasSearched = settings.numIterations === undefined;
  if (!hasSearched && !insists) return;
  const splits = splitsOf(prepared.rows, prepared.summary.rows, prepared.folds, false);
  const predictions: number[][] = [];
  for (const [fold, { training, held }] of splits.entries()) {
    if (!hasSearched && (await training.cache().count()) === 0) return;
    const other = hasSearched
      ? without(fold)
      : (await trainTrees(training, task, { ...settings, listener: undefined })).model;
    predictions.push(await predictionsOf(other as GBTRegressionModel, held));
  }
  await calibrate(
    model,
    splits.map(({ held }) => held),
    predictions.flat(),
  );
}
