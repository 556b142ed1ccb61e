// SDCA's passes. The weights stay as they are when λ changes, so a path of penalties starts each warm.
import { ParametrizedRDD, SplashConf, withContext } from '../../core';
import type { RunSettings } from '../../model/trainer';
import { rowLoss } from '../kernels/row-loss';
import { foldsOf, type Folding } from '../problem/folds';
import { mixedRows } from '../problem/mixing';
import { packInLayout } from '../problem/pack';
import type { Path } from '../problem/path';
import { divisionOf, type Problem } from '../problem/problem';
import { fromLayout, shapeOf } from '../problem/weights';
import { Centre, evenLayout } from './even-penalty';
import { sdcaStep } from './sdca';

/** The first few passes swing about the optimum. After the most, SDCA is too slow for the problem. */
const PASSES = { fewest: 5, most: 40 };
/** More threads need more passes, so a thread must have this many values for each feature, or in all. */
const PER_THREAD = { feature: 32, most: 2 ** 24 };
/** Sparse rows have at most this part of the features, so a step on one hardly undoes the others'. */
const SPARSE = 0.05;

interface Pass {
  objective: number;
  gap: number;
}

/** A path of SDCA for each fold, from these intercepts. The problem's λ should be near those that will be asked for. */
export async function sdcaPaths(
  problem: Problem,
  intercepts: number[],
  folding: Folding | null,
  settings: RunSettings,
): Promise<Path[]> {
  const { seed, signal } = settings;
  const { loss, blocks, summary } = problem;
  const { rows, entries, usedFeatures } = summary;
  const isSparse = entries <= SPARSE * rows * usedFeatures;
  // A step to a weaker penalty takes few passes. From none, or from a weaker one, there is noise to undo.
  const descentPasses = isSparse && rows < usedFeatures ? 1 : 2;
  const passesForCandidate = (last: number, next: number): number =>
    next < last ? descentPasses : last === 0 ? 2 : 3;
  const worthwhile = entries / Math.min(PER_THREAD.feature * usedFeatures, PER_THREAD.most);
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
  const conf = new SplashConf()
    .set('max.thread.num', threads)
    .set('auto.thread', false)
    .set('element.order', 'random')
    .set('seed', seed);
  return (await foldsOf(packed, folding, signal)).map((fold) => {
    const rdd = new ParametrizedRDD(fold)
      .setLossFactory(withContext({ loss, shape, type: layout.type, ofHeldOut: true }, rowLoss))
      .setSignal(signal)
      .updateSharedVariable((shared) => shared.declareArray('v', shape.length, 'f32'));
    const centre = new Centre(shape, loose, layout.constant, intercepts);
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
      return { objective, gap: ofRows + lambda * centre.moveTo(sums) };
    }

    return {
      solver: 'sdca',
      threads,
      lag: 1 / (2 * descentPasses),
      async solve({ penalty, holdsOut, tolerance, ofOverfit = 0, iterations, afterIteration }) {
        const most = holdsOut ? passesForCandidate(lastL2, penalty.l2) : PASSES.most;
        lastL2 = penalty.l2;
        for (let done = 0; done < Math.min(iterations, most); done++) {
          const { objective, gap } = await pass(perPenalty * penalty.l2, holdsOut);
          unseenLoss ??= objective;
          if (holdsOut) continue;
          void afterIteration?.(layout.labelScale * layout.marginScale * objective);
          // A stage's first pass finds in the rows the ℓ* of the last λ.
          if (done === 0 || passes < PASSES.fewest) continue;
          if (gap <= tolerance * objective) return 'converged';
          // What is left to gain on sparse rows is in their rare features, which unseen rows hardly have.
          if (isSparse && gap <= ofOverfit * (unseenLoss - objective)) return 'earlyStopping';
        }
        return 'maxIterations';
      },
      heldOutLoss: () => rdd.evaluateLoss(),
      weights: () => fromLayout(layout, shape, rdd.getSharedVariable().array('v').readOnlyView()),
    };
  });
}
