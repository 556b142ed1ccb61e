// What the solvers minimise: the weighted mean loss + Σⱼ (l2/2)·(pⱼwⱼ)² + l1·|pⱼwⱼ|.
import { check } from '../../base/checks';
import { SplashConf, type Dataset, type Label } from '../../core';
import type { RunSettings } from '../../model/trainer';
import type { LabeledPoint, VectorLike } from '../../linalg/vector';
import { toFiniteArray } from '../../linalg/vectors';
import { writtenCompute, type Gradient } from '../../loss/gradient';
import { LinearGradient } from '../../loss/linear-gradient';
import type { Loss } from '../../loss/loss';
import { checkNumericLabels, classesIn, codingOf } from '../../supervised/training/labels';
import { encoded, readRows } from '../../supervised/training/rows';
import type { Summary } from '../../supervised/training/summary';

export interface Penalty {
  l2: number;
  l1: number;
  /** pⱼ for each feature; null is 1 for all. */
  factors: Float64Array | null;
}

export interface Problem<L = Loss> {
  /** With class numbers for labels, and sample weights, if any, whose mean is 1. */
  data: Dataset<LabeledPoint>;
  summary: Summary;
  loss: L;
  /** The number of margins of a row, each with a block of weights; 1 for a user's gradient. */
  blocks: number;
  /**
   * Whether each block of weights ends with an intercept, the weight of a feature of 1 that the rows
   * do not hold, and if so what its pⱼ is.
   */
  intercept: { factor: number } | null;
  penalty: Penalty;
}

export type AnyProblem = Problem | Problem<Gradient>;

/** The problem that an optimizer's arguments pose. Only a built-in gradient becomes a linear loss. */
export async function poseProblem(
  data: Dataset<unknown> | readonly unknown[],
  initialWeights: VectorLike,
  gradient: Gradient,
  penalty: Penalty,
  signal: AbortSignal | undefined,
): Promise<{ problem: AnyProblem; start: Float64Array }> {
  const start = toFiniteArray('initialWeights', initialWeights);
  const { rows, summary } = await readRows(data, signal);
  const linear = gradient instanceof LinearGradient ? gradient : null;
  const isBuiltIn = linear && writtenCompute(linear) === LinearGradient.prototype.compute;
  const classes = linear?.classes ? classesFor(summary, linear.classes) : null;
  if (classes === null) checkNumericLabels(summary, isBuiltIn ? linear.marginLoss : {});
  const problem = {
    data: encoded(rows, codingOf(summary, classes)),
    summary,
    ...(isBuiltIn
      ? linear.lossFor(summary.numFeatures, start.length)
      : { loss: gradient, blocks: 1 }),
    intercept: null,
    penalty,
  };
  return { problem, start };
}

/** Labels that are class numbers already keep their meaning, even if some class has no row. */
function classesFor(summary: Summary, count: number): Label[] {
  const advice = count === 2 ? '; use MultiClassLogisticGradient' : ", the gradient's numClasses";
  const classes = classesIn(summary, count, advice);
  const numbers = Array.from({ length: count }, (_, k): Label => k);
  return classes.every((label) => numbers.includes(label)) ? numbers : classes;
}

export function checkGradient(gradient: Gradient): Gradient {
  const holds = typeof gradient === 'object' && typeof gradient?.compute === 'function';
  return check('gradient', gradient, holds, 'a Gradient, such as new LogisticGradient()');
}

export function isLinear(problem: AnyProblem): problem is Problem {
  return !('compute' in problem.loss);
}

/** The number of weights that some row bears on. */
export function weightsIn({ summary, blocks }: Pick<Problem, 'summary' | 'blocks'>): number {
  return blocks * summary.usedFeatures;
}

/**
 * A tolerance, within a range, that no held-out row can tell from 0. The chance of which rows were drawn puts
 * a fit about weights / rows above the best, as a part of the objective, and this is small beside that.
 */
export function samplingNoise(
  problem: Pick<Problem, 'summary' | 'blocks'>,
  { min, max }: { min: number; max: number },
): number {
  return Math.min(max, Math.max(min, (0.15 * weightsIn(problem)) / problem.summary.sampleSize));
}

/** The number of logical threads, and a number of partitions that they can share evenly. */
export function divisionOf(
  data: Dataset<unknown>,
  { maxThreadNum }: RunSettings,
): { threads: number; partitions: number } {
  const threads = maxThreadNum || data.numPartitions;
  return { threads, partitions: threads * Math.ceil(data.numPartitions / threads) };
}

/** For rounds on just so many threads, each of which visits its rows in a random order. */
export function shuffledRounds(threads: number, seed: number): SplashConf {
  const conf = new SplashConf().set('max.thread.num', threads).set('auto.thread', false);
  return conf.set('element.order', 'random').set('seed', seed);
}
