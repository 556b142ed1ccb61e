// Chooses λ by the loss on rows that were not trained on. Each fold's solver goes along one path, from
// a first guess downhill, and a parabola through the best three points gives the answer.
import { sumOf } from '../../linalg/sum';
import { OWN_UNITS } from '../gradients/loss';
import type { Folding } from '../problem/folds';
import { penaltyOf, type PenaltyMix } from './penalty';
import type { Path } from '../problem/path';
import type { Problem } from '../problem/problem';
import { columnSpread } from '../problem/summary';
import { WORK, evidenceOf, workOf, type Solver } from './solver-choice';

const FOLDS = 5;
/** With more rows or more work than this, one fold tells enough. */
const CROSS_VALIDATED = { rows: 10_000, work: 1e6 };
/** But a fifth of few rows tells little, and SDCA can afford more folds. */
const CROSS_VALIDATED_BY_SDCA = { rows: 2000, work: 1e7 };
/** With this much evidence, any weak penalty gives the same model. */
const PLENTY = 30;
/** Fewer rows than this cannot be divided. */
const FEWEST_ROWS = 2 * FOLDS;
/** The first guess at an L2 penalty expects margins of this variance, for each bit in the choice of a class. */
const MARGIN_VARIANCE = 10;
/**
 * The ratio of one candidate to the next, the tolerance that tells the two apart, and the power of the rows
 * by which the best total penalty grows. L2 is a prior; L1 holds off noise, which grows as their root.
 */
const STEPS = {
  l2: { ratio: 4, tolerance: 1e-3, growth: 0 },
  l1: { ratio: 2, tolerance: 1e-4, growth: 1 / 2 },
};
const MOST = { steps: 12, iterations: 60 };
/** The part of the loss that a step must gain. */
const GAIN = 2e-3;

/** A λ for these rows before any is tried, and whether trying others could matter. */
export function firstGuess(
  problem: Problem,
  mix: PenaltyMix,
  proposed: number | undefined,
): { guess: number; isFinal: boolean } {
  const { summary, loss } = problem;
  const { rows, sampleSize } = summary;
  const hasL1 = mix.elasticNetParam > 0;
  const units = loss.unitsFor?.(summary.labelMean, summary.labelVariance, 0) ?? OWN_UNITS;
  const isPlenty = workOf(problem) > WORK.small && evidenceOf(problem) >= PLENTY;
  const isFinal = rows < FEWEST_ROWS || (isPlenty && !hasL1);
  if (hasL1)
    return { guess: (0.2 * units.labelScale) / Math.sqrt(isFinal ? sampleSize : rows), isFinal };
  if (proposed !== undefined) return { guess: proposed, isFinal };
  if (isFinal) return { guess: 1 / sampleSize, isFinal };
  // A long tail's variance counts as no more than an ordinary column's.
  const squaredNorm = sumOf(
    summary
      .scalesFor(problem.blocks)
      .map(
        (scale, j) =>
          Math.min(columnSpread(summary, j).variance, scale ** 2) / (mix.factors?.[j] ?? 1) ** 2,
      ),
  );
  const marginVariance = MARGIN_VARIANCE * Math.max(1, Math.log2(problem.blocks));
  return { guess: (squaredNorm / marginVariance || 1) / rows, isFinal };
}

/**
 * Where the path starts. SDCA is slow to unlearn rows that a weak penalty has let it learn by heart,
 * so it must come from strong penalties.
 */
export function pathStart(solver: Solver, guess: number): number {
  return solver === 'sdca' ? guess * STEPS.l2.ratio ** 2 : guess;
}

export function foldingOf(
  problem: Problem,
  solver: Solver,
  hasClasses: boolean,
  seed: number,
): Folding {
  const isSmall = [CROSS_VALIDATED, ...(solver === 'sdca' ? [CROSS_VALIDATED_BY_SDCA] : [])].some(
    ({ rows, work }) => problem.summary.rows <= rows && workOf(problem) <= work,
  );
  return { parts: FOLDS, used: isSmall ? FOLDS : 1, hasClasses, seed };
}

/** `lossOf` judges a path where it stands. */
export async function searchPenalty(
  paths: Path[],
  lossOf: (path: Path) => Promise<number>,
  mix: PenaltyMix,
  guess: number,
  folding: Folding | null,
): Promise<number> {
  const { ratio, tolerance, growth } = mix.elasticNetParam > 0 ? STEPS.l1 : STEPS.l2;
  const rough = { tolerance, iterations: MOST.iterations, holdsOut: true };
  const losses = new Map<number, number>();
  const lossAt = async (step: number): Promise<number> => {
    const stage = { ...rough, penalty: penaltyOf(guess * ratio ** step, mix) };
    const judge = async (path: Path): Promise<number> => {
      await path.solve(stage);
      return lossOf(path);
    };
    if (!losses.has(step)) losses.set(step, sumOf(await Promise.all(paths.map(judge))));
    return losses.get(step) as number;
  };
  const kept = 1 - GAIN;
  let best = 0;
  for (const way of [-1, 1]) {
    while (Math.abs(best) < MOST.steps && kept * (await lossAt(best)) > (await lossAt(best + way)))
      best += way;
    if (best !== 0) break;
  }
  const [weaker, middle, stronger] = [-1, 0, 1].map((way) => losses.get(best + way) ?? NaN);
  const bend = weaker - 2 * middle + stronger;
  const vertex = bend > 0 ? Math.max(-0.5, Math.min(0.5, (weaker - stronger) / (2 * bend))) : 0;
  const lag = best < 0 ? (paths[0].lag ?? 0) : 0;
  const trainedPart = folding ? 1 - 1 / folding.parts : 1;
  return (guess * ratio ** (best + vertex + lag)) / trainedPart ** growth;
}
