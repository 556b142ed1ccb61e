import { GradientDescent, LBFGS, PoissonGradient, PoissonRegression, loadModel } from 'splash-ml';
import { StochasticGradientDescent, Vectors } from 'splash-ml';
import { expect, test } from 'vitest';
import { generator, range, withBias } from '../support/generated';

const rows = range(200).map((i) => ({
  label: (i % 7) * (i % 3) + Math.floor(((i * i) % 13) / 3) + (i % 2) * (i % 5),
  features: [i % 7, 1000 + 50 * ((i * i) % 13), i % 2],
}));
/** From statsmodels' GLM, with the intercept last. */
const GLM = [0.1745232229, 0.001268375979, 0.3684980115, -0.7067446711];
const errorOf = (w: number[]) => Math.max(...GLM.map((x, j) => Math.abs(w[j] / x - 1)));

test('PoissonRegression agrees with statsmodels, and predicts the expected count', async () => {
  const model = await new PoissonRegression().fit(rows);
  expect(errorOf([...model.weights.toArray(), model.intercept])).toBeLessThan(1e-7);
  const loaded = await loadModel(model.toBytes(), { kind: 'poisson' });
  const excess = rows.reduce((sum, row) => sum + loaded.predict(row.features) - row.label, 0);
  expect(excess).toBeCloseTo(0, 4);
  await expect(new PoissonRegression().fit([[-1, [1]]])).rejects.toThrow(/row 0 has the label -1/);
});

test.each([
  ['LBFGS', new LBFGS(), 1e-5],
  ['GradientDescent', new GradientDescent(), 1e-5],
  ['SGD', new StochasticGradientDescent().setNumIterations(100), 2e-2],
])('%s agrees with statsmodels', async (_name, optimizer, tolerance) => {
  optimizer.setGradient(new PoissonGradient());
  const w = await optimizer.optimize(withBias(rows), Vectors.zeros(4));
  expect(errorOf(w.toArray())).toBeLessThan(tolerance);
});

test('a far row that the first steps’ sample lacks does not make the fit overflow', async () => {
  const { normal } = generator(6);
  const rows = range(100_000).map(() => {
    const x = normal();
    return { label: Math.round(Math.exp(x)), features: [x] };
  });
  rows[1500] = { label: 3, features: [1000] };
  const model = await new PoissonRegression().fit(rows);
  expect(model.training.converged).toBe(true);
  // At the optimum, the expected counts add up to the counts.
  const total = (counts: number[]) => counts.reduce((a, b) => a + b);
  const expected = total(rows.map(({ features }) => model.predict(features)));
  expect(expected / total(rows.map(({ label }) => label))).toBeCloseTo(1, 5);
});
