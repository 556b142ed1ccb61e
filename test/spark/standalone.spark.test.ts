// A real master and two workers, on the loopback address.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Dataset, LDA, MLUtils, ParametrizedRDD, SVM, ThreadEngine, loadCorpus } from 'splash-ml';
import { SparkEngine } from 'splash-ml/spark';
import { temporaryFiles } from '../support/files';
import { MARK, marked } from './processes';

const file = temporaryFiles();
const mark = randomUUID();
const python = process.env.PYSPARK_PYTHON ?? 'python3';
let master: string;

/** Starts one of Spark's daemons, and gives the match once it has printed that it is ready. */
function daemon(name: string, args: string[], ready: RegExp) {
  const script = 'from pyspark.find_spark_home import _find_spark_home as f; print(f())';
  const home = process.env.SPARK_HOME ?? execFileSync(python, ['-c', script]).toString().trim();
  const local = ['--host', '127.0.0.1', '--port', '0', '--webui-port', '0'];
  const env = {
    ...process.env,
    [MARK]: mark,
    SPARK_HOME: home,
    SPARK_MASTER_OPTS: '-Dspark.master.rest.enabled=false',
  };
  const child = spawn(
    join(home, 'bin', 'spark-class'),
    [`org.apache.spark.deploy.${name}`, ...local, ...args],
    { env },
  );
  return new Promise<RegExpExecArray>((resolve, reject) => {
    let log = '';
    child.on('exit', () => reject(new Error(log)));
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        const match = ready.exec((log += text));
        if (match) resolve(match);
      });
    }
  });
}

beforeAll(async () => {
  [, master] = await daemon(
    'master.Master',
    [],
    /Starting Spark master at (spark:\/\/127\.0\.0\.1:\d+)/,
  );
  const worker = (name) =>
    daemon(
      'worker.Worker',
      ['--cores', '1', '--memory', '1g', '--work-dir', file(name), master],
      /Successfully registered with master/,
    );
  await Promise.all([worker('one'), worker('two')]);
});

afterAll(() => marked(mark).forEach((pid) => process.kill(pid, 'SIGKILL')));

const executors = () => marked(mark, /CoarseGrainedExecutorBackend/);

async function train(engine, atIteration: (iteration: number) => void = () => undefined) {
  const corpus = await loadCorpus('data/state-of-the-union.txt', { engine });
  const lda = new LDA().setNumTopics(5).setNumIterations(25).setMaxThreadNum(2);
  const model = await lda.onProgress(({ iteration }) => atIteration(iteration)).fit(corpus);
  return [model.training.lossHistory, model.topicsMatrix.to1DArray()];
}

async function connect(conf = {}) {
  const spark = await SparkEngine.connect({ master, conf });
  await vi.waitFor(async () => expect((await spark.status()).executors).toBe(2), 100_000);
  return spark;
}

test('an executor that is killed in mid-training changes nothing', async () => {
  const spark = await connect();
  const killed = executors()[0];
  const result = await train(spark, (iteration) => {
    if (iteration === 14) setTimeout(() => process.kill(killed, 'SIGKILL'), 30);
  }).finally(() => spark.close());
  expect(executors()).not.toContain(killed);
  expect(result).toEqual(await train(undefined));
  await vi.waitFor(
    () =>
      expect(
        marked(mark, /Executor|pyspark|splash-executor/).filter(
          (pid) => !marked(mark, /deploy\.(master|worker)/).includes(pid),
        ),
      ).toEqual([]),
    30_000,
  );
});

test('nor in a fit that makes many rounds in one job, or one of an SVM', async () => {
  const spark = await connect();
  const fits = async (engine, interrupt = () => undefined) => {
    const corpus = await loadCorpus('data/state-of-the-union.txt', { engine });
    const points = await MLUtils.loadLibSVMFile('data/breast-cancer.libsvm', {
      engine,
      partitions: 2,
    });
    const lda = new LDA().setNumTopics(5).setNumIterations(400).setOptimizeAlpha(true);
    const svm = new SVM().setBlocks(2).setIterations(15).setTolerance(0);
    const models = [
      await lda.onProgress(({ iteration }) => iteration === 5 && interrupt()).fit(corpus),
      await svm.onProgress(({ iteration }) => iteration % 6 === 0 && interrupt()).fit(points),
    ];
    return models.map((model) => Buffer.from(model.toBytes()).toString('base64'));
  };
  let killed = 0;
  const killNodes = () => {
    for (const pid of marked(mark, /splash-executor/))
      killed += Number(process.kill(pid, 'SIGKILL'));
  };
  const result = await fits(spark, killNodes).finally(() => spark.close());
  expect(killed).toBeGreaterThanOrEqual(3);
  expect(result).toEqual(await fits(new ThreadEngine({ workers: 2 })));
});

test('nor does losing one and then the other, where a cut fell due in between', async () => {
  const spark = await connect();
  const [first, second] = executors();
  const until = (count: number) =>
    vi.waitFor(async () => expect((await spark.status()).executors).toBe(count), 100_000);
  const rdd = new ParametrizedRDD(Dataset.from([1, 2, 3, 4], { engine: spark, partitions: 2 }));
  rdd.setProcessFunction((x, _weight, _shared, local) => local.set('sum', local.get('sum') + x));
  const run = async (rounds: number) => {
    for (let round = 0; round < rounds; round++) await rdd.run();
  };
  try {
    await run(6);
    process.kill(first, 'SIGKILL');
    await until(1);
    await run(6);
    await until(2);
    // Until the old executor has heard of the new one.
    await sleep(1500);
    await run(1);
    process.kill(second, 'SIGKILL');
    await run(2);
    const sums = await rdd.map((_x, _shared, local) => local.get('sum')).collect();
    expect(sums).toEqual([15, 30, 45, 60]);
  } finally {
    await spark.close();
  }
});

test('with a checkpoint folder, neither does losing all of them', async () => {
  const spark = await connect({ 'spark.checkpoint.dir': file('checkpoints') });
  const result = await train(spark, (iteration) => {
    if (iteration === 14) for (const pid of executors()) process.kill(pid, 'SIGKILL');
  }).finally(() => spark.close());
  expect(result).toEqual(await train(undefined));
});

test('a master that has no executor to give is an error, not a wait', async () => {
  const asked = SparkEngine.connect({
    master,
    conf: { 'spark.executor.memory': '64g' },
    timeout: 20,
  });
  await expect(asked).rejects.toThrow(`${master} gave no executor within 20 s`);
});
