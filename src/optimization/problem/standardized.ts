// What the rows and labels are like once they are in a layout.
import { sharedCopy } from '../../linalg/typed-arrays';
import type { Layout } from './layout';
import type { Problem } from './problem';
import { columnSpread } from '../../supervised/training/summary';
import { slotPenalty } from './weights';

/** The mean of z² for each slot. */
export function meanSquares({ summary }: Problem<unknown>, layout: Layout): Float64Array {
  const { columns, means, scales, head, constant } = layout;
  const squares = new Float64Array(columns.length);
  for (let slot = 0; slot < columns.length; slot++) {
    if (columns[slot] < 0 || slot === constant) continue;
    const { mean, variance } = columnSpread(summary, columns[slot]);
    const offset = mean - (slot < head ? means[slot] : 0);
    squares[slot] = (variance + offset * offset) / scales[slot] / scales[slot];
  }
  if (constant >= 0) squares[constant] = 1;
  return squares;
}

/** The mean of ‖z‖², or 1 if that is more. */
export function meanSquaredNorm(problem: Problem<unknown>, layout: Layout): number {
  const total = meanSquares(problem, layout).reduce((sum, square) => sum + square, 0);
  return Math.max(1, total);
}

/** The layout with every z but the constant divided by `divisor`. */
export function shrunk(layout: Layout, divisor: number): Layout {
  const scales = sharedCopy(Float64Array, layout.scales);
  for (let slot = 0; slot < scales.length; slot++) {
    if (slot !== layout.constant) scales[slot] *= divisor;
  }
  return { ...layout, scales };
}

/** For regression, the layout with labels of about unit size around the best constant prediction. */
export function withUnits(problem: Problem, layout: Layout): Layout {
  const { loss, summary } = problem;
  if (!loss.unitsFor) return layout;
  const tied = layout.constant < 0 ? Infinity : slotPenalty(problem, layout).tied;
  return { ...layout, ...loss.unitsFor(summary.labelMean, summary.labelVariance, tied) };
}
