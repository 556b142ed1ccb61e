import type { RunSettings } from '../../model/trainer';
import type { Folding } from '../problem/folds';
import type { Path } from '../problem/path';
import type { Penalty, Problem } from '../problem/problem';
import { meanLosses } from './mean-loss';
import type { Objective } from './objective';
import { ROUGH, quasiNewton } from './quasi-newton';

/** Fewer past steps are kept where all would hold more numbers than this. */
const CORRECTIONS = { most: 10, fewest: 3, numbers: 2 ** 24 };
/** On a sample, more digits would be noise. */
const ON_SAMPLE = { tolerance: 3e-3, iterations: 10, corrections: CORRECTIONS.most };
/** As a sum over the sample's rows. */
const SAMPLE_RIDGE = 4;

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
    return {
      solver: problem.penalty.l1 === 0 ? 'l-bfgs' : loss.hasMatrices ? 'proximal-newton' : 'owl-qn',
      threads: loss.threads,
      async solve({ penalty, holdsOut, afterIteration, ...limits }) {
        const objective = loss.objective(penalty, { holdsOut, isRough: limits.tolerance > ROUGH });
        if (isSampleDue) {
          const sample = loss.objective(ridgeOf(problem, thinning), { holdsOut, thinning });
          v = await startBySample(objective, sample, v);
          isSampleDue = false;
        }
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

/** Keeps small the weights of columns that a sample has met in a few rows. */
function ridgeOf({ summary, blocks }: Problem, thinning: number): Penalty {
  return {
    l1: 0,
    l2: (SAMPLE_RIDGE * thinning) / summary.rows,
    factors: summary.scalesFor(blocks),
  };
}

/** The sample's minimum, unless all the rows fare worse there. The next solver finds that pass done. */
async function startBySample(
  whole: Objective,
  sample: Objective,
  start: Float64Array,
): Promise<Float64Array> {
  const before = await sample.at(start, true);
  const { v } = await quasiNewton(sample, start, ON_SAMPLE);
  return (await whole.at(v, true)).value < before.value ? v : start;
}
