// What happens between the passes of dual coordinate ascent. The symbols are those of duality.ts.
//
// Coordinate ascent is slow where λ is small beside the rows' lengths, and more so with many blocks.
// So each pass works on a problem with a second penalty, around the last pass's result c:
//
//     minimise P(w) + (κ/2)·Σⱼ sⱼ·(wⱼ − cⱼ)²,     so that  w = (u + κ·s·c) / H,   H = λ + κ·s
//
// sⱼ is column j's squared scale. As c follows w, the second penalty vanishes and w ends at P's own
// minimum: the proximal point method (Rockafellar, 1976). With κ = 0 this is LIBLINEAR's `-s 3`.
//
// A large κ moves α quickly and w slowly. After each pass it is changed so that both move alike, much
// as the primal weight is in PDLP, Applegate et al.'s solver of linear programs.
//
// The answer is a running mean of the passes' w, whose objective falls far more steadily.
import type { LockstepThread } from '../../core';
import { copyBytes } from '../../platform/copy';
import { dualObjective, gapOf } from './duality';
import { svmKernels, type SvmKernels } from './kernels/coordinate-step';

export interface ProximalSettings {
  rows: number;
  blocks: number;
  lambda: number;
  tolerance: number;
  /** For each slot: the mean of x², and s. */
  squares: Float64Array;
  s: Float64Array;
}

/** Sums over the rows that a pass visited. */
export type PassSums = {
  visits: number;
  /** Of max(0, z) − α·z, with z = 1 − y·mean·x. It is 0 for a row that was rightly shrunk. */
  slack: number;
  /** Of α′ − α, and of (α′ − α)²·x·H⁻¹x. */
  alpha: number;
  squaredSteps: number;
};

export const NO_SUMS: Readonly<PassSums> = { visits: 0, slack: 0, alpha: 0, squaredSteps: 0 };

/** The running mean weighs pass t as t to this power. */
const MEAN_POWER = 5;
/** The ratio of w's squared move to α's that κ aims at. */
const PRIMAL_WEIGHT = 0.4;
/** κ changes by at most this factor, and after so many passes by ever less, or it would go in circles. */
const [MAX_CHANGE, UNDAMPED_PASSES] = [4, 6];

const START = {
  kappa: 0,
  /** How far a typical margin has moved, summed over the passes. */
  drift: 0,
  /** Whether to visit the rows outside the active set too. */
  visitsAll: true,
  /** The number of passes that have ended. */
  passes: 0,
  /** P(mean), or until that is confirmed an estimate from the active set. */
  objective: 1,
  /** The highest D so far. */
  bound: 0,
  meanAlpha: 0,
  /** P(mean) less the rows' slack: (λ/2)‖mean‖² + mean α − u·mean. */
  withoutSlack: 0,
};

export class ProximalPoint {
  /** What a pass starts from. The pass's result then replaces `w`. */
  readonly w: Float64Array;
  readonly mean: Float64Array;
  readonly inverseH: Float64Array;
  readonly state: typeof START;
  /** Those three and c, end to end. */
  private readonly vectors: Float64Array;
  private readonly sums: Float64Array;
  private readonly kernels: SvmKernels;
  private readonly firstKappa: number;

  constructor(
    private readonly settings: ProximalSettings,
    thread: LockstepThread<unknown>,
  ) {
    const { rows, blocks, lambda, squares, s } = settings;
    const length = s.length + (s.length % 2);
    const all = thread.allocate(Float64Array, 6 * length);
    [this.w, this.mean, this.inverseH] = [0, 1, 2].map((i) =>
      all.subarray(i * length, i * length + s.length),
    );
    copyBytes(all, s, 8 * 4 * length);
    copyBytes(all, squares, 8 * 5 * length);
    this.vectors = thread.keep(all.subarray(0, 4 * length));
    this.state = thread.keep({ ...START });
    this.sums = thread.allocate(Float64Array, 3);
    this.kernels = svmKernels(thread);
    this.kernels.setCentre(all.byteOffset, length, lambda);
    // At first a row with z = 1 takes its α the whole way; less far, where columns outnumber rows.
    let squaredNorm = 0;
    for (let j = 0; j < s.length; j++) squaredNorm += s[j] > 0 ? squares[j] / s[j] : 0;
    this.firstKappa = (blocks * squaredNorm) / (rows + s.length);
  }

  get gap(): number {
    return gapOf(this.state.objective, this.state.bound);
  }

  /** From α = 0. */
  start(): void {
    this.vectors.fill(0);
    Object.assign(this.state, START);
    this.moveCentre(this.firstKappa);
  }

  /**
   * Says whether `mean` is within the tolerance, and if not prepares the next pass. `objective` is
   * P(mean), if the caller has measured it. Otherwise it takes a pass over all rows to be sure.
   */
  endPass(sums: PassSums, objective?: number): boolean {
    const { state } = this;
    const { rows, tolerance } = this.settings;
    state.objective = objective ?? state.withoutSlack + sums.slack / rows;
    const seemsDone = this.gap <= tolerance;
    if (seemsDone && (state.visitsAll || objective !== undefined)) return true;
    state.visitsAll = seemsDone;
    state.passes++;
    state.meanAlpha += sums.alpha / rows;
    const slack = 1 - state.withoutSlack / state.objective;
    const factor = this.balance(sums, slack, this.updateMean());
    this.moveCentre(state.kappa * factor ** Math.min(1, UNDAMPED_PASSES / state.passes));
    return false;
  }

  /** Takes in the pass's w, and gives its squared move, κ·Σ s·(w − c)². */
  private updateMean(): number {
    const { state } = this;
    const { lambda, tolerance } = this.settings;
    const rate = (MEAN_POWER + 1) / (MEAN_POWER + state.passes);
    // On separable rows P is so small that the least shortfall of a margin would keep the gap open.
    const stretch = 1 + Math.min(tolerance, 0.1) / 8;
    this.kernels.updateMean(state.kappa, rate, stretch, this.sums.byteOffset);
    const [squaredMove, uSquared, meanTerms] = this.sums;
    state.withoutSlack = state.meanAlpha + meanTerms;
    state.bound = Math.max(state.bound, dualObjective(state.meanAlpha, uSquared / lambda));
    return squaredMove;
  }

  /** The factor for κ. Like the gap, `slack` is over the objective. */
  private balance(sums: PassSums, slack: number, squaredMove: number): number {
    const { rows, blocks, tolerance } = this.settings;
    // The gap is the slack plus ‖u − λw‖²/2λ, which shrinks with κ.
    if (slack < tolerance / 3 && 2 * slack < this.gap) return 1 / MAX_CHANGE;
    const dualMove = (blocks * sums.squaredSteps) / rows ** 2;
    const factor = Math.sqrt((PRIMAL_WEIGHT * dualMove) / squaredMove);
    return factor >= 0 ? Math.min(MAX_CHANGE, Math.max(1 / MAX_CHANGE, factor)) : 1;
  }

  private moveCentre(kappa: number): void {
    this.state.drift += Math.sqrt(this.kernels.moveCentre(this.state.kappa, kappa));
    this.state.kappa = kappa;
  }
}
