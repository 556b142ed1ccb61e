import type { Foreign } from '../shipping/graph';

/**
 * A pure function from the library's table, which any thread can run from its name. It gets the job's
 * signal if it runs on the calling thread, where nothing else can stop it. On threads, `tell` sends a note
 * to the job's `onNote`.
 */
export type Task<Input, Result> = (
  input: Input,
  signal?: AbortSignal,
  tell?: (note: unknown) => unknown,
) => Result | Promise<Result>;

/** What an engine needs to know about a batch of tasks. None of it can change a result. */
export interface Job {
  signal?: AbortSignal | undefined;
  /** Whether the tasks run users' code. */
  foreign: Foreign;
  /** Roughly how much data they go through. */
  bytes: number;
  /** Whether the caller will read the partitions in the results, which a cluster otherwise keeps. */
  collects?: boolean;
  /** Whether a cluster should use all its executors, wherever the inputs lie. */
  spreads?: boolean;
  onNote?: (note: unknown) => void;
  /** Kept by a caller that repeats a job, for the engine to note how quickly it goes. */
  pace?: { millisPerByte?: number };
}
