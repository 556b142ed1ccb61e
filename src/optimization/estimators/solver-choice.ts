// Which solver suits a problem's shape, and how near to the optimum it is worth going.
import { MAX_SLOTS, rowsForMatrices } from '../batch/curvature';
import { layOut } from '../problem/layout';
import type { Problem } from '../problem/problem';
import { WILD } from '../problem/scales';

/** Multiplications a pass: up to which every digit is cheap, and from which L-BFGS is slow. */
export const WORK = { small: 2e5, large: 1.5e6 };
/** Between passes, L-BFGS takes about this many multiplications for each weight. */
const WORK_PER_WEIGHT = 20;

/** With more rows for each weight, a dual step on one row undoes too much of the others'. */
const ROWS_PER_WEIGHT = 4;

/** The number of weights that some row bears on. */
function weightsIn({ summary, blocks }: Problem): number {
  return blocks * summary.usedFeatures;
}

/** The rows outside the largest class, for each weight. */
export function evidenceOf(problem: Problem): number {
  const { rows, classWeights, totalWeight } = problem.summary;
  const largest = [...classWeights.values()].reduce((a, b) => Math.max(a, b));
  return (rows * (1 - largest / totalWeight)) / weightsIn(problem);
}

/** A sample has at least so many rows and so much evidence, and is worth taking at these thinnings. */
const SAMPLE = { rows: 4000, evidence: 8, thinning: { least: 4, most: 32 } };

/** Newton's long first steps need only one row in so many. Least squares takes just one step. */
export function thinningOf(problem: Problem): number {
  const { data, summary, loss } = problem;
  const { least, most } = SAMPLE.thinning;
  const thinning = Math.min(summary.rows / SAMPLE.rows, evidenceOf(problem) / SAMPLE.evidence);
  if (thinning < least || !loss.curvature || summary.wildness > WILD) return 1;
  // Blocks of a sorted file are no fair sample.
  return data.numPartitions === 1 || summary.hasAlikePartitions
    ? Math.min(most, Math.floor(thinning))
    : 1;
}

/** The multiplications in an iteration of L-BFGS. */
export function workOf(problem: Problem): number {
  const { summary, blocks } = problem;
  return (summary.entries + summary.rows) * blocks + WORK_PER_WEIGHT * weightsIn(problem);
}

export type Solver = 'l-bfgs' | 'sdca' | 'sgd';

/**
 * L-BFGS, unless there are too many features for it to know their correlations. The stochastic solvers are
 * poor with an L1 penalty, with a wild cell, or where many weights fit equally well.
 */
export function solverFor(problem: Problem): Solver {
  const { loss, penalty, summary } = problem;
  const { rows, numFeatures } = summary;
  if (penalty.l1 > 0 || (penalty.l2 === 0 && rows < 2 * numFeatures)) return 'l-bfgs';
  if (workOf(problem) <= WORK.small || summary.wildness > WILD || hasMatrices(problem))
    return 'l-bfgs';
  const isWide = rows <= ROWS_PER_WEIGHT * weightsIn(problem);
  if (isWide && loss.implicitAt && penalty.l2 > 0) return 'sdca';
  return workOf(problem) > WORK.large ? 'sgd' : 'l-bfgs';
}

function hasMatrices(problem: Problem): boolean {
  if (problem.summary.usedFeatures > MAX_SLOTS) return false;
  return rowsForMatrices(problem, layOut(problem, 'f64', true)) > 0;
}

/** What a stochastic solver can be asked for. Below, it only brings L-BFGS near. */
export const STOCHASTIC_TOLERANCE = { least: 5e-3, most: 2e-2 };
const LBFGS_TOLERANCE = { least: 1e-4, most: 1e-3, whereCheap: 1e-9 };
/** The part of the sampling noise that a fit may leave. */
const OF_NOISE = 0.15;

/**
 * The chance of which rows were drawn puts a fit about weights / rows above the best, as a part of the
 * objective. What is small beside that, no held-out row can see.
 */
export function noiseOf(problem: Problem): number {
  return OF_NOISE * Math.min(1, weightsIn(problem) / problem.summary.sampleSize);
}

export function noiseTolerance(problem: Problem, isStochastic: boolean): number {
  if (workOf(problem) <= WORK.small && hasMatrices(problem)) return LBFGS_TOLERANCE.whereCheap;
  const { least, most } = isStochastic ? STOCHASTIC_TOLERANCE : LBFGS_TOLERANCE;
  if (isStochastic && workOf(problem) <= WORK.large) return least;
  return Math.min(most, Math.max(least, noiseOf(problem)));
}

/** For weights that will be compared with those of R, statsmodels or Spark. */
export function exactTolerance(isLarge: boolean): number {
  return isLarge ? 1e-9 : 1e-14;
}
