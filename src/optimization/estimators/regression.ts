// What the estimators of a number share.
import type { TrainingData } from '../../features/encode-table';
import type { Loss } from '../../loss/loss';
import { checkNumericLabels, codingOf } from '../../supervised/training/labels';
import type { Coefficients } from '../model/coefficients';
import type { LinearModel } from '../model/linear-model';
import type { EstimatorSettings } from './estimator';
import { fitLinear } from './fit';
import { readRowsFor } from './training-rows';

export async function fitRegression<M extends LinearModel<number>>(
  { loss, Model }: { loss: Loss; Model: new (weights: Coefficients) => M },
  data: TrainingData,
  old: M | undefined,
  settings: EstimatorSettings,
): Promise<M> {
  const read = await readRowsFor(old, data, loss, settings);
  const { summary, encoding } = read;
  checkNumericLabels(summary, loss);
  const task = { loss, blocks: 1, coding: codingOf(summary, null), regParam: 0 };
  const initial = old && { model: old, sources: [0] };
  const fit = await fitLinear(read, task, initial, settings);
  return new Model(fit.coefficients).fitted(fit.training, fit.settings).encodedBy(encoding, data);
}
