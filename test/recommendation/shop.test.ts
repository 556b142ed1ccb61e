import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { CollaborativeFiltering, Vectors, loadModel } from 'splash-ml';
import { expect, test } from 'vitest';
import { fitRidge } from '../../src/recommendation/training/ridge';
import { temporaryFiles } from '../support/files';
import { generator, range } from '../support/generated';
import { eventsFile, shop, shopContract } from './shop';

shopContract(() => undefined);

const file = temporaryFiles();
const run = (...args: string[]) => promisify(execFile)(process.execPath, ['dist/cli.js', ...args]);
const train = (path: string, ...args: string[]) =>
  run('train', 'recommender', path, '--rank', '8', ...args);
const { products, events } = shop();
const [log, catalogue] = [
  file('log.csv', eventsFile(events)),
  file('products.csv', eventsFile(products)),
];

test("the ridge regression is the normal equations' solution", async () => {
  const { normal } = generator(2);
  const [X, Y] = [6, 3].map((width) => new Matrix(range(40).map(() => range(width).map(normal))));
  const rows = X.to2DArray().map((row) => Vectors.sparse(6, range(6), row));
  const found = await fitRidge(rows, Float32Array.from(Y.to1DArray()), 3, 5, undefined);
  const exact = solve(X.transpose().mmul(X).add(Matrix.eye(6).mul(5)), X.transpose().mmul(Y));
  exact.to1DArray().forEach((weight, j) => expect(found[j]).toBeCloseTo(weight, 5));
});

test('a small update remembers the same pairs as a whole fit', async () => {
  const model = await new CollaborativeFiltering()
    .setRank(2)
    .fit(events.map(({ customer, sku }) => ({ user: customer, item: sku })));
  const row = fc.record({
    user: fc.integer({ min: 235, max: 245 }),
    item: fc.constantFrom('P100', 'P205', 'a', 'b'),
  });
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1, maxLength: 20 }),
    async (fresh) => {
      const going = () => new CollaborativeFiltering().setInitialModel(model);
      const [quick, whole] = [
        await going().fit(fresh),
        await going().setNumIterations(1).fit(fresh),
      ];
      const unseen = (own) =>
        own.users.map((user) =>
          own
            .recommend(user, 999)
            .map(({ item }) => item)
            .sort()
            .join(),
        );
      expect(unseen(quick)).toEqual(unseen(whole));
      expect(quick.recommend('nobody', 20)).toEqual(whole.recommend('nobody', 20));
    },
  );
  await fc.assert(property, { numRuns: 8 });
});

test.concurrent('a random holdout of a log with times gets a warning', async () => {
  expect((await train(log, '--holdout', '0.2')).stderr).toMatch(
    /Warning: the column "time" holds times.*--time/,
  );
});

test.concurrent(
  'the command trains on a log and a catalogue, and lists what is in stock',
  async () => {
    const out = file('shop.safetensors');
    const flags = [
      '--time',
      'time',
      '--event',
      'event',
      '--event-weights',
      'purchase=10',
      '--item-features',
      catalogue,
    ];
    const { stderr } = await train(log, ...flags, '--holdout', '0.2', '--out', out);
    expect(stderr).toMatch(/"purchase" 10/);
    expect(stderr).not.toMatch(/holds times/);
    const model = await loadModel(out);
    expect([model.items.length, model.settings.recency > 0]).toEqual([180, true]);

    const itemsOf = async (...args) =>
      JSON.parse((await run('recommend', out, '--json', ...args)).stdout)
        .map(({ item }) => item)
        .sort();
    const seen = events.find(({ customer }) => customer === 1).sku;
    const stock = file('stock.txt', `${seen}\nP129\nP900\n`);
    const more = file('more.csv', eventsFile([{ ...products[0], sku: 'P900' }]));
    expect(await itemsOf('--user', '1', '--allow', stock)).toEqual(['P129']);
    expect(
      await itemsOf('--user', '1', '--allow', stock, '--include-seen', '--item-features', more),
    ).toEqual([seen, 'P129', 'P900'].sort());
    expect(await itemsOf('--similar-to', 'P100,P200')).toEqual(
      model
        .similarItems(['P100', 'P200'])
        .map(({ id }) => id)
        .sort(),
    );
  },
);

test.concurrent('repeat purchases are noticed, and --include-seen scores them', async () => {
  const orders = range(3000).map((i) => ({
    customer: i % 100,
    sku: `s${(i % 20) * 3 + (i % 3)}`,
    quantity: 1,
  }));
  const path = file('orders.csv', eventsFile(orders));
  const [plain, withSeen] = await Promise.all(
    [[], ['--include-seen']].map((more) => train(path, '--holdout', '0.2', '--json', ...more)),
  );
  expect(plain.stderr).toMatch(/Warning: 100% of the test rows.*--include-seen/);
  expect(plain.stderr).toMatch(/Every "quantity" is 1, so each row is a click/);
  expect(withSeen.stderr).not.toMatch(/Warning/);
  expect([plain, withSeen].map(({ stdout }) => JSON.parse(stdout).test.recallAt10)).toEqual([0, 1]);
});

test('a saved catalogue still places new items', async () => {
  const saved = await loadModel('test/fixtures/models/recommender-shop-v4.safetensors');
  const model = await saved.withItems([{ ...products[59], sku: 'twin' }]);
  expect(model.predict(2, 'twin')).toBe(saved.predict(2, products[59].sku));
  expect(model.similarItems('twin', 1)[0].id).toBe(products[59].sku);
});

test.concurrent(
  'a model remembers its columns and weights, and a list its column of ids',
  async () => {
    const rows = events.map(({ customer, sku, event }) => ({
      Tag: 'Mo',
      Artikel: sku,
      Kunde: customer,
      Aktion: event,
    }));
    const [path, out] = [file('de.csv', eventsFile(rows)), file('de.safetensors')];
    const flags = [
      '--user',
      'Kunde',
      '--item',
      'Artikel',
      '--event',
      'Aktion',
      '--event-weights',
      'view=0',
    ];
    await train(path, ...flags, '--out', out);
    for (const [command, ...more] of [['evaluate', '--include-seen', '--json'], ['predict']]) {
      const told = await run(
        command,
        out,
        path,
        ...more,
        ...flags.slice(0, command === 'predict' ? 4 : 8),
      );
      expect((await run(command, out, path, ...more)).stdout).toBe(told.stdout);
    }
    const stock = file('stock.csv', 'id,sku\nP101,P100\n');
    const { stdout } = await run(
      'recommend',
      out,
      '--user',
      '1',
      '--include-seen',
      '--allow',
      stock,
      '--json',
    );
    expect(JSON.parse(stdout).map(({ item }) => item)).toEqual(['P100']);
  },
);

test("ids may be bigints, and a catalogue's take the type of the log's", async () => {
  const rows = range(40).map((i) => ({
    user: BigInt(i % 7),
    item: `${i % 5}`,
    eventTime: BigInt(i),
  }));
  const features = range(7).map((id) => ({ id, kind: 'ab'[id % 2] }));
  const model = await new CollaborativeFiltering().setItemFeatures(features).fit(rows);
  expect([model.users, model.items]).toEqual([range(7), range(7).map(String)]);
  const corrected = await model.withItems([{ id: 6, kind: 'b' }]);
  expect(corrected.predict(1, 6)).toBe(model.predict(1, 5));
});
