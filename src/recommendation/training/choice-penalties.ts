// α and λ of choice-step.ts, where the user gives none.
import type { Problem } from './problem';

/** With fewer clicks a user than this, the best λ varies by several times from one data set to another. */
const FEW_CLICKS = 64;
/** The search multiplies or divides λ by this, at most `steps` times. */
const SEARCH = { ratio: Math.SQRT2, steps: 4 };

export interface Penalties {
  alpha: number;
  lambda: number;
  /** The largest singular value of a random matrix as full, with its entries weighted by 1 + α. */
  noiseNorm: number;
  /** Whether users have so few clicks that a search is likely to find a better λ, and rows must be solved more closely. */
  isRough: boolean;
}

/** The emptier the matrix, the more its entries must weigh. λ takes away what is well within the noise. */
export function penaltiesFor({ ratings, users, items }: Problem, givenAlpha?: number): Penalties {
  const clicks = ratings.count;
  const [perUser, perItem] = [users, items].map(
    ({ lengths }) => clicks / lengths.reduce((rows, n) => rows + Math.sign(n), 0),
  );
  const isRough = perUser < FEW_CLICKS;
  const density = (perUser * perItem) / clicks;
  const alpha = givenAlpha ?? Math.max(isRough ? 3 : 1, Math.min(50, 0.15 / Math.sqrt(density)));
  const noiseNorm = (1 + alpha) * (Math.sqrt(perUser) + Math.sqrt(perItem));
  return { alpha, lambda: (isRough ? 0.45 : 0.6) * noiseNorm, noiseNorm, isRough };
}

/** Walks up from 1, or else down, while the score rises. */
export async function bestMultiple(
  scoreAtOne: number,
  scoreAt: (multiple: number) => Promise<number>,
): Promise<number> {
  let [best, top] = [1, scoreAtOne];
  for (const ratio of [SEARCH.ratio, 1 / SEARCH.ratio]) {
    for (let step = 0; step < SEARCH.steps; step++) {
      const score = await scoreAt(best * ratio);
      if (!(score > top)) break;
      [best, top] = [best * ratio, score];
    }
    if (best !== 1) break;
  }
  return best;
}
