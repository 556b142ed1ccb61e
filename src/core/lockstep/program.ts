// The types of a program that runs in lockstep, and what it is given.
import type { PackedRows } from '../../linalg/packed-rows';
import type { ArrayType, NumberArray } from '../../linalg/typed-arrays';
import type { JobOptions } from '../engine/engine';
import type { ArenaBlock } from '../round/thread';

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
 * An array to sum over the threads. Sums of whole numbers do not depend on the number of threads. Two arrays
 * of one `yield` may overlap only if they start at the same place.
 * @experimental
 */
export interface Summand {
  /** This thread's terms, and afterwards the sums. */
  values: Int32Array | Float32Array | Float64Array;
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
  /** The first row to use. */
  start: number;
  /** The row after the last. */
  end: number;
  /** The index of the partition's first row among all rows. */
  first: number;
}

/**
 * The rows of a logical thread.
 * @experimental
 */
export interface LockstepShare {
  /** Its number among all shares, from 0. */
  index: number;
  /** Its rows. */
  ranges: readonly RowRange[];
}

/**
 * Up to 1,024 rows that follow one another.
 * @experimental
 */
export interface RowBlock {
  /** The number of rows. */
  readonly count: number;
  /** Has the rows in `order`, numbered from 0, lie in the thread's WebAssembly memory until the next `load`. */
  load(order: Int32Array): ArenaBlock;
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
  /** The same rows, divided as the option `shares` asks. */
  readonly shares: readonly LockstepShare[];
  /** The commits so far. After a fault a program starts again, and must go on from the last of them. */
  readonly commits: readonly Commit[];
  /** Hands the caller a finished step. All threads must commit the same plain data, and not change it. */
  commit(step: Commit): void;
  /**
   * Has a typed array, or an object of numbers and booleans, outlast a fault. It is for state that cannot be made
   * again from the commits. Call it before the first `yield`. A program that keeps state starts again with it as
   * it was at the last `yield`, and must first repeat that `yield`.
   */
  keep<State extends NumberArray | Record<string, number | boolean>>(state: State): State;
  /** One of its ranges in blocks, for a kernel. Rows of at most 16 MiB in all stay in the kernel's memory. */
  blocksOf(range: RowRange): RowBlock[];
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
  /**
   * The number of logical threads, whose rows do not depend on how many threads there are. Each thread gets a
   * run of them, whose length is a power of two. Default: one for each thread.
   */
  shares?: number;
  /** The most bytes that a thread yields at once, where an array counts for at most 256 KiB. Default 2 MiB. */
  bytesPerRound?: number;
  /** About how many passes over the rows the program takes, which tells whether workers pay. Default 100. */
  cost?: number;
  /**
   * Any object. A program starts with the state that the last one with this object has kept, so the caller can
   * decide between them. They need the same cached data and options. One that fails spoils the state.
   */
  session?: object;
  /** Called with each commit, in order, and the number of threads. */
  onCommit?: (step: Commit, threads: number) => void;
  /** Called at the end with the plain data that each thread has returned, in the order of the threads. */
  onResult?: (result: Result) => void;
}
