// The types of a program that runs in lockstep, and what it is given.
import type { PackedRows } from '../../linalg/packed-rows';
import type { ArrayType, NumberArray } from '../../linalg/typed-arrays';
import type { JobOptions } from '../engine/engine';

/**
 * Runs once on each thread, whose variables so last from round to round. A `yield` ends a round: it waits
 * for the other threads, and replaces each array with its sum over them all. Every thread must yield
 * arrays of the same types and lengths. What it returns goes to `onResult`.
 * @experimental
 */
export type LockstepProgram<Commit, Result = void> = (
  thread: LockstepThread<Commit>,
) => Generator<Summand[], Result, void>;

/**
 * An array to sum over the threads. Sums of whole numbers do not depend on the number of threads.
 * @experimental
 */
export interface Summand {
  /** This thread's terms, and afterwards the sums. */
  values: Int32Array | Float64Array;
  /** The one thread that needs the sums, which spares the others the work. Default: all need them. */
  owner?: number;
  /** The one thread that has terms, whose array is then copied as it is. Default: all have terms. */
  source?: number;
}

/**
 * Rows `start` to `end` of a partition, which must not be changed.
 * @experimental
 */
export interface RowRange {
  /** The whole partition. */
  rows: PackedRows;
  /** Its number. */
  partition: number;
  /** The first row to use. */
  start: number;
  /** The row after the last. */
  end: number;
  /** The index of the partition's first row among all rows. */
  first: number;
}

/**
 * A thread, for the length of a program.
 * @experimental
 */
export interface LockstepThread<Commit> {
  /** Its number, from 0. */
  readonly index: number;
  /** The number of threads. */
  readonly count: number;
  /** Its share of the rows. */
  readonly ranges: readonly RowRange[];
  /** The numbers of the partitions whose first row is in its share, and of the empty ones among them. */
  readonly partitions: readonly number[];
  /** The commits so far. After a fault a program starts again, and must go on from the last of them. */
  readonly commits: readonly Commit[];
  /** Hands the caller a finished step. All threads must commit the same plain data, and not change it. */
  commit(step: Commit): void;
  /**
   * Has an array outlast a fault, for state that cannot be made again from the commits. Call it before the
   * first `yield`. A program that keeps arrays starts again with them as they were at its last `yield`, and
   * must first repeat that `yield`.
   */
  keep<A extends NumberArray>(array: A): A;
  /** A zeroed array in this thread's WebAssembly memory. */
  allocate<A>(Type: ArrayType<A>, length: number): A;
  /** The exports of a kernel that works on that memory, as for `Thread.instantiate`. */
  instantiate<Exports>(binary: Uint8Array): Exports;
}

/**
 * Settings of {@link runInLockstep}.
 * @experimental
 */
export interface LockstepOptions<Commit, Result = void> extends JobOptions {
  /** The most threads. Default: one for each partition. There are never more than can run at once. */
  threads?: number;
  /** The most bytes that a thread yields at once. Default 16 MiB. */
  bytesPerRound?: number;
  /** About how many passes over the rows the program takes, which tells whether workers pay. Default 100. */
  cost?: number;
  /** Called with each commit, in order, and the number of threads. */
  onCommit?: (step: Commit, threads: number) => void;
  /** Called at the end with the plain data that each thread has returned, in the order of the threads. */
  onResult?: (result: Result) => void;
}
