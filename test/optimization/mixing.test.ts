import { expect, test } from 'vitest';
import { Dataset, MultiClassLogisticGradient, StochasticGradientDescent, Vectors } from 'splash-ml';
import { LBFGS, LogisticRegression, LogisticRegressionModel } from 'splash-ml';
import { hasAlikePartitions } from '../../src/optimization/problem/homogeneity';
import { readRows } from '../../src/supervised/training/rows';
import { generator, linearData, objective, range, withBias } from '../support/generated';

const sorted = withBias(linearData({ rows: 4000, classes: 3 }));
const { uniform } = generator(5);
const sortedBy = (key) =>
  sorted
    .map((row) => ({ row, key: key(row) }))
    .sort((a, b) => a.key - b.key)
    .map(({ row }) => row);
const shuffled = sortedBy(uniform);
const ORDERS = {
  'in a random order': [shuffled, true],
  'sorted by label within each partition': [
    range(4).flatMap((p) =>
      shuffled.slice(1000 * p, 1000 * (p + 1)).sort((a, b) => a.label - b.label),
    ),
    true,
  ],
  'sorted by label': [sorted, false],
  'sorted by a feature': [sortedBy(({ features }) => features[0]), false],
  'sorted by whether a feature occurs': [
    sortedBy(({ features }) => uniform() + Number(features[1] !== 0)),
    false,
  ],
} as const;

test.each(Object.entries(ORDERS))('SGD trains well on rows %s', async (_, [rows, areAlike]) => {
  const data = Dataset.from(rows, { partitions: 4 });
  const { summary } = await readRows(data, undefined);
  expect(hasAlikePartitions({ data, summary })).toBe(areAlike);
  const gradient = new MultiClassLogisticGradient(3);
  const [own, best] = await Promise.all(
    [new StochasticGradientDescent(gradient).setAutoThread(false), new LBFGS(gradient)].map(
      async (optimizer) => {
        const w = await optimizer.setRegParam(1e-3).optimize(data, Vectors.zeros(21));
        return objective('softmax', sorted, w.toArray(), 1e-3);
      },
    ),
  );
  expect(own / best).toBeLessThan(1.01);
});

test.each([false, true])(
  'Newton’s method on tall rows ends near the optimum; sorted: %s',
  async (isSorted) => {
    const { normal, uniform } = generator(8);
    const rows = range(40_000).map(() => {
      const features = [normal(), 100 * normal(), Number(uniform() < 0.002)];
      const margin = 3 * features[0] + 0.02 * features[1] + 2 * features[2];
      return { label: Number(uniform() < 1 / (1 + Math.exp(-margin))), features };
    });
    if (isSorted) rows.sort((a, b) => a.label - b.label);
    const data = Dataset.from(rows, { partitions: 2 });
    const fit = new LogisticRegression().setRegParam(1e-5);
    const { training } = await fit.fit(data);
    // From an initial model, every step is on all rows.
    const fromZeros = await fit.setInitialModel(new LogisticRegressionModel([0, 0, 0])).fit(data);
    const [reached, best] = [training, fromZeros.training].map((t) => t.lossHistory.at(-1)!);
    expect(reached / best).toBeCloseTo(1, 6);
    const saved = fromZeros.training.iterations - training.iterations;
    expect(saved >= 2).toBe(!isSorted);
  },
);
