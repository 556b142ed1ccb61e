// L-BFGS (Nocedal, 1980). The direction is −H·g, where H is a preconditioner corrected by the last few
// pairs of a step s and the change y that it made in the gradient. With an L1 term it is OWL-QN (Andrew
// and Gao, 2007): g is the steepest subgradient, and a step stops each weight at zero. Where the whole
// Hessian is known, proximal Newton steps take OWL-QN's place.
import { inner, scale } from '../../linalg/dense';
import { axpy, dot } from '../../linalg/vector';
import type { StopReason } from '../../model/model';
import { diverged } from '../problem/weights';
import { ROUGH_TOLERANCE } from './batch-plan';
import { searchLine } from './line-search';
import { pairOf, steepest, stretchOf, totalOf } from './objective';
import type { Objective, Pair, Point, Preconditioner, Step } from './objective';
import { proximalNewton } from './proximal-newton';

export interface QuasiNewtonSettings {
  iterations: number;
  /** Stop once the objective falls, and is expected to fall, by less than this part of itself. */
  tolerance: number;
  corrections: number;
  /** Called after each iteration. True stops. */
  afterIteration?: (value: number, v: Float64Array) => boolean | void | Promise<boolean | void>;
}

/** The fall is measured over this part of the iterations, or so many: a slow descent has long lulls. */
const WINDOW = { part: 1 / 4, min: 3 };
/**
 * The curvature is measured again after a step that should lower the objective by this part. Where it is only
 * a first guess, the pairs make up for its age.
 */
const LONG_STEP = { newton: 1e-2, other: 1e-1 };
/** An objective this small, relative to the first, is zero: an exact fit, or separable classes. */
const ZERO_OBJECTIVE = 1e-24;
/** A step this small, relative to the objective, is lost in the rounding of a sum over the rows. */
const ROUNDING = 1e-11;

export async function quasiNewton(
  objective: Objective,
  start: Float64Array,
  { iterations, tolerance, corrections, afterIteration }: QuasiNewtonSettings,
): Promise<{ v: Float64Array; stopReason: StopReason }> {
  const { l1, isNewton } = objective;
  let point = await objective.at(start, true);
  if (!Number.isFinite(point.value)) throw diverged();
  const values = [totalOf(point, l1)];
  let stepFrom = ruleOf(objective);
  let pairs: Pair[] = [];
  for (let done = 0; ;) {
    const step = stepFrom(point, pairs);
    const expected = -step.slope / 2;
    const size = Math.max(Math.abs(values[done]), ZERO_OBJECTIVE * Math.abs(values[0]));
    const window = Math.max(WINDOW.min, Math.floor(WINDOW.part * done));
    const fallen = done < window ? Infinity : values[done - window] - values[done];
    const isFlat = expected <= tolerance * size;
    const stop = (stopReason: StopReason): { v: Float64Array; stopReason: StopReason } => {
      return { v: point.v, stopReason };
    };
    if (expected === 0 || size > Math.abs(values[done])) return stop('converged');
    // The fall that Newton's method expects is proof enough, unless all digits are wanted.
    const isSure =
      isNewton && done > 0 && (tolerance > ROUGH_TOLERANCE || expected <= ROUNDING ** 2 * size);
    if (isFlat && (isSure || fallen <= tolerance * size)) return stop('converged');
    if (done === iterations) return stop(isFlat && isNewton ? 'converged' : 'maxIterations');

    const isTiny = expected <= ROUNDING * size;
    const isLong = expected > (isNewton ? LONG_STEP.newton : LONG_STEP.other) * size;
    const measures = isLong && !objective.isQuadratic;
    const next = await searchLine(objective, point, step, { isTiny, measures });
    if (next === null) {
      if (isFlat || isTiny) return stop('converged');
      if (pairs.length === 0) return stop(size < ROUNDING * values[0] ? 'converged' : 'stalled');
      pairs = [];
      continue;
    }
    const pair = pairOf(point, next, l1);
    if (objective.hessian || (measures && isNewton)) pairs = [];
    else if (pair.sy > 0) pairs = [...pairs, pair].slice(-corrections);
    point = next;
    values[++done] = totalOf(point, l1);
    if (await afterIteration?.(values[done] * objective.unit, point.v))
      return stop('earlyStopping');
    if (measures) stepFrom = ruleOf(objective);
  }
}

/** What gives the steps, by the curvature that was last measured. */
function ruleOf(objective: Objective): (point: Point, pairs: Pair[]) => Step {
  const { l1, hessian } = objective;
  if (l1 && hessian) return proximalNewton(hessian(), l1);
  const precondition = objective.preconditioner();
  return (point, pairs) => {
    const g = steepest(point, l1);
    const direction = scale(applyInverse(g, pairs, precondition), -1);
    for (let i = 0; l1 && i < g.length; i++) {
      if (l1[i] > 0 && point.v[i] === 0 && direction[i] * g[i] >= 0) direction[i] = 0;
    }
    return { direction, slope: inner(g, direction) };
  };
}

/** H·g, by the two-loop recursion. */
function applyInverse(g: Float64Array, pairs: Pair[], precondition: Preconditioner): Float64Array {
  const q = g.slice();
  const alphas: number[] = [];
  for (let i = pairs.length - 1; i >= 0; i--) {
    alphas[i] = dot(pairs[i].s, q, 0) / pairs[i].sy;
    axpy(-alphas[i], pairs[i].y, q, 0);
  }
  precondition(q);
  const last = pairs.at(-1);
  if (last) scale(q, stretchOf(last, precondition));
  pairs.forEach(({ s, y, sy }, i) => axpy(alphas[i] - dot(y, q, 0) / sy, s, q, 0));
  return q;
}
