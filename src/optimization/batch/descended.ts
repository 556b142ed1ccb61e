import { SplashError } from '../../base/errors';
import type { RunSettings } from '../../model/trainer';
import { isLinear, type AnyProblem } from '../problem/problem';
import { meanLosses } from './mean-loss';
import { totalOf } from './objective';

/** Steps from at or near the optimum may end this part of the objective above it, by their noise. */
const MAX_RISE = 0.05;

/**
 * For a solver whose steps may go uphill: `weights`, or `start` if that is a little better. Throws if
 * it is much better.
 */
export async function descended(
  problem: AnyProblem,
  start: Float64Array,
  weights: Float64Array,
  settings: RunSettings,
): Promise<Float64Array> {
  const exact = { ...settings, standardize: false, miniBatchFraction: 1, hessianPart: 0 };
  const [loss] = await meanLosses(problem, start.length, exact);
  const objective = loss.objective(problem.penalty);
  const valueAt = async (w: Float64Array): Promise<number> =>
    totalOf(await objective.at(loss.from(w)), objective.l1);
  const [before, after] = [await valueAt(start), await valueAt(weights)];
  // A user's gradient may give no loss, but a constant 0.
  if (after <= before || (before === 0 && !isLinear(problem))) return weights;
  if (after - before <= MAX_RISE * Math.abs(before)) return start;
  const rise = `the objective rose from ${before.toPrecision(4)} to ${after.toPrecision(4)}`;
  throw new SplashError(`training diverged: ${rise}; try a smaller step size`);
}
