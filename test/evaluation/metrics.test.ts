import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import {
  BinaryClassificationMetrics,
  Dataset,
  LinearRegressionModel,
  LogisticRegression,
  MulticlassMetrics,
  RankingMetrics,
  RegressionMetrics,
  crossValidate,
  loadCsv,
} from 'splash-ml';
import { expect, test } from 'vitest';
import { countScores, thinScores } from '../../src/evaluation/score-counts';
import { distance, generator, linearData, range, sum } from '../support/generated';

const SPARK = JSON.parse(readFileSync('test/fixtures/peers/spark-ml.json', 'utf8'));

test('the AUC is the share of pairs in the right order, ties counting half', () => {
  const scores = fc.array(fc.integer({ min: 0, max: 5 }), { minLength: 1 });
  const property = fc.property(
    scores,
    scores,
    fc.constantFrom([0, 1], [-1, 1], [1, 2]),
    (low, high, [no, yes]) => {
      const wins = sum(high.flatMap((a) => low.map((b) => (1 + Math.sign(a - b)) / 2)));
      const metrics = new BinaryClassificationMetrics([
        ...high.map((s) => [s, yes]),
        ...low.map((s) => [s, no]),
      ]);
      expect(metrics.areaUnderROC()).toBeCloseTo(wins / low.length / high.length, 12);
    },
  );
  fc.assert(property);
});

test('the curves of a small case', () => {
  const metrics = new BinaryClassificationMetrics([
    [0.9, 1],
    [0.5, 0],
    [0.5, 1],
    [0.1, 0],
  ]);
  expect(metrics.roc()).toEqual([
    [0, 0],
    [0, 0.5],
    [0.5, 1],
    [1, 1],
  ]);
  expect(metrics.pr()).toEqual([
    [0, 1],
    [0.5, 1],
    [1, 2 / 3],
    [1, 0.5],
  ]);
  expect(metrics.areaUnderPR()).toBeCloseTo(0.5 + 5 / 12, 12);
});

test('an AUC needs two classes and real scores', () => {
  expect(() => new BinaryClassificationMetrics([[0.2, 1]]).areaUnderROC()).toThrow(/one class/);
  expect(() => new BinaryClassificationMetrics([[NaN, 1]])).toThrow(/row 0/);
  expect(() => new BinaryClassificationMetrics(range(3).map((k) => [0, k]))).toThrow(/row 2/);
});

test('multiclass metrics of a small case', () => {
  const metrics = new MulticlassMetrics([
    ['a', 'a', [0.5, 0.25, 0.25]],
    ['a', 'b', [0.5, 0.25, 0.25]],
    ['b', 'b', [0, 1, 0]],
    ['b', 'c', [0, 0.5, 0.5]],
  ]);
  expect(metrics.confusionMatrix.to2DArray()).toEqual([
    [1, 0, 0],
    [1, 1, 0],
    [0, 1, 0],
  ]);
  expect([
    metrics.accuracy,
    metrics.precision('a'),
    metrics.recall('a'),
    metrics.precision('c'),
  ]).toEqual([0.5, 0.5, 1, 0]);
  expect(metrics.fMeasure('a')).toBeCloseTo(2 / 3, 12);
  expect(metrics.macroFMeasure).toBeCloseTo(7 / 18, 12);
  expect(metrics.logLoss()).toBeCloseTo(Math.LN2, 12);
});

test('regression metrics of a small case', () => {
  const metrics = new RegressionMetrics([
    [1, 0],
    [2, 2],
    [1, 4],
  ]);
  expect(metrics.rootMeanSquaredError).toBeCloseTo(Math.sqrt(10 / 3), 12);
  expect(metrics.meanAbsoluteError).toBeCloseTo(4 / 3, 12);
  expect(metrics.r2).toBeCloseTo(-0.25, 12);
});

test('cross-validation follows its seed, on sorted data too', async () => {
  const validate = (seed: number) =>
    crossValidate(new LogisticRegression().setRegParam(0.01), linearData(), { folds: 3, seed });
  const { folds, mean } = await validate(1);
  expect(mean.accuracy).toBeCloseTo(sum(folds.map((fold) => fold.accuracy)) / 3, 12);
  expect(mean.auc).toBeGreaterThan(0.8);
  expect((await validate(1)).folds).toEqual(folds);
  expect((await validate(2)).folds).not.toEqual(folds);
});

test('cross-validation reports only the metrics that every fold has', async () => {
  const rows = range(30).map((i) => ({ label: i === 0 ? 'c' : 'ab'[i % 2], features: [i % 2] }));
  const { folds, mean } = await crossValidate(new LogisticRegression().setRegParam(0.1), rows);
  expect(folds.filter((fold) => 'auc' in fold)).toHaveLength(1);
  expect(Object.keys(mean)).toEqual(['accuracy', 'logLoss']);
});

