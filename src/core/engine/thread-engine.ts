import { check, checkInteger, checkOptions } from '../../base/checks';
import { nextTurn, warn } from '../../platform/scheduling';
import { releaseSharedMemory } from '../../platform/shared-memory';
import { coreCount, whyNoWorkers } from '../../platform/workers';
import { libraryNode } from '../shipping/library';
import { ADVICE } from '../shipping/refusals';
import type { Engine, Job, Task } from './engine';
import { fromFailure, toFailure } from './failure';
import type { Answer } from './serve';
import { TreeSum } from './tree-sum';
import { WorkerPool, type Ticket } from './worker-pool';

/** A guess for a job that has not been timed yet. */
const MILLIS_PER_BYTE = 5e-6;
/** Below this, messages to and from a worker cost more than the workers save. */
const TRIVIAL_MILLIS = 0.5;
/** Above this, a job would hold up the event loop, and starting workers pays. */
const LONG_MILLIS = 30;
/** How long the calling thread works before it lets the event loop turn. */
const SLICE_MILLIS = 10;

/** Settings of a {@link ThreadEngine}. */
export interface ThreadEngineOptions {
  /**
   * The most worker threads. Default: the number of cores. With 0 everything runs on the calling
   * thread, which suits a debugger. The number changes no result, but for the default number of
   * partitions.
   */
  workers?: number;
}

/** Runs jobs on this machine's cores, over partitions in shared memory. One is made by default. */
export class ThreadEngine implements Engine {
  readonly parallelism: number;
  /** @internal */
  readonly limits = { keptEntries: Infinity, resultLength: Infinity, blocks: 1, roundMillis: 0.01 };
  private readonly workers: number;
  private pool: Promise<WorkerPool | null> | undefined;
  /** Time spent on the calling thread in jobs that workers would have shared. */
  private missedMillis = 0;
  private sliceMillis = 0;
  /** The number of jobs under way. */
  private jobs = 0;

  constructor(options: ThreadEngineOptions = {}) {
    const { workers = coreCount() } = checkOptions(options, ['workers']);
    this.workers = checkInteger('workers', workers, 0, 4096);
    this.parallelism = Math.max(1, workers);
  }

  /** Stops the workers now. A program need not call this to end; a later job starts new ones. */
  async close(): Promise<void> {
    await (await this.pool)?.close();
  }

  /** @internal */
  async run<Input, Result>(
    task: Task<Input, Result>,
    inputs: Iterable<Input> | AsyncIterable<Input>,
    job: Job,
    peek?: (result: Result, index: number) => void,
  ): Promise<Result[]> {
    const results: Result[] = [];
    await this.each(task, inputs, job, (index, result) => {
      results[index] = result;
      peek?.(result, index);
    });
    return results;
  }

  /** @internal */
  async sum<Input, Result>(
    task: Task<Input, Result>,
    inputs: readonly Input[],
    add: (left: Result, right: Result) => Result,
    job: Job,
  ): Promise<Result> {
    const tree = new TreeSum(inputs.length, add);
    await this.each(task, inputs, job, (index, result) => tree.put(index, result));
    return tree.total as Result;
  }

  /** @internal */
  async exchange<Sent, Message, Input, Result>(
    send: Task<Sent, Message[]>,
    sent: readonly Sent[],
    task: Task<Input & { received: Message[] }, Result>,
    inputs: readonly Input[],
    job: Job,
  ): Promise<Result[]> {
    const all = await this.run(send, sent, job);
    const served = inputs.map((input, i) => ({ ...input, received: all.map((own) => own[i]) }));
    return this.run(task, served, job);
  }

  /** @internal */
  async fetch<T>(values: readonly T[]): Promise<T[]> {
    return [...values];
  }

  /** @internal Runs tasks that wait for one another. `inputsFor` is told how many can run at once. */
  async runTogether<Input, Result>(
    task: Task<Input, Result>,
    most: number,
    job: Job,
    inputsFor: (count: number) => Input[],
  ): Promise<Result[]> {
    const pool = await this.poolFor(job, most);
    const inputs = inputsFor(pool ? Math.min(most, this.workers) : 1);
    const results: Result[] = [];
    await this.each(task, inputs, job, (index, result) => (results[index] = result), pool);
    return results;
  }

  private async each<Input, Result>(
    task: Task<Input, Result>,
    inputs: Iterable<Input> | AsyncIterable<Input>,
    job: Job,
    accept: (index: number, result: Result) => void,
    chosen?: WorkerPool | null,
  ): Promise<void> {
    job.signal?.throwIfAborted();
    releaseSharedMemory();
    let millis = 0;
    const settle = (index: number, answer: Answer): void => {
      if ('failure' in answer) throw fromFailure(answer.failure);
      millis += answer.millis;
      accept(index, answer.result as Result);
    };
    this.jobs++;
    try {
      const tasks = Array.isArray(inputs) ? inputs.length : Infinity;
      const pool = chosen === undefined ? await this.poolFor(job, tasks) : chosen;
      if (pool) await runOnPool(pool, 2 * this.workers, task, inputs, job, settle);
      else await this.runHere(task, inputs, job, settle);
    } finally {
      this.jobs--;
    }
    job.signal?.throwIfAborted();
    if (job.pace) job.pace.millisPerByte = millis / Math.max(1, job.bytes);
  }

