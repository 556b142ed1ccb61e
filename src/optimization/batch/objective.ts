// What a batch solver sees of a problem: a function of weights v, of which it knows nothing else.
import { addScaled, inner } from '../../linalg/dense';
import { axpy, dot, wrapDense, wrapSparse, type Vector } from '../../linalg/vector';

export interface Point {
  v: Float64Array;
  /** The objective without its L1 term, and that part's gradient. Infinity where it overflows. */
  value: number;
  gradient: Float64Array;
}

/** Where a solver would go next, and how fast the objective falls at the start of the way. */
export interface Step {
  direction: Float64Array;
  slope: number;
  /** Whether a weight with an L1 penalty may change its sign, and need not stop at zero. */
  crossesZero?: boolean;
}

/** Multiplies a vector, in place, by a guess at the inverse of the Hessian. */
export type Preconditioner = (x: Float64Array) => void;

export interface Objective {
  /** The strength of the L1 penalty on each weight. */
  l1: Float64Array | null;
  /** What turns a value into the user's units. */
  unit: number;
  /** Whether the preconditioner is the inverse Hessian itself, or that of a sample of the rows. */
  isNewton: boolean;
  /** Whether the curvature is the same everywhere. */
  isQuadratic: boolean;
  /** One round, over all the rows or over the next mini-batch. It `measures` the curvature if asked. */
  at(v: Float64Array, measures?: boolean): Promise<Point>;
  /** A preconditioner from the curvature that was last measured. */
  preconditioner(): Preconditioner;
  /** With an L1 term, one block and the whole Hessian: that as last measured, as a triangle. */
  hessian: (() => Float64Array) | null;
}

/** The objective with its L1 term. */
export function totalOf({ v, value }: Point, l1: Float64Array | null): number {
  for (let i = 0; l1 && i < v.length; i++) value += l1[i] * Math.abs(v[i]);
  return value;
}

/** The subgradient nearest to zero. */
export function steepest({ v, gradient }: Point, l1: Float64Array | null): Float64Array {
  if (l1 === null) return gradient;
  const g = new Float64Array(v.length);
  for (let i = 0; i < g.length; i++) {
    if (v[i] !== 0) g[i] = gradient[i] + Math.sign(v[i]) * l1[i];
    else g[i] = softThreshold(gradient[i], l1[i]);
  }
  return g;
}

/** x moved towards zero by `amount`, and no further. */
export function softThreshold(x: number, amount: number): number {
  return Math.abs(x) <= amount ? 0 : x - Math.sign(x) * amount;
}

/** The step s between two points, the change y that it made in the gradient, and s·y. */
export interface Pair {
  s: Vector;
  y: Vector;
  sy: number;
}

/** With an L1 term it is sparse: weights that are held at zero are no part of the problem that it describes. */
export function pairOf(from: Point, to: Point, l1: Float64Array | null): Pair {
  const moved = l1 && placesOfChange(from.v, to.v);
  const [s, y] = [changeOf(from.v, to.v, moved), changeOf(from.gradient, to.gradient, moved)];
  const vectorOf = (values: Float64Array): Vector =>
    moved ? wrapSparse(to.v.length, moved, values) : wrapDense(values);
  return { s: vectorOf(s), y: vectorOf(y), sy: inner(s, y) };
}

function placesOfChange(from: Float64Array, to: Float64Array): Int32Array {
  const places: number[] = [];
  for (let i = 0; i < from.length; i++) if (from[i] !== to[i]) places.push(i);
  return new Int32Array(places);
}

function changeOf(from: Float64Array, to: Float64Array, places: Int32Array | null): Float64Array {
  if (places === null) return addScaled(to.slice(), -1, from);
  const change = new Float64Array(places.length);
  for (let k = 0; k < places.length; k++) change[k] = to[places[k]] - from[places[k]];
  return change;
}

/** The multiple of the preconditioner that would have flattened the slope along the pair's step. */
export function stretchOf({ y, sy }: Pair, precondition: Preconditioner): number {
  const stretched = new Float64Array(y.size);
  axpy(1, y, stretched, 0);
  precondition(stretched);
  return sy / dot(y, stretched, 0);
}
