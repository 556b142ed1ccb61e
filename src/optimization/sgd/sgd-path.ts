// SGD that knows when to stop. It runs cycles, each twice as long as the last. The objective's excess
// falls at least as 1 / passes, so what a cycle has gained bounds what is left to gain.
//
// Each candidate for λ starts afresh. One that went on from another would look better for its further
// passes alone, whichever way λ had gone.
import type { FloatArray } from '../../linalg/typed-arrays';
import type { RunSettings } from '../../model/trainer';
import { foldsOf, type Folding } from '../../supervised/training/folds';
import { mixedRows } from '../problem/mixing';
import type { Path } from '../problem/path';
import { divisionOf, type Problem } from '../problem/problem';
import { standardiseRows } from './margin-descent';
import { startSgd } from './rounds';

/** The passes of the first cycle, and of the only one while rows are held out. */
const FIRST_CYCLE = 4;

/** A path of SGD for each fold. A `start` of null is zeros. */
export async function sgdPaths(
  problem: Problem,
  start: Float64Array | null,
  folding: Folding | null,
  settings: RunSettings,
): Promise<Path[]> {
  const { seed, signal } = settings;
  const { threads, partitions } = divisionOf(problem.data, settings);
  const data = mixedRows(problem, partitions, seed);
  const job = standardiseRows({ ...problem, data }, start, threads);
  const fixed = { threads, seed, signal, stepSize: 1, dataPerIteration: 1, autoThread: false };
  const paths: Path[] = [];
  for (const rows of await foldsOf(job.rows, folding, signal)) {
    const { rdd, run, restart } = await startSgd({ ...job, rows }, problem.summary.rows, fixed);
    const v = (): FloatArray => rdd.getSharedVariable().array('v').readOnlyView();
    paths.push({
      threads,
      lag: 1,
      async solve({ penalty, holdsOut, tolerance, iterations, afterIteration }) {
        if (holdsOut) restart();
        const penaltyAt = job.penaltyOf(penalty);
        let [objective, isStopped] = [Infinity, false];
        const afterRound = async ({ loss }: { loss: number }): Promise<boolean> => {
          if (!holdsOut)
            isStopped = Boolean(await afterIteration?.((objective = loss + penaltyAt(v()))));
          return isStopped;
        };
        const most = holdsOut ? FIRST_CYCLE : iterations;
        for (let done = 0, rounds = FIRST_CYCLE; done < most; done += rounds, rounds *= 2) {
          const before = objective;
          const passes = Math.min(rounds, most - done);
          await run({ rounds: passes, penalty, holdsOut, afterRound });
          if (isStopped) return 'earlyStopping';
          const left = (Math.abs(before - objective) * done) / passes;
          if (done > 0 && left <= tolerance * objective) return 'converged';
        }
        return 'maxIterations';
      },
      heldOutLoss: () => rdd.setLossFactory(job.loss(true)).evaluateLoss(),
      weights: () => job.weightsOf(v()),
    });
  }
  return paths;
}
