import { check, checkInteger, checkNoSurplus, checkNonNegative } from '../../base/checks';
import { checkOptions, checkSeed, checkSignal } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { MAX_PARTITIONS } from '../../base/limits';
import { keyOfSeed, splitBounds } from '../../base/random';
import { textSize } from '../../bytes/lines';
import type { PackedRows, PickedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import type { LabeledPoint } from '../../linalg/vector';
import type { FileSource } from '../../platform/bodies';
import { checkPath } from '../../platform/files';
import { defaultPartitions, type Engine, type JobOptions } from '../engine/engine';
import { engineOr } from '../engine/thread-engine';
import { holdsVectors, totalCount, type Partition } from '../partition/partition';
import { readerOf } from '../partition/reader';
import type { ArenaRow } from '../round/thread';
import type { AnyFunction } from '../shipping/graph';
import { STAYS_ON_DRIVER } from '../shipping/library';
import { checkJobFunction, ship } from '../shipping/ship';
import { checkSourceOptions, elementsOf, matrixPoints, packArray, widthOf } from './arrays';
import type { MatrixLike, SourceOptions } from './arrays';
import { unitedFacts, type Facts } from './facts';
import { alreadyStored, collect, cutRecipes, dividedRecipes, foldRecipes } from './plan';
import { runRecipes, sampledRecipes, shuffledRecipes, store, storedRecipes } from './plan';
import type { Plan, Planner } from './plan';
import type { Sink, Step } from './recipe';
import { MAX_COPIES } from './resample';
import { splitLines } from './split-lines';
import { parseFile, withFile } from './text-file';

/**
 * Elements divided into partitions. A data set never changes. Its transformations are lazy; the
 * methods that return a promise run them, on the workers.
 */
export class Dataset<T> {
  private isCached = false;
  private kept: Partition[] | null = null;

  /** @internal */
  constructor(
    private readonly facts: Facts,
    private readonly planner: Planner,
  ) {}

  /** A copy of the elements: numbers, strings, vectors, arrays, plain objects or class instances. */
  static from<T>(elements: Iterable<T>, options: SourceOptions = {}): Dataset<T> {
    const engine = engineOr(checkSourceOptions(options).engine);
    return Dataset.of(engine, packArray(elements, engine, options.partitions));
  }

  /** Labelled points from an ml-matrix `Matrix` or an array of rows, and a label for each row. */
  static fromMatrix<Label = number>(
    X: MatrixLike,
    y: ArrayLike<Label> | { to1DArray(): Label[] },
    options: SourceOptions = {},
  ): Dataset<LabeledPoint<Label>> {
    return Dataset.from(matrixPoints(X, y), options);
  }

  /** The lines of a text file, which may be compressed with gzip. Each job reads it again. */
  static textFile(file: FileSource, options: SourceOptions = {}): Dataset<string> {
    const path = checkPath(file);
    const engine = engineOr(checkSourceOptions(options).engine);
    let count = options.partitions;
    const numPartitions = (): number =>
      (count ??= engine.cluster
        ? engine.parallelism
        : defaultPartitions(engine, textSize(path), 2 ** 19, textSize(path)));
    return new Dataset({ engine, numPartitions }, (signal) => async () => {
      const pieces = await withFile(engine, path, signal, (file) =>
        parseFile(file, splitLines, null, signal),
      );
      return dividedRecipes(pieces.length > 0 ? pieces : packArray([], engine, 1), numPartitions());
    });
  }

  /**
   * Rows that are laid out for a kernel already, one partition for each. They are not copied, and
   * should be in shared memory.
   * @experimental
   */
  static fromRows(parts: readonly PackedRows[], engine?: Engine): Dataset<ArenaRow> {
    const partitions = parts.map((rows): Partition => ({ ...rows, format: 'packed' }));
    const facts = { engine: engineOr(engine), numPartitions: () => partitions.length };
    return new Dataset(facts, () => async () => storedRecipes(partitions));
  }

  /** @internal A data set of partitions that exist. */
  static of<T>(
    engine: Engine,
    partitions: Partition[],
    indexing?: Pick<Facts, 'indexBase' | 'guessedWidth'>,
  ): Dataset<T> {
    const numPartitions = (): number => partitions.length;
    const facts = {
      engine,
      numPartitions,
      numFeatures: widthOf(partitions),
      schema: partitions[0]?.schema,
      ...indexing,
    };
    const data = new Dataset<T>(facts, () => async () => storedRecipes(partitions));
    data.kept = partitions;
    return data;
  }

  /** The engine that holds the partitions and runs the jobs. */
  get engine(): Engine {
    return this.facts.engine;
  }

  /** The number of partitions. */
  get numPartitions(): number {
    return this.facts.numPartitions();
  }

  /** The size of the feature vectors. It is not known after a `map`, and then this throws. */
  get numFeatures(): number {
    if (this.facts.numFeatures !== undefined) return this.facts.numFeatures;
    const advice = 'read features.size of an element from take(1)';
    throw new SplashError(`numFeatures is known only for vectors as they were loaded; ${advice}`);
  }

  /** Whether the LibSVM file that the data came from counts its features from 0 or from 1. */
  get indexBase(): 0 | 1 | undefined {
    return this.facts.indexBase;
  }

  /** @internal */
  get guessedWidth(): number | undefined {
    return this.facts.guessedWidth;
  }

  /** What `fn` makes of each element. */
  map<U>(fn: (element: T) => U): Dataset<U> {
    return this.step('map', fn, this.bareFacts);
  }

  /** All the elements of the arrays, or other iterables, that `fn` makes of each element. */
  flatMap<U>(fn: (element: T) => Iterable<U>): Dataset<U> {
    return this.step('flatMap', fn, this.bareFacts);
  }

  /** The elements for which `fn` is true. */
  filter<S extends T>(fn: (element: T) => element is S): Dataset<S>;
  filter(fn: (element: T) => unknown): Dataset<T>;
  filter(fn: (element: T) => unknown): Dataset<T> {
    return this.step('filter', fn, this.facts);
  }

  /** What `fn` makes of each partition's elements. Its second argument is the partition's number. */
  mapPartitions<U>(fn: (elements: T[], partition: number) => Iterable<U>): Dataset<U> {
    return this.step('mapPartitions', fn, this.bareFacts);
  }

  /**
   * Deals each element at random to one of several data sets, with chances in proportion to
   * `weights`. The split depends on the seed and on the order of the elements, not on the partitions.
   */
  randomSplit(weights: readonly number[], seed = 0): Dataset<T>[] {
    const key = keyOfSeed(checkSeed(seed));
    return splitBounds(weights).map(([low, high]) =>
      this.afterStoring(this.facts, (all) => sampledRecipes(all, key, { low, high })),
    );
  }

  /** Keeps each element with the chance `fraction`. Like a split, it does not depend on the partitions. */
  sample(fraction: number, seed?: number): Dataset<T>;
  /** MLlib's form. With replacement, `fraction` is the mean number of an element's copies, up to 700. */
  sample(withReplacement: boolean, fraction: number, seed?: number): Dataset<T>;
  sample(...given: (number | boolean | undefined)[]): Dataset<T> {
    const withReplacement = typeof given[0] === 'boolean' && given.shift();
    const [fraction, seed = 0, ...surplus] = given as number[];
    checkNoSurplus('sample', surplus);
    const most = withReplacement ? MAX_COPIES : 1;
    check('fraction', fraction, checkNonNegative('fraction', fraction) <= most, `at most ${most}`);
    const key = keyOfSeed(checkSeed(seed));
    const draw = withReplacement ? { mean: fraction } : { low: 0, high: fraction };
    return this.afterStoring(this.facts, (all) => sampledRecipes(all, key, draw));
  }

  /** These elements and then the others', with duplicates, in the partitions that they had. */
  union<U = T>(other: Dataset<U>, ...more: Dataset<U>[]): Dataset<T | U> {
    check('the other data set', other, other instanceof Dataset, 'a Dataset');
    const areAlike = this.facts.reveal === other.facts.reveal;
    const [a, b] = areAlike ? [this, other] : [this.revealed(), other.revealed()];
    const both = new Dataset<T | U>(unitedFacts(a.facts, b.facts), (signal) => {
      const [first, second] = [a.planStoring(signal), b.planStoring(signal)];
      return async () => storedRecipes([...(await first()), ...(await second())]);
    });
    return more.reduce<Dataset<T | U>>((all, next) => all.union(next), both);
  }

  /** Shuffles the elements into `folds` equal parts. Gives, for each, the other parts and that part. */
  kFold(folds: number, seed = 0): [training: Dataset<T>, test: Dataset<T>][] {
    checkInteger('folds', folds, 2, MAX_PARTITIONS);
    const key = keyOfSeed(checkSeed(seed));
    return Array.from({ length: folds }, (_, fold) => {
      const part = (others: boolean): Dataset<T> =>
        this.afterStoring(this.facts, (all) => foldRecipes(all, key, { fold, folds, others }));
      return [part(true), part(false)];
    });
  }

  /** The same elements in `count` partitions of equal size: in order, or shuffled if given a seed. */
  repartition(count: number, options: { seed?: number } = {}): Dataset<T> {
    checkInteger('the number of partitions', count, 1, MAX_PARTITIONS);
    const { seed } = checkOptions(options, ['seed']);
    const key = seed === undefined ? undefined : keyOfSeed(checkSeed(seed));
    const facts = { ...this.facts, numPartitions: () => count };
    return this.afterStoring(facts, (partitions) => dividedRecipes(partitions, count, key));
  }

  /**
   * A partition of the elements from each edge up to the next, for work that is not equal for each.
   * @experimental
   */
  cutAt(edges: readonly number[]): Dataset<T> {
    check('edges', edges, Array.isArray(edges) && edges.length > 1, 'two or more numbers');
    const own = edges.map((edge, p) => checkInteger('an edge', edge, edges[p - 1] ?? 0));
    const facts = { ...this.facts, numPartitions: () => own.length - 1 };
    return this.afterStoring(facts, (partitions) => cutRecipes(partitions, own));
  }

  /** Keeps the elements in memory once a job has computed them. Returns this data set. */
  cache(): this {
    this.isCached = true;
    return this;
  }

  /** The number of elements. */
  async count(options: JobOptions = {}): Promise<number> {
    const signal = signalOf(options);
    const recipes = await this.plan(signal)();
    const stored = alreadyStored(recipes);
    if (stored) return totalCount(stored);
    return sumOf(await runRecipes(this.engine, recipes, { kind: 'count' }, signal));
  }

  /** The sum of the elements, which are numbers. */
  async sum(this: Dataset<number>, options: JobOptions = {}): Promise<number> {
    return sumOf(await this.run({ kind: 'sum' }, options));
  }

  /** Combines the elements in order, first within each partition. `fn` should be associative. */
  async reduce(fn: (a: T, b: T) => T, options: JobOptions = {}): Promise<T> {
    const what = 'the function given to reduce';
    const sink = { kind: 'reduce', fn: ship(what, checkJobFunction(what, fn)) } as const;
    const parts = await elementsOf<T>(await this.revealed().run(sink, options));
    if (parts.length === 0) throw new SplashError('cannot reduce an empty data set');
    return parts.reduce((a, b) => fn(a, b));
  }

  /** The first `n` elements. */
  async take(n: number, options: JobOptions = {}): Promise<T[]> {
    checkInteger('n', n, 0);
    const signal = signalOf(options);
    const partitions: Partition[] = [];
    for (const recipe of await this.plan(signal)()) {
      const missing = n - totalCount(partitions);
      if (missing > 0) partitions.push(...(await collect(this.engine, [recipe], signal, missing)));
    }
    return elementsOf(partitions, n, this.facts.reveal);
  }

  /** All the elements, in order. */
  async collect(options: JobOptions = {}): Promise<T[]> {
    return elementsOf(await this.collectPartitions(signalOf(options)), Infinity, this.facts.reveal);
  }

  /**
   * Lays each partition's rows out for a kernel. The result is for a {@link ParametrizedRDD}, whose
   * functions get each row as it lies in the arena. Straight after `repartition`, `fn` gets the rows
   * where they were, which saves a copy of them all.
   * @experimental
   */
  packRows(fn: (rows: PickedRows) => PackedRows): Dataset<ArenaRow> {
    return this.step('packRows', fn, this.bareFacts);
  }

  /**
   * What `fn` makes of each partition's rows, which it must not change. `first` is the index of the
   * partition's first row. The results must be plain data or typed arrays. `cost` is about how many
   * times as long as a plain pass `fn` takes, which tells whether workers pay.
   * @experimental
   */
  async summarizeRows<S>(
    fn: (rows: PackedRows, first: number) => S,
    { cost = 1, ...options }: JobOptions & { cost?: number } = {},
  ): Promise<S[]> {
    const sink = {
      kind: 'summarize',
      fn: ship('the function given to summarizeRows', fn),
      cost,
    } as const;
    return this.run(sink, options);
  }

  /**
   * Maps each partition's rows in bulk. The result may share arrays with the argument, which `fn`
   * must not change. `first` is as in `summarizeRows`. Given how many features it adds, `numFeatures`
   * stays known.
   * @experimental
   */
  mapRows<U = LabeledPoint>(
    fn: (rows: PackedRows, first: number) => PackedRows,
    addedFeatures?: number,
  ): Dataset<U> {
    const known = this.facts.numFeatures;
    const numFeatures =
      known === undefined || addedFeatures === undefined ? undefined : known + addedFeatures;
    return this.step('mapRows', fn, { ...this.facts, numFeatures });
  }

  /**
   * As `collect`, but the elements stay packed until `at` asks for one. A partition of records, as a
   * reader makes them, can be read in bulk through `records`, which must not be changed.
   * @experimental
   */
  async collectParts(options: JobOptions = {}): Promise<
    {
      records: PackedRows | null;
      count: number;
      /** The element at a row. */
      at(row: number): T;
    }[]
  > {
    return (await this.collectPartitions(signalOf(options))).map((partition) => ({
      records: partition.schema ? partition : null,
      count: partition.count,
      at: readerOf(partition) as (row: number) => T,
    }));
  }

  /** @internal Whether it is known, with no job, that the features are vectors. */
  get holdsVectors(): boolean {
    return this.facts.numFeatures !== undefined;
  }

  /** @internal */
  get guessedColumns(): string[] {
    return this.facts.guessedColumns ?? [];
  }

  /** @internal */
  get schema(): Facts['schema'] {
    return this.facts.schema;
  }

  /** @internal A data set like this one, which `make` gives when a job starts. */
  deferred(make: (signal: AbortSignal | undefined) => Promise<Dataset<T>>): Dataset<T> {
    return new Dataset(this.facts, (signal) => async () => (await make(signal)).plan(signal)());
  }

  /** @internal Whether its partitions exist, as packed vectors. */
  get isPacked(): boolean {
    return this.kept?.every(holdsVectors) ?? false;
  }

  /** @internal The same elements, which reach users through `reveal`. */
  revealedBy(reveal: Facts['reveal']): Dataset<T> {
    return new Dataset({ ...this.facts, reveal }, (signal) => this.plan(signal));
  }

  /** @internal Each partition's elements in a random order. It takes no job of its own. */
  shuffledWithin(seed: number): Dataset<T> {
    return new Dataset(this.facts, (signal) => {
      const plan = this.plan(signal);
      return async () => shuffledRecipes(await plan(), keyOfSeed(seed));
    });
  }

  /** @internal Plans now, and computes the partitions when the result is called. */
  planStoring(signal: AbortSignal | undefined): () => Promise<Partition[]> {
    const plan = this.plan(signal);
    return async () => store(this.engine, await plan(), signal);
  }

  /** @internal The partitions, for reading on the calling thread. */
  async collectPartitions(signal: AbortSignal | undefined): Promise<Partition[]> {
    return collect(this.engine, await this.plan(signal)(), signal);
  }

  /** @internal */
  get [STAYS_ON_DRIVER](): string {
    return 'a Dataset';
  }

  private get bareFacts(): Facts {
    return { engine: this.engine, numPartitions: this.facts.numPartitions };
  }

  private revealed(): Dataset<T> {
    const { reveal } = this.facts;
    return reveal ? this.revealedBy(undefined).step('map', reveal, this.bareFacts) : this;
  }

  private plan(signal: AbortSignal | undefined): Plan {
    const { kept } = this;
    if (kept) return async () => storedRecipes(kept);
    const plan = this.planner(signal);
    if (!this.isCached) return plan;
    return async () => {
      const partitions = await store(this.engine, await plan(), signal);
      return storedRecipes((this.kept ??= partitions));
    };
  }

  private async run<Result>(sink: Sink, options: JobOptions): Promise<Result[]> {
    const signal = signalOf(options);
    return runRecipes(this.engine, await this.plan(signal)(), sink, signal);
  }

  private step<U>(kind: Step['kind'], fn: AnyFunction, facts: Facts): Dataset<U> {
    const what = `the function given to ${kind}`;
    checkJobFunction(what, fn);
    const source = kind === 'filter' ? this : this.revealed();
    return new Dataset(facts, (signal) => {
      const step = { kind, fn: ship(what, fn) };
      const plan = source.plan(signal);
      return async () =>
        (await plan()).map((recipe) => ({ ...recipe, steps: [...recipe.steps, step] }));
    });
  }

  private afterStoring(facts: Facts, next: typeof storedRecipes): Dataset<T> {
    return new Dataset(facts, (signal) => {
      const stored = this.planStoring(signal);
      return async () => next(await stored());
    });
  }
}

function signalOf(options: JobOptions): AbortSignal | undefined {
  return checkSignal(checkOptions(options, ['signal']).signal);
}
