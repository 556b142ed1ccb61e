// Everything that a fit decides before it starts. Later steps only read the plan.
import { show } from '../../base/errors';
import { featureNamesOf } from '../../features/encoding/encoding';
import type { FittedSettings } from '../../model/model';
import { encoded } from '../../supervised/training/rows';
import type { Summary } from '../../supervised/training/summary';
import type { RowSample } from '../batch/batch-path';
import { SMALLEST_TOLERANCE, planBatch, tightened, type BatchPlan } from '../batch/batch-plan';
import { hasAlikePartitions } from '../problem/homogeneity';
import { samplingNoise, weightsIn, type Problem } from '../problem/problem';
import { worstOutliers, scalesOf, tailsOf, withoutOutliers } from '../problem/scales';
import type { Tails } from '../problem/scales';
import type { EstimatorSettings } from './estimator';
import { choosePenalty, guessPenalty, penaltyOf, type ChosenPenalty } from './penalty';
import { SEARCH_STEPS, type SearchPlan } from './penalty-search';
import { chooseSolver, type Choice, type SolverName } from './solver-choice';
import { logPriorsOf, type Task, type TrainingRows } from './training-rows';

export interface Plan extends Choice, SearchPlan, Stopping {
  /** Its penalty is the final one, or the first that the search tries. */
  problem: Problem;
  /** What SDCA scales the columns by. */
  usualValues: Summary;
  /** As in `Stage`. An outlier's loss swings too much to be trusted. */
  confirms: boolean;
  /** What Newton's method takes its first steps on. */
  sample: RowSample | undefined;
  /** For `model.settings`. */
  settings: FittedSettings;
}

interface Stopping {
  /** As in `Stage`. */
  tolerance: number;
  ofOverfit: number;
  /** For Newton's method and L-BFGS. */
  batch: BatchPlan;
  /** When L-BFGS takes over from a stochastic solver that has not met the tolerance. */
  handOver: { tolerance: number; passes: number } | null;
}

/** What the rules go by. */
interface Facts {
  problem: Problem;
  solver: SolverName;
  /** The multiplications in a pass. */
  work: number;
  /** The rows outside the largest class, for each weight. */
  evidence: number;
  /** As `worstOutliers` gives it. */
  inflation: number;
}

/** With no more work than this, every digit is cheap. */
const MAX_SMALL_WORK = 2e5;
/** With this much evidence, any weak penalty gives the same model. */
const AMPLE_EVIDENCE = 30;
const FOLDS = 5;
/** Beyond this product of rows and work, one fold tells enough. The fewer the rows, the less it tells. */
const MAX_CROSS_VALIDATED = 5e9;
/** Newton's long first steps need only a sample that has ample evidence, and so many rows. */
const SAMPLE = { minRows: 4000, minStride: 4, maxStride: 32, ridge: 4 };
const TOLERANCE = {
  batch: { min: 1e-4, max: 1e-3 },
  stochastic: { min: 5e-3, max: 2e-2 },
  precise: 1e-9,
};
/** A stochastic solver that has not arrived by now is too slow for the problem. */
const MAX_STOCHASTIC_PASSES = 60;

export function planFit(
  read: TrainingRows,
  task: Task,
  initial: FittedSettings | undefined,
  settings: EstimatorSettings,
): Plan {
  const { summary } = read;
  const { loss, blocks } = task;
  const { fitIntercept, seed } = settings;
  const tails = tailsOf(summary);
  const { column, inflation } = worstOutliers(tails);
  const penalty = choosePenalty(read, task, initial, settings, tails);
  const problem: Problem = {
    data: encoded(read.rows, task.coding),
    summary,
    loss,
    blocks,
    intercept: fitIntercept ? { factor: 0 } : null,
    penalty: penaltyOf(penalty.regParam ?? 1, penalty.mix),
  };
  const nameOf = (j: number): string =>
    read.encoding ? show(featureNamesOf(read.encoding)[j]) : `feature ${j}`;
  const choice = chooseSolver(problem, {
    solver: settings.solver,
    hasInitialModel: initial !== undefined,
    hasValidation: settings.validation !== undefined,
    outlying: column === null ? undefined : nameOf(column),
  });

  const largestClass = [...summary.classWeights.values()].reduce((a, b) => Math.max(a, b));
  const facts = {
    problem,
    solver: choice.solver,
    work: (summary.entries + summary.rows) * blocks,
    evidence: (summary.rows * (1 - largestClass / summary.totalWeight)) / weightsIn(problem),
    inflation,
  };
  const search = planSearch(facts, penalty, task, settings);
  const stopping = planStopping(facts, penalty, settings);
  const { tolerance = stopping.tolerance } = settings;
  return {
    ...choice,
    ...search,
    ...stopping,
    problem: { ...problem, penalty: penaltyOf(search.regParam, search.mix) },
    confirms: inflation > 1,
    sample: initial || settings.validation ? undefined : planSample(facts, tails),
    // A class's loss flattens out, so an outlier's row soon stops counting. A number's never does.
    usualValues: inflation > 1 && loss.hasClasses ? withoutOutliers(summary, tails) : summary,
    settings: { ...penalty.settings, fitIntercept, tolerance, seed },
  };
}

