// Guesses at the inverse Hessian. With few features the guess is each block's whole matrix, which makes
// L-BFGS Newton's method however correlated the features are; with many, its diagonal.
import { placeOf, spread, type Shape, type SlotPenalty } from '../problem/weights';
import type { Preconditioner } from './objective';
import { factorize, rowStart, solveFactored, triangleLength } from './triangle';

/** What a pass has measured, as means over the rows. */
export interface Curvature {
  /** Of the second derivative by a margin. */
  mean: number;
  /** Each block's Hessian as a triangle, or nothing. */
  matrices: Float64Array;
  /** The part of those that one sampled row stands for; 0 if all rows were taken. */
  grain: number;
}

/** What the guesses are made from. */
export interface Geometry {
  shape: Shape;
  /** For each slot: the mean of z², and the part of the rows that have it. */
  squares: Float64Array;
  densities: Float64Array;
  penalty: SlotPenalty;
}

export function diagonalPreconditioner(
  { shape, squares, penalty: { l2, tied, a } }: Geometry,
  { mean }: Curvature,
): Preconditioner {
  const inverses = squares.map((square, slot) => {
    const penalty = l2[slot] + (slot < a.length ? tied * a[slot] ** 2 : 0);
    const diagonal = mean * square + penalty;
    return diagonal > 0 ? 1 / diagonal : 1;
  });
  const factors = spread(shape, inverses);
  return (x) => {
    for (let i = 0; i < x.length; i++) x[i] *= factors[i];
  };
}

/** Lets duplicate columns factorise. */
const RIDGE = 1e-12;

/** One block's Hessian, with the penalty's, as a triangle. */
export function hessianOf(
  { shape, squares, densities, penalty: { l2, tied, a } }: Geometry,
  { mean, matrices, grain }: Curvature,
  block: number,
): Float64Array {
  const length = triangleLength(squares.length);
  const matrix = matrices.slice(block * length, (block + 1) * length);
  for (let i = 0; i < squares.length; i++) {
    const row = rowStart(i);
    // One more row stands in for those of a sparse column that the sample has missed.
    const missed = Math.min(mean, i < shape.head ? grain / 100 : grain / densities[i]);
    matrix[row + i] += l2[i] + (missed + RIDGE * mean) * (squares[i] || 1);
    for (let j = 0; tied > 0 && i < a.length && j <= i; j++) matrix[row + j] += tied * a[i] * a[j];
  }
  return matrix;
}

export function matrixPreconditioner(geometry: Geometry, curvature: Curvature): Preconditioner {
  const { shape } = geometry;
  const n = geometry.squares.length;
  const factors = Array.from({ length: shape.blocks }, (_, block) =>
    factorize(hessianOf(geometry, curvature, block), n),
  );
  const y = new Float64Array(n);
  return (x) => {
    factors.forEach((lower, block) => {
      for (let i = 0; i < n; i++) y[i] = x[placeOf(shape, block, i)];
      solveFactored(lower, y);
      for (let i = 0; i < n; i++) x[placeOf(shape, block, i)] = y[i];
    });
  };
}

/** Takes each slot's mean over the blocks off them. Gives `x`. */
export function centreBlocks(shape: Shape, slots: number, x: Float64Array): Float64Array {
  for (let slot = 0; slot < slots; slot++) {
    let mean = 0;
    for (let k = 0; k < shape.blocks; k++) mean += x[placeOf(shape, k, slot)] / shape.blocks;
    for (let k = 0; k < shape.blocks; k++) x[placeOf(shape, k, slot)] -= mean;
  }
  return x;
}
