import { SplashError, show } from '../base/errors';
import { isArrayLike, type NumberArray } from '../linalg/typed-arrays';
import { DenseVector, Vector, axpy, checkSameSize } from '../linalg/vector';
import { Vectors, toVector } from '../linalg/vectors';

/** A buffer that a gradient is added into. */
export type GradientBuffer = DenseVector | Float64Array | number[];

/**
 * The loss of one row and its gradient. A subclass writes the three-argument `compute`, and gets the
 * other form for free. It runs on the workers like any closure.
 */
export abstract class Gradient {
  constructor() {
    // A subclass's method would hide one on this prototype, so the other form sits on the instance.
    const descriptor = { value: computeEitherForm, writable: true, configurable: true };
    Object.defineProperty(this, 'compute', descriptor);
  }

  /** The gradient with respect to all the weights, and the loss. A sparse gradient is quicker. */
  abstract compute(data: Vector, label: number, weights: Vector): [Vector, number];
  /** Adds the gradient into `cumGradient`, and gives the loss. */
  // The type parameter is what lets a subclass declare the first form alone.
  abstract compute<Loss extends number = number>(
    data: Vector,
    label: number,
    weights: Vector,
    cumGradient: GradientBuffer,
  ): Loss;

  /** A promise that `compute` reads no other weights for this row. Null, the default, is all. */
  requestWeightIndices(_data: Vector): ArrayLike<number> | null {
    return null;
  }
}

/** The method that the gradient's class wrote. */
export function writtenCompute(gradient: Gradient): unknown {
  const own = gradient.compute as unknown;
  return own === computeEitherForm ? Object.getPrototypeOf(gradient).compute : own;
}

export function computeEitherForm(
  this: Gradient,
  data: Vector,
  label: number,
  weights: Vector,
  cumGradient?: GradientBuffer,
): [Vector, number] | number {
  const written = Object.getPrototypeOf(this).compute as (...args: unknown[]) => unknown;
  if (typeof written !== 'function') throw new SplashError('a Gradient must have a compute method');
  // A class that was written as in MLlib has the four-argument form alone.
  const buffer = written.length >= 4 ? Vectors.zeros(weights.size) : undefined;
  const result = written.call(this, data, label, weights, buffer);
  const pair = checkResult(buffer && typeof result === 'number' ? [buffer, result] : result);
  if (cumGradient === undefined) return pair;
  const target: unknown = cumGradient instanceof DenseVector ? cumGradient.values : cumGradient;
  if (!isArrayLike(target)) {
    throw new SplashError(`cumGradient must be a dense vector or an array, got ${show(target)}`);
  }
  checkSameSize(pair[0].size, target.length);
  axpy(1, pair[0], target as NumberArray, 0);
  return pair[1];
}

export function checkResult(result: unknown): [Vector, number] {
  if (!Array.isArray(result) || typeof result[1] !== 'number') {
    throw new SplashError(`compute must return [gradient, loss], got ${show(result)}`);
  }
  if (result[0] instanceof Vector) return result as [Vector, number];
  return [toVector('the gradient', result[0]), result[1]];
}
