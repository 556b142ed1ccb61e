// SDCA's passes. The weights stay as they are when λ changes, so a path of penalties starts each warm.
import { ParametrizedRDD, withContext } from '../../core';
import type { RunSettings } from '../../model/trainer';
import { rowLoss } from '../kernels/row-loss';
import { foldsOf, type Folding } from '../../supervised/training/folds';
import { mixedRows } from '../problem/mixing';
import { packInLayout } from '../problem/pack';
import type { Path } from '../problem/path';
import { divisionOf, shuffledRounds, type Problem } from '../problem/problem';
import { fromLayout, shapeOf } from '../problem/weights';
import { Centre, evenLayout } from './even-penalty';
import { sdcaStep } from './sdca';

/** The first few passes swing about the optimum. */
const MIN_PASSES = 5;
/** In a longer descent the gap may hide correlated loose weights, so its last quarter's fall must be small too. */
const SLOW_PASSES = 20;
/** More threads need more passes, so a thread must have this many values for each feature, or in all. */
const VALUES_PER_THREAD = { feature: 32, max: 2 ** 24 };
/** Sparse rows have at most this part of the features, so a step on one hardly undoes the others'. */
const SPARSE_DENSITY = 0.05;

interface Pass {
  /** The mean loss that it met on its way. */
  met: number;
  objective: number;
  gap: number;
}

/** A path of SDCA for each fold. The problem's λ should be near those that will be asked for. */
export async function sdcaPaths(
  problem: Problem,
  folding: Folding | null,
  settings: RunSettings,
): Promise<Path[]> {
  const { seed, signal } = settings;
  const { loss, blocks, summary } = problem;
  const { rows, entries, usedFeatures } = summary;
  const isSparse = entries <= SPARSE_DENSITY * rows * usedFeatures;
  // A step to a weaker penalty takes few passes. From none, or from a weaker one, there is noise to undo.
  // Where rows hardly overlap, as texts do, one pass follows a step to a weaker penalty.
  const isQuick = isSparse && rows < usedFeatures;
  const worthwhile =
    entries / Math.min(VALUES_PER_THREAD.feature * usedFeatures, VALUES_PER_THREAD.max);
  const { threads, partitions } = divisionOf(problem.data, {
    ...settings,
    maxThreadNum:
      settings.maxThreadNum ||
      Math.min(problem.data.numPartitions, Math.max(2, Math.floor(worthwhile))),
  });
  const { layout, lambda: first, loose } = evenLayout(problem);
  const perPenalty = first / problem.penalty.l2;
  const shape = shapeOf(layout, blocks);
  const packed = mixedRows(problem, partitions, seed).packRows(withContext(layout, packInLayout));
  const conf = shuffledRounds(threads, seed);
  return (await foldsOf(packed, folding, signal)).map((fold) => {
    const rdd = new ParametrizedRDD(fold)
      .setSignal(signal)
      .updateSharedVariable((shared) => shared.declareArray('v', shape.length, 'f32'));
    const lossOf = (ofHeldOut: boolean): Promise<number> =>
      rdd
        .setLossFactory(withContext({ loss, shape, type: layout.type, ofHeldOut }, rowLoss))
        .evaluateLoss();
    const centre = new Centre(shape, loose);
    // The first pass meets every row unseen.
    let unseenLoss: number | undefined;
    let [passes, lastL2] = [0, 0];

    async function pass(lambda: number, holdsOut: boolean): Promise<Pass> {
      passes++;
      const step = { loss, shape, lambdaN: lambda * rows, holdsOut, shift: centre.shift };
      rdd.setProcessFactory(withContext(step, sdcaStep)).updateSharedVariable((shared) => {
        for (const key of shared.keys()) shared.set(key, 0);
      });
      const sums = (await rdd.run(conf)).getSharedVariable();
      const [met, penalty] = [sums.get('loss') / rows, (lambda / 2) * sums.get('norm')];
      const objective = met + penalty;
      const ofRows = objective + penalty + sums.get('conjugate') / rows;
      return { met, objective, gap: ofRows + lambda * centre.moveTo(sums) };
    }

    return {
      threads,
      lag: isQuick ? 1 / 2 : 0,
      async solve(stage) {
        const { penalty, holdsOut, tolerance, ofOverfit = 0, iterations, afterIteration } = stage;
        const most = holdsOut ? (isQuick && penalty.l2 < lastL2 ? 1 : 2) : iterations;
        lastL2 = penalty.l2;
        const history: number[] = [];
        for (let done = 0; done < most; done++) {
          const { met, objective, gap } = await pass(perPenalty * penalty.l2, holdsOut);
          unseenLoss ??= objective;
          if (holdsOut) continue;
          history.push(objective);
          if (await afterIteration?.(layout.labelScale * layout.marginScale * objective))
            return 'earlyStopping';
          // A stage's first pass finds in the rows the ℓ* of the last λ.
          if (done === 0 || passes < MIN_PASSES) continue;
          // What is left to gain on sparse rows is in their rare features, which unseen rows hardly have.
          const negligible = isSparse ? ofOverfit * (unseenLoss - objective) : 0;
          const allowed = Math.max(tolerance * objective, negligible);
          const fallen = done < SLOW_PASSES ? 0 : history[done - (done >> 2)] - objective;
          if (gap > allowed || fallen > allowed) continue;
          const left = gap + (stage.confirms ? (await lossOf(false)) / rows - met : 0);
          if (left <= allowed)
            return left <= tolerance * objective ? 'converged' : 'negligibleGain';
        }
        return 'maxIterations';
      },
      heldOutLoss: () => lossOf(true),
      weights: () => fromLayout(layout, shape, rdd.getSharedVariable().array('v').readOnlyView()),
    };
  });
}
