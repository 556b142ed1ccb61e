import { LinearRegressionModel, LogisticRegressionModel, SVMModel, Vectors } from 'splash-ml';
import { expect, test } from 'vitest';

test('a threshold decides, and once cleared gives the probability', () => {
  const model = new LogisticRegressionModel([1, -1], 0.5);
  expect([model.predict([0, 0]), model.setThreshold(0.7).predict([0, 0])]).toEqual([1, 0]);
  expect(model.clearThreshold().predict([0, 0])).toBeCloseTo(1 / (1 + Math.exp(-0.5)), 15);
  expect([model.predict([1e300, 0]), model.predict([0, 1e300])]).toEqual([1, 0]);
  expect(() => model.setThreshold(2)).toThrow(/threshold/);
});

test('sparse rows may be narrower or wider than the model; dense rows may not', () => {
  const model = new LinearRegressionModel([1, 2], 10);
  expect(
    [Vectors.sparse(1, [0], [3]), Vectors.sparse(9, [1, 8], [3, 5])].map((x) => model.predict(x)),
  ).toEqual([13, 16]);
  expect(() => model.predict([1])).toThrow(/2 features, but the dense vector has 1/);
  expect(() => model.predict([1, NaN])).toThrow(/finite/);
});

test('evaluate gives the metrics that apply', async () => {
  const rows = [
    [-1, [-1]],
    [1, [2]],
    [-1, [1]],
    [1, [0.5]],
  ];
  const logistic = await new LogisticRegressionModel([1], 0, { labels: [-1, 1] }).evaluate(rows);
  const logLoss = [1, 2, -1, 0.5].reduce((sum, z) => sum + Math.log1p(Math.exp(-z)) / 4, 0);
  // The precision-recall curve runs through (0, 1), (½, 1), (½, ½) and (1, ⅔).
  const shared = {
    auc: 0.75,
    accuracy: 0.75,
    precision: 2 / 3,
    recall: 1,
    areaUnderPR: expect.closeTo(19 / 24, 12),
  };
  expect(logistic).toEqual({ ...shared, logLoss: expect.closeTo(logLoss, 12) });
  expect(await new SVMModel([1]).evaluate(rows)).toEqual(shared);
  expect(await new LinearRegressionModel([0]).evaluate(rows)).toEqual({ rmse: 1, r2: 0 });
  await expect(new SVMModel([1], 0, { labels: ['a', 'b'] }).evaluate(rows)).rejects.toThrow(
    /label -1/,
  );
});
