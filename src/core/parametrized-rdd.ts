import { check, checkFunction, checkInteger, checkSeed, checkSignal } from '../base/checks';
import { SplashError } from '../base/errors';
import { keyOfSeed, subKey } from '../base/random';
import { sumOf } from '../linalg/sum';
import type { NumberArray } from '../linalg/typed-arrays';
import { Dataset } from './dataset/dataset';
import { storedRecipes } from './dataset/plan';
import { JobQueue } from './job-queue';
import { rollBack } from './locals/element-state';
import { chooseThreads, nextTrialsAt, type Trial } from './round/auto-thread';
import { SplashConf } from './round/conf';
import { advance, dueRanges, sharesOf } from './round/shares';
import type { LossProgram, ProcessProgram, Visitor } from './round/tasks';
import type { ElementFunction, LossFactory, ProcessFactory, ProcessFunction } from './round/thread';
import { afterForeach, afterMove, afterRound, countsOf, lossesOf, mapped } from './round/workset';
import { copyLocalArrays, wholePartitions, type Control, type Workset } from './round/workset';
import type { AnyFunction } from './shipping/graph';
import { STAYS_ON_DRIVER } from './shipping/library';
import { checkJobFunction, ship } from './shipping/ship';
import type { SharedVariableSet } from './variables/interfaces';
import { HEAP } from './variables/memory';
import { settle, synchronize, unmergedOf, update } from './variables/shared-state';
import type { SharedState } from './variables/shared-state';
import { Snapshot } from './variables/snapshot';
import { NO_VARIABLES } from './variables/stored';
import { WorkingVariables } from './variables/working-variables';

/** Reported after each round. */
export interface RoundEvent {
  /** The number of rounds that have finished. */
  round: number;
  /** The number of logical threads in this round. */
  threads: number;
  /** The candidates, if `auto.thread` held trials before this round. */
  trials?: Trial[];
}

interface Given {
  fn: AnyFunction;
  isFactory: boolean;
}

/**
 * A data set with shared variables, and local variables for each element, that a process function
 * updates in parallel rounds. Its jobs run one after another, in the order of the calls. After one
 * fails, everything is as the last finished job left it.
 */
export class ParametrizedRDD<T> {
  private readonly queue = new JobQueue();
  private elements: Pick<Workset, 'partitions' | 'segments'> | null = null;
  private shared: SharedState = { merged: NO_VARIABLES, unmerged: new Map() };
  /** Shuffles and duplications that the next job carries out first. */
  private readonly moves: { copies: number; key: number | undefined }[] = [];
  private movesAsked = 0;
  private movesDone = 0;
  private process: Given | undefined;
  private loss: Given | undefined;
  private signal: AbortSignal | undefined;
  private listener: ((event: RoundEvent) => void) | undefined;
  /** Whether a round has started to change the local arrays, and has not been committed. */
  private isTorn = false;
  private rounds = 0;
  private passes = 0;
  /** How far through a pass the next round starts. */
  private phase = 0;
  private choice: { ceiling: number; threads: number; until: number } | undefined;
  private readonly paces = new WeakMap<AnyFunction, NonNullable<Control['pace']>>();

  /** Keeps the data set's partitions. Its elements are computed once, by the first job. */
  constructor(private readonly data: Dataset<T>) {
    check('data', data, data instanceof Dataset, 'a Dataset, such as Dataset.from(array)');
  }

  /** The number of partitions. */
  get numPartitions(): number {
    return this.data.numPartitions;
  }

  /** Sets what `run` does with each element. */
  setProcessFunction(fn: ProcessFunction<T>): this {
    this.process = { fn: checkJobFunction('the process function', fn), isFactory: false };
    return this;
  }

  /** As `setProcessFunction`, with a set-up step and a closing step for each thread and round. */
  setProcessFactory(factory: ProcessFactory<T>): this {
    this.process = { fn: checkJobFunction('the process factory', factory), isFactory: true };
    return this;
  }

  /** Sets an element's loss, by which `auto.thread` compares numbers of threads. */
  setLossFunction(fn: ElementFunction<T, number>): this {
    this.loss = { fn: checkJobFunction('the loss function', fn), isFactory: false };
    return this;
  }

  /** As `setLossFunction`, with a set-up step. */
  setLossFactory(factory: LossFactory<T>): this {
    this.loss = { fn: checkJobFunction('the loss factory', factory), isFactory: true };
    return this;
  }

  /** Sets the signal that stops jobs started from now on. With no argument, clears it. */
  setSignal(signal?: AbortSignal): this {
    this.signal = checkSignal(signal);
    return this;
  }

  /** Sets the function to call after each round. */
  onProgress(callback: (event: RoundEvent) => void): this {
    this.listener = checkFunction('callback', callback);
    return this;
  }

