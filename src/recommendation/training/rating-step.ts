// Ratings by variational Bayes (Lim and Teh, 2007). Ratings r are standardised:
//
//     r ~ N(bᵤ + bᵢ + pᵤ·qᵢ, σ²)         xᵤ = (pᵤ, bᵤ) ~ N(μᵤ, diag s²),   μᵤ = Wᵀfᵤ
//
// and likewise for items. fᵤ is the direction of the user's choice factors, their activity and 1, so what
// someone chose to rate sets the prior of how they rate. In a round, the x of each user with n
// ratings moves by conjugate gradients toward the minimum of
//
//     Σ over their ratings e²  +  Σₖ πₖ·(xₖ − μₖ)²  +  n·Σₖ uₖ·xₖ²,         πₖ = σ² / sₖ²
//
// where uₖ is the mean posterior variance of the items' factor k. With mₖ its mean square, xₖ has the
// variance σ² / Hₖ, Hₖ = πₖ + n·(uₖ + mₖ). The round sums what prior.ts needs to learn W, s² and σ².
// The next round is the same for items.
import { activityOf } from '../model/factorization';
import { addressIn, isDue, type Due, type Sweep, type Table } from './half';
import { BATCH, LANES, type At, type Workspace } from './kernels/factors';

/** W, with a wide row for each feature, and π, u and m. */
export type RowPrior = [W: Float32Array, pi: Float32Array, u: Float32Array, m: Float32Array];

/** Vectors are wide: the factors, padded to the stride, and then the bias in a lane of its own. */
export interface RatingRound {
  p: Table;
  bias: Table;
  choice: Table;
  /** The number of ratings at which a row's activity is 0. */
  typicalLength: number;
  /** A change of basis that the rows' factors still need, or 0. */
  turn: At;
  /** The steps of conjugate gradients, for the rows that are due. */
  steps: number;
  due: Due;
}

/** The sums of a round, with w a row's weight in the regression of W. */
export interface RatingSums {
  /** Σ w·ffᵀ, the lower triangle. */
  features: Float64Array;
  /** Σ f·(x − μ + w·μ)ᵀ */
  targets: Float64Array;
  /** Σ n·xxᵀ, the lower triangle. */
  moments: Float64Array;
  /** Σ (x − μ)² */
  deviations: Float64Array;
  /** Σ e² */
  errors: Float64Array;
}

/** The kernel has been given the prior, and `deviations` to add to. Each of the `batches` has room for `BATCH` vectors. */
export function ratingStep(
  { kernels: { solveRatings, rotate, addProducts }, stride }: Workspace,
  { p, bias, choice, typicalLength, turn, steps, due }: RatingRound,
  sums: RatingSums,
  { batches: [f, t, x], deviations }: { batches: At[]; deviations: Float32Array },
): Sweep {
  const wide = stride + LANES;
  const products = [
    [sums.features.byteOffset, f, f, stride + 2],
    [sums.targets.byteOffset, f, t, stride + 2],
    [sums.moments.byteOffset, x, x, stride],
  ];
  let waiting = 0;
  const flush = (): void => {
    for (const [out, left, right, height] of products)
      addProducts(out, left, right, 4 * wide, height, waiting);
    for (let k = 0; k < wide; k++) sums.deviations[k] += deviations[k];
    deviations.fill(0);
    waiting = 0;
  };
  return {
    reads: [p, bias, choice],
    writes: [p, bias],
    sums: Object.values(sums),
    process(row) {
      const slot = 4 * wide * waiting;
      if (turn) rotate(addressIn(p, row), 1, turn);
      sums.errors[0] += solveRatings(
        addressIn(p, row),
        addressIn(bias, row),
        addressIn(choice, row),
        activityOf(row.count, typicalLength),
        row.columns,
        row.values,
        row.count,
        isDue(row, due) ? steps : 0,
        f + slot,
        t + slot,
        x + slot,
      );
      if (++waiting === BATCH) flush();
    },
    flush,
  };
}
