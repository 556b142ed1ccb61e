import { checkInteger } from '../../base/checks';
import type { RunSettings } from '../../model/trainer';
import type { Solver } from '../optimizer';
import type { AnyProblem } from '../problem/problem';
import { BatchOptimizer, reporter } from './batch-optimizer';
import { planBatch } from './batch-plan';
import { meanLosses } from './mean-loss';
import { quasiNewton } from './quasi-newton';

export const LBFGS_DEFAULTS = { iterations: 500, tolerance: 1e-8, corrections: 10 };

/**
 * Limited-memory BFGS, in 64 bits: the optimizer for many digits. It stops once the objective falls by
 * less than `convergenceTol` of itself, 1e-8 by default, or after 500 iterations.
 */
export class LBFGS extends BatchOptimizer {
  private corrections = LBFGS_DEFAULTS.corrections;

  /** How many past steps shape the next one: a positive integer. Default 10. */
  setNumCorrections(numCorrections: number): this {
    this.corrections = checkInteger('numCorrections', numCorrections, 1);
    return this;
  }

  /** @internal */
  protected solver(): Solver {
    const { corrections, convergenceTol: tolerance } = this;
    const settings = { ...this.common, corrections, tolerance };
    return (problem, start) => lbfgsFrom(problem, start, settings);
  }
}

export async function lbfgsFrom(
  problem: AnyProblem,
  start: Float64Array,
  settings: RunSettings & { corrections?: number; tolerance?: number | undefined },
): Promise<Float64Array> {
  const { numIterations: iterations = LBFGS_DEFAULTS.iterations } = settings;
  const { corrections = LBFGS_DEFAULTS.corrections, tolerance = LBFGS_DEFAULTS.tolerance } =
    settings;
  const { penalty } = problem;
  const plan = planBatch(problem, tolerance);
  const batch = { ...settings, ...plan, standardize: true, miniBatchFraction: 1 };
  const [loss] = await meanLosses(problem, start.length, batch);
  const afterIteration = reporter(settings, iterations, loss.threads);
  const limits = { ...plan, iterations, corrections, afterIteration };
  const { v } = await quasiNewton(loss.objective(penalty), loss.from(start), limits);
  settings.signal?.throwIfAborted();
  return loss.weightsOf(v, penalty.l1 + penalty.l2 > 0 ? null : start);
}
