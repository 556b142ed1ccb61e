// Packs the rows once, and gives what solves any class against the rest.
import { keyOfSeed } from '../../base/random';
import { threadsThatPay, withContext } from '../../core';
import type { RunSettings } from '../../model/trainer';
import { layOut, type Layout } from '../problem/layout';
import { mixedRows } from '../problem/mixing';
import { divisionOf, type Problem } from '../problem/problem';
import { scalesOf, tailsOf } from '../problem/scales';
import { fromLayout, shapeOf } from '../problem/weights';
import { plainCocoa } from './cocoa';
import type { Goal } from './duality';
import { proximalCocoa } from './proximal-cocoa';
import { packRotated, principalAxes, rotateBack, type Usual } from './rotation';

/** FlinkML's settings. A step size chooses its algorithm, plain CoCoA. */
export interface CocoaSettings extends RunSettings {
  localIterations?: number;
  stepsize?: number;
  /** Whether the columns are a table's, over their standard deviations. */
  isStandardized?: boolean;
}

/** Usual values lie within so many of the summary's scales of their median. */
const USUAL_SCALES = 5;
/** The standard deviation of normal values over their median absolute deviation. */
const DEVIATIONS_PER_MAD = 1.4826;

/** About how many values a thread steps on in a millisecond. */
const VALUES_PER_MILLI = 100_000;

export function isSmall({ summary }: Problem): boolean {
  return summary.entries <= 100_000;
}

export async function binarySolver(
  problem: Problem,
  blocks: number,
  settings: CocoaSettings,
): Promise<(goal: Goal) => Promise<void>> {
  const { stepsize, localIterations, seed, signal } = settings;
  const { rows, entries } = problem.summary;
  const layout = layOut(problem, 'f64', false);
  const usual = settings.isStandardized ? tameLongTails(problem, layout) : [];
  const shape = shapeOf(layout, 1);
  const { partitions: spread } = divisionOf(problem.data, { ...settings, maxThreadNum: blocks });
  // The order of one block's visits would otherwise follow how the data happened to be divided.
  const partitions = blocks === 1 && isSmall(problem) ? 1 : spread;
  const turned = stepsize ? null : await principalAxes(problem, layout, usual, signal);
  const axes = turned?.axes ?? null;
  // Plain CoCoA's blocks are runs of the rows as they come. Otherwise they are shuffled, to be alike.
  const data = (
    stepsize ? problem.data.repartition(partitions, {}) : mixedRows(problem, partitions, seed)
  )
    .packRows(withContext({ layout, axes }, packRotated))
    .cache();
  await data.count({ signal });

  const common = { shape, rows, blocks, lambda: problem.penalty.l2, localIterations, seed };
  const threads = settings.maxThreadNum || threadsThatPay(data.engine, entries / VALUES_PER_MILLI);
  return (given) => {
    const report: Goal['report'] = (positive, objective, solution) => {
      const w = solution && fromLayout(layout, shape, rotateBack(axes, layout.head, solution.w));
      given.report(positive, objective, solution && w && { ...solution, w });
    };
    const goal = { ...given, report };
    return turned
      ? proximalCocoa(data, { ...common, ...turned.scales, key: keyOfSeed(seed), threads }, goal)
      : plainCocoa(data, { ...common, stepsize: stepsize ?? 1 }, goal);
  };
}

/**
 * A long tail inflates a column's mean and deviation, and so the penalty on its weight, until the other
 * rows count for nothing. Such a column is measured from its median, in its median absolute deviation.
 */
function tameLongTails({ summary, intercept }: Problem, layout: Layout): Usual[] {
  const tails = tailsOf(summary);
  const scales = scalesOf(summary, tails, 1);
  return [...tails].flatMap(([column, { median, medianDistance }]) => {
    if (!medianDistance) return [];
    const slot = layout.slots[column];
    const isCentred = intercept !== null && slot < layout.head;
    const scale = Math.min(scales[column], DEVIATIONS_PER_MAD * medianDistance);
    layout.scales[slot] = scale;
    if (isCentred) layout.means[slot] = median;
    const centre = isCentred ? 0 : median / scale;
    const reach = (USUAL_SCALES * scales[column]) / scale;
    return { slot, low: centre - reach, high: centre + reach };
  });
}
