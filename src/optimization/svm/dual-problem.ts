// One class against the rest, on packed rows: the rounds and the objective of the dual methods.
import {
  ParametrizedRDD,
  type SplashConf,
  isNaNError,
  withContext,
  type ArenaBlock,
  type ArenaRow,
  type Dataset,
  type ElementFunction,
  type ProcessFactory,
  type SharedVariableSet,
  type Thread,
} from '../../core';
import { inner } from '../../linalg/dense';
import { linearKernels } from '../kernels/linear';
import { shuffledRounds } from '../problem/problem';
import { diverged, type Shape } from '../problem/weights';
import type { Goal } from './duality';

export interface RowSettings {
  shape: Shape;
  rows: number;
  /** The class whose rows have y = 1. */
  positive: number;
}

export interface DualSettings {
  shape: Shape;
  rows: number;
  blocks: number;
  lambda: number;
  localIterations: number | undefined;
  seed: number;
}

export interface DualProblem extends DualSettings {
  rowSettings: RowSettings;
  newConf(): SplashConf;
  /** A round from these shared arrays and scalars of 0. Gives the merged variables. */
  round(
    step: ProcessFactory<ArenaRow> | ProcessFactory<ArenaBlock>,
    conf: SplashConf,
    arrays: Record<string, Float64Array>,
  ): Promise<SharedVariableSet>;
  /** P(w), by a pass over all rows. */
  objective(w: Float64Array): Promise<number>;
}

export function dualProblem(
  data: Dataset<ArenaRow>,
  settings: DualSettings,
  { positive, signal }: Goal,
): DualProblem {
  const { shape, rows, blocks, lambda, seed } = settings;
  const rowSettings = { shape, rows, positive };
  const rdd = new ParametrizedRDD(data)
    .setLossFactory(withContext(rowSettings, hingeLoss))
    .setSignal(signal);
  return {
    ...settings,
    rowSettings,
    newConf: () => shuffledRounds(blocks, seed),
    async round(step, conf, arrays) {
      rdd.setProcessFactory(step as ProcessFactory<ArenaRow>).updateSharedVariable((shared) => {
        for (const key of shared.keys()) shared.set(key, 0);
        for (const [key, values] of Object.entries(arrays)) shared.setArray(key, values);
      });
      await rdd.run(conf).catch((error: unknown) => {
        throw isNaNError(error) ? diverged(error) : error;
      });
      return rdd.getSharedVariable();
    },
    async objective(w) {
      const penalty = (lambda / 2) * inner(w, w);
      if (!Number.isFinite(penalty)) throw diverged();
      rdd.updateSharedVariable((shared) => shared.setArray('w', w));
      return penalty + (await rdd.evaluateLoss()) / rows;
    },
  };
}

export function hingeLoss(
  { shape, positive }: RowSettings,
  shared: SharedVariableSet,
  thread: Thread,
): ElementFunction<ArenaRow, number> {
  const { margins64, perBlock } = linearKernels(thread, shape, 'f64');
  const w = shared.array('w').readOnlyView().byteOffset;
  return (row) => {
    margins64(w, row.values, row.indices, row.indexCount);
    return row.weight * Math.max(0, row.label === positive ? 1 - perBlock[0] : 1 + perBlock[0]);
  };
}
