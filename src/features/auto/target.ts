// One thing that the pilot fit predicts, as a weighted least-squares problem around its present margins.
import { addScaled } from '../../linalg/dense';
import { sumOf } from '../../linalg/sum';
import { differentiate, type Loss } from '../../loss/loss';
import type { Design } from './design';

/** An error beyond so many deviations counts as one of that size, so that a few odd rows earn no term. */
const OUTLIER_DEVIATIONS = 3;
/** The longest step of a margin that a row may ask for. */
const LONGEST_STEP = 8;
/** Stands for the infinite margin of labels that are all 0 or all 1. */
const FAR_MARGIN = 28;
/** Noise is taken to be at least this part of the labels' variance, and at most this many times that of the usual rows. */
const NOISE = { min: 1e-6, max: 100 };

export class Target {
  /** φ, the variance of the noise in the usual rows; 1 for classes. */
  dispersion = 1;
  /** The sum of `curvatures`. */
  totalCurvature = 0;
  /** φ with the outlying rows. */
  private wholeDispersion = Infinity;
  private leastDispersion = 0;
  readonly residuals: Float64Array;
  /** The loss's curvature at each row, for one copy of the row and for all. */
  readonly unitCurvatures: Float64Array;
  readonly curvatures: Float64Array;
  /** The curvatures, less what the other weights can fit of each row. */
  private readonly discounted: Float64Array;
  /** The variance of each row's margin, over φ. */
  private readonly leverages: Float64Array;
  /** Each row's margin and residual together. */
  private readonly working: Float64Array;

  constructor(
    private readonly loss: Loss,
    private readonly labels: Float64Array,
    readonly copies: Float64Array,
  ) {
    const zeros = (): Float64Array => new Float64Array(labels.length);
    const mean = sumOf(labels.map((label, i) => label * copies[i])) / sumOf(copies);
    const margin = loss.link(mean);
    this.working = zeros().fill(Number.isFinite(margin) ? margin : Math.sign(margin) * FAR_MARGIN);
    this.residuals = zeros();
    this.unitCurvatures = zeros();
    this.curvatures = zeros();
    this.discounted = zeros();
    this.leverages = zeros();
    this.linearize();
    this.leastDispersion = NOISE.min * this.dispersion;
  }

  /** How many times noisier the rows are than the penalty of a fit to them all assumes. */
  get excessNoise(): number {
    if (this.loss.curvature) return this.dispersion;
    return Math.min(NOISE.max, this.wholeDispersion / this.dispersion);
  }

  /** Matches the problem to the loss at the present margins, and fits the intercept. */
  linearize(): void {
    const { loss, labels, copies, working, residuals, curvatures, leverages } = this;
    const margins = addScaled(working, -1, residuals);
    differentiate(loss, { margins, labels }, { gradients: residuals, hessians: curvatures });
    const isQuadratic = loss.curvature === null;
    const limit = OUTLIER_DEVIATIONS ** 2 * this.wholeDispersion;
    let usualSquares = 0;
    let allSquares = 0;
    let total = 0;
    let slope = 0;
    let totalCurvature = 0;
    for (let i = 0; i < labels.length; i++) {
      const curvature = isQuadratic
        ? 1
        : Math.max(curvatures[i], Math.abs(residuals[i]) / LONGEST_STEP, 1e-9);
      const residual = -residuals[i] / curvature;
      // The residual would be so many times larger, had the row been left out.
      const inflation = 1 + curvature * leverages[i];
      const square = curvature * residual * residual * inflation;
      const trust = isQuadratic && square * inflation > limit ? limit / (square * inflation) : 1;
      residuals[i] = residual;
      working[i] += residual;
      this.unitCurvatures[i] = trust * curvature;
      curvatures[i] = copies[i] * trust * curvature;
      this.discounted[i] = curvatures[i] / (1 + trust * curvature * leverages[i]);
      usualSquares += copies[i] * trust * square;
      allSquares += copies[i] * square;
      total += copies[i];
      slope += curvatures[i] * residual;
      totalCurvature += curvatures[i];
    }
    leverages.fill(0);
    this.totalCurvature = totalCurvature;
    const step = slope / totalCurvature;
    for (let i = 0; i < labels.length; i++) residuals[i] -= step;
    if (loss.hasClasses) return;
    this.dispersion = Math.max(usualSquares / total, this.leastDispersion) || 1;
    this.wholeDispersion = Math.max(allSquares / total, this.dispersion);
  }

  /** Takes the best step along each weight in turn, where each has the prior variance τ. Gives γ. */
  descend({ starts, rows, values }: Design, weights: Float64Array, variance: number): number {
    const { residuals, curvatures, discounted, leverages } = this;
    let freedom = 0;
    for (let j = 0; j < weights.length; j++) {
      const end = starts[j + 1];
      let slope = -weights[j] / variance;
      let curvature = 1 / variance;
      let evidence = 0;
      for (let at = starts[j]; at < end; at++) {
        const i = rows[at];
        const x = values[at];
        const weighted = x * curvatures[i];
        slope += weighted * residuals[i];
        curvature += weighted * x;
        evidence += x * x * discounted[i];
      }
      const step = slope / curvature;
      const uncertainty = variance / (1 + variance * evidence);
      weights[j] += step;
      freedom += evidence * uncertainty;
      for (let at = starts[j]; at < end; at++) {
        const i = rows[at];
        const x = values[at];
        residuals[i] -= step * x;
        leverages[i] += x * x * uncertainty;
      }
    }
    return freedom;
  }

  /** Takes a term out of the margins. */
  remove({ starts, rows, values }: Design, weights: Float64Array): void {
    for (let j = 0; j < weights.length; j++) {
      for (let at = starts[j]; at < starts[j + 1]; at++)
        this.residuals[rows[at]] += weights[j] * values[at];
    }
  }
}
