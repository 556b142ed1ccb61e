// The types of a program that runs in lockstep, and what it is given.
import type { PackedRows } from '../../linalg/packed-rows';
import type { ArrayType } from '../../linalg/typed-arrays';
import type { JobOptions } from '../engine/engine';

/**
 * Runs once on each thread, whose variables so last from round to round. A `yield` ends a round: it waits
 * for the other threads, and replaces each array with its sum over them all. Every thread must yield
 * arrays of the same types and lengths.
 * @experimental
 */
export type LockstepProgram<Commit> = (
  thread: LockstepThread<Commit>,
) => Generator<Summand[], void, void>;

/**
 * An array to sum over the threads. Sums of whole numbers do not depend on the number of threads.
 * @experimental
 */
export interface Summand {
  /** This thread's terms, and afterwards the sums. */
  values: Int32Array | Float64Array;
  /** The one thread that needs the sums, which spares the others the work. Default: all need them. */
  owner?: number;
}

/**
 * Rows `start` to `end` of a partition, which must not be changed.
 * @experimental
 */
export interface RowRange {
  /** The whole partition. */
  rows: PackedRows;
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
  /** The commits so far. After a fault a program starts again, and must go on from the last of them. */
  readonly commits: readonly Commit[];
  /** Hands the caller a finished step. All threads must commit the same plain data, and not change it. */
  commit(step: Commit): void;
  /** A zeroed array in this thread's WebAssembly memory. */
  allocate<A>(Type: ArrayType<A>, length: number): A;
  /** The exports of a kernel that works on that memory, as for `Thread.instantiate`. */
  instantiate<Exports>(binary: Uint8Array): Exports;
}

/**
 * Settings of {@link runInLockstep}.
 * @experimental
 */
export interface LockstepOptions<Commit> extends JobOptions {
  /** The most threads. Default: one for each partition. There are never more than can run at once. */
  threads?: number;
  /** The most bytes that a thread yields at once. Default 16 MiB. */
  bytesPerRound?: number;
  /** About how many passes over the rows the program takes, which tells whether workers pay. Default 100. */
  cost?: number;
  /** Called with each commit, in order, and the number of threads. */
  onCommit?: (step: Commit, threads: number) => void;
}