function planSearch(
  { problem, solver, work, evidence, inflation }: Facts,
  penalty: ChosenPenalty,
  { coding }: Task,
  { validation, seed, isTrial }: EstimatorSettings,
): SearchPlan {
  const { summary, loss } = problem;
  const { mix } = penalty;
  const hasL1 = mix.elasticNetParam > 0;
  const couldMatter = hasL1 || isTrial || work <= MAX_SMALL_WORK || evidence < AMPLE_EVIDENCE;
  const isSearched = penalty.regParam === undefined && couldMatter && summary.rows >= 2 * FOLDS;
  const guess = penalty.regParam ?? guessPenalty(problem, penalty, isSearched);
  if (!isSearched) return { mix, regParam: guess, search: null, folding: null, logPriors: null };
  const steps = hasL1 ? SEARCH_STEPS.l1 : SEARCH_STEPS.l2;
  const used = summary.rows * work <= MAX_CROSS_VALIDATED ? FOLDS : 1;
  return {
    mix,
    // SDCA is slow to unlearn rows that a weak penalty has let it learn by heart, so it starts with a strong one.
    regParam: solver === 'sdca' ? guess * steps.ratio ** 2 : guess,
    search: { ...steps, tolerance: tightened(steps.tolerance, inflation) },
    folding: validation ? null : { parts: FOLDS, used, hasClasses: loss.hasClasses === true, seed },
    logPriors:
      solver === 'sdca' && loss.hasClasses && !validation ? logPriorsOf(problem, coding) : null,
  };
}

function planSample(
  { problem, solver, evidence, inflation }: Facts,
  tails: Tails,
): RowSample | undefined {
  const { summary, loss, blocks } = problem;
  const { minRows, minStride, maxStride, ridge } = SAMPLE;
  const stride = Math.floor(Math.min(maxStride, summary.rows / minRows, evidence / AMPLE_EVIDENCE));
  // Least squares takes just one step, and a sample would miss an outlier.
  if (solver !== 'newton' || !loss.curvature || inflation > 1 || stride < minStride)
    return undefined;
  // Blocks of a sorted file are no fair sample.
  if (problem.data.numPartitions > 1 && !hasAlikePartitions(problem)) return undefined;
  const factors = scalesOf(summary, tails, blocks);
  return { stride, ridge: { l1: 0, l2: (ridge * stride) / summary.rows, factors } };
}

function planStopping(
  { problem, solver, work, inflation }: Facts,
  penalty: ChosenPenalty,
  { solver: wanted, tolerance: asked }: EstimatorSettings,
): Stopping {
  const { loss, blocks } = problem;
  const [isNewton, isSmall] = [solver === 'newton', work <= MAX_SMALL_WORK];
  // Weights that will be compared with those of R, statsmodels or Spark. Without a penalty, classes may
  // have no finite optimum, and only Newton's method on two of them can afford to chase it.
  const isCompared =
    'compatibility' in penalty.settings ||
    (penalty.regParam === 0 && (!loss.hasClasses || (isNewton && blocks === 1)));
  let usual = samplingNoise(problem, TOLERANCE.batch);
  if (isCompared || (isNewton && isSmall)) usual = TOLERANCE.precise;
  if (isCompared && isNewton) usual = SMALLEST_TOLERANCE;

  if (isNewton || solver === 'l-bfgs') {
    const batch = planBatch(problem, asked ?? usual, inflation, isNewton);
    return { tolerance: batch.tolerance, ofOverfit: 0, batch, handOver: null };
  }

  const { min, max } = TOLERANCE.stochastic;
  const mayHandOver = wanted === 'auto';
  const noise = isSmall ? min : samplingNoise(problem, { min, max });
  const tolerance = asked ?? (isCompared && mayHandOver ? usual : noise);
  const stopsByOverfit = loss.hasClasses && !isCompared && asked === undefined;
  return {
    tolerance,
    ofOverfit: stopsByOverfit ? samplingNoise(problem, { min: 0, max: 0.15 }) : 0,
    batch: planBatch(problem, Math.min(tolerance, usual), inflation, false),
    // Below its own range of tolerances, it only brings L-BFGS near.
    handOver: mayHandOver
      ? { tolerance: tolerance < min ? max : tolerance, passes: MAX_STOCHASTIC_PASSES }
      : null,
  };
}
