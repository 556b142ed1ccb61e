// Chooses λ by the loss on rows that were not trained on. Each fold's solver goes along one path, from
// a first guess downhill, and a parabola through the best three points gives the answer.
import { sumOf } from '../../linalg/sum';
import type { Folding } from '../../supervised/training/folds';
import type { Path } from '../problem/path';
import { penaltyOf, type PenaltyMix } from './penalty';
import {
  MULTIPLES,
  scaledLossesOf,
  tryTemperature,
  type Candidate,
  type Scaled,
} from './temperature';

export interface SearchPlan {
  mix: PenaltyMix;
  /** The first candidate; or without a `search`, the answer. */
  regParam: number;
  search: Search | null;
  /** Null if validation data judges the candidates. */
  folding: Folding | null;
  /** For each block, if temperatures are tried. */
  logPriors: number[] | null;
}

interface Found {
  regParam: number;
  /** A stronger penalty, if it does better with the margins divided by this temperature. */
  scaled?: Scaled | undefined;
}

interface Search {
  /** The ratio of one candidate to the next, and the tolerance that tells the two apart. */
  ratio: number;
  tolerance: number;
  /** The power of the rows by which the best total penalty grows. */
  growth: number;
}

/** L2 is a prior. L1 holds off noise, which grows as the root of the rows. */
export const SEARCH_STEPS: Record<'l1' | 'l2', Search> = {
  l2: { ratio: 4, tolerance: 1e-3, growth: 0 },
  l1: { ratio: 2, tolerance: 1e-4, growth: 1 / 2 },
};
/** The part of the loss that a step must gain, or on separable rows the search would never turn. */
const MIN_GAIN = 2e-3;
const MAX_STEPS = 12;
const MAX_CANDIDATE_ITERATIONS = 60;

/** `lossOf` judges a path where it stands. */
export async function searchPenalty(
  paths: Path[],
  lossOf: (path: Path) => Promise<number>,
  { mix, regParam: guess, search, folding, logPriors }: SearchPlan,
): Promise<Found> {
  if (search === null) return { regParam: guess };
  const { ratio, tolerance, growth } = search;
  const rough = {
    tolerance,
    iterations: MAX_CANDIDATE_ITERATIONS,
    holdsOut: true,
    ...(logPriors && { scaling: { multiples: MULTIPLES, logPriors } }),
  };
  const losses = new Map<number, number>();
  const candidates: Candidate[] = [];
  const lossAt = async (step: number): Promise<number> => {
    if (losses.has(step)) return losses.get(step) as number;
    const regParam = guess * ratio ** step;
    const stage = { ...rough, penalty: penaltyOf(regParam, mix) };
    const judge = async (path: Path): Promise<number> => {
      await path.solve(stage);
      return lossOf(path);
    };
    const loss = sumOf(await Promise.all(paths.map(judge)));
    if (logPriors) candidates.push({ regParam, stage, losses: scaledLossesOf(paths) });
    losses.set(step, loss);
    return loss;
  };
  const kept = 1 - MIN_GAIN;
  let best = 0;
  for (const way of [-1, 1]) {
    while (Math.abs(best) < MAX_STEPS && kept * (await lossAt(best)) > (await lossAt(best + way)))
      best += way;
    if (best !== 0) break;
  }
  const [weaker, middle, stronger] = [-1, 0, 1].map((way) => losses.get(best + way) ?? NaN);
  const bend = weaker - 2 * middle + stronger;
  const vertex = bend > 0 ? Math.max(-0.5, Math.min(0.5, (weaker - stronger) / (2 * bend))) : 0;
  const lag = best < 0 ? (paths[0].lag ?? 0) : 0;
  const trainedPart = folding ? 1 - 1 / folding.parts : 1;
  return {
    regParam: (guess * ratio ** (best + vertex + lag)) / trainedPart ** growth,
    scaled: await tryTemperature(paths, candidates),
  };
}
