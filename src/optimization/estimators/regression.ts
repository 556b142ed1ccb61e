// What the estimators of a number share.
import type { TrainingData } from '../../features/encode-table';
import type { Loss } from '../../loss/loss';
import { calibrateOn } from '../../supervised/training/calibrate';
import { checkNumericLabels, codingOf } from '../../supervised/training/labels';
import type { Coefficients } from '../model/coefficients';
import type { RegressionModel } from '../model/regression-model';
import type { EstimatorSettings } from './estimator';
import { fitLinear } from './fit';
import { withOrderedPenalty } from './ordered-penalty';
import { readRowsFor } from './training-rows';

export async function fitRegression<M extends RegressionModel>(
  kind: { loss: Loss; Model: new (weights: Coefficients) => M },
  data: TrainingData,
  old: M | undefined,
  given: EstimatorSettings,
): Promise<M> {
  const { loss, Model } = kind;
  const trial = (rows: TrainingData, own: EstimatorSettings): Promise<M> =>
    fitRegression(kind, rows, old, own);
  const settings = old ? given : await withOrderedPenalty(data, given, false, trial);
  const read = await readRowsFor(old, data, loss, settings);
  const { summary, encoding } = read;
  checkNumericLabels(summary, loss);
  const task = { loss, blocks: 1, coding: codingOf(summary, null), regParam: 0 };
  const initial = old && { model: old, sources: [0] };
  const fit = await fitLinear(read, task, initial, settings);
  const model = new Model(fit.coefficients)
    .fitted(fit.training, fit.settings)
    .encodedBy(encoding, data);
  if (settings.validation && !settings.isTrial) await calibrateOn(model, settings.validation);
  return model;
}
