// The process functions of the batch solvers. They change no weights; they only add up.
import type { ArenaBlock, Processor, SharedVariableSet, Thread } from '../../core';
import { callerOf, type WeightedPoint } from '../problem/own-gradient';
import type { Gradient } from '../../loss/gradient';
import type { Loss } from '../../loss/loss';
import { blockKernels } from '../kernels/block';
import { clippedLoss } from '../../supervised/training/folds';
import type { Layout } from '../problem/layout';
import type { Shape } from '../problem/weights';
import { triangleLength } from './triangle';

export interface SumSettings {
  loss: Loss;
  shape: Shape;
  /** What to bring each block of rows into; null if they are packed in it already. */
  layout: Layout | null;
  holdsOut: boolean;
  /** One block of rows in so many is visited. */
  sampleStride: number;
  /**
   * Whether to measure the curvature. The matrices have `slots` rows, or are not wanted if that is 0,
   * and are to be made of about one row in `every`.
   */
  measure: { slots: number; every: number } | null;
}

/** Its multiples' fractions are spread evenly, and fall in step with no period of the rows. */
const GOLDEN = 0.6180339887498949;
/** The rows that go through the kernels together have at most this many margins, or are one row. */
const MARGINS_AT_ONCE = 2 ** 13;

/**
 * Σ ℓ and Σ rₖ·z, for the residuals rₖ = ∂ℓ/∂(vₖ·z). With the curvatures cₖ, also Σ cₖ and each block's
 * Hessian Σ cₖ·z·zᵀ, in which a row whose cₖ is under a threshold takes part only by that chance.
 * Held-out rows add to their own Σ ℓ, and to nothing else.
 */
export function sumGradients(
  settings: SumSettings,
  shared: SharedVariableSet,
  thread: Thread,
): Processor<ArenaBlock> {
  const { shape, layout, sampleStride, measure } = settings;
  const kernels = blockKernels(thread, shape, layout);
  const { blocks, stride } = shape;
  const slots = measure?.slots ?? 0;
  const v = shared.array('v').readOnlyView().byteOffset;
  const gradient = shared.array('gradient').view().byteOffset;
  const matrices = shared.array('matrices').view().byteOffset;
  const atOnce = Math.ceil(MARGINS_AT_ONCE / Math.max(8, stride));
  const [r, c] = [0, 1].map(() => thread.allocate(atOnce * stride, 'f64'));
  const rows = new RowLosses(settings, r, c, thread.count);

  let met = thread.index;

  return {
    inBlocks: true,
    select: (_, count) => (met++ % sampleStride === 0 ? count : 0),
    process(block) {
      kernels.take(block);
      for (let from = 0; from < block.count; from += atOnce) {
        const to = Math.min(block.count, from + atOnce);
        kernels.marginsOfRows(v, from, to, r.byteOffset);
        rows.differentiate(block, from, to);
        kernels.addRows(gradient, from, to, r.byteOffset);
        for (let k = 0; slots > 0 && k < blocks; k++) {
          const matrix = matrices + 8 * k * triangleLength(slots);
          kernels.addOuters(matrix, from, to, c.byteOffset + 8 * k);
        }
      }
      rows.sums.rows += block.count;
    },
    close() {
      for (const [key, sum] of Object.entries(rows.sums)) shared.add(key, thread.count * sum);
    },
  };
}

/** The part of a pass that knows the loss. */
class RowLosses {
  readonly sums = { loss: -0, heldOutLoss: -0, rows: -0, curvature: -0 };
  private readonly own: Float64Array;
  /** The chance that the next row is measured against, and the number of curvatures so far. */
  private drawn = 0.5;
  private seen = 0;

  constructor(
    private readonly settings: SumSettings,
    private readonly r: Float64Array,
    private readonly c: Float64Array,
    private readonly m: number,
  ) {
    this.own = new Float64Array(settings.shape.blocks);
  }

  /** Turns the margins in `r` into weighted residuals, and gives each row its factors in `c`. */
  differentiate({ labels, weights }: ArenaBlock, from: number, to: number): void {
    const { settings, sums, own, r, c, m } = this;
    const { loss, shape, layout, holdsOut, measure } = settings;
    const { labelShift = 0, labelScale = 1 } = layout ?? {};
    const { at: lossAt } = loss;
    const blocks = shape.blocks | 0;
    const stride = shape.stride | 0;
    let total = sums.loss;
    for (let row = from | 0, at = 0; row < to; row++, at += stride) {
      const label = ((labels as Float64Array)[row] - labelShift) / labelScale;
      const given = weights === null ? 1 : weights[row];
      const weight = holdsOut ? given : Math.abs(given);
      for (let k = 0; k < blocks; k++) own[k] = r[at + k];
      const value = lossAt(own, blocks, label);
      if (weight > 0) {
        total += weight * value;
        for (let k = 0, factor = m * weight; k < blocks; k++) r[at + k] = factor * own[k];
        if (measure !== null) this.sample(at, label, weight, measure.every);
      } else {
        if (weight < 0) sums.heldOutLoss -= weight * clippedLoss(value);
        for (let k = 0; k < blocks; k++) r[at + k] = c[at + k] = 0;
      }
    }
    sums.loss = total;
  }

  private sample(at: number, label: number, weight: number, every: number): void {
    const { sums, own, c, m, drawn } = this;
    const { curvature } = this.settings.loss;
    let total = sums.curvature;
    // The threshold follows the rows before, so that a row's chance does not depend on itself.
    const threshold = every > 1 ? (every * total) / (this.seen || 1) : 0;
    for (let k = 0; k < own.length; k++) {
      const factor = curvature ? weight * curvature(own[k], label) : weight;
      total += factor;
      c[at + k] = factor > drawn * threshold ? m * Math.max(factor, threshold) : 0;
    }
    sums.curvature = total;
    this.seen += own.length;
    this.drawn = drawn + GOLDEN - Math.floor(drawn + GOLDEN);
  }
}

/** Σ ℓ and Σ g, as a user's gradient computes them. */
export function sumComputed(
  gradient: Gradient,
  shared: SharedVariableSet,
): Processor<WeightedPoint> {
  const call = callerOf(gradient, shared.array('v').toFloat64Array());
  const sum = shared.array('gradient');
  const [totalLoss, rows] = [shared.scalar('loss'), shared.scalar('rows')];
  return {
    process(point, m) {
      const [vector, loss] = call(point);
      const weight = m * (point.weight ?? 1);
      sum.axpy(weight, vector);
      totalLoss.add(weight * loss);
      rows.add(m);
    },
  };
}
