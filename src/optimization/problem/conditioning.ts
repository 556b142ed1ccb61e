// Standardising the features for a user's gradient, whose weights must stay in the user's units.
//
// Where the weights are whole blocks of one weight a feature, a solver steps along A·Aᵀg instead of g,
// for the linear map A from a layout's weights to the user's. That is a change of variables, and so is
// right for any loss.
import { sharedArray } from '../../linalg/typed-arrays';
import { wrapDense, type Vector } from '../../linalg/vector';
import { layOut } from './layout';
import { meanSquaredNorm } from './standardized';
import type { Problem } from './problem';

/** The map A. */
export interface Conditioning {
  /** The number of weights. */
  length: number;
  /** The length of a block, and each of its columns' scale. */
  size: number;
  scales: Float64Array;
  /** The centred columns and their means; the constant column is last. Empty if there is none. */
  centred: Int32Array;
  means: Float64Array;
}

/** The map for weights of this length, and the mean squared length of a standardised row. */
export function conditioningOf(
  problem: Problem<unknown>,
  length: number,
): { conditioning: Conditioning; squaredNorm: number } {
  const layout = layOut(problem, 'f32', true);
  const { size, columns, constant, head } = layout;
  const squaredNorm = meanSquaredNorm(problem, layout);
  const isBlocks = size > 0 && length % size === 0;
  const scales = sharedArray(Float64Array, isBlocks ? size : 1).fill(1);
  const slots: number[] = [];
  for (let slot = 0; isBlocks && slot < columns.length; slot++) {
    if (columns[slot] < 0) continue;
    scales[columns[slot]] = layout.scales[slot];
    if (constant >= 0 && slot < head && slot !== constant) slots.push(slot);
  }
  if (isBlocks && constant >= 0) slots.push(constant);
  const centred = Int32Array.from(slots, (slot) => columns[slot]);
  const means = Float64Array.from(slots, (slot) => layout.means[slot]);
  return { conditioning: { length, size: scales.length, scales, centred, means }, squaredNorm };
}

/** Multiplies a gradient, in place, by A·Aᵀ, less what an L2 penalty takes off each step. */
export function conditioner(conditioning: Conditioning, l2: number): (g: Float64Array) => void {
  const { scales, size } = conditioning;
  const pullback = new Pullback(conditioning);
  return (g) => {
    pullback.take(wrapDense(g), 0, g);
    for (let k = 0; k < pullback.count; k++) {
      pullback.values[k] /= 1 + l2 / scales[pullback.indices[k] % size] ** 2;
    }
    pullback.push(1, g.fill(0));
  };
}

/** Aᵀg for one row, as the list of entries that it may have. */
export class Pullback {
  count = 0;
  /** The list starts with every block's centred columns, in order. */
  readonly always: number;
  readonly indices: Int32Array;
  readonly values: Float64Array;
  /** For each weight, its place among the first `always` entries, or −1. */
  readonly places: Int32Array;

  constructor(private readonly conditioning: Conditioning) {
    const { length, size, centred } = conditioning;
    this.indices = new Int32Array(length);
    this.values = new Float64Array(length);
    this.places = new Int32Array(length).fill(-1);
    for (let offset = 0; offset < length; offset += size) {
      for (const column of centred)
        this.indices[(this.places[offset + column] = this.count++)] = offset + column;
    }
    this.always = this.count;
  }

  /** Takes g, and for the centred columns the penalty's gradient too. */
  take(g: Vector, regParam: number, w: Float64Array): void {
    const { indices, values, places, always } = this;
    const { size, scales, centred, means } = this.conditioning;
    for (let k = 0; k < always; k++) values[k] = regParam * w[indices[k]];
    this.count = always;
    g.forEachActive((index, value) => {
      if (places[index] >= 0) values[places[index]] += value;
      else if (value !== 0) {
        indices[this.count] = index;
        values[this.count++] = value / scales[index % size];
      }
    });
    for (let first = 0, last = centred.length - 1; first < always; first += centred.length) {
      const shift = (values[first + last] /= scales[centred[last]]);
      for (let c = 0; c < last; c++) {
        values[first + c] = (values[first + c] - means[c] * shift) / scales[centred[c]];
      }
    }
  }

  /** w += factor·A·values. */
  push(factor: number, w: Float64Array): void {
    const { indices, values, always } = this;
    const { size, scales, centred, means } = this.conditioning;
    for (let first = 0, last = centred.length - 1; first < always; first += centred.length) {
      for (let c = 0; c < last; c++) {
        values[first + last] -= (means[c] * values[first + c]) / scales[centred[c]];
      }
    }
    for (let k = 0; k < this.count; k++)
      w[indices[k]] += (factor * values[k]) / scales[indices[k] % size];
  }
}
