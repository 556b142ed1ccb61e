import type { Cluster } from './cluster';
import type { Job, Task } from './job';

export type { Job, Task };

/** Where partitions live and where tasks run. A data set carries its engine. */
export interface Engine {
  /** How many tasks can run at once. */
  readonly parallelism: number;

  /** @internal Present if the partitions are on other machines. Only the core reads it. */
  readonly cluster?: Cluster;

  /** @internal */
  readonly limits: EngineLimits;

  /**
   * @internal Runs the task on each input. The results are in the order of the inputs; `peek` sees
   * each as it arrives.
   */
  run<Input, Result>(
    task: Task<Input, Result>,
    inputs: Iterable<Input> | AsyncIterable<Input>,
    job: Job,
    peek?: (result: Result, index: number) => void,
  ): Promise<Result[]>;

  /** @internal Runs the task on each input, and adds the results in the order of `TreeSum`. */
  sum<Input, Result>(
    task: Task<Input, Result>,
    inputs: readonly Input[],
    add: (left: Result, right: Result) => Result,
    job: Job,
  ): Promise<Result>;

  /** @internal A shuffle. `send` gives a message for each of the `inputs`, whose task gets them in order. */
  exchange<Sent, Message, Input, Result>(
    send: Task<Sent, Message[]>,
    sent: readonly Sent[],
    task: Task<Input & { received: Message[] }, Result>,
    inputs: readonly Input[],
    job: Job,
  ): Promise<Result[]>;

  /** @internal The values, with any partitions and local variables in them brought to the calling thread. */
  fetch<T>(values: readonly T[], signal?: AbortSignal): Promise<T[]>;
}

/** @internal What an algorithm needs to know of the cost of moving data. */
export interface EngineLimits {
  /** The most entries of the training data that a model keeps by default. */
  keptEntries: number;
  /** The most numbers that are worth sending back from a task, where fewer could stand for them. */
  resultLength: number;
  /** The most blocks that an exchange should make. One does where all tasks read the same memory. */
  blocks: number;
  /** About how long a round of `runInLockstep` takes that does no work. */
  roundMillis: number;
}

/** Settings of a call that runs a job. */
export interface JobOptions {
  /** Stops the job, whose promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

const LARGE_PARTITION_BYTES = 256 * 2 ** 20;

/**
 * The default number of partitions: one for each `unit` of work, up to the number of cores, and
 * then as many times that as keeps each partition a manageable size.
 */
export function defaultPartitions(engine: Engine, work: number, unit: number, bytes = 0): number {
  const cores = engine.parallelism;
  const needed = Math.ceil(bytes / LARGE_PARTITION_BYTES);
  if (needed > cores) return Math.ceil(needed / cores) * cores;
  return Math.max(1, needed, Math.min(cores, Math.ceil(work / unit)));
}

/** For a round in lockstep that takes one thread so long: as many as each have about as much work as the round costs. */
export function threadsThatPay(engine: Engine, millis: number): number {
  const { limits, parallelism } = engine;
  return Math.max(1, Math.min(parallelism, Math.round(millis / limits.roundMillis)));
}