test('a weight of k is k copies in every metric', () => {
  const row = fc.tuple(fc.nat(3), fc.nat(1), fc.nat(4));
  const figures = (rows: number[][]) => {
    const [binary, errors] = [new BinaryClassificationMetrics(rows), new RegressionMetrics(rows)];
    const classes = new MulticlassMetrics(rows);
    const chances = (p: number) => [0.1 + p / 10, 0.6 - p / 10, 0.2, 0.1];
    const judged = rows.map((own) => [...own, chances(own[0])]);
    return [
      [binary.areaUnderROC(), binary.areaUnderPR(), ...binary.fMeasureByThreshold().flat()],
      [errors.r2, errors.meanAbsoluteError, errors.rootMeanSquaredError],
      [classes.accuracy, classes.macroFMeasure, classes.weightedPrecision, ...classes.labels],
      [new MulticlassMetrics(judged, { labels: range(4) }).logLoss()],
    ].flat();
  };
  const property = fc.property(fc.array(row), (some) => {
    const rows = [...some, [1, 0, 1], [2, 1, 3], [9, 7, 0]];
    const copies = rows.flatMap(([score, label, k]) => range(k).map(() => [score, label]));
    expect(distance(figures(rows), figures(copies))).toBeLessThan(1e-12);
  });
  fc.assert(property);
});

test('the metrics classes refuse what they cannot use', () => {
  expect(() => new RegressionMetrics([[1, 2, -1]])).toThrow(/row 0 must have a weight/);
  expect(() => new RegressionMetrics([[1, 2, 0]])).toThrow(/none with a weight above 0/);
  expect(() => new BinaryClassificationMetrics([[1, 1, 1, 1]])).toThrow(/4 entries/);
  expect(() => new MulticlassMetrics([['a', 'a', 'b']])).toThrow(/weight/);
  expect(() => new MulticlassMetrics([[1, 1, 1, 1]])).toThrow(/probabilities/);
  expect(() => new BinaryClassificationMetrics([[1, 1]], 100)).toThrow(/too many, 100/);
  expect(() => new RankingMetrics([[[{ item: 1 }], [1]]])).toThrow(/row 0 must have ids/);
});

test("weighted curves and ranking metrics are PySpark's", () => {
  const { rows, ...expected } = SPARK.curves;
  const binary = new BinaryClassificationMetrics(rows);
  const found = {
    areaUnderROC: binary.areaUnderROC(),
    areaUnderPR: binary.areaUnderPR(),
    precisionByThreshold: binary.precisionByThreshold(),
    recallByThreshold: binary.recallByThreshold(),
    f2ByThreshold: binary.fMeasureByThreshold(2),
  };
  for (const name of Object.keys(expected))
    expect(distance([found[name]].flat(2), [expected[name]].flat(2)), name).toBeLessThan(1e-12);

  const { lists, k, at, meanAveragePrecision } = SPARK.ranking;
  const ranking = new RankingMetrics(lists);
  expect(ranking.meanAveragePrecision).toBeCloseTo(meanAveragePrecision, 12);
  for (const name of Object.keys(at))
    expect(distance(k.map(ranking[name], ranking), at[name]), name).toBeLessThan(1e-12);
  expect(
    new RankingMetrics([
      [
        ['7', 7],
        [7, 7],
      ],
    ]).recallAt(2),
  ).toBe(1);
});

test("a model's pairs are read in their own order, and pairs made of them in MLlib's", async () => {
  const rows = linearData({ rows: 50, columns: 1, classes: 0 }).map((row, i) => ({
    ...row,
    weight: 1 + (i % 3),
  }));
  const model = new LinearRegressionModel([0.3], 2);
  const predicted = model.predict(Dataset.from(rows, { partitions: 2 }));
  const { r2 } = await model.evaluate(rows);
  const r2Of = (pairs) => new RegressionMetrics(pairs).r2;
  expect(r2Of(await predicted.filter(() => true).take(50))).toBeCloseTo(r2, 12);
  const pairs = await predicted.collect();
  expect(pairs).toStrictEqual(rows.map(({ label, features }) => [label, model.predict(features)]));
  expect(r2Of(pairs.map((pair) => pair.reverse()))).toBeCloseTo(r2, 12);

  const unweighted = await model.evaluate(rows.map((row) => ({ ...row, weight: 1 })));
  const turned = await predicted.map((pair) => [...pair].reverse()).collect();
  expect(r2Of(turned)).toBeCloseTo(unweighted.r2, 12);
});

test('a label that training never met is named, counts as wrong, and is in no curve', async () => {
  const load = (name: string) => loadCsv(`test/fixtures/cases/unseen-${name}.csv`, { label: 'y' });
  const model = await new LogisticRegression().fit(await load('train'));
  const test = await load('test');
  const { logLoss } = await model.evaluate(test.filter(({ label }) => label !== 'maybe'));
  const expected = {
    auc: 1,
    accuracy: 0.5,
    logLoss,
    precision: 1 / 3,
    recall: 1,
    areaUnderPR: 1,
    unseenLabels: { maybe: 2 },
  };
  expect(await model.evaluate(test)).toEqual(expected);
});

test('the scores that a cluster sends give nearly the same AUC', () => {
  const { normal, uniform } = generator(1);
  const sides = [0, 1].map((y) =>
    countScores(
      range(5000).map(() => y + normal()),
      range(5000).map(uniform),
    ),
  );
  const auc = ([no, yes]) => BinaryClassificationMetrics.of(no, yes).areaUnderROC();
  const thinned = sides.map((side) => thinScores(side, 500));
  expect(thinned[0].scores).toHaveLength(500);
  expect(auc(thinned)).toBeCloseTo(auc(sides), 3);
});
