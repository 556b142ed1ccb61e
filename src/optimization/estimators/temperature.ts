// Temperature scaling (Guo et al., 2017, arXiv 1706.04599), of what a margin z adds to its class's log prior b:
//
//     z ← b + (z − b) / T
//
// On wide data, the penalty that gives honest probabilities is so weak that rows are learnt by heart. A stronger
// one can tell the classes apart better, and a T below 1 then makes up for its timid margins.
import { addScaled, scale } from '../../linalg/dense';
import type { Coefficients } from '../model/coefficients';
import type { Path, Stage } from '../problem/path';

/** The values of 1 / T that are tried. */
export const MULTIPLES = /* @__PURE__ */ Array.from({ length: 10 }, (_, k) => 2 ** (k / 4));
/** It must lower the held-out loss by this part, and by so much in all, which is more than chance gives. */
const MIN_GAIN = { part: 0.01, total: 5 };

/** A stage of the search, and its held-out loss at each multiple. */
export interface Candidate {
  regParam: number;
  stage: Stage;
  losses: Float64Array;
}

export interface Scaled {
  regParam: number;
  temperature: number;
  /** It has been trained with that penalty, on all but the held-out rows. */
  path: Path;
}

export function scaledLossesOf(paths: Path[]): Float64Array {
  const sums = new Float64Array(MULTIPLES.length);
  for (const path of paths) if (path.scaledLosses) addScaled(sums, 1, path.scaledLosses());
  return sums;
}

/** Undefined if no temperature pays. The search's few passes may flatter a candidate, so the best is trained afresh. */
export async function tryTemperature(
  paths: Path[],
  candidates: Candidate[],
): Promise<Scaled | undefined> {
  const plain = Math.min(...candidates.map(({ losses }) => losses[0]));
  const goal = plain - Math.max(MIN_GAIN.part * plain, MIN_GAIN.total);
  const leastOf = ({ losses }: Pick<Candidate, 'losses'>): number => Math.min(...losses);
  const [best] = candidates.toSorted((a, b) => leastOf(a) - leastOf(b));
  if (!best || !(leastOf(best) < goal)) return undefined;
  const fresh = paths.flatMap((path) => path.afresh?.() ?? []);
  await Promise.all(fresh.map((path) => path.solve(best.stage)));
  const losses = scaledLossesOf(fresh);
  const least = leastOf({ losses });
  if (!(least < goal)) return undefined;
  return {
    regParam: best.regParam,
    temperature: 1 / MULTIPLES[losses.indexOf(least)],
    path: fresh[0],
  };
}

export function applyTemperature(
  { weights, intercepts }: Coefficients,
  temperature: number,
  logPriors: number[],
): void {
  scale(weights, 1 / temperature);
  logPriors.forEach((b, k) => (intercepts[k] = b + (intercepts[k] - b) / temperature));
}
