// Conformal prediction intervals (Lei and others, 2018, arXiv 1604.04173): the prediction ± q·σ(x). σ is a model of
// how large the errors are at x, and q is a quantile of |error| / σ over held-out rows.
import { SplashError } from '../../base/errors';
import type { Vector } from '../../linalg/vector';
import { tensorOf, type ModelFile } from '../../model/model-file';
import { badTensor, type Tensor } from '../../model/safetensors';

export interface Calibration {
  /** Three numbers each: a feature, or −1 for the prediction; a threshold; and what a value above it adds to ln σ. */
  stumps: Float64Array;
  /** Two numbers each, ascending: a value of q, and the part of new rows that it is sure to cover. */
  quantiles: Float64Array;
}

/** σ, up to a factor. A missing value is below every threshold. */
export function spreadAt(stumps: ArrayLike<number>, x: Vector, prediction: number): number {
  let log = 0;
  for (let at = 0; at < stumps.length; at += 3) {
    const value = stumps[at] < 0 ? prediction : stumps[at] < x.size ? x.get(stumps[at]) : 0;
    if (value > stumps[at + 1]) log += stumps[at + 2];
  }
  return Math.exp(log);
}

export function quantileFor({ quantiles }: Calibration, level: number): number {
  for (let at = 0; at < quantiles.length; at += 2)
    if (quantiles[at + 1] >= level) return quantiles[at];
  const most = Math.floor(1e4 * quantiles[quantiles.length - 1]) / 1e4;
  throw new SplashError(
    `the model had too few held-out rows for an interval of ${level}; the most that they bear out is ${most}`,
  );
}

export function tensorsOf({ stumps, quantiles }: Calibration): [string, Tensor][] {
  return [
    ['interval_stumps', { shape: [stumps.length / 3, 3], data: stumps }],
    ['interval_quantiles', { shape: [quantiles.length / 2, 2], data: quantiles }],
  ];
}

export function readCalibration(file: ModelFile): Calibration | null {
  if (!file.tensors.has('interval_stumps')) return null;
  const [stumps, quantiles] = ['interval_stumps', 'interval_quantiles'].map((name, k) => {
    const { shape, data } = tensorOf(file, name, Float64Array, 2);
    if (shape[1] === 3 - k && data.every(Number.isFinite)) return data;
    throw badTensor(name);
  });
  return { stumps, quantiles };
}
