import Papa from 'papaparse';
import { AutoML, GBTRegressor, LinearRegression, loadModel, renderReport } from 'splash-ml';
import { loadModel as loadSmall } from '../../dist/predict.mjs';
import { expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { generator, range, sum } from '../support/generated';
import { node } from '../support/programs';
import { asClasses, shopRows, tableOf } from '../trees/tables';

const file = temporaryFiles();
const { normal, uniform, below } = generator(1);

/** Its words are for a linear model to read, and its effect of three columns for trees. */
const mixedRows = (count: number) =>
  range(count).map(() => {
    const [a, b, c, isGlad] = [normal(), normal(), normal(), uniform() < 0.5];
    const remark = [isGlad ? 'glad' : 'cross', ...range(6).map(() => `word${below(50)}`)].join(' ');
    const y =
      2 * Number(isGlad) + 4 * Number(a > 0 && b > 0 && c > 0) * Number(a < 1) + normal() / 2;
    return { a, b, c, remark, city: `city ${below(30)}`, y };
  });

test('it mixes words and trees, beats both on new rows, and its file and its reasons are whole', async () => {
  const [rows, later] = [mixedRows(1500), mixedRows(1500)];
  const model = await new AutoML().fit(tableOf(rows));
  const { treesShare, heldOutLoss, treesLoss, linearLoss } = model.settings;
  expect([model.kind, model.task, treesShare > 0 && treesShare < 1]).toEqual([
    'blend',
    'regression',
    true,
  ]);
  expect(heldOutLoss).toBeLessThan(Math.min(treesLoss, linearLoss));

  const parts = [
    await new GBTRegressor().fit(tableOf(rows)),
    await new LinearRegression().setFeatures('auto').fit(tableOf(rows)),
  ];
  const { rmse } = await model.evaluate(tableOf(later));
  for (const part of parts) expect(rmse).toBeLessThan((await part.evaluate(tableOf(later))).rmse);
  expect(rmse / heldOutLoss).toBeCloseTo(1, 0);

  const small = await loadSmall(model.toBytes(), { kind: 'blend' });
  for (const row of [later[0], { ...later[1], a: null, city: 'Oz', remark: '' }]) {
    expect(small.predict(row)).toBeCloseTo(
      treesShare * parts[0].predict(row) + (1 - treesShare) * parts[1].predict(row),
      9,
    );
    const { base, contributions } = small.explain(row);
    expect(base + sum(contributions.map(({ contribution }) => contribution))).toBeCloseTo(
      model.predict(row),
      9,
    );
    const reasonOf = (own, name) =>
      own.explain(row).contributions.find(({ column }) => column === name)?.contribution ?? 0;
    for (const name of ['a', 'city', 'remark'])
      expect(reasonOf(small, name)).toBeCloseTo(
        treesShare * reasonOf(parts[0], name) + (1 - treesShare) * reasonOf(parts[1], name),
        9,
      );
  }
  expect(await renderReport(model, tableOf(later))).toContain('boosted trees and');
});

test('it finds the log link of skewed amounts, and keeps the plain one for sums', async () => {
  const draw = (count, of) =>
    range(count)
      .map(() => range(4).map(normal))
      .map(([a, b, c, d]) => ({ a, b, c, d, y: of(a, b, c, d) }));
  const product = (a, b, c, d) => 100 * Math.exp((a + b + c + d) / 2 + normal() / 20);
  const model = await new AutoML().fit(tableOf(draw(800, product)));
  expect(model.link).toBe('log');
  expect((await model.evaluate(tableOf(draw(800, product)))).r2).toBeGreaterThan(0.85);
  const additive = await new AutoML().fit(
    tableOf(draw(800, (a, b, c) => 20 * Number(a > 1) + 20 * Number(b > 1) + Math.abs(c))),
  );
  expect(additive.link).toBe('identity');
});

test('a monotone column holds in the mix', async () => {
  const rows = mixedRows(600);
  const model = await new AutoML().setMonotone({ a: 'increasing' }).fit(tableOf(rows));
  expect(model.settings.treesShare).toBeLessThan(1);
  for (const row of rows.slice(0, 30)) {
    const predictions = range(30).map((k) => model.predict({ ...row, a: k / 5 - 3 }));
    expect(predictions).toEqual(predictions.toSorted((x, y) => x - y));
  }
});

test('it takes texts alone, vectors, vectors with missing values, and a class of one row', async () => {
  const texts = asClasses(mixedRows(300), [1]).map(({ remark, y }) => ({ remark, y }));
  const ofTexts = await new AutoML().fit(tableOf(texts));
  expect([ofTexts.settings.treesShare, ofTexts.predict({ remark: 'glad' })]).toEqual([
    0,
    'class 1',
  ]);

  const vectors = (missing) =>
    shopRows(300).map(({ a, b, y }) => ({ label: y + 3 * a, features: [a, b ?? missing] }));
  const ofVectors = await loadModel((await new AutoML().fit(vectors(0))).toBytes());
  const { base, contributions } = ofVectors.explain([1, 2]);
  expect(base + sum(contributions.map(({ contribution }) => contribution))).toBeCloseTo(
    ofVectors.predict([1, 2]),
    9,
  );
  expect((await new AutoML().fit(vectors(NaN))).settings.treesShare).toBe(1);

  const rows = asClasses(shopRows(200)).with(77, { ...shopRows(1)[0], y: 'stray' });
  expect((await new AutoML().fit(tableOf(rows))).labels).toEqual(['class 0', 'class 1', 'stray']);
});

test('the commands take their flags, and the saved model predicts and explains', async () => {
  const path = file(
    'shop.csv',
    Papa.unparse(shopRows(300).map((row) => ({ ...row, y: Math.round(Math.abs(row.y)) }))),
  );
  const train = async (...words) => {
    await node(['dist/cli.js', 'train', ...words, path, '--label', 'y', '--out', file('model')]);
    return loadModel(file('model'));
  };
  const trees = await train(
    'trees',
    '--loss',
    'absolute',
    '--iterations',
    '4',
    '--depth',
    '2',
    '--step-size',
    '0.5',
    '--decreasing',
    'a',
  );
  expect(trees.settings).toMatchObject({
    loss: 'absolute',
    numIterations: 4,
    maxDepth: 2,
    stepSize: 0.5,
  });
  expect(trees.numTrees).toBe(4);
  expect((await train('best', '--numeric', 'y', '--increasing', 'a')).task).toBe('regression');
  const lines = Papa.parse(
    await node(['dist/cli.js', 'predict', file('model'), path, '--explain', '1']),
    { header: true },
  ).data;
  expect(+lines[0].prediction).toBe((await loadModel(file('model'))).predict(shopRows(300)[0]));
  await expect(train('trees', '--loss', 'huber')).rejects.toThrow('--loss must be squared');
  await expect(train('best', '--depth', '3')).rejects.toThrow('--depth is not for best');
});
