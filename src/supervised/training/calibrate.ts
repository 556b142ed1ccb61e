// Gives a regression its prediction intervals, from errors on rows that were not trained on.
import { toDataset, type Dataset } from '../../core';
import { rowVector } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import { sampleOf, scoreAll, vectorsOf } from '../kind/predict-all';
import { spreadAt } from '../model/intervals';
import type { Regressor } from '../model/regressor';
import { forEachScored } from '../model/scorer';
import type { Data } from '../model/supervised-model';
import { fitNoise, type HeldOutError } from './noise';

const MAX_ROWS = 10_000;
const MAX_QUANTILES = 500;

/** With rows that the model itself never saw. */
export async function calibrateOn(model: Regressor, data: Data): Promise<void> {
  const held = await sampleOf(data, MAX_ROWS);
  await calibrate(model, [held], await predictionsOf(model, held));
}

/** For each row of a weight above 0. */
export async function predictionsOf(model: Regressor, data: Dataset<unknown>): Promise<number[]> {
  const predictions: number[] = [];
  if ((await data.count()) > 0)
    forEachScored(await scoreAll(model, data), (_, margins) =>
      predictions.push(model.predictFrom(margins)),
    );
  return predictions;
}

/**
 * `predictions` are for the rows of `held`, by models that never saw them. Each half of the rows is measured by
 * the σ that was fitted to the other half, and the model gets the mean of the two.
 */
export async function calibrate(
  model: Regressor,
  held: Dataset<unknown>[],
  predictions: number[],
): Promise<void> {
  const errors: HeldOutError[] = [];
  for (const data of held) {
    if ((await data.count()) === 0) continue;
    for (const rows of await toDataset(await vectorsOf(model, data)).collectPartitions(undefined)) {
      for (let row = 0; row < rows.count; row++) {
        const [weight, prediction] = [rows.weights?.[row] ?? 1, predictions[errors.length]];
        const size = Math.abs((rows.labels as Float64Array)[row] - prediction);
        if (weight > 0) errors.push({ x: rowVector(rows, row), prediction, size, weight });
      }
    }
  }
  if (errors.length === 0 || !errors.every(({ size }) => Number.isFinite(size))) return;

  const halves = [0, 1].map((half) => errors.filter((_, row) => row % 2 === half));
  const models = halves.map(fitNoise);
  const logsOf = (stumps: number[], rows: HeldOutError[]): number[] =>
    rows.map(({ x, prediction }) => Math.log(spreadAt(stumps, x, prediction)));
  // Each model's σ has a factor of its own, which this takes out.
  const levels = models.map((stumps) => sumOf(logsOf(stumps, errors)) / errors.length);
  const scores = halves.flatMap((rows, half) => {
    const shift = (levels[half] - levels[1 - half]) / 2;
    return logsOf(models[1 - half], rows).map((log, row) => ({
      q: rows[row].size / Math.exp(log + shift),
      weight: rows[row].weight,
    }));
  });
  scores.sort((a, b) => a.q - b.q);

  // A new row is one more, and may have the largest error of all.
  const total = sumOf(scores.map(({ weight }) => weight)) * (1 + 1 / scores.length);
  const stride = Math.ceil(scores.length / MAX_QUANTILES);
  let covered = 0;
  const quantiles = scores.flatMap(({ q, weight }, i) => {
    covered += weight;
    return (scores.length - 1 - i) % stride === 0 ? [q, covered / total] : [];
  });
  const stumps = Float64Array.from(models.flat(), (value, at) =>
    at % 3 === 2 ? value / 2 : value,
  );
  model.calibration = { stumps, quantiles: Float64Array.from(quantiles) };
}
