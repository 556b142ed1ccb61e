import type { RunSettings } from '../../model/trainer';
import type { Folding } from '../../supervised/training/folds';
import type { Path } from '../problem/path';
import type { Penalty, Problem } from '../problem/problem';
import { meanLosses } from './mean-loss';
import type { Objective } from './objective';
import { quasiNewton } from './quasi-newton';

/** Fewer past steps are kept where all would hold more numbers than this. */
const CORRECTIONS = { max: 10, min: 3, numbers: 2 ** 24 };
/** On a sample, more digits would be noise. */
const ON_SAMPLE = { tolerance: 3e-3, iterations: 10, corrections: CORRECTIONS.max };

/** One block of rows in `stride`, and a penalty that keeps small the weights of columns that it has hardly met. */
export interface RowSample {
  stride: number;
  ridge: Penalty;
}

/** A path of Newton's method or of L-BFGS for each fold. It first fits the `sample`, if there is one. */
export async function batchPaths(
  problem: Problem,
  start: Float64Array,
  folding: Folding | null,
  settings: RunSettings & { hessianPart: number; sample?: RowSample },
): Promise<Path[]> {
  const { sample = null } = settings;
  const batch = { ...settings, standardize: true, miniBatchFraction: 1 };
  const { max, min, numbers } = CORRECTIONS;
  const corrections = Math.max(min, Math.min(max, Math.floor(numbers / start.length)));
  return (await meanLosses(problem, start.length, batch, folding)).map((loss) => {
    let v = loss.from(start);
    let due = sample;
    return {
      threads: loss.threads,
      async solve({ penalty, holdsOut, afterIteration, ...limits }) {
        const objective = loss.objective(penalty, { holdsOut });
        if (due) {
          const rough = loss.objective(due.ridge, { holdsOut, sampleStride: due.stride });
          v = await startBySample(objective, rough, v);
          due = null;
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
