// An estimator's rows, and the weights that an initial model gives them.
import { SplashError } from '../../base/errors';
import { withContext, type Label } from '../../core';
import { encodeAuto, encodeData, type TrainingData } from '../../features/encode-table';
import { isAuto, type Encoding } from '../../features/encoding/encoding';
import type { PackedRows } from '../../linalg/packed-rows';
import type { Loss } from '../../loss/loss';
import { vectorsOf } from '../../supervised/kind/predict-all';
import type { LabelCoding } from '../../supervised/training/labels';
import { readRows, type SummarizedRows } from '../../supervised/training/rows';
import type { LinearModel } from '../model/linear-model';
import { type Problem } from '../problem/problem';
import type { EstimatorSettings } from './estimator';

export interface TrainingRows extends SummarizedRows {
  encoding: Encoding | null;
  /** The λ that auto features call for, and whether it is only where a search should start. */
  proposed: { regParam: number; isGuess: boolean } | null;
}

/** As `readRows`, for tables too. Sparse rows that lack the model's last features are widened to hold them. */
export async function readRowsFor(
  model: LinearModel<Label> | undefined,
  data: TrainingData,
  loss: Loss,
  { features, seed, signal }: EstimatorSettings,
): Promise<TrainingRows> {
  if (model === undefined) {
    const auto = features === 'auto' ? await encodeAuto(data, { loss, seed }, signal) : null;
    const { data: vectors, encoding } = auto ?? (await encodeData(data, null, signal));
    return { ...(await readRows(vectors, signal)), encoding, proposed: auto };
  }
  const { encoding, numFeatures } = model;
  const own = encoding && isAuto(encoding) ? 'auto' : 'plain';
  if ((features ?? own) !== own)
    throw new SplashError(`the initial model has ${own} features, not ${features} ones`);
  let read = await readRows(await vectorsOf(model, data), signal);
  if (numFeatures !== read.summary.numFeatures)
    read = await readRows(read.rows.mapRows(withContext(numFeatures, widenRows)), signal);
  return { ...read, encoding, proposed: null };
}

export function widenRows(size: number, rows: PackedRows): PackedRows {
  if (rows.indices !== null || rows.count === 0)
    return { ...rows, size: Math.max(size, rows.size) };
  throw new SplashError(
    `the initial model has ${size} features, but the dense rows have ${rows.size}`,
  );
}

export interface Task {
  loss: Loss;
  blocks: number;
  coding: LabelCoding;
  /** The default, or undefined to search for it. */
  regParam: number | undefined;
}

export interface Initial {
  model: LinearModel<Label>;
  /** For each block of the fit, its own in the model, or −1. */
  sources: number[];
}

/**
 * Where a solver starts, with each block's intercept last: from the initial model's weights, or else
 * from the best constant prediction of the classes.
 */
export function startOf(
  problem: Problem,
  coding: LabelCoding,
  initial: Initial | undefined,
): Float64Array {
  const { summary, blocks, intercept } = problem;
  const size = summary.numFeatures + Number(intercept !== null);
  const weights = new Float64Array(blocks * size);
  let intercepts = logPriorsOf(problem, coding);
  if (initial) {
    const old = initial.model.scorer;
    intercepts = initial.sources.map((source) => old.intercepts[source] ?? 0);
    initial.sources.forEach((source, block) => {
      if (source < 0) return;
      weights.set(old.weights.subarray(source * old.size, (source + 1) * old.size), block * size);
    });
  }
  if (intercept) intercepts.forEach((b, block) => (weights[(block + 1) * size - 1] = b));
  return weights;
}

/** For each block, the intercept of the best constant prediction of the classes. Without an intercept, 0. */
export function logPriorsOf(
  { summary, blocks, intercept }: Problem,
  { classes, factors }: LabelCoding,
): number[] {
  const logs = (classes ?? []).map((label, k) =>
    Math.log1p((summary.classWeights.get(label) ?? 0) * (factors?.[k] ?? 1)),
  );
  return logs.slice(-blocks).map((log) => (intercept ? log - logs[0] : 0));
}
