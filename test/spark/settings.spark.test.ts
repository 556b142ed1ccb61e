// Spark's own settings and ways with paths, which a plain `local` master does not show.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as ml from 'splash-ml';
import { SparkEngine } from 'splash-ml/spark';
import { temporaryFiles } from '../support/files';
import { withEnvironment } from './processes';

const file = temporaryFiles();
let engine: SparkEngine;

beforeAll(async () => {
  const asked = ['-c', 'import sys; print(sys.executable)'];
  const real = execFileSync(process.env.PYSPARK_PYTHON ?? 'python3', asked)
    .toString()
    .trim();
  chmodSync(file('python', `#!/bin/sh\nexport CHOSEN=yes\nexec '${real}' "$@"\n`), 0o755);
  const conf = {
    'spark.pyspark.driver.python': real,
    'spark.pyspark.python': file('python'),
    'spark.executor.pyspark.memory': '3g',
    'spark.executor.cores': 1,
    'spark.driver.maxResultSize': '60m',
  };
  engine = await SparkEngine.connect({ master: 'local[1]', conf });
});
afterAll(() => engine?.close());

const onExecutor = async (fn) => (await ml.Dataset.from([1], { engine }).map(fn).collect())[0];
const linesOf = (path) => ml.Dataset.textFile(path, { engine }).collect();

test('the executors run the Python of spark.pyspark.python', async () => {
  expect(await onExecutor(() => process.env.CHOSEN)).toBe('yes');
});

test('so does the driver, by spark-defaults.conf; and a preloaded module may print', async () => {
  file('spark-defaults.conf', `# A comment\nspark.pyspark.python   ${file('python')}\n`);
  const variables = {
    SPARK_CONF_DIR: file('.'),
    PYSPARK_PYTHON: 'absent',
    NODE_OPTIONS: `--require ${file('loud.cjs', "console.log('hello');")}`,
  };
  const own = await withEnvironment(variables, () => SparkEngine.connect({ master: 'local[1]' }));
  try {
    const seen = () => [process.env.CHOSEN, process.env.NODE_OPTIONS];
    expect(await ml.Dataset.from([1], { engine: own }).map(seen).collect()).toEqual([
      ['yes', variables.NODE_OPTIONS],
    ]);
  } finally {
    await own.close();
  }
});

test('a fit works under the limit that spark.executor.pyspark.memory sets', async () => {
  const limit = () => process.report.getReport().userLimits.virtual_memory_kbytes.soft;
  expect(await onExecutor(limit)).toBe(3 * 2 ** 30);
  const fit = async (engine) => {
    const data = await ml.MLUtils.loadLibSVMFile('data/breast-cancer.libsvm', {
      engine,
      partitions: 2,
    });
    return (await new ml.LogisticRegression().setRegParam(0.1).fit(data)).weights.toArray();
  };
  expect(await fit(engine)).toEqual(await fit(undefined));
});

test('one change of a large model reaches the driver, not one for each thread', async () => {
  const size = 2_200_000;
  const run = async (engine) => {
    const rdd = new ml.ParametrizedRDD(ml.Dataset.from([1, 2, 3, 4, 5], { engine, partitions: 5 }));
    await rdd.updateSharedVariable((shared) => shared.declareArray('w', size));
    rdd.setProcessFunction((x, weight, shared) =>
      shared.addArray(
        'w',
        Float64Array.from({ length: size }, (_, j) => weight / (x + j)),
      ),
    );
    for (let round = 0; round < 2; round++)
      await rdd.run(new ml.SplashConf().set('max.thread.num', 5).set('auto.thread', false));
    return Array.from(rdd.getSharedVariable().getArray('w').slice(0, 1000));
  };
  expect(await run(engine)).toEqual(await run(undefined));
});

test('a name is a name before it is a pattern or a list', async () => {
  for (const name of ['a,b.txt', 'd[1].txt', '_x.txt', '.y.txt', '${z}.txt', '50% off.txt'])
    expect(await linesOf(file(name, `${name}\n`))).toEqual([name]);
  const [d1, d2] = [file('d1.log', 'one\n'), file('d2.log', 'two\n')];
  expect(await linesOf(file('d[12].log'))).toEqual(['one', 'two']);
  expect(await linesOf(`${d1},${d2}`)).toEqual(['one', 'two']);
  await expect(linesOf(file('d[3].log'))).rejects.toThrow('no such file');
});

test('a folder is read with the folders in it, without hidden files', async () => {
  for (const day of ['day=1', 'day=2', '_temporary']) {
    mkdirSync(file(`days/${day}`), { recursive: true });
    file(`days/${day}/part-0`, `${day}\n`);
  }
  expect(await linesOf(file('days'))).toEqual(['day=1', 'day=2']);
});

test('an address is taken as a string or as a URL, and a Blob is refused', async () => {
  const address = pathToFileURL(file('saved.svm')).href;
  await ml.MLUtils.saveAsLibSVMFile([[1, [2, 0, 3]]], address);
  expect(await linesOf(address)).toEqual(['1 1:2 3:3']);
  expect(await ml.Dataset.textFile(address).collect()).toEqual(['1 1:2 3:3']);
  const elsewhere = new URL('unheard-of:///rows.txt');
  await expect(linesOf(elsewhere)).rejects.toThrow('No FileSystem for scheme "unheard-of"');
  await expect(ml.Dataset.textFile(elsewhere).count()).rejects.toThrow('only Spark reads');
  await expect(linesOf(new Blob(['a\n']))).rejects.toThrow('the executors cannot read');
});
