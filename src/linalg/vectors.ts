import { check, checkInteger } from '../base/checks';
import { SplashError, show } from '../base/errors';
import { MAX_DIMENSION } from '../base/limits';
import { isFinite } from './dense';
import { isArrayLike } from './typed-arrays';
import { Vector, wrapDense, wrapSparse } from './vector';
import type { DenseVector, SparseVector, VectorLike } from './vector';

/** Makes vectors. Each function copies its input. */
export class Vectors {
  private constructor() {}

  /** A dense vector: `Vectors.dense([1, 0, 3])` or `Vectors.dense(1, 0, 3)`. */
  static dense(values: ArrayLike<number>): DenseVector;
  static dense(...values: number[]): DenseVector;
  static dense(...args: (number | ArrayLike<number>)[]): DenseVector {
    const values = args.length === 1 && typeof args[0] !== 'number' ? args[0] : args;
    return wrapDense(copyNumbers('values', values));
  }

  /**
   * A sparse vector: `Vectors.sparse(3, [0, 2], [1, 3])` or `Vectors.sparse(3, [[0, 1], [2, 3]])`.
   * The indices are zero-based and distinct, in any order.
   */
  static sparse(size: number, indices: ArrayLike<number>, values: ArrayLike<number>): SparseVector;
  static sparse(size: number, entries: readonly (readonly [number, number])[]): SparseVector;
  static sparse(size: number, first: ArrayLike<unknown>, second?: ArrayLike<number>): SparseVector {
    checkInteger('size', size, 0, MAX_DIMENSION);
    check('indices', first, isArrayLike(first), 'an array');
    const part = (at: number): unknown[] => Array.from(first, (pair) => (pair as unknown[])?.[at]);
    const given = (second === undefined ? part(0) : first) as ArrayLike<number>;
    const values = copyNumbers('values', second ?? part(1));
    if (given.length !== values.length) {
      throw new SplashError(`there are ${given.length} indices but ${values.length} values`);
    }
    const indices = new Int32Array(given.length);
    for (let k = 0; k < given.length; k++) {
      indices[k] = checkInteger('an index', given[k], 0, size - 1);
    }
    const repeated = sortEntries(indices, values, 0, indices.length);
    if (repeated >= 0) throw new SplashError(`index ${repeated} is repeated`);
    return wrapSparse(size, indices, values);
  }

  /** A dense vector of zeros. */
  static zeros(size: number): DenseVector {
    return wrapDense(new Float64Array(checkInteger('size', size, 0, MAX_DIMENSION)));
  }
}

/** The value as a vector; an array is copied. */
export function toVector(name: string, value: VectorLike): Vector {
  return value instanceof Vector ? value : wrapDense(copyNumbers(name, value));
}

/** All the entries in a new array, checked to be finite. */
export function toFiniteArray(
  name: string,
  value: VectorLike,
  allocate = (length: number): Float64Array => new Float64Array(length),
): Float64Array {
  if (value instanceof Float64Array && isFinite(value)) {
    const copy = allocate(value.length);
    copy.set(value);
    return copy;
  }
  const vector = toVector(name, value);
  const entries = allocate(vector.size);
  vector.forEachActive((index, entry) => {
    if (!Number.isFinite(entry)) check(`${name}[${index}]`, entry, false, 'a finite number');
    entries[index] = entry;
  });
  return entries;
}

function copyNumbers(name: string, values: unknown): Float64Array {
  if (!isArrayLike(values)) {
    throw new SplashError(`${name} must be a vector or an array of numbers, got ${show(values)}`);
  }
  const copy = new Float64Array(values.length);
  for (let i = 0; i < copy.length; i++) {
    if (typeof values[i] !== 'number') check(`${name}[${i}]`, values[i], false, 'a number');
    copy[i] = values[i];
  }
  return copy;
}

/** Sorts a stretch of entries by index, in place. Returns an index that is repeated, or −1. */
export function sortEntries(
  indices: Int32Array,
  values: Float64Array,
  start: number,
  end: number,
): number {
  let k = start + 1;
  while (k < end && indices[k - 1] < indices[k]) k++;
  if (k >= end) return -1;
  const oldIndices = indices.slice(start, end);
  const oldValues = values.slice(start, end);
  const order = oldIndices.map((_, i) => i).sort((a, b) => oldIndices[a] - oldIndices[b]);
  for (let i = 0; i < order.length; i++) {
    indices[start + i] = oldIndices[order[i]];
    values[start + i] = oldValues[order[i]];
    if (i > 0 && indices[start + i] === indices[start + i - 1]) return indices[start + i];
  }
  return -1;
}
