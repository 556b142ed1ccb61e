// An estimator's training, whatever its loss: plan, search for the penalty, solve.
import { centreCategories } from '../../features/scaling';
import { sumOf } from '../../linalg/sum';
import type { FittedSettings, StopReason, Training } from '../../model/model';
import { EarlyStopping, heldOutLoss, readValidation } from '../../supervised/training/validation';
import type { HeldOut } from '../../supervised/training/validation';
import { batchPaths } from '../batch/batch-path';
import { LBFGS_DEFAULTS } from '../batch/lbfgs';
import { Coefficients } from '../model/coefficients';
import type { Path } from '../problem/path';
import type { Problem } from '../problem/problem';
import { sdcaPaths } from '../sdca/sdca-path';
import { sgdPaths } from '../sgd/sgd-path';
import type { EstimatorSettings } from './estimator';
import { penaltyOf } from './penalty';
import { searchPenalty } from './penalty-search';
import { applyTemperature } from './temperature';
import { startOf, type Initial, type Task, type TrainingRows } from './training-rows';
import { planFit, type Plan } from './plan';

export interface Fit {
  coefficients: Coefficients;
  training: Training;
  settings: FittedSettings;
}

export async function fitLinear(
  read: TrainingRows,
  task: Task,
  initial: Initial | undefined,
  settings: EstimatorSettings,
): Promise<Fit> {
  const { summary, encoding } = read;
  const plan = planFit(read, task, initial?.model.settings, settings);
  const { problem } = plan;
  const validation = settings.validation && {
    data: await readValidation(
      settings.validation,
      encoding,
      task.coding,
      task.loss,
      settings.signal,
    ),
    loss: task.loss,
    signal: settings.signal,
  };
  const paths = await pathsOf(plan, task, initial, settings);

  const lossOf = (path: Path): Promise<number> =>
    validation ? heldOutLoss(validation, coefficientsOf(problem, path)) : path.heldOutLoss();
  const { regParam, scaled } = await searchPenalty(paths, lossOf, plan);

  const chosen = scaled ?? { regParam, path: paths[0] };
  const { coefficients, training } = await solve(plan, chosen, validation, settings);
  if (scaled) applyTemperature(coefficients, scaled.temperature, plan.logPriors ?? []);
  if (task.loss.ignoresShift) {
    const mean = sumOf(coefficients.intercepts) / task.blocks;
    coefficients.intercepts.forEach((intercept, k, all) => (all[k] = intercept - mean));
  }
  if (encoding && settings.fitIntercept && regParam === 0)
    centreCategories(encoding, summary.nonZeros, coefficients);
  const scaling = scaled && {
    temperature: scaled.temperature,
    regParamAtTemperature: scaled.regParam,
  };
  return { coefficients, training, settings: { regParam, ...scaling, ...plan.settings } };
}

/** A path for each fold. The first goes on to all the rows. */
function pathsOf(
  plan: Plan,
  { coding }: Task,
  initial: Initial | undefined,
  settings: EstimatorSettings,
): Promise<Path[]> {
  const { solver, problem, folding, batch, sample } = plan;
  const start = (): Float64Array => startOf(problem, coding, initial);
  if (solver === 'sdca')
    return sdcaPaths(
      { ...problem, summary: plan.usualValues },
      folding,
      settings,
      settings.validation !== undefined,
    );
  if (solver === 'sgd') return sgdPaths(problem, initial ? start() : null, folding, settings);
  return batchPaths(problem, start(), folding, { ...settings, ...batch, sample });
}

function coefficientsOf({ blocks, intercept }: Problem, path: Path): Coefficients {
  return Coefficients.split(path.weights(), blocks, intercept !== null);
}

async function solve(
  plan: Plan,
  { regParam, path: first }: { regParam: number; path: Path },
  validation: HeldOut | undefined,
  settings: EstimatorSettings,
): Promise<Omit<Fit, 'settings'>> {
  const { numIterations: iterations = LBFGS_DEFAULTS.iterations, listener } = settings;
  const { handOver, ofOverfit, confirms } = plan;
  const problem = { ...plan.problem, penalty: penaltyOf(regParam, plan.mix) };
  const lossHistory: number[] = [];
  const stopper = validation && new EarlyStopping<Coefficients>(validation, settings.patience);
  const run = (path: Path, tolerance: number, maxIterations = Infinity): Promise<StopReason> =>
    path.solve({
      penalty: problem.penalty,
      holdsOut: false,
      tolerance,
      ofOverfit,
      confirms,
      iterations: Math.min(maxIterations, iterations - lossHistory.length),
      afterIteration(value) {
        const iteration = lossHistory.push(value);
        listener?.({ iteration, iterations, loss: value, threads: path.threads });
        return stopper?.shouldStop(coefficientsOf(problem, path));
      },
    });

  let [path, { solver, reason }] = [first, plan];
  let stopReason = await run(path, handOver?.tolerance ?? plan.tolerance, handOver?.passes);
  if (handOver && handOver.tolerance > plan.tolerance) stopReason = 'maxIterations';
  if (handOver && stopReason === 'maxIterations' && lossHistory.length < iterations) {
    reason = `it finished what ${solver} began in ${lossHistory.length} passes; ${reason}`;
    solver = 'l-bfgs';
    [path] = await batchPaths(problem, first.weights(), null, { ...settings, ...plan.batch });
    stopReason = await run(path, plan.batch.tolerance);
  }
  settings.signal?.throwIfAborted();
  const training = {
    solver,
    solverReason: reason,
    iterations: lossHistory.length,
    lossHistory,
    converged: stopReason === 'converged',
    stopReason,
    ...(stopper && { validationLossHistory: stopper.history }),
  };
  return { coefficients: stopper?.best ?? coefficientsOf(problem, path), training };
}
