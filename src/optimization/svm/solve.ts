// An SVM's training: settles the defaults that follow the data, and solves each class against the rest.
import type { Training } from '../../model/model';
import { weightsArray } from '../model/coefficients';
import { samplingNoise, type Problem } from '../problem/problem';
import { binarySolver, isSmall, type CocoaSettings } from './binary-solver';
import type { Goal } from './duality';
import { sideBySide } from './side-by-side';

export interface SvmSettings extends CocoaSettings {
  tolerance?: number;
}

/** The default limit, in passes over the data, and in rounds however short they are. */
const MAX_PASSES = 2000;
const MAX_ROUNDS = 50_000;
/** On much data, the gap's last digits would take most of the time and change no held-out prediction. */
const LARGE_DATA_TOLERANCE = { min: 0.01, max: 0.25 };

/** The classes that one job solves have at most about this many weights, which it holds until its end. */
const WEIGHTS_PER_JOB = 2 ** 20;

interface Outcome {
  history: number[];
  gap: number;
  visits: number;
}

/** Gives a block of weights for each of the problem's, with the intercept's last. */
export async function solveSvm(
  problem: Problem,
  settings: SvmSettings,
): Promise<{ weights: Float64Array; training: Training; tolerance: number; blocks: number }> {
  const { stepsize, localIterations, numIterations, signal, listener } = settings;
  const { data, summary, intercept, blocks: classes } = problem;
  // Classes run side by side, and on little data the merges would cost more than the rows.
  const needsNoMerge = !stepsize && (classes > 1 || isSmall(problem));
  const blocks = settings.maxThreadNum || (needsNoMerge ? 1 : data.numPartitions);
  const solve = await binarySolver(problem, blocks, settings);

  const {
    tolerance = stepsize || isSmall(problem)
      ? 1e-3
      : samplingNoise({ summary, blocks: 1 }, LARGE_DATA_TOLERANCE),
  } = settings;
  const runsAll = Boolean(stepsize && numIterations) && settings.tolerance === undefined;
  const roundsPerPass = Math.ceil(summary.rows / blocks / (localIterations ?? summary.rows));
  const maxIterations = numIterations ?? Math.min(MAX_ROUNDS, MAX_PASSES * roundsPerPass);

  const size = summary.numFeatures + (intercept ? 1 : 0);
  const weights = weightsArray(classes * size);
  const outcomes = Array.from({ length: classes }, (): Outcome => ({
    history: [],
    gap: 1,
    visits: 0,
  }));
  const progress = { iteration: 0, iterations: classes * maxIterations, threads: blocks };
  const report: Goal['report'] = (positive, loss, solution) => {
    const k = classes === 1 ? 0 : positive;
    outcomes[k].history.push(loss);
    progress.iteration++;
    listener?.({ ...progress, loss });
    if (solution === null) return;
    const { w, ...rest } = solution;
    weights.set(w, k * size);
    Object.assign(outcomes[k], rest);
  };
  const atOnce = blocks === 1 ? data.engine.parallelism : 1;
  const jobs = Math.min(
    classes,
    atOnce * Math.ceil((weights.length + 1) / WEIGHTS_PER_JOB / atOnce),
  );
  const positives = classes === 1 ? [1] : [...outcomes.keys()];
  await sideBySide(jobs, atOnce, signal, (job, stop) =>
    solve({
      classes: positives.filter((_, k) => k % jobs === job),
      tolerance: runsAll ? -1 : tolerance,
      maxIterations,
      signal: stop,
      report,
    }),
  );
  signal?.throwIfAborted();

  const record = recordOf(outcomes, summary.rows);
  const converged = record.dualityGap <= tolerance;
  const stopReason = converged && !runsAll ? 'converged' : 'maxIterations';
  const solver = stepsize ? 'cocoa' : 'proximal-cocoa';
  const training = { solver, converged, stopReason, ...record } as const;
  return { weights, training, tolerance, blocks };
}

/** With several classes: the sum of their objectives, the widest gap, and all the work. */
function recordOf(
  outcomes: Outcome[],
  rows: number,
): Required<Pick<Training, 'iterations' | 'lossHistory' | 'dualityGap' | 'passes'>> {
  const iterations = outcomes.reduce((most, { history }) => Math.max(most, history.length), 0);
  const lossHistory = Array.from({ length: iterations }, (_, t) =>
    outcomes.reduce((sum, { history }) => sum + history[Math.min(t, history.length - 1)], 0),
  );
  const dualityGap = outcomes.reduce((widest, { gap }) => Math.max(widest, gap), 0);
  const passes = outcomes.reduce((sum, { visits }) => sum + visits, 0) / rows;
  return { iterations, lossHistory, dualityGap, passes };
}
