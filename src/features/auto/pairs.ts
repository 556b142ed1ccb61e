// Adds to a pilot fit the pairs of columns that help it predict rows that are held out.
import { inner } from '../../linalg/dense';
import { sumOf } from '../../linalg/sum';
import { isCycle } from '../encoding/axes';
import type { Candidates, SampledAxis } from './candidates';
import { marginsOf, type Design } from './design';
import type { Candidate, Pilot } from './pilot';
import { binned, strengthOf, type BinnedAxis } from './screening';
import type { Target } from './target';

/** A round tries the strongest pairs in turn, until so many have passed or failed, and fits again. */
const ROUNDS = { count: 3, passes: 6, failures: 8, sweeps: 9 };
/** Only the axes that matter most by themselves are paired. */
const MAX_AXES = 40;
/** The nodes along a curve in each of a pair's grids, and the most along categories. */
const GRID_SIZES = [2, 3, 5, 9];
const MAX_LEVELS = 32;
/** The penalties that a grid is tried with, over the mean curvature of a node. */
const SHRINKAGES = [10, 1, 0.1];
/** The standard errors by which a pair must help, and the part of the residuals that it must explain. */
const MIN_GAIN = { errors: 3, part: 0.002 };

export async function addPairs(pilot: Pilot, candidates: Candidates): Promise<void> {
  const { targets } = pilot;
  const axes = weightiest(candidates.main, pilot).map(binned);
  let open = axes.flatMap((a, k) => axes.slice(0, k).map((b): BinnedAxis[] => [b, a]));
  for (let round = 0; round < ROUNDS.count; round++) {
    const ranked = open
      .map((pair) => ({
        pair,
        strength: sumOf(targets.map((t) => strengthOf(pair[0], pair[1], t))),
      }))
      .sort((a, b) => byMoreThanRounding(b.strength, a.strength));
    let [passes, failures] = [0, 0];
    for (const { pair } of ranked) {
      if (passes === ROUNDS.passes || failures === ROUNDS.failures) break;
      const grids = gridsOver([pair[0].axis, pair[1].axis], candidates);
      if (helps(grids, targets)) {
        pilot.add(grids, 3);
        open = open.filter((other) => other !== pair);
        passes++;
      } else failures++;
    }
    if (passes === 0) return;
    await pilot.fit(ROUNDS.sweeps);
  }
}

/** Two columns may tell just the same, and their units must not decide between them. */
function byMoreThanRounding(a: number, b: number): number {
  return Math.round(1e3 * a) - Math.round(1e3 * b);
}

function weightiest(axes: SampledAxis[], { blocks, targets }: Pilot): SampledAxis[] {
  if (axes.length <= MAX_AXES) return axes;
  const explained = new Map<number | undefined, number>();
  for (const { term, features, weights } of blocks) {
    if (!('axes' in term)) continue;
    const parts = targets.map(({ curvatures, totalCurvature, dispersion }, t) => {
      const margins = marginsOf(features, weights[t], curvatures.length);
      const mean = inner(margins, curvatures) / totalCurvature;
      for (let i = 0; i < margins.length; i++) margins[i] = (margins[i] - mean) ** 2;
      return inner(margins, curvatures) / dispersion;
    });
    explained.set(term.axes[0], (explained.get(term.axes[0]) ?? 0) + sumOf(parts));
  }
  const weightOf = ({ index, line }: SampledAxis): number =>
    sumOf([...new Set([index, line?.index])].map((own) => explained.get(own) ?? 0));
  return [...axes].sort((a, b) => byMoreThanRounding(weightOf(b), weightOf(a))).slice(0, MAX_AXES);
}

function gridsOver(pair: SampledAxis[], candidates: Candidates): Candidate[] {
  const shapes = new Set<string>();
  return GRID_SIZES.flatMap((size) => {
    const over = pair.map((axis) => (size === 2 && axis.line) || axis);
    const sizes = over.map(({ axis, finest }) => {
      if (axis.kind === 'level' || axis.kind === 'weekday') return Math.min(finest, MAX_LEVELS);
      return Math.min(finest, isCycle(axis) ? Math.max(4, 3 * (size - 1)) : size);
    });
    if (shapes.has(sizes.join())) return [];
    shapes.add(sizes.join());
    return candidates.grid(over, sizes, `pair ${pair[0].index} ${pair[1].index} ${size}`);
  });
}

/** Whether one of the grids helps. That one starts from the variance with which it did. */
function helps(grids: Candidate[], targets: Target[]): boolean {
  const trials = grids.flatMap((grid) =>
    SHRINKAGES.map((shrinkage) => ({ grid, ...leaveOneOut(grid.design, shrinkage, targets) })),
  );
  const best = trials.reduce((a, b) => (b.errors > a.errors ? b : a));
  best.grid.variance = Math.max(best.grid.variance, best.variance);
  return best.errors >= MIN_GAIN.errors && trials.some(({ part }) => part >= MIN_GAIN.part);
}

/**
 * Predicts each row's residual from those of the other rows at its nodes. Gives by how many standard
 * errors the predictions agree with the residuals, and the part of them that they explain.
 */
function leaveOneOut(
  design: Design,
  shrinkage: number,
  targets: Target[],
): { errors: number; part: number; variance: number } {
  const { copies } = targets[0];
  const agreements = new Float64Array(copies.length);
  let variance = 0;
  let predicted = 0;
  let observed = 0;
  for (const target of targets) {
    const { residuals, unitCurvatures, curvatures, dispersion } = target;
    const penalty = (shrinkage * target.totalCurvature) / (design.starts.length - 1);
    const predictions = heldOutMeans(design, target, penalty);
    for (let i = 0; i < copies.length; i++) {
      agreements[i] += (unitCurvatures[i] * predictions[i] * residuals[i]) / dispersion;
      predicted += (curvatures[i] * predictions[i] ** 2) / dispersion;
      observed += (curvatures[i] * residuals[i] ** 2) / dispersion;
    }
    variance += 1 / penalty / targets.length;
  }
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < copies.length; i++) {
    sum += copies[i] * agreements[i];
    squares += copies[i] * agreements[i] ** 2;
  }
  const part = Math.max(0, sum) ** 2 / (predicted * observed);
  return { errors: sum / Math.sqrt(squares) || 0, part, variance };
}

function heldOutMeans(
  { starts, rows, values }: Design,
  { residuals, unitCurvatures, curvatures }: Target,
  penalty: number,
): Float64Array {
  const means = new Float64Array(residuals.length);
  for (let j = 0; j + 1 < starts.length; j++) {
    let sum = 0;
    let mass = penalty;
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      const share = values[at] * curvatures[rows[at]];
      sum += share * residuals[rows[at]];
      mass += share;
    }
    for (let at = starts[j]; at < starts[j + 1]; at++) {
      const i = rows[at];
      const own = values[at] * unitCurvatures[i];
      means[i] += (values[at] * (sum - own * residuals[i])) / Math.max(penalty, mass - own);
    }
  }
  return means;
}
