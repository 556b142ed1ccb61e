import type { Loss } from './loss';

/** The pinball loss, which is least at the quantile τ: τ·(y − z) for y above z, and (1 − τ)·(z − y) below. */
export function pinball(quantile: number): Pick<Loss, 'at'> {
  return {
    at(margins, _blocks, label) {
      const error = margins[0] - label;
      margins[0] = error === 0 ? 0 : Number(error > 0) - quantile;
      return margins[0] * error;
    },
  };
}