  /** One round: every thread goes through its share of the elements, and the changes are merged. */
  async run(conf = new SplashConf()): Promise<this> {
    check('conf', conf, conf instanceof SplashConf, 'a SplashConf');
    const settings = { ...conf.settings };
    const process = shipGiven('process', this.process) as ProcessProgram;
    const ceiling = settings['max.thread.num'] || this.numPartitions;
    const isAuto = settings['auto.thread'] && this.loss !== undefined && ceiling > 1;
    const loss = isAuto && (shipGiven('loss', this.loss) as LossProgram);
    const pace = this.paceOf(this.process);
    const event = await this.job(async (before, control) => {
      const workset = { ...before, shared: settle(before.shared, this.numPartitions) };
      const order = {
        key: subKey(keyOfSeed(settings.seed), this.rounds),
        shuffled: settings['element.order'] === 'random',
        draws: settings['draws.per.thread'],
      };
      let { choice } = this;
      let trials: Trial[] = [];
      if (loss && (choice?.ceiling !== ceiling || this.passes >= choice.until - 1e-9)) {
        const programs = { process, loss };
        const held = await chooseThreads(workset, this.phase, ceiling, programs, order, control);
        choice = { ceiling, threads: held.threads, until: nextTrialsAt(this.passes) };
        trials = held.trials;
      }
      const threads = loss && choice ? choice.threads : ceiling;
      const fraction = settings['data.per.iteration'];
      const shares = sharesOf(dueRanges(countsOf(workset), this.phase, fraction), threads);
      this.isTorn = true;
      this.commit(await afterRound(workset, shares, process, order, { ...control, pace }, true));
      this.choice = choice;
      this.phase = advance(this.phase, fraction);
      this.passes += fraction;
      return { round: ++this.rounds, threads, ...(trials.length > 0 && { trials }) };
    });
    this.listener?.(event);
    return this;
  }

  /** The sum of the loss function over all elements. */
  async evaluateLoss(): Promise<number> {
    const loss = shipGiven('loss', this.loss) as LossProgram;
    const pace = this.paceOf(this.loss);
    const sums = await this.job((workset, control) =>
      lossesOf(workset, wholePartitions(workset), loss, false, { ...control, pace }),
    );
    return sums.reduce((total, [sum]) => total + sum, 0);
  }

  /** Shuffles the elements over the partitions. Each keeps its local variables and delayed adds. */
  reshuffle(seed = 0): this {
    return this.duplicateAndReshuffle(1, seed);
  }

  /** Adds `n` − 1 copies of every element to its partition. A copy starts with no local variables. */
  duplicate(n: number): this {
    return this.move(checkInteger('n', n, 1), undefined);
  }

  /** As `duplicate`, and then as `reshuffle`. */
  duplicateAndReshuffle(n: number, seed = 0): this {
    return this.move(
      checkInteger('n', n, 1),
      subKey(keyOfSeed(checkSeed(seed)), -1 - this.movesAsked),
    );
  }

  /** A lazy data set of what `fn` makes of each element. It reads the variables when a job starts. */
  map<U>(fn: ElementFunction<T, U>): Dataset<U> {
    return this.lazily('map', fn, true);
  }

  /** Calls `fn` for each element. Adds are unweighted, and stay in their partition until a merge. */
  foreach(fn: ElementFunction<T, void>): Promise<this> {
    return this.eagerly('foreach', fn, true);
  }

  /** The number of elements, copies included. */
  count(): Promise<number> {
    return this.job(async (workset) => sumOf(countsOf(workset)));
  }

  /** Combines the elements, as `Dataset.reduce` does. */
  reduce(fn: (a: T, b: T) => T): Promise<T> {
    return this.map(identity<T>).reduce(fn, { signal: this.signal });
  }

  /** A lazy data set of what `fn` makes of each partition's shared variables. */
  mapSharedVariable<U>(fn: (shared: SharedVariableSet) => U): Dataset<U> {
    return this.lazily('mapSharedVariable', fn, false);
  }

  /** Calls `fn` once a partition. Adds are unweighted, and stay in their partition until a merge. */
  foreachSharedVariable(fn: (shared: SharedVariableSet) => void): Promise<this> {
    return this.eagerly('foreachSharedVariable', fn, false);
  }

  /** Combines copies of the partitions' shared variables, which `fn` may change, into one set. */
  async reduceSharedVariable(
    fn: (a: SharedVariableSet, b: SharedVariableSet) => SharedVariableSet,
  ): Promise<SharedVariableSet> {
    checkJobFunction('the function given to reduceSharedVariable', fn);
    return this.queue.add(() => {
      const { shared } = this;
      const copyOf = (p: number): SharedVariableSet =>
        new WorkingVariables(shared.merged, HEAP, 'update').bring(unmergedOf(shared, p));
      let result = copyOf(0);
      for (let p = 1; p < this.numPartitions; p++) {
        result = fn(result, copyOf(p));
        const isSet = result instanceof WorkingVariables;
        check("reduceSharedVariable's result", result, isSet, 'one of its arguments');
      }
      return result;
    });
  }

