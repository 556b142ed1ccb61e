import { randomUUID } from 'node:crypto';
import { AutoML, GBTClassifier, GBTRegressor } from 'splash-ml';
import { SparkEngine } from 'splash-ml/spark';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { lockstepContract } from '../core/lockstep-contract';
import { asClasses, shopRows, tableOf } from '../trees/tables';
import { MARK, marked, withEnvironment } from './processes';

const mark = randomUUID();
let spark: SparkEngine;
beforeAll(async () => {
  spark = await withEnvironment({ [MARK]: mark }, () =>
    SparkEngine.connect({ master: 'local-cluster[2,1,1024]' }),
  );
});
afterAll(() => spark.close());

lockstepContract(() => spark);

const rows = shopRows(3000);
const onThreads = async (estimator, own = rows) => (await estimator.fit(tableOf(own))).toBytes();
const onSpark = async (estimator, own = rows) =>
  (await estimator.fit(tableOf(own, { engine: spark, partitions: 3 }))).toBytes();
const few = (estimator) => estimator.setNumIterations(4).setMaxDepth(3).setMaxThreadNum(2);

test('trees that grow on two executors have the bytes of those from threads', async () => {
  const threads = new Set();
  const counting = few(new GBTClassifier()).onProgress((event) => threads.add(event.threads));
  const classes = asClasses(rows, [0, 1.5]);
  expect(await onSpark(counting, classes)).toEqual(
    await onThreads(few(new GBTClassifier()), classes),
  );
  expect([...threads]).toEqual([2]);
});

test('so do those of a search, and the blend', async () => {
  const quantiles = () => new GBTRegressor().setLoss({ quantile: 0.8 }).setStepSize(0.3);
  expect(await onSpark(quantiles())).toEqual(await onThreads(quantiles()));
  const blend = async (engine) =>
    (await new AutoML().fit(tableOf(shopRows(16_000), { engine, partitions: 2 }))).toBytes();
  expect(Buffer.from(await blend(spark)).equals(await blend(undefined))).toBe(true);
});

test.each([{}, { time: 'day' }, { group: 'shop' }])(
  'splits, warnings and intervals are those of threads: %o',
  async (options) => {
    const leaky = rows.map((row) => ({ ...row, tax: row.y / 5 }));
    const outcome = async (engine) => {
      const [training, held] = (
        await tableOf(leaky, { ...options, engine, partitions: 2 })
      ).split();
      const model = await new GBTRegressor().setStepSize(0.3).fit(training);
      const warnings = await model.check(held);
      return { count: await held.count(), warnings, interval: model.predictInterval(leaky[0]) };
    };
    const found = await outcome(spark);
    expect(found).toEqual(await outcome(undefined));
    expect(found.warnings.map(({ column }) => column)).toContain('tax');
  },
);

test.each([
  ['Node process', /splash-executor\.js/],
  ['executor', /CoarseGrainedExecutorBackend/],
])('a killed %s changes nothing', async (_, command) => {
  let killed: number;
  const estimator = few(new GBTRegressor()).onProgress(({ iteration }) => {
    if (iteration === 2)
      setTimeout(() => process.kill((killed = marked(mark, command)[0]), 'SIGKILL'), 100);
  });
  expect(await onSpark(estimator)).toEqual(await onThreads(few(new GBTRegressor())));
  expect(killed).toBeDefined();
  expect(marked(mark, command)).not.toContain(killed);
});
