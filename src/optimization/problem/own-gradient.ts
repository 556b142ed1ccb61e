// Calls a user's gradient from a process function.
import { SplashError } from '../../base/errors';
import type { SharedVariableSet } from '../../core';
import { wrapDense, type LabeledPoint, type Vector } from '../../linalg/vector';
import { checkResult, type Gradient } from '../../loss/gradient';

export type WeightedPoint = LabeledPoint & { weight?: number };

/** Gives a point's gradient and loss at the weights as they then are. */
export function callerOf(
  gradient: Gradient,
  weights: Float64Array,
): (point: LabeledPoint) => [Vector, number] {
  const vector = wrapDense(weights);
  return ({ features, label }) => {
    const result = checkResult(gradient.compute(features, label, vector));
    if (result[0].size === weights.length) return result;
    const sizes = `size ${result[0].size}, but the weights have length ${weights.length}`;
    throw new SplashError(`the gradient has ${sizes}`);
  };
}

/** A point's loss at the shared weights `v`. */
export function pointLoss(
  gradient: Gradient,
  shared: SharedVariableSet,
): (point: WeightedPoint) => number {
  const call = callerOf(gradient, shared.array('v').toFloat64Array());
  return (point) => (point.weight ?? 1) * call(point)[1];
}
