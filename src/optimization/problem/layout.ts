// How rows and weights lie in memory for the kernels.
//
// Each column that has values gets a slot. The dense columns come first and form the head, which
// every row stores in full, for SIMD; the others form the tail, which it stores as indices and
// values. A row holds zⱼ = (xⱼ − meanⱼ) / scaleⱼ. Only the head is centred, so sparse rows stay sparse,
// and only if some column is constant, since its weight must take up the shift.
import { sharedArray, type FloatType } from '../../linalg/typed-arrays';
import { OWN_UNITS, type Units } from '../../loss/loss';
import type { Problem } from './problem';
import { columnSpread } from '../../supervised/training/summary';

export interface Layout extends Units {
  type: FloatType;
  /** The number of columns, without the intercept's and with it. */
  numFeatures: number;
  size: number;
  /** Each column's slot, or −1. */
  slots: Int32Array;
  /** Each slot's column, or −1 for those that pad the head to whole SIMD vectors. */
  columns: Int32Array;
  /** The number of slots in the head, and in the tail. */
  head: number;
  tail: number;
  /** The mean number of a row's values that are in the tail. */
  tailEntries: number;
  /** For the slots of the head. */
  means: Float64Array;
  scales: Float64Array;
  /** The slot in which every row holds 1, or −1. */
  constant: number;
}

/** A column costs less in the head than in the tail if a SIMD vector of it has about so many non-zeros. */
const MIN_NON_ZEROS_PER_VECTOR = 0.8;
export const LANES = { f32: 4, f64: 2 };

export function layOut(problem: Problem<unknown>, type: FloatType, standardize: boolean): Layout {
  const { summary, intercept } = problem;
  const { rows, numFeatures, nonZeros, nonZeroMeans, nonZeroVariances } = summary;
  const size = numFeatures + (intercept ? 1 : 0);
  const inHead: number[] = [];
  let [tail, tailEntries] = [0, 0];
  for (let j = 0; j < size; j++) {
    if (j === numFeatures || nonZeros[j] >= (MIN_NON_ZEROS_PER_VECTOR / LANES[type]) * rows)
      inHead.push(j);
    else if (nonZeros[j] > 0) {
      tail++;
      tailEntries += nonZeros[j] / rows;
    }
  }
  const head = Math.ceil(inHead.length / LANES[type]) * LANES[type];
  const slots = sharedArray(Int32Array, size).fill(-1);
  const columns = sharedArray(Int32Array, head + tail).fill(-1);
  const means = new Float64Array(head);
  const scales = sharedArray(Float64Array, head + tail).fill(1);
  columns.set(inHead);
  inHead.forEach((column, slot) => (slots[column] = slot));
  for (let j = 0, slot = head; j < numFeatures; j++) {
    if (slots[j] < 0 && nonZeros[j] > 0) columns[(slots[j] = slot++)] = j;
  }
  // An L1 penalty on the constant column's weight would not stay a sum over slots.
  const canCentre = standardize && (intercept !== null || problem.penalty.l1 === 0);
  const constant = inHead.findLastIndex(
    (j) => j === numFeatures || (canCentre && nonZeros[j] === rows && nonZeroVariances[j] === 0),
  );
  for (let slot = 0; standardize && slot < columns.length; slot++) {
    const j = columns[slot];
    if (j < 0 || j === numFeatures) continue;
    const typical = Math.sqrt(nonZeroVariances[j] + nonZeroMeans[j] ** 2) || 1;
    scales[slot] = slot === constant ? nonZeroMeans[j] : typical;
    if (slot >= head || constant < 0 || slot === constant) continue;
    const { mean, variance } = columnSpread(summary, j);
    means[slot] = mean;
    scales[slot] = Math.sqrt(variance) || typical;
  }
  const places = { numFeatures, size, slots, columns, head, tail, tailEntries, constant };
  return { type, ...places, means, scales, ...OWN_UNITS };
}

/** The layout that leaves this many weights as they are. */
export function ownLayout(size: number): Layout {
  const slots = Int32Array.from({ length: size }, (_, j) => j);
  const [means, scales] = [new Float64Array(0), new Float64Array(size).fill(1)];
  const parts = { head: 0, tail: size, tailEntries: size, constant: -1 };
  const columns = { numFeatures: size, size, slots, columns: slots };
  return { type: 'f64', ...columns, ...parts, means, scales, ...OWN_UNITS };
}
