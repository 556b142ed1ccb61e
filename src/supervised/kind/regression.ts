// How a model of numbers is judged and shown.
import { addError, noErrors } from '../../evaluation/error-sums';
import type { TrainingData } from '../../features/encode-table';
import type { Kind } from '../../model/kind';
import type { Regressor } from '../model/regressor';
import { forEachScored } from '../model/scorer';
import { calibrateOn } from '../training/calibrate';
import { regressionIntervals } from '../trust/margins-of-error';
import { regressionMetrics } from './evaluate';
import { scoreAll } from './predict-all';

export const REGRESSION: Pick<
  Kind<Regressor, TrainingData>,
  'evaluate' | 'scrutinize' | 'calibrate' | 'baseline' | 'sections'
> = {
  evaluate: async (model, data) => ({ ...(await regressionMetrics(model, data)) }),

  async scrutinize(model, data) {
    const metrics = { ...(await regressionMetrics(model, data)) };
    return { metrics, intervals: () => regressionIntervals(model, data, metrics) };
  },

  async calibrate(model, held) {
    if (!model.calibration) await calibrateOn(model, held);
  },

  async baseline(model, data) {
    const sums = noErrors();
    forEachScored(await scoreAll(model, data), (label, _, weight, row) =>
      addError(sums, row, 0, label as number, weight),
    );
    const rmse = Math.sqrt(sums.spread / sums.weight);
    return { name: 'the mean', metrics: { rmse, r2: 0 } };
  },

  async sections(model, data) {
    const points: number[][] = [];
    forEachScored(await scoreAll(model, data), (label, margins) => {
      const prediction = model.predictFrom(margins);
      points.push([prediction, (label as number) - prediction]);
    });
    return [
      {
        title: 'Residuals',
        note: 'The truth less the prediction, for a sample of the rows.',
        figure: { chart: { x: 'prediction', y: 'residual', points, style: 'dots' } },
      },
    ];
  },
};
