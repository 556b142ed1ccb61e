// An estimator's training, whatever its loss: settles the penalty, picks a solver, and runs it.
import { centreCategories } from '../../features/scaling';
import { sumOf } from '../../linalg/sum';
import type { FittedSettings, StopReason, Training } from '../../model/model';
import { LBFGS_DEFAULTS } from '../batch/lbfgs';
import { lbfgsPaths } from '../batch/lbfgs-path';
import type { Loss } from '../gradients/loss';
import { splitIntercepts, type Coefficients } from '../model/margins';
import type { LabelCoding } from '../problem/labels';
import type { Path } from '../problem/path';
import { encoded, type Problem } from '../problem/problem';
import { sdcaPaths } from '../sdca/sdca-path';
import { sgdPaths } from '../sgd/sgd-path';
import type { EstimatorSettings } from './estimator';
import { EarlyStopping, heldOutLoss, readValidation, type HeldOut } from './held-out';
import { choosePenalty, penaltyOf } from './penalty';
import { firstGuess, foldingOf, pathStart, searchPenalty } from './penalty-search';
import {
  STOCHASTIC_TOLERANCE,
  exactTolerance,
  noiseTolerance,
  noiseOf,
  solverFor,
  thinningOf,
} from './solver-choice';
import { constantMargins, startOf, type Initial, type TrainingRows } from './training-rows';

export interface Task {
  loss: Loss;
  blocks: number;
  coding: LabelCoding;
  /** The default, or undefined to search for it. */
  regParam: number | undefined;
}

export async function fitLinear(
  read: TrainingRows,
  task: Task,
  initial: Initial | undefined,
  settings: EstimatorSettings,
): Promise<Coefficients & { training: Training; settings: FittedSettings }> {
  const { fitIntercept, seed, signal } = settings;
  const { summary, encoding, proposed } = read;
  const { loss, blocks, coding } = task;
  const hasClasses = coding.classes !== null;
  const { mix, ...chosen } = choosePenalty(read, task, initial?.model.settings, settings);
  const problem = {
    data: encoded(read.rows, coding),
    summary,
    loss,
    blocks,
    intercept: fitIntercept ? { factor: 0 } : null,
    penalty: penaltyOf(chosen.regParam ?? 1, mix),
  };
  const validation =
    settings.validation &&
    (await readValidation(settings.validation, encoding, coding, loss, signal));
  const { guess, isFinal } =
    chosen.regParam === undefined
      ? firstGuess(problem, mix, proposed?.regParam)
      : { guess: chosen.regParam, isFinal: true };

  // A stochastic solver would run past the point at which early stopping should stop.
  const solver = validation || initial ? 'l-bfgs' : solverFor(problem);
  const isStochastic = solver !== 'l-bfgs';
  const first = isFinal ? guess : pathStart(solver, guess);
  problem.penalty = penaltyOf(first, mix);
  const folding = isFinal || validation ? null : foldingOf(problem, solver, hasClasses, seed);
  const paths = await {
    'l-bfgs'() {
      const thinning = validation || initial ? 1 : thinningOf(problem);
      return lbfgsPaths(problem, startOf(problem, coding, initial), folding, settings, thinning);
    },
    sdca: () => sdcaPaths(problem, constantMargins(problem, coding), folding, settings),
    sgd: () => sgdPaths(problem, folding, settings),
  }[solver]();
  const lossOf = (path: Path): Promise<number> =>
    validation ? heldOutLoss(validation, coefficientsOf(problem, path)) : path.heldOutLoss();
  const regParam = isFinal ? guess : await searchPenalty(paths, lossOf, mix, first, folding);
  problem.penalty = penaltyOf(regParam, mix);

  const isCompared =
    'compatibility' in chosen.settings ||
    (regParam === 0 && !(hasClasses && (isStochastic || blocks > 1)));
  const {
    tolerance = isCompared ? exactTolerance(isStochastic) : noiseTolerance(problem, isStochastic),
  } = settings;
  const { best, training } = await finish(problem, paths[0], validation, {
    ...settings,
    tolerance,
    ofOverfit: isCompared || !hasClasses || settings.tolerance !== undefined ? 0 : noiseOf(problem),
  });
  if (loss.ignoresShift) {
    const mean = sumOf(best.intercepts) / blocks;
    best.intercepts = best.intercepts.map((intercept) => intercept - mean);
  }
  if (encoding && fitIntercept && regParam === 0)
    centreCategories(encoding, summary.nonZeros, best);
  return {
    ...best,
    training,
    settings: { regParam, ...chosen.settings, fitIntercept, tolerance, seed },
  };
}

function coefficientsOf({ blocks, intercept }: Problem, path: Path): Coefficients {
  return splitIntercepts(path.weights(), blocks, intercept !== null);
}

/** Goes on with all the rows. Where a stochastic solver cannot reach the tolerance, L-BFGS takes over from it. */
async function finish(
  problem: Problem,
  first: Path,
  validation: HeldOut | undefined,
  settings: EstimatorSettings & { tolerance: number; ofOverfit: number },
): Promise<{ best: Coefficients; training: Training }> {
  const { numIterations: iterations = LBFGS_DEFAULTS.iterations, tolerance, listener } = settings;
  const lossHistory: number[] = [];
  const stopper = validation && new EarlyStopping(validation, settings.patience);
  const solve = (path: Path, wanted: number): Promise<StopReason> =>
    path.solve({
      penalty: problem.penalty,
      holdsOut: false,
      tolerance: wanted,
      ofOverfit: settings.ofOverfit,
      iterations: iterations - lossHistory.length,
      afterIteration(value) {
        const iteration = lossHistory.push(value);
        listener?.({ iteration, iterations, loss: value, threads: path.threads });
        return stopper?.shouldStop(coefficientsOf(problem, path));
      },
    });
  const isStochastic = first.solver === 'sgd' || first.solver === 'sdca';
  const isWarmUp = isStochastic && tolerance < STOCHASTIC_TOLERANCE.least;
  let path = first;
  let stopReason = await solve(first, isWarmUp ? STOCHASTIC_TOLERANCE.most : tolerance);
  if (isWarmUp) stopReason = 'maxIterations';
  if (isStochastic && stopReason === 'maxIterations' && lossHistory.length < iterations) {
    [path] = await lbfgsPaths(problem, first.weights(), null, settings);
    stopReason = await solve(path, Math.min(tolerance, noiseTolerance(problem, false)));
  }
  settings.signal?.throwIfAborted();
  const training = {
    solver: path === first ? first.solver : `${first.solver}+${path.solver}`,
    iterations: lossHistory.length,
    lossHistory,
    converged: stopReason === 'converged',
    stopReason,
    ...(stopper && { validationLossHistory: stopper.history }),
  };
  return { best: stopper?.best ?? coefficientsOf(problem, path), training };
}
