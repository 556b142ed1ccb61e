// Gradient descent: w ← w − η·g, where g is the mean gradient over the rows, or over a mini-batch.
// An L1 penalty then moves each weight towards zero by η·λ.
import { checkFraction, checkPositive } from '../../base/checks';
import { addScaled, inner } from '../../linalg/dense';
import type { Solver } from '../optimizer';
import { diverged } from '../problem/weights';
import { BatchOptimizer, reporter } from './batch-optimizer';
import { planBatch } from './batch-plan';
import { meanLosses } from './mean-loss';
import { descended } from './descended';
import { searchLine } from './line-search';
import { pairOf, softThreshold, steepest, stretchOf, totalOf } from './objective';
import type { Objective, Point } from './objective';

/** Gives the weights after iteration `t`, counted from 1; null if no step helps. */
type Rule = (point: Point, t: number) => Promise<Point | null>;

/**
 * Batch or mini-batch gradient descent. With `setStepSize` it is MLlib's; without, it standardises the
 * features and finds its own steps. It stops once a step moves the weights by less than
 * `convergenceTol` of their length, 1e-6 by default, or after 100 iterations.
 */
export class GradientDescent extends BatchOptimizer {
  private stepSize: number | undefined;
  private miniBatchFraction = 1;

  /** Makes the step of iteration t `stepSize` / √t, in the data's own units: a positive number. */
  setStepSize(stepSize: number): this {
    this.stepSize = checkPositive('stepSize', stepSize);
    return this;
  }

  /** The part of the rows behind each step: above 0 and at most 1. Default 1. */
  setMiniBatchFraction(miniBatchFraction: number): this {
    this.miniBatchFraction = checkFraction('miniBatchFraction', miniBatchFraction);
    return this;
  }

  /** @internal */
  protected solver(): Solver {
    const { stepSize, convergenceTol = 1e-6 } = this;
    const { numIterations: iterations = 100, ...common } = this.common;
    const asked = this.miniBatchFraction;
    return async (problem, start) => {
      // A mini-batch has at least a row from each partition.
      const fewest = (common.maxThreadNum + problem.data.numPartitions) / problem.summary.rows;
      const miniBatchFraction = Math.min(1, Math.max(asked, fewest));
      const isSearched = !stepSize && miniBatchFraction === 1;
      const settings = {
        ...common,
        numIterations: iterations,
        standardize: !stepSize,
        miniBatchFraction,
        hessianPart: isSearched ? planBatch(problem, convergenceTol).hessianPart : 0,
      };
      const [loss] = await meanLosses(problem, start.length, settings);
      const objective = loss.objective(problem.penalty);
      const report = reporter(settings, iterations, loss.threads);
      let point = await objective.at(loss.from(start), !stepSize);
      if (!Number.isFinite(point.value)) throw diverged();
      const rule = stepSize
        ? fixedSteps(objective, stepSize)
        : isSearched
          ? searchedSteps(objective)
          : adaptiveSteps(objective, iterations, point.v.length);
      const { l1, l2 } = problem.penalty;
      let unused = stepSize || l1 + l2 === 0 ? start : null;
      for (let t = 1, isDone = false; t <= iterations && !isDone; t++) {
        const next = await rule(point, t);
        if (next === null) break;
        if (!Number.isFinite(next.value)) throw diverged();
        const moved = addScaled(next.v.slice(), -1, point.v);
        const isStill = inner(moved, moved) < convergenceTol ** 2 * inner(next.v, next.v);
        // A mini-batch may have no gradient by chance.
        isDone = isStill && miniBatchFraction === 1;
        const step = (stepSize ?? 0) / Math.sqrt(t);
        unused &&= unused.map((weight) => softThreshold(weight * (1 - step * l2), step * l1));
        report(totalOf((point = next), objective.l1) * objective.unit);
      }
      settings.signal?.throwIfAborted();
      const weights = loss.weightsOf(point.v, unused);
      return isSearched ? weights : descended(problem, start, weights, settings);
    };
  }
}

function fixedSteps(objective: Objective, stepSize: number): Rule {
  return ({ v, gradient }, t) =>
    objective.at(stepped(v, stepSize / Math.sqrt(t), gradient, objective.l1));
}

function stepped(
  v: Float64Array,
  step: number,
  g: Float64Array,
  l1: Float64Array | null,
): Float64Array {
  const next = addScaled(v.slice(), -step, g);
  return l1 ? next.map((weight, i) => softThreshold(weight, step * l1[i])) : next;
}

/** A line search along the preconditioned gradient. */
function searchedSteps(objective: Objective): Rule {
  const precondition = objective.preconditioner();
  let step = 1;
  return async (point) => {
    const slopes = steepest(point, objective.l1);
    const direction = slopes.map((g) => -step * g);
    precondition(direction);
    const next = await searchLine(objective, point, { direction, slope: inner(slopes, direction) });
    if (next === null) return null;
    // Barzilai and Borwein's step.
    const pair = pairOf(point, next, objective.l1);
    if (pair.sy > 0) step = stretchOf(pair, precondition);
    return next;
  };
}

/** Mini-batches allow no line search: the step grows while gradients agree, and shrinks when not. */
function adaptiveSteps(objective: Objective, iterations: number, length: number): Rule {
  const precondition = objective.preconditioner();
  let step = 1 / Math.sqrt(length);
  let last: Float64Array | undefined;
  const l1 = objective.l1?.slice() ?? null;
  if (l1) precondition(l1);
  return (point, t) => {
    const { v, value, gradient } = point;
    const slopes = steepest(point, objective.l1);
    if (last) step *= inner(last, slopes) > 0 ? 1.2 : 0.75;
    const direction = gradient.slice();
    precondition(direction);
    precondition((last = slopes.slice()));
    // No further than where the slope says that the loss would be zero, twice over.
    const limit = value > 0 ? (2 * value) / inner(direction, gradient) : Infinity;
    step = Math.min(step, limit);
    return objective.at(stepped(v, step * (1 - (t - 1) / iterations), direction, l1));
  };
}