  /** Merges the changes that the partitions hold. `run` does this by itself before it starts. */
  syncSharedVariable(): Promise<this> {
    return this.queue.add(() => {
      this.shared = synchronize(this.shared, this.numPartitions);
      return this;
    });
  }

  /** Changes the merged values once, now, on the calling thread. No job may be under way. */
  updateSharedVariable(fn: (shared: SharedVariableSet) => void): this {
    checkJobFunction('the function given to updateSharedVariable', fn);
    if (this.queue.isBusy) {
      throw new SplashError('updateSharedVariable works between jobs; await the running one first');
    }
    this.shared = update(this.shared, fn);
    return this;
  }

  /** The first partition's shared variables as they are now, for reading. */
  getSharedVariable(): SharedVariableSet {
    return new Snapshot(this.shared.merged, unmergedOf(this.shared, 0));
  }

  /** Each partition's shared variables as they are now, for reading. */
  getAllSharedVariables(): SharedVariableSet[] {
    const { shared, numPartitions: length } = this;
    return Array.from({ length }, (_, p) => new Snapshot(shared.merged, unmergedOf(shared, p)));
  }

  /**
   * Copies all elements' arrays from `thread.localArray` into `target`, end to end. Every element must
   * have been visited.
   * @experimental
   */
  collectLocalArray<A extends NumberArray>(key: string, target: A): Promise<A> {
    return this.job((workset, control) => copyLocalArrays(workset, key, target, control));
  }

  /** @internal */
  get [STAYS_ON_DRIVER](): string {
    return 'a ParametrizedRDD';
  }

  private move(copies: number, key: number | undefined): this {
    this.moves.push({ copies, key });
    this.movesAsked++;
    return this;
  }

  private lazily<U>(name: string, fn: AnyFunction, perElement: boolean): Dataset<U> {
    const what = `the function given to ${name}`;
    checkJobFunction(what, fn);
    const facts = { engine: this.data.engine, numPartitions: () => this.numPartitions };
    return new Dataset(facts, (signal) => {
      const visitor = { fn: ship(what, fn), perElement } as Visitor;
      const result = this.job((workset, control) => mapped(workset, visitor, control), signal);
      // If planning fails further on, nobody awaits this.
      result.catch(() => undefined);
      return async () => storedRecipes(await result);
    });
  }

  private async eagerly(name: string, fn: AnyFunction, perElement: boolean): Promise<this> {
    const what = `the function given to ${name}`;
    const visitor = { fn: ship(what, checkJobFunction(what, fn)), perElement } as Visitor;
    await this.job(async (workset, control) => {
      this.commit(await afterForeach(workset, visitor, control));
    });
    return this;
  }

  /** Queues work on the elements, once they are computed and moved as was asked so far. */
  private job<Result>(
    work: (workset: Workset, control: Control) => Promise<Result>,
    signal = this.signal,
  ): Promise<Result> {
    const compute = this.elements ? null : this.data.planStoring(signal);
    const { movesAsked } = this;
    const current = (): Workset => {
      const { partitions = [], segments = [] } = this.elements ?? {};
      return { engine: this.data.engine, partitions, segments, shared: this.shared };
    };
    return this.queue.add(async () => {
      signal?.throwIfAborted();
      if (this.isTorn) rollBack(current().segments);
      this.isTorn = false;
      if (compute && !this.elements) {
        const partitions = await compute();
        this.elements = { partitions, segments: partitions.map(() => []) };
      }
      for (; this.movesDone < movesAsked; this.movesDone++) {
        const [{ copies, key }] = this.moves;
        this.commit(await afterMove(current(), copies, key, { signal }));
        this.moves.shift();
        this.phase = 0;
      }
      return work(current(), { signal });
    });
  }

  private commit({ partitions, segments, shared }: Workset): void {
    this.elements = { partitions, segments };
    this.shared = shared;
    this.isTorn = false;
  }

  private paceOf(given: Given | undefined): Control['pace'] {
    if (given && !this.paces.has(given.fn)) this.paces.set(given.fn, {});
    return given && this.paces.get(given.fn);
  }
}

export function identity<T>(element: T): T {
  return element;
}

function shipGiven(
  kind: 'process' | 'loss',
  given: Given | undefined,
): ProcessProgram | LossProgram {
  if (given === undefined) {
    const setter = kind === 'process' ? 'setProcessFunction' : 'setLossFunction';
    throw new SplashError(`there is no ${kind} function; call ${setter} first`);
  }
  return {
    fn: ship(`the ${kind} function`, given.fn),
    isFactory: given.isFactory,
  } as ProcessProgram;
}
