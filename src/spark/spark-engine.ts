import { check, checkBoolean, checkOptions, checkPositive, checkSignal } from '../base/checks';
import { SplashError } from '../base/errors';
import type { Engine, Job, Task } from '../core/engine/engine';
import { SparkCluster } from './cluster';
import { usualPython } from './python';
import { DriverProcess } from './driver-process';
import { Jobs } from './jobs';
import { RemoteHandles } from './remote-handles';

/** Settings of {@link SparkEngine.connect}. */
export interface SparkOptions {
  /** Anything that Spark takes: `local[*]`, `local-cluster[2,1,2048]`, `spark://host:7077`, `yarn`, `k8s://…`. */
  master: string;
  /** Spark's own settings, such as `{ 'spark.executor.memory': '8g' }`. */
  conf?: Record<string, string | number | boolean>;
  /**
   * The Python that has pyspark, which executors use too if they have it and Spark's settings name no
   * other. Default: that of those settings, of `PYSPARK_DRIVER_PYTHON` or `PYSPARK_PYTHON`, or `python3`.
   */
  python?: string;
  /** Node on the executors. Default: this program's if they have it, else `node` on their path. */
  node?: string;
  /** How many seconds to wait for Spark to start, and later while it has no executor. Default 120. */
  timeout?: number;
  /** Whether to copy Spark's log to standard error. Default false. */
  verbose?: boolean;
  /** Stops the connecting. */
  signal?: AbortSignal;
}

/** @internal */
export interface SparkStatus {
  executors: number;
  cores: number;
  /** The jobs' outputs that are cached, and the broadcasts that are alive. */
  cached: number;
  broadcasts: number;
  activeJobs: number;
}

const WATCH_MILLIS = 2000;

/** Runs jobs on Apache Spark. Give it to a loader as `engine`; the data set then carries it. */
export class SparkEngine implements Engine {
  /** @internal */
  readonly cluster: SparkCluster;
  /** @internal 50 million entries are 400 MB of the driver's memory. */
  readonly limits = {
    keptEntries: 50_000_000,
    resultLength: 2 ** 17,
    blocks: Infinity,
    roundMillis: 80,
  };
  /** @internal */
  readonly sum: Engine['sum'] = (...given) => this.cluster.sum(...given);
  /** @internal */
  readonly exchange: Engine['exchange'] = (...given) => this.cluster.exchange(...given);
  /** @internal */
  readonly fetch: Engine['fetch'] = (...given) => this.cluster.fetch(...given);
  private readonly watch: NodeJS.Timeout;

  private constructor(
    private readonly driver: DriverProcess,
    /** The executors' cores when the engine connected, or `spark.default.parallelism`. */
    readonly parallelism: number,
    timeout: number,
  ) {
    this.cluster = new SparkCluster(new Jobs(driver, new RemoteHandles(driver)), parallelism);
    this.watch = watchExecutors(driver, timeout);
  }

  /** Starts a Spark application, and waits until an executor has run Node. */
  static async connect(options: SparkOptions): Promise<SparkEngine> {
    checkOptions(options, ['master', 'conf', 'python', 'node', 'timeout', 'verbose', 'signal']);
    const { execPath } = process;
    const { master, conf = {}, node, timeout = 120, verbose = false } = options;
    check('conf', conf, typeof conf === 'object' && conf !== null, 'an object');
    const { python = usualPython(conf) } = options;
    for (const [name, text] of Object.entries({ master, python, node: node ?? execPath })) {
      check(name, text, typeof text === 'string' && text !== '', 'a string');
    }
    for (const [name, value] of Object.entries(conf)) {
      check(
        name,
        value,
        /^(string|number|boolean)$/.test(typeof value),
        'a string, a number or a boolean',
      );
    }
    checkPositive('timeout', timeout);
    const signal = checkSignal(options.signal);
    signal?.throwIfAborted();

    const driver = new DriverProcess(python, checkBoolean('verbose', verbose));
    const advice =
      'check that the master is up and has free cores and memory, or raise the option timeout';
    const late = new SplashError(`${master} gave no executor within ${timeout} s; ${advice}`);
    const timer = setTimeout(() => void driver.close(late), Math.min(2 ** 31 - 1, 1000 * timeout));
    try {
      const texts = Object.fromEntries(
        Object.entries(conf).map(([name, value]) => [name, String(value)]),
      );
      const fields = { master, conf: texts, nodes: node ? [node] : [execPath, 'node'] };
      const { answer } = await driver.ask<SparkStatus>('connect', fields, [], signal);
      return new SparkEngine(driver, answer.cores, timeout);
    } catch (error) {
      await driver.close();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Stops the application and all its processes. The end of the program does so too. */
  async close(): Promise<void> {
    clearInterval(this.watch);
    await this.driver.close();
  }

  /** @internal */
  async status(): Promise<SparkStatus> {
    return (await this.driver.ask<SparkStatus>('status', {})).answer;
  }

  /** @internal A stream of inputs, such as the pieces of a file that the driver reads, is one job. */
  async run<Input, Result>(
    task: Task<Input, Result>,
    inputs: Iterable<Input> | AsyncIterable<Input>,
    job: Job,
  ): Promise<Result[]> {
    if (Array.isArray(inputs)) return this.cluster.run(task, inputs as Input[], job);
    const all: Input[] = [];
    for await (const input of inputs) all.push(input);
    return this.cluster.run(task, all, job);
  }
}

/** Spark itself would wait for an executor for ever. */
function watchExecutors(driver: DriverProcess, timeout: number): NodeJS.Timeout {
  let lastServed = performance.now();
  const look = async (): Promise<void> => {
    if (!driver.isBusy || (await driver.ask<SparkStatus>('status', {})).answer.executors > 0) {
      lastServed = performance.now();
    } else if (performance.now() - lastServed > 1000 * timeout) {
      await driver.close(new SplashError(`Spark has had no executor for ${timeout} s`));
    }
  };
  // A driver that cannot answer fails the job that waits for it, too.
  return setInterval(() => look().catch(() => undefined), WATCH_MILLIS).unref();
}
