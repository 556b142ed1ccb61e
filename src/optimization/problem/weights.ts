// Between the user's weights w and the weights v of a layout, which give the same margins.
//
// The user's are one block after another. In a layout the head is the same, for SIMD along a row;
// in the tail each slot's blocks lie together, so that a sparse entry costs one cache line.
import { SplashError } from '../../base/errors';
import { addScaled, isFinite } from '../../linalg/dense';
import { sharedArray, type FloatArray } from '../../linalg/typed-arrays';
import { weightsArray } from '../model/coefficients';
import { LANES, type Layout } from './layout';
import type { Problem } from './problem';

export interface Shape {
  blocks: number;
  head: number;
  /** The distance from one tail slot's weights to the next one's. */
  stride: number;
  length: number;
}

export function shapeOf({ head, tail, type }: Layout, blocks: number): Shape {
  const stride = blocks === 1 ? 1 : Math.ceil(blocks / LANES[type]) * LANES[type];
  return { blocks, head, stride, length: blocks * head + tail * stride };
}

export function placeOf({ blocks, head, stride }: Shape, block: number, slot: number): number {
  return slot < head ? block * head + slot : blocks * head + (slot - head) * stride + block;
}

export function toLayout(layout: Layout, shape: Shape, w: Float64Array): Float64Array {
  const { size, columns, scales, means, constant, marginShift, marginScale } = layout;
  const v = new Float64Array(shape.length);
  for (let block = 0; block < shape.blocks; block++) {
    let shift = -marginShift;
    for (let slot = 0; slot < columns.length; slot++) {
      const weight = columns[slot] < 0 ? 0 : w[block * size + columns[slot]];
      if (weight === 0) continue;
      v[placeOf(shape, block, slot)] = (weight * scales[slot]) / marginScale;
      if (slot < shape.head) shift += weight * means[slot];
    }
    if (constant >= 0) v[placeOf(shape, block, constant)] += shift / marginScale;
  }
  return v;
}

/** Writes into `w`, where columns that have no slot keep what they have. Throws unless all are finite. */
export function fromLayout(
  layout: Layout,
  shape: Shape,
  v: FloatArray,
  w = weightsArray(shape.blocks * layout.size),
): Float64Array {
  const { size, columns, scales, means, constant, marginShift, marginScale } = layout;
  const { blocks, head } = shape;
  const shifts = new Float64Array(blocks).fill(marginShift);
  for (let slot = 0; slot < columns.length; slot++) {
    if (columns[slot] < 0) continue;
    const factor = marginScale / scales[slot];
    const apart = slot < head ? head : 1;
    for (
      let k = 0, i = placeOf(shape, 0, slot), j = columns[slot];
      k < blocks;
      k++, i += apart, j += size
    ) {
      w[j] = v[i] * factor;
      if (slot < head) shifts[k] -= w[j] * means[slot];
    }
  }
  for (let block = 0; constant >= 0 && block < blocks; block++) {
    w[block * size + columns[constant]] += shifts[block] / scales[constant];
  }
  return checkConverged(w);
}

export function checkConverged(weights: Float64Array): Float64Array {
  if (!isFinite(weights)) throw diverged();
  return weights;
}

export function diverged(cause?: unknown): SplashError {
  const advice = 'try a smaller step size, and check that the gradient is finite';
  return new SplashError(`training diverged: the weights became NaN or infinite; ${advice}`, {
    cause,
  });
}

/**
 * The penalty in a layout's terms. For each block it is
 * Σ (l2ₛ/2)·vₛ² + l1ₛ·|vₛ| + (tied/2)·(a·v + b)², whose last term is the constant column's.
 */
export interface SlotPenalty {
  l2: Float64Array;
  l1: Float64Array | null;
  tied: number;
  a: Float64Array;
  b: number;
}

export function slotPenalty(
  { penalty, intercept, summary }: Problem<unknown>,
  layout: Layout,
): SlotPenalty {
  const { columns, scales, means, constant, marginShift, marginScale, labelScale } = layout;
  const l2 = sharedArray(Float64Array, columns.length);
  const l1 = penalty.l1 > 0 ? new Float64Array(columns.length) : null;
  let tied = 0;
  for (let slot = 0; slot < columns.length; slot++) {
    const j = columns[slot];
    if (j < 0) continue;
    const factor =
      intercept && j === summary.numFeatures ? intercept.factor : (penalty.factors?.[j] ?? 1);
    const perUnit = Math.abs(factor / scales[slot]);
    const strength =
      Math.min(penalty.l2 * perUnit * perUnit * (marginScale / labelScale), Number.MAX_VALUE) || 0;
    if (slot === constant) tied = strength;
    else l2[slot] = strength;
    if (l1) l1[slot] = (penalty.l1 * perUnit) / labelScale;
  }
  const a = means.map((mean, slot) => (slot === constant ? 1 : -mean / scales[slot]));
  return { l2, l1, tied, a, b: marginShift / marginScale };
}

/** The penalty at `v`, without its L1 term. Its gradient is added to `gradient`. */
export function smoothPenalty(
  shape: Shape,
  { l2, tied, a, b }: SlotPenalty,
  v: FloatArray,
  gradient?: Float64Array,
): number {
  const { blocks, head } = shape;
  let twice = 0;
  for (let slot = 0; slot < l2.length; slot++) {
    const strength = l2[slot];
    const apart = slot < head ? head : 1;
    const first = placeOf(shape, 0, slot);
    const end = first + blocks * apart;
    let squares = 0;
    for (let i = first; i < end; i += apart) squares += v[i] * v[i];
    twice += strength * squares;
    for (let i = first; gradient && i < end; i += apart) gradient[i] += strength * v[i];
  }
  for (let at = 0; tied > 0 && at < blocks * head; at += head) {
    const weight = a.reduce((sum, factor, slot) => sum + factor * v[at + slot], b);
    twice += tied * weight * weight;
    if (gradient) addScaled(gradient.subarray(at, at + head), tied * weight, a);
  }
  return twice / 2;
}

/** A number for each slot as one for each weight. */
export function spread(shape: Shape, perSlot: Float64Array): Float64Array {
  const perWeight = new Float64Array(shape.length);
  for (let slot = 0; slot < perSlot.length; slot++) {
    for (let block = 0; block < shape.blocks; block++) {
      perWeight[placeOf(shape, block, slot)] = perSlot[slot];
    }
  }
  return perWeight;
}
