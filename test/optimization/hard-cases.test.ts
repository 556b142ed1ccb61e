// Inputs on which a fit can go wrong and still look converged.
import { GradientDescent, LinearRegression, LogisticGradient, LogisticRegression } from 'splash-ml';
import { LinearRegressionModel, StochasticGradientDescent, Vectors } from 'splash-ml';
import { loadCsv, loadModel } from 'splash-ml';
import { expect, test } from 'vitest';
import { scalesOf, tailsOf, worstOutliers } from '../../src/optimization/problem/scales';
import { readRows } from '../../src/supervised/training/rows';
import { distance, dot, generator, linearData, objective, range } from '../support/generated';
import { withBias, type Row } from '../support/generated';

const weightsOf = (model) => [...model.weights.toArray(), model.intercept];

test('a long tail does not inflate the penalty', async () => {
  const table = await loadCsv('test/fixtures/cases/skewed.csv', { label: 'bought' });
  const metrics = await (await new LogisticRegression().fit(table)).evaluate(table);
  expect(metrics.accuracy).toBeGreaterThanOrEqual(0.85);
  expect(metrics.logLoss).toBeLessThanOrEqual(0.38);
});

test('one stray cell leaves separable rows separated', async () => {
  const table = await loadCsv('test/fixtures/cases/outlier.csv', { label: 'renewed' });
  const metrics = await (await new LogisticRegression().fit(table)).evaluate(table);
  expect(metrics.accuracy).toBeGreaterThanOrEqual(0.95);
});

test.each([0, 1])('with an outlier in a row of class %d, the optimum is found', async (label) => {
  const rows = withBias(linearData({ rows: 5000, columns: 4 }));
  const ordinary = rows.slice();
  rows.push({ label, features: [99999, 0, 0, 0, 1] });
  const valueAt = (w: number[]) => objective('logistic', rows, w, 0);
  // The outlier's row either agrees with the others' weights, or holds its column's near zero.
  const exact = new LogisticRegression().setRegParam(0).setFitIntercept(false);
  const masked = ordinary.map((row) => ({ ...row, features: [0, ...row.features.slice(1)] }));
  const bounds = [await exact.fit(ordinary), await exact.fit(masked)];
  const optimum = Math.min(...bounds.map((model) => valueAt(model.weights.toArray())));

  const sgd = new StochasticGradientDescent(new LogisticGradient());
  expect(valueAt((await sgd.optimize(rows, [0, 0, 0, 0, 0])).toArray()) / optimum).toBeLessThan(
    1.01,
  );
  const model = await new LogisticRegression().setFitIntercept(false).fit(rows);
  expect(valueAt(model.weights.toArray()) / optimum).toBeLessThan(1.01);
  expect(model.training.converged).toBe(true);
});

test('a column that is nearly half zeros, with a few faint values, has no outliers', async () => {
  const { uniform } = generator(1);
  const pixel = (u: number) => (u < 0.47 ? 0 : u < 0.57 ? 1 : 255 * uniform());
  const rows = range(400).map(() => ({ label: 0, features: range(50).map(uniform).map(pixel) }));
  const { summary } = await readRows(rows, undefined);
  expect(worstOutliers(tailsOf(summary)).inflation).toBe(1);
  expect(Math.min(...scalesOf(summary, tailsOf(summary), 1))).toBeGreaterThan(60);
});

test.each([
  [LogisticRegression, 2],
  [LinearRegression, 0],
] as const)('rows of weight 0 are no rows (%#)', async (Estimator, classes) => {
  const rows = linearData({ rows: 200, columns: 1, classes });
  const fit = async (data: Row[]) => weightsOf(await new Estimator().fit(data));
  const ghost = { label: 0, features: [5000], weight: 0 };
  expect(distance(await fit([...rows, ghost]), await fit(rows))).toBeLessThan(1e-9);
  const few = rows.filter((_, i) => i % 50 === 0);
  const nearlyAll = rows.map((row) => ({ ...row, weight: Number(few.includes(row)) }));
  expect(distance(await fit(nearlyAll), await fit(few))).toBeLessThan(1e-9);
});

test('steps that end far uphill are an error', async () => {
  const descent = new GradientDescent(new LogisticGradient()).setStepSize(1).setRegParam(10);
  const rows = [1, 0].map((label) => ({ label, features: [2 * label - 1] }));
  await expect(descent.setNumIterations(10).optimize(rows, [0])).rejects.toThrow(/diverged/);
});

test.each([1e-1, 1e-3, 1e-6])(
  'the lasso on powers of x meets its conditions at λ = %d',
  async (lambda) => {
    const { normal, uniform } = generator(3);
    const rows = range(300)
      .map(() => 1 + uniform())
      .map((x) => ({
        label: Math.sin(5 * x) + normal() / 10,
        features: range(8).map((k) => x ** (k + 1)),
      }));
    const model = await new LinearRegression().setElasticNetParam(1).setRegParam(lambda).fit(rows);
    const residuals = rows.map((row) => model.predict(row.features) - row.label);
    model.weights.toArray().forEach((w, j) => {
      const slope =
        dot(
          residuals,
          rows.map((row) => row.features[j]),
        ) / rows.length;
      const excess = w === 0 ? Math.abs(slope) - lambda : Math.abs(slope + lambda * Math.sign(w));
      expect(excess).toBeLessThan(lambda / 20);
    });
    expect(model.training).toMatchObject({ converged: true, solver: 'newton' });
  },
);

test('with far more weights than rows, SDCA stops early, says so, and predicts as well', async () => {
  const { below, uniform } = generator(4);
  const rows = range(1800).map((i) => {
    const telling = () =>
      5 * Math.floor(2000 * uniform() ** 3) + (uniform() < 0.5 ? i % 5 : below(5));
    const words = new Set(range(30).map((k) => (k < 10 ? telling() : below(20_000))));
    const entries = [...words].map((word) => [word, 0.2] as const);
    return { label: i % 5, features: Vectors.sparse(20_000, entries) };
  });
  // Texts that are there twice, in two classes, take SDCA many passes to settle.
  for (let i = 50; i < 1200; i += 50) rows[i].features = rows[i - 1].features;
  const estimator = new LogisticRegression().setRegParam(1e-5);
  const early = await estimator.fit(rows.slice(0, 1200));
  const exact = await estimator.setTolerance(1e-4).fit(rows.slice(0, 1200));
  expect(early.training).toMatchObject({
    solver: 'sdca',
    stopReason: 'negligibleGain',
    converged: false,
  });
  expect(exact.training.converged).toBe(true);
  const [ours, best] = await Promise.all(
    [early, exact].map((model) => model.evaluate(rows.slice(1200))),
  );
  expect(ours.logLoss! / best.logLoss!).toBeLessThan(1.05);
});

test('a model of very many weights keeps a copy of its own, and saves', async () => {
  const weights = Float64Array.from(range(2 ** 20), (j) => j % 7);
  const model = new LinearRegressionModel(weights, 1);
  weights.fill(0);
  const x = Vectors.sparse(2 ** 20, [3, 12], [1, 2]);
  expect((await model.evaluate([[16, x]])).rmse).toBe(2);
  expect((await loadModel(model.toBytes(), { kind: 'linear' })).predict(x)).toBe(14);
});
