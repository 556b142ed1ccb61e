// Ratings are numbered, sorted and judged by the executors, and topics are counted there.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import * as ml from 'splash-ml';
import { SparkEngine } from 'splash-ml/spark';
import { eventsFile, shop, shopContract } from '../recommendation/shop';
import { temporaryFiles } from '../support/files';
import { generator, range } from '../support/generated';

const file = temporaryFiles();
let spark: SparkEngine;
beforeAll(async () => void (spark = await SparkEngine.connect({ master: 'local[2]' })));
afterAll(() => spark?.close());

const { below, uniform } = generator(1);
/** In no order, with repeats, zeros, and one user who has a third of them. */
const ROWS = range(9000).map((i) => ({
  user: i % 3 === 0 ? 'busy' : `u${below(500)}`,
  item: below(1 + below(400)),
  rating: i % 50 === 0 ? 0 : Math.round(50 * uniform()) / 10,
}));
const CSV = ['user,item,rating', ...ROWS.map((row) => Object.values(row).join())].join('\n');
const trainer = () => new ml.CollaborativeFiltering().setRank(4).setAutoThread(false);
const bitsOf = (model: ml.Model) => Buffer.from(model.toBytes()).toString('base64');

async function alike(program: (engine?: ml.Engine) => Promise<unknown>) {
  expect(await program(spark)).toStrictEqual(await program());
}

shopContract(() => spark);

test("a shop's log, with its catalogue and an update", () =>
  alike(async (engine) => {
    const { events, products } = shop();
    const options = { engine, partitions: 3, time: 'time', event: 'event', onNote() {} };
    const all = await ml.loadRatings(file('log.csv', eventsFile(events)), options);
    const [training, held] = all.split(0.2);
    const model = await trainer().setItemFeatures(products).fit(training);
    const fresh = ml.Dataset.from((await held.collect()).slice(0, 10), { engine });
    const updated = await trainer().setInitialModel(model).fit(fresh);
    return [bitsOf(model), bitsOf(updated), await model.evaluate(held)];
  }));

test('a part of a file of ratings, and its metrics', () =>
  alike(async (engine) => {
    const all = await ml.loadRatings(file('ratings.csv', CSV), { engine, partitions: 3 });
    const [training, held] = all.randomSplit([4, 1], 1);
    const model = await trainer().setNumIterations(1).setMaxThreadNum(4).fit(training);
    return [bitsOf(model), await model.evaluate(held, { minRating: 3 })];
  }));

test('counts as objects, with a search for the penalty, and then new ones', () =>
  alike(async (engine) => {
    const counts = () => trainer().setImplicitPrefs(true).setNumIterations(1).setMaxThreadNum(2);
    const first = await counts().fit(ml.Dataset.from(ROWS, { engine, partitions: 3 }));
    const more = ROWS.slice(0, 40).map((row, i) => ({ ...row, ...(i % 2 && { user: i }) }));
    const data = ml.Dataset.from(more, { engine, partitions: 5 }).filter(({ item }) => item > 20);
    return [first, await counts().setInitialModel(first).fit(data)].map(bitsOf);
  }));

test.each([
  ['out of range', { rating: 1e30 }],
  ['no count', { rating: -2 }],
  ['absent', { rating: undefined }],
])('a rating that is %s is refused in the same words', (_, fault) =>
  alike((engine) => {
    const rows = ROWS.slice(0, 9).map((row, i) => (i >= 6 ? { ...row, ...fault } : row));
    const fitting = trainer()
      .setImplicitPrefs(true)
      .fit(ml.Dataset.from(rows, { engine, partitions: 3 }));
    return fitting.then(
      () => expect.unreachable(),
      (error) => error.message,
    );
  }),
);

test('the driver fetches no ratings and no assignments for a model that keeps none', async () => {
  const ratings = await ml.loadRatings(file('ratings.csv', CSV), { engine: spark });
  const corpus = await ml.loadCorpus('data/state-of-the-union.txt', { engine: spark });
  const jobs = vi.spyOn(spark.cluster, 'run');
  await new ml.LDA().setNumIterations(1).setKeepDocuments(false).fit(corpus);
  expect(jobs.mock.calls.filter(([, , job]) => job.collects)).toEqual([]);
  await trainer()
    .setImplicitPrefs(true)
    .setRegParam(1)
    .setNumIterations(1)
    .setKeepRatings(false)
    .fit(ratings);
  // Even the factors need no job of their own: they come with their rounds.
  expect(jobs.mock.calls.filter(([, , job]) => job.collects)).toEqual([]);
  jobs.mockRestore();
});
