// A fit of boosted trees. Given their number, it grows them on all rows. Otherwise it searches: it boosts with a
// fold held out until that fold's loss stops falling, and then fits the leaves again on all rows. On few rows it
// does so for several folds, and the model is their mean. With a time it grows new trees on all rows, since the
// first ones have no split that tells the latest rows apart.
import { asConstant } from '../../base/constant-data';
import { keyOfSeed, subKey } from '../../base/random';
import { runInLockstep, withContext } from '../../core';
import { sumOf } from '../../linalg/sum';
import type { FittedSettings, Training } from '../../model/model';
import { allowManyListeners } from '../../platform/scheduling';
import type { Forest } from '../model/forest';
import { assemble } from './assemble';
import { firstBinsOf } from './bins';
import { boost, type Boosting, type Iteration } from './boost';
import { planOf, threadsFor, type Plan, type TreeSettings } from './plan';
import type { Prepared } from './prepare';

export interface Fit {
  forest: Forest;
  training: Training;
  settings: FittedSettings;
  /** After a search: the trees that never saw this fold. */
  without(fold: number): Forest;
}

type Run = Pick<Boosting, 'heldOut' | 'iterations' | 'refitted'>;

export async function fitTrees(prepared: Prepared, settings: TreeSettings): Promise<Fit> {
  const { rows, summary, features, folds, objective } = prepared;
  const histogramBytes = 8 * firstBinsOf(features)[features.length];
  const shape = {
    rows: summary.rows,
    features: features.length,
    histogramBytes,
    longestStep: objective.longestStep,
  };
  const plan = planOf(settings, shape, rows.engine);
  const hasValidation = folds.validationFrom !== undefined;
  const searches = hasValidation || settings.numIterations === undefined;
  const refits = searches && !hasValidation;
  const heldOut = searches ? [...Array(folds.used).keys()] : [-1];
  const runAll = runner(prepared, plan, settings, heldOut.length * (refits ? 2 : 1));

  const first = await runAll(
    heldOut.map((fold) => ({ heldOut: fold, iterations: plan.iterations, refitted: null })),
  );
  const validationLosses = meanLosses(first, 'heldOutLoss');
  const best = searches
    ? validationLosses.indexOf(validationLosses.reduce((a, b) => Math.min(a, b)))
    : plan.iterations;
  const treesOf = (run: Iteration[]): Iteration['trees'][] =>
    run.slice(0, Math.min(best, run.length - 1)).map(({ trees }) => trees);
  const again = (trees: Iteration['trees'][]): Run => ({
    heldOut: -1,
    iterations: trees.length,
    refitted: folds.isTime ? null : asConstant(trees),
  });
  const last = refits ? await runAll(first.map((run) => again(treesOf(run)))) : first;

  const forestOf = (runs: Iteration[][], ...left: number[]): Forest =>
    assemble(
      runs.map((run) => treesOf(run).flat()),
      { ...prepared, tables: prepared.tablesWithout(...left) },
    );
  const history = (losses: number[]): number[] =>
    losses.slice(1, best + 1).map((loss) => loss * objective.lossScale);
  const stopped = first.every(({ length }) => length <= plan.iterations);
  return {
    forest: forestOf(last),
    training: {
      solver: 'boosting',
      iterations: best,
      lossHistory: history(meanLosses(last, 'loss')),
      converged: false,
      stopReason: stopped ? 'earlyStopping' : 'maxIterations',
      ...(searches && { validationLossHistory: history(validationLosses) }),
    },
    settings: {
      numIterations: best,
      stepSize: plan.stepSize,
      maxDepth: plan.maxDepth,
      regParam: plan.penalty,
      folds: refits ? folds.used : 0,
    },
    without: (fold) => forestOf([first[fold]], fold),
  };
}

/** Before each iteration, and after the last. A run that stopped sooner keeps its last loss. */
function meanLosses(runs: Iteration[][], name: 'loss' | 'heldOutLoss'): number[] {
  const length = Math.max(...runs.map((run) => run.length));
  return Array.from(
    { length },
    (_, i) => sumOf(runs.map((run) => run[Math.min(i, run.length - 1)][name])) / runs.length,
  );
}

/** Gives a function that boosts several models side by side. `allRuns` is their number in the whole fit. */
function runner(
  prepared: Prepared,
  plan: Plan,
  settings: TreeSettings,
  allRuns: number,
): (runs: Run[]) => Promise<Iteration[][]> {
  const { rows, summary, features, folds, objective } = prepared;
  const { seed, listener, maxThreadNum } = settings;
  const cores = Math.min(rows.engine.parallelism, maxThreadNum || Infinity);
  const bytesPerRound =
    (8 * firstBinsOf(features)[features.length] + 64 * (cores + plan.maxDepth)) * plan.maxSplits +
    32 * objective.base.length +
    64;
  let finished = 0;

  return async (runs) => {
    const failure = new AbortController();
    const stop = (): void => failure.abort(settings.signal?.reason);
    settings.signal?.throwIfAborted();
    settings.signal?.addEventListener('abort', stop);
    allowManyListeners(failure.signal);
    const threads = Math.min(
      threadsFor(settings, summary, rows.engine),
      Math.ceil(cores / runs.length),
    );
    const boosted = (run: Run, r: number): Promise<Iteration[]> => {
      const tables = Array.from({ length: folds.parts }, (_, own) =>
        prepared.tablesWithout(own, run.heldOut),
      );
      const key = subKey(keyOfSeed(seed), 2 + r);
      const context = {
        binning: asConstant({ encoding: prepared.encoding, features, folds, tables }),
        objective,
        plan,
        ...run,
        key,
      };
      let isFirst = true;
      const onCommit = ({ loss }: Iteration, threads: number): void => {
        if (!isFirst)
          listener?.({
            iteration: ++finished,
            iterations: allRuns * plan.iterations,
            loss: loss * objective.lossScale,
            threads,
          });
        isFirst = false;
      };
      // A search takes some hundreds of iterations, each of which is as quick as a fifth of a pass in JavaScript.
      const cost = (objective.base.length * Math.min(plan.iterations, 300)) / 20;
      return runInLockstep(rows, withContext(context, boost), {
        threads,
        bytesPerRound,
        cost,
        onCommit,
        signal: failure.signal,
      });
    };
    const results: Iteration[][] = [];
    let next = 0;
    const work = async (): Promise<void> => {
      for (let r; (r = next++) < runs.length;) results[r] = await boosted(runs[r], r);
    };
    try {
      await Promise.all(Array.from({ length: Math.min(runs.length, cores) }, work));
      return results;
    } finally {
      settings.signal?.removeEventListener('abort', stop);
      failure.abort();
    }
  };
}