  /**
   * Null for a job that should stay on the calling thread. Users' code never does: its cost is
   * unknown, and only on a worker can an endless loop be stopped.
   */
  private async poolFor(job: Job, tasks: number): Promise<WorkerPool | null> {
    const millis = job.bytes * (job.pace?.millisPerByte ?? MILLIS_PER_BYTE);
    const isShort = !job.foreign && millis < LONG_MILLIS;
    const isAlone = tasks === 1 && this.jobs === 1;
    if (isShort && (millis < TRIVIAL_MILLIS || isAlone || this.workers < 2)) return null;
    const pool = await (this.pool ??= this.openPool());
    if (pool && job.foreign === 'local') return warnOfClosure();
    if (pool === null || !isShort || pool.isWarm) return pool;
    this.missedMillis += millis;
    if (this.missedMillis > 4 * LONG_MILLIS) pool.warmUp(tasks * this.jobs);
    return null;
  }

  private async openPool(): Promise<WorkerPool | null> {
    const obstacle = this.workers > 0 && (await whyNoWorkers());
    if (obstacle) warn(`splash-ml runs on one thread, since ${obstacle}.`);
    return obstacle === undefined ? new WorkerPool(this.workers) : null;
  }

  private async runHere<Input>(
    task: Task<Input, unknown>,
    inputs: Iterable<Input> | AsyncIterable<Input>,
    job: Job,
    settle: (index: number, answer: Answer) => void,
  ): Promise<void> {
    let index = 0;
    // What the caller's own function throws is no failure of the task, and reaches the caller as it is.
    const thrown: unknown[] = [];
    const tell = (note: unknown): void => {
      try {
        job.onNote?.(note);
      } catch (error) {
        throw (thrown[0] = error);
      }
    };
    for await (const input of inputs) {
      if (this.sliceMillis > SLICE_MILLIS) {
        this.sliceMillis = 0;
        await nextTurn();
      }
      job.signal?.throwIfAborted();
      const started = performance.now();
      let answer: Answer;
      try {
        // Users' code gets a copy of its outer values, as it would on a worker.
        const result = await task(job.foreign ? structuredClone(input) : input, job.signal, tell);
        answer = { result, millis: performance.now() - started };
      } catch (error) {
        job.signal?.throwIfAborted();
        if (thrown.length > 0) throw error;
        answer = { failure: toFailure(error) };
      }
      this.sliceMillis += performance.now() - started;
      settle(index++, answer);
    }
  }
}

let hasWarned = false;

function warnOfClosure(): null {
  const cause = "this runtime does not let it read a function's outer variables";
  if (!hasWarned) warn(`splash-ml runs a job on one thread, since ${cause}; ${ADVICE.context}.`);
  hasWarned = true;
  return null;
}

/** Keeps at most `window` tasks in the pool, so that a stream is read no faster than it is used. */
async function runOnPool<Input>(
  pool: WorkerPool,
  window: number,
  task: Task<Input, unknown>,
  inputs: Iterable<Input> | AsyncIterable<Input>,
  { signal, onNote }: Job,
  settle: (index: number, answer: Answer) => void,
): Promise<void> {
  const name = libraryNode(task)?.path[0] ?? task.name;
  const open = new Set<Ticket>();
  const errors: unknown[] = [];
  let wake = (): void => undefined;
  const fail = (error: unknown): void => {
    errors.push(error);
    wake();
  };
  const untilOpenBelow = async (count: number): Promise<void> => {
    while (open.size >= count && errors.length === 0) await new Promise<void>((go) => (wake = go));
    if (errors.length > 0) throw errors[0];
  };
  signal?.throwIfAborted();
  const onAbort = (): void => fail(signal?.reason);
  signal?.addEventListener('abort', onAbort);
  let count = 0;
  const submit = (input: Input): void => {
    const index = count++;
    const ifOpen = (action: () => void): void => {
      try {
        if (open.has(ticket) && errors.length === 0) action();
        wake();
      } catch (error) {
        fail(error);
      }
    };
    const ticket: Ticket = {
      request: { task: name, input },
      reject: fail,
      note: (note) => ifOpen(() => onNote?.(note)),
      resolve: (answer) => ifOpen(() => open.delete(ticket) && settle(index, answer)),
    };
    open.add(ticket);
    pool.submit(ticket);
  };
  try {
    // With no other job's task between them, tasks that wait for one another are sure to meet.
    if (Array.isArray(inputs) && inputs.length <= window) inputs.forEach(submit);
    else {
      if (!Array.isArray(inputs)) pool.warmUp(window);
      for await (const input of inputs) {
        await untilOpenBelow(window);
        submit(input);
      }
    }
    await untilOpenBelow(1);
  } finally {
    signal?.removeEventListener('abort', onAbort);
    for (const ticket of open) pool.abandon(ticket);
    open.clear();
  }
}

let shared: ThreadEngine | undefined;

/** The engine that the caller gave, or the process's own. */
export function engineOr(engine: Engine | undefined): Engine {
  if (engine === undefined) return (shared ??= new ThreadEngine());
  return check('engine', engine, typeof engine?.run === 'function', 'an Engine');
}
