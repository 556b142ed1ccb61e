// One side's prior, and what the other side needs of its posterior, in the symbols of rating-step.ts.
// Between rounds they are set to the values that make the ratings most likely.
import { factorize, solveFactored } from '../../linalg/cholesky';
import type { FloatArray } from '../../linalg/typed-arrays';
import { LANES, strideOf } from './kernels/factors';
import { symmetric } from './problem';
import type { RatingSums, RowPrior } from './rating-step';

/** s² starts wide for the factors, so that weak ones can grow before they are judged. */
const FIRST_VARIANCE = { factor: 0.15, bias: 0.15 };
const MIN_VARIANCE = 1e-6;
/** The old s² counts as much as this many rows, which steadies it where the data says little. */
const VARIANCE_ROWS = 10;
/** The penalty on W. */
const RIDGE = 3;

/** How many rows have each number of ratings. */
export type RowsByLength = Map<number, number>;

export function rowsByLengthOf(lengths: Float64Array): RowsByLength {
  const rows: RowsByLength = new Map();
  lengths.forEach((n) => rows.set(n, (rows.get(n) ?? 0) + 1));
  return rows;
}

export class Prior {
  /** W, with a wide row for each feature. */
  readonly regression: Float32Array;
  /** s², u and m. For the bias, m is 1, which is what multiplies the other side's bias. */
  readonly variances: Float64Array;
  readonly uncertainty: Float64Array;
  readonly moments: Float64Array;
  /** Σ n·ppᵀ over the number of ratings. */
  readonly covariance: Float64Array;
  readonly typicalLength: number;
  /** The places in a wide vector that are no padding: the factors, and then the bias. */
  readonly places: number[];
  private readonly stride: number;
  private readonly wide: number;
  private readonly ratings: number;

  constructor(
    private readonly rowsByLength: RowsByLength,
    private readonly rank: number,
    keep: (state: FloatArray) => void,
  ) {
    const stride = (this.stride = strideOf(rank));
    const wide = (this.wide = stride + LANES);
    this.places = [...Array(rank).keys(), stride];
    this.regression = new Float32Array((stride + 2) * wide);
    this.variances = new Float64Array(wide).fill(FIRST_VARIANCE.factor);
    this.variances[stride] = FIRST_VARIANCE.bias;
    this.uncertainty = new Float64Array(wide);
    this.moments = new Float64Array(wide);
    this.moments[stride] = 1;
    this.covariance = new Float64Array(rank * rank);
    const { regression, variances, uncertainty, moments, covariance } = this;
    [regression, variances, uncertainty, moments, covariance].forEach(keep);
    let [ratings, logs] = [0, 0];
    for (const [n, rows] of this.rowsByLength) {
      ratings += n * rows;
      logs += n * rows * Math.log(n);
    }
    this.ratings = ratings;
    this.typicalLength = Math.exp(logs / ratings);
  }

  /** W, π, u and m for this side's round. A given λ stands in for u. */
  against(other: Prior, noise: number, lambda: number | undefined): RowPrior {
    const penalties = other.uncertainty.map((u, k) => (k < this.rank ? (lambda ?? u) : 0));
    const precisions = this.variances.map((variance) => noise / variance);
    const [pi, u, m] = [precisions, penalties, other.moments].map((v) => new Float32Array(v));
    return [this.regression, pi, u, m];
  }

  /**
   * Learns from a round. The factors' s² changes only if it `prunes`, which lets those of no use die. Gives the
   * Kullback–Leibler divergence of all the rows' posteriors from their priors.
   */
  learn(sums: RatingSums, [, pi, u, m]: RowPrior, noise: number, prunes: boolean): number {
    const { rank, ratings, variances } = this;
    this.covariance.set(symmetric(sums.moments, this.wide, rank).map((sum) => sum / ratings));
    let divergence = 0;
    for (const k of this.places) {
      // `determined` is MacKay's number of well-determined parameters.
      let [determined, uncertainty, logs] = [0, 0, 0];
      for (const [n, rows] of this.rowsByLength) {
        const priorShare = pi[k] / (pi[k] + n * (u[k] + m[k]));
        determined += rows * (1 - priorShare);
        uncertainty += (rows * n * priorShare * noise) / pi[k];
        logs += rows * Math.log(priorShare);
      }
      const squares = sums.deviations[k];
      divergence += (squares / variances[k] - determined - logs) / 2;
      this.uncertainty[k] = uncertainty / ratings;
      if (k < rank) this.moments[k] = this.covariance[k * rank + k];
      if (k < rank && !prunes) continue;
      const variance = (squares + VARIANCE_ROWS * variances[k]) / (determined + VARIANCE_ROWS);
      variances[k] = Math.max(MIN_VARIANCE, variance);
    }
    this.regress(sums);
    return divergence;
  }

  /** Goes over to the basis whose vector k is `axes[k]`. */
  rotate(axes: number[][]): void {
    const { rank, wide, covariance } = this;
    const along = (values: ArrayLike<number>, axis: number[]): number =>
      axis.reduce((sum, a, j) => sum + a * values[j], 0);
    const squaredAxes = axes.map((axis) => axis.map((a) => a * a));
    for (const diagonal of [this.variances, this.uncertainty])
      diagonal.set(squaredAxes.map((axis) => along(diagonal, axis)));
    for (let at = 0; at < this.regression.length; at += wide) {
      const row = this.regression.subarray(at);
      row.set(axes.map((axis) => along(row, axis)));
    }
    const rows = axes.map((_, j) => covariance.subarray(j * rank));
    const momentOf = (axis: number[]): number =>
      along(
        rows.map((row) => along(row, axis)),
        axis,
      );
    this.moments.set(axes.map((axis) => Math.max(0, momentOf(axis))));
  }

  /** A Newton step toward the W at which Σ f·(x − μ)ᵀ equals the ridge times W. */
  private regress({ features, targets }: RatingSums): void {
    const { wide } = this;
    const count = this.stride + 2;
    const matrix = symmetric(features, wide, count);
    for (let j = 0; j < count; j++) matrix[j * count + j] += RIDGE;
    factorize(matrix, count);
    const column = new Float64Array(count);
    for (const k of this.places) {
      for (let j = 0; j < count; j++) column[j] = targets[j * wide + k];
      solveFactored(matrix, column);
      for (let j = 0; j < count; j++) this.regression[j * wide + k] = column[j];
    }
  }
}
