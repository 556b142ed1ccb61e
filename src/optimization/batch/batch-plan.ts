// What a batch solver is told before it starts: whether to measure the whole Hessian, and how carefully.
import { isLinear, type AnyProblem, type Problem } from '../problem/problem';
import { worstOutliers, tailsOf } from '../problem/scales';

/** Newton's method factorises a matrix of features × features, on the calling thread. */
export const MAX_NEWTON_FEATURES = 2000;
/**
 * The Hessian is made of a sample that has so many values for each row of the data, which costs about a third
 * of a pass. One that is constant is made only once, and may cost more.
 */
const HESSIAN_SAMPLE = { valuesPerRow: 10, ifConstant: 50 };
/** Steps with an L1 term have no corrections to make up for a rough Hessian. */
const MIN_ROWS_PER_FEATURE = { smooth: 8, l1: 128 };
/** With a tolerance above this, a rough answer will do. */
export const ROUGH_TOLERANCE = 1e-6;
export const SMALLEST_TOLERANCE = 1e-14;

export interface BatchPlan {
  /** The part of the rows that the Hessian is made of. With 0 there is only its diagonal: plain L-BFGS. */
  hessianPart: number;
  tolerance: number;
}

/** Up to so many features, factorising again and again is cheap however few the rows. */
export function fewFeatures({ blocks }: Problem): number {
  return blocks > 1 ? 200 : 500;
}

/** The most features for which Newton's method is the quickest. Without a penalty, only it finds all digits. */
export function newtonLimit(problem: Problem): number {
  const { loss, blocks, penalty, summary } = problem;
  if (blocks > 1) return penalty.l1 > 0 ? -1 : fewFeatures(problem);
  if (!loss.curvature || penalty.l1 + penalty.l2 === 0) return MAX_NEWTON_FEATURES;
  // Up to √rows features, a factorisation costs no more than a pass.
  return Math.min(MAX_NEWTON_FEATURES, Math.max(fewFeatures(problem), Math.sqrt(summary.rows)));
}

/** Until an outlier's row is far from the boundary, its curvature hides what is left to gain. */
export function tightened(tolerance: number, inflation: number): number {
  return Math.min(tolerance, Math.max(SMALLEST_TOLERANCE, tolerance / inflation ** 2));
}

/** `inflation` is as `worstOutliers` gives it. */
export function planBatch(
  problem: AnyProblem,
  asked: number,
  inflation = worstOutliers(tailsOf(problem.summary)).inflation,
  isNewton = isLinear(problem) && problem.summary.usedFeatures <= newtonLimit(problem),
): BatchPlan {
  const tolerance = tightened(asked, inflation);
  const plan = { hessianPart: Number(isNewton), tolerance };
  if (!isNewton || !isLinear(problem)) return plan;
  const { summary, loss, blocks, penalty } = problem;
  const hasL1 = penalty.l1 > 0;
  // A sample would miss an outlier. With an L1 term, or for least squares, all digits would take many steps.
  if (inflation > 1 || ((hasL1 || !loss.curvature) && asked <= ROUGH_TOLERANCE)) return plan;
  const { valuesPerRow, ifConstant } = HESSIAN_SAMPLE;
  const minRowsPerFeature = MIN_ROWS_PER_FEATURE[hasL1 ? 'l1' : 'smooth'];
  const affordable = (loss.curvature ? valuesPerRow : ifConstant) / (blocks * summary.entries);
  const needed = (minRowsPerFeature * (summary.usedFeatures + 1)) / summary.rows;
  return { ...plan, hessianPart: Math.min(1, Math.max(needed, affordable * summary.rows)) };
}
