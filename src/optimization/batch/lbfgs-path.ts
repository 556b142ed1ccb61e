import type { RunSettings } from '../../model/trainer';
import type { Folding } from '../problem/folds';
import type { Path } from '../problem/path';
import type { Problem } from '../problem/problem';
import { meanLosses } from './mean-loss';
import { ROUGH, quasiNewton } from './quasi-newton';

/** Fewer past steps are kept where all would hold more numbers than this. */
const CORRECTIONS = { most: 10, fewest: 3, numbers: 2 ** 24 };
/** On a sample, more digits would be noise. This ridge, over its rows, keeps rare columns' weights small. */
const ON_SAMPLE = { tolerance: 3e-3, iterations: 10, ridge: 4 };

/** A path of L-BFGS for each fold. It first goes as near as one block of rows in `thinning` can tell. */
export async function lbfgsPaths(
  problem: Problem,
  start: Float64Array,
  folding: Folding | null,
  settings: RunSettings,
  thinning = 1,
): Promise<Path[]> {
  const batch = { ...settings, standardize: true, miniBatchFraction: 1 };
  const { most, fewest, numbers } = CORRECTIONS;
  const corrections = Math.max(fewest, Math.min(most, Math.floor(numbers / start.length)));
  return (await meanLosses(problem, start.length, batch, folding)).map((loss) => {
    let v = loss.from(start);
    let isSampleDue = thinning > 1 && loss.hasMatrices;
    async function solveSample(from: Float64Array, holdsOut: boolean): Promise<Float64Array> {
      const { summary, blocks } = problem;
      const ridge = {
        l1: 0,
        l2: (ON_SAMPLE.ridge * thinning) / summary.rows,
        factors: summary.scalesFor(blocks),
      };
      const sample = loss.objective(ridge, { holdsOut, thinning });
      return (await quasiNewton(sample, from, { ...ON_SAMPLE, corrections })).v;
    }
    return {
      solver: problem.penalty.l1 === 0 ? 'l-bfgs' : loss.hasMatrices ? 'proximal-newton' : 'owl-qn',
      threads: loss.threads,
      async solve({ penalty, holdsOut, afterIteration, ...limits }) {
        if (isSampleDue) v = await solveSample(v, holdsOut);
        isSampleDue = false;
        const objective = loss.objective(penalty, { holdsOut, isRough: limits.tolerance > ROUGH });
        const end = await quasiNewton(objective, v, {
          ...limits,
          corrections,
          afterIteration(value, reached) {
            v = reached;
            return afterIteration?.(value);
          },
        });
        return end.stopReason;
      },
      heldOutLoss: () => loss.heldOutLoss(v),
      weights: () => loss.weightsOf(v, null),
    };
  });
}
