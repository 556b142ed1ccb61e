// What an estimator sees of a solver: it goes from penalty to penalty, each time on from where it is.
import type { StopReason } from '../../model/model';
import type { Penalty } from './problem';

/** Margins z become b + multiple·(z − b), with b the log prior of their block. The first multiple is 1. */
export interface Scaling {
  multiples: number[];
  logPriors: number[];
}

export interface Stage {
  /** On one path, only its strength changes. */
  penalty: Penalty;
  /** Whether to leave out the fold's held-out rows. The mean is over all rows even so. */
  holdsOut: boolean;
  /** Stop once what is left to gain is less than this part of the objective. */
  tolerance: number;
  /** SDCA also stops once what is left is less than this part of how much worse unseen rows fare. */
  ofOverfit?: number;
  /** Whether SDCA must measure its last weights, and not trust the losses that it met on its way. */
  confirms?: boolean;
  /** What SDCA also measures the held-out rows with. */
  scaling?: Scaling;
  iterations: number;
  /** Called with the objective after each iteration. True stops. */
  afterIteration?: (value: number) => boolean | void | Promise<boolean | void>;
}

export interface Path {
  threads: number;
  /** Few passes hold the weights back as a penalty does: by so many steps of the way to weaker ones. */
  lag?: number;
  solve(stage: Stage): Promise<StopReason>;
  /** The sum of the held-out rows' losses, in any unit. */
  heldOutLoss(): Promise<number>;
  /** The same, for each of the multiples in the last stage's `scaling`. */
  scaledLosses?(): Float64Array;
  /** A path on the same rows that has learnt nothing yet, and whose first stage is as thorough as a whole fit. */
  afresh?(): Path;
  /** The user's weights, each block with its intercept last. */
  weights(): Float64Array;
}
