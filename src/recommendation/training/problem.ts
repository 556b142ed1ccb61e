// What the two kinds of training have in common.
import type { ArenaRow, Dataset, LockstepThread, Summand } from '../../core';
import { sharedArray } from '../../linalg/typed-arrays';
import type { RatingRows } from '../data/rating-rows';
import type { SideName } from '../model/factorization';
import type { Half } from './half';
import type { Workspace } from './kernels/factors';

/** `edges` say where each logical thread's rows start, and the end. */
export interface Problem extends Record<SideName, { lengths: Float64Array; edges: number[] }> {
  ratings: RatingRows;
  /** For each logical thread a partition of users, and one of items. */
  data: Dataset<ArenaRow>;
  rank: number;
  /** The most threads to run them on; 0 for as many as pay. */
  maxThreadNum: number;
}

/** How to iterate. What is undefined is left to the solver. */
export interface Schedule {
  numIterations: number | undefined;
  dataPerIteration: number;
}

/** A thread's part of the problem. `count` is the number of all ratings. */
export interface Context extends Record<SideName, Half> {
  thread: LockstepThread<unknown>;
  workspace: Workspace;
  rank: number;
  count: number;
}

/** A run of rounds, each on the users or on the items. It keeps all that must outlast a fault. */
export interface Stage {
  /** Updates this thread's rows. */
  solve(): void;
  /** What the threads then exchange. */
  summands(): Summand[];
  /** Learns from the sums, and says whether the stage has ended. */
  learn(): boolean;
}

/** Writes the first `count` floats of each vector of `from`, times `scale`, to the vectors of `to`. */
export function copyVectors(
  from: Float32Array,
  fromWidth: number,
  to: Float32Array,
  toWidth: number,
  scale = 1,
): Float32Array {
  const count = Math.min(fromWidth, toWidth);
  for (let source = 0, target = 0; source < from.length; source += fromWidth, target += toWidth) {
    for (let j = 0; j < count; j++) to[target + j] = scale * from[source + j];
  }
  return to;
}

/** Vectors of `stride` floats without their padding, times `scale`. They may be changed in place. */
export function unpadded(
  vectors: Float32Array,
  stride: number,
  rank: number,
  scale = 1,
): Float32Array {
  if (stride === rank && scale === 1) return vectors;
  const to =
    stride === rank ? vectors : sharedArray(Float32Array, (vectors.length / stride) * rank);
  return copyVectors(vectors, stride, to, rank, scale);
}

/** The top left corner of a symmetric matrix, of which the lower triangle is known. */
export function symmetric(lower: Float64Array, width: number, size: number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) matrix[i * size + j] = matrix[j * size + i] = lower[i * width + j];
  }
  return matrix;
}
