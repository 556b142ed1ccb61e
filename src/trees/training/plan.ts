// How the trees are grown: what the user has set, and else what the data's size calls for.
import { threadsThatPay, type Engine } from '../../core';
import type { RunSettings } from '../../model/trainer';
import type { LabelSummary } from '../../supervised/training/summary';
import type { Growth } from './grower';

/** Undefined leaves it to the plan. */
export interface TreeSettings extends RunSettings {
  maxDepth?: number;
  stepSize?: number;
  regParam?: number;
  /** Bounds a search. */
  maxIterations?: number;
}

export interface Plan extends Growth {
  /** The most iterations, and after how many without a gain on held-out rows a search stops. */
  iterations: number;
  patience: number;
  /** The first tree's depth, and the levels that each iteration adds to it. */
  firstDepth: number;
  deepening: number;
  /** About the part of the rows that a tree learns from. */
  drawnPart: number;
}

/** For a given number of trees. These are the textbook's, with nothing left to chance. */
const GIVEN = { stepSize: 0.1, depth: 6 };

/**
 * For a search. Trees start shallow and deepen as boosting goes on, so noisy data stops with simple trees, and
 * only data that still has something to give gets deep ones. Spans are sums of step sizes.
 */
const SEARCH = {
  stepSize: { at50kRows: 0.1, power: 0.2, min: 0.05, max: 0.3 },
  firstDepth: 3,
  maxDepth: 12,
  maxSplits: 64,
  spanPerLevel: 2.5,
  spanOfPatience: 3,
  longestSpan: 300,
  maxIterations: 10_000,
  drawnPart: 0.5,
};

/** A leaf needs no more than one row, unless the model is all but sure of that row's class. */
const LEAST_HESSIAN = 0.05;
/** The histograms that a thread holds take no more than this, and a level has no more splits than this. */
const LEVEL = { bytes: 2 ** 28, splits: 4096 };
/** A thread adds about so many values to histograms in a millisecond. */
const VALUES_PER_MILLI = 1e6;

export function planOf(
  {
    numIterations,
    maxDepth,
    stepSize,
    regParam = 1,
    maxIterations = SEARCH.maxIterations,
  }: TreeSettings,
  shape: { rows: number; features: number; histogramBytes: number; longestStep: number },
  { limits }: Engine,
): Plan {
  const affordable = Math.min(
    LEVEL.splits,
    Math.ceil(LEVEL.bytes / (2 * shape.histogramBytes + 1)),
  );
  const splitsAt = (depth: number): number => Math.min(affordable, 2 ** (depth - 1));
  const common = {
    penalty: regParam,
    leastHessian: LEAST_HESSIAN,
    longestStep: shape.longestStep,
    areRoundsCheap: limits.roundMillis < 1,
  };
  const { at50kRows, power, min, max } = SEARCH.stepSize;
  if (numIterations !== undefined) {
    const depth = maxDepth ?? GIVEN.depth;
    const tree = {
      maxDepth: depth,
      firstDepth: depth,
      deepening: 0,
      maxSplits: splitsAt(depth),
      drawnPart: 1,
      triedPart: 1,
    };
    stepSize ??= GIVEN.stepSize;
    return {
      ...common,
      ...tree,
      stepSize,
      iterations: numIterations,
      patience: Math.ceil(SEARCH.spanOfPatience / stepSize),
    };
  }
  stepSize ??= Number(
    Math.max(min, Math.min(max, at50kRows * (shape.rows / 50_000) ** power)).toPrecision(2),
  );
  const iterations = Math.min(maxIterations, Math.ceil(SEARCH.longestSpan / stepSize));
  return {
    ...common,
    stepSize,
    iterations,
    patience: Math.ceil(SEARCH.spanOfPatience / stepSize),
    maxDepth: maxDepth ?? SEARCH.maxDepth,
    firstDepth: SEARCH.firstDepth,
    deepening: stepSize / SEARCH.spanPerLevel,
    maxSplits: Math.min(SEARCH.maxSplits, splitsAt(maxDepth ?? SEARCH.maxDepth)),
    drawnPart: SEARCH.drawnPart,
    // Half of them, and all of a single one.
    triedPart: Math.min(1, 0.5 + 0.5 / shape.features),
  };
}

export function depthAt({ firstDepth, deepening, maxDepth }: Plan, iteration: number): number {
  return Math.min(maxDepth, Math.floor(firstDepth + deepening * iteration));
}

export function threadsFor(
  { maxThreadNum }: TreeSettings,
  { storedValues }: LabelSummary,
  engine: Engine,
): number {
  const levelMillis = storedValues / (2 * VALUES_PER_MILLI);
  return Math.min(engine.parallelism, maxThreadNum || threadsThatPay(engine, levelMillis));
}
