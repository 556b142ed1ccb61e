import { Dataset, MLUtils, SVM, ThreadEngine, Vectors, loadCsv } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import {
  distance,
  dot,
  linearData,
  objective,
  range,
  withBias,
  type Row,
} from '../support/generated';

/** CoCoA as in the paper. `orders[round][block]` lists the rows that the block draws. */
function naiveCocoa(rows: Row[], lambda: number, stepsize: number, orders: number[][][]) {
  const alpha = rows.map(() => 0);
  const weightsOf = (duals: number[]) =>
    rows[0].features.map(
      (_, j) =>
        dot(
          duals,
          rows.map((row) => (2 * row.label - 1) * row.features[j]),
        ) /
        lambda /
        rows.length,
    );
  for (const blocks of orders) {
    const start = [...alpha];
    for (const drawn of blocks) {
      const own = [...start];
      for (const i of drawn) {
        const { label, features: x } = rows[i];
        const short = 1 - (2 * label - 1) * dot(x, weightsOf(own));
        own[i] = Math.min(1, Math.max(0, own[i] + (lambda * rows.length * short) / dot(x, x)));
      }
      own.forEach((value, i) => (alpha[i] += (stepsize / blocks.length) * (value - start[i])));
    }
  }
  return weightsOf(alpha);
}

test.each([
  [2, 1],
  [4, 1],
  [4, 1.5],
])(
  "with FlinkML's settings (%i draws, step %d), rounds are plain CoCoA's",
  async (draws, stepsize) => {
    const rows = [
      [1, 2, 0],
      [-1, 1, 1],
      [0.5, -1, 2],
      [2, 1, 1],
    ].map((features, i) => ({ label: i % 2, features }));
    const model = await new SVM()
      .setBlocks(2)
      .setIterations(2)
      .setLocalIterations(draws)
      .setRegularization(0.3)
      .setStepsize(stepsize)
      .setSeed(4)
      .fit(rows);
    // The draws are random, so try every order in which two rounds could have made them.
    const sweeps = draws / 2;
    const outcomes = range(2 ** (4 * sweeps)).map((bits) => {
      const sweep = (block: number) => (
        (bits >>= 1),
        bits & 1 ? [2 * block, 2 * block + 1] : [2 * block + 1, 2 * block]
      );
      bits <<= 1;
      return naiveCocoa(
        rows,
        0.3,
        stepsize,
        range(2).map(() => range(2).map((block) => range(sweeps).flatMap(() => sweep(block)))),
      );
    });
    expect(Math.min(...outcomes.map((w) => distance(w, model.weights.toArray())))).toBeLessThan(
      1e-12,
    );
    expect(model.training).toMatchObject({ iterations: 2, stopReason: 'maxIterations' });
  },
);

describe('the optimum', () => {
  const rows = withBias(linearData({ rows: 300 }));
  const optimum = async () => {
    const model = await new SVM()
      .setBlocks(1)
      .setStepsize(1)
      .setRegularization(0.01)
      .setTolerance(1e-7)
      .fit(rows);
    expect(model.training.converged).toBe(true);
    return objective('hinge', rows, model.weights.toArray(), 0.01);
  };

  test.each([[1], [2], [8], [16], [4, 10], [4, 200]])(
    'is within the reported gap (%j)',
    async (blocks, draws = 0) => {
      const svm = new SVM().setBlocks(blocks).setRegularization(0.01);
      const { weights, training } = await (draws ? svm.setLocalIterations(draws) : svm).fit(rows);
      const reached = objective('hinge', rows, weights.toArray(), 0.01);
      expect(training.lossHistory.at(-1)).toBeCloseTo(reached, 10);
      expect(1 - (await optimum()) / reached).toBeLessThanOrEqual(training.dualityGap! + 1e-9);
      expect(training.dualityGap).toBeLessThanOrEqual(1e-3);
    },
  );
});

test('two points give the closed form', async () => {
  const model = await new SVM()
    .setRegularization(1e-3)
    .setTolerance(1e-9)
    .fit([
      ['no', [-3, -4]],
      ['yes', [3, 4]],
    ]);
  expect(distance(model.weights.toArray(), [3 / 25, 4 / 25])).toBeLessThan(1e-6);
  expect([model.intercept, model.predict([1, 1]), model.predict([-1, 0])]).toEqual([
    0,
    'yes',
    'no',
  ]);
});

test('raw columns converge, and many blocks take few more rounds than one', async () => {
  const rows = linearData({ rows: 8000, columns: 10, raw: true });
  const [one, many] = await Promise.all(
    [1, 16].map((blocks) => new SVM().setBlocks(blocks).setFitIntercept(true).fit(rows)),
  );
  expect([one.training.converged, many.training.converged]).toEqual([true, true]);
  expect(many.training.iterations).toBeLessThan(10 * one.training.iterations);
  const reached = objective(
    'hinge',
    withBias(rows),
    [...many.weights.toArray(), many.intercept],
    1 / 8000,
  );
  expect(reached / one.training.lossHistory.at(-1)!).toBeCloseTo(1, 2);
});

test('several classes go one against the rest', async () => {
  const rows = linearData({ classes: 3 });
  const model = await new SVM().fit(rows);
  for (const k of range(3)) {
    const alone = await new SVM().fit(
      rows.map((row) => ({ ...row, label: Number(row.label === k) })),
    );
    expect(model.coefficientMatrix.getRow(k)).toEqual(alone.weights.toArray());
  }
});

test('on wide rows, the objective and the gap of several classes are true', async () => {
  const rows = linearData({ rows: 90, columns: 200, classes: 3 });
  const svm = () => new SVM().setRegularization(0.5);
  const sumOf = (model: { coefficientMatrix: { getRow(k: number): number[] } }) =>
    range(3).reduce((sum, k) => {
      const against = rows.map((row) => ({ ...row, label: Number(row.label === k) }));
      return sum + objective('hinge', against, model.coefficientMatrix.getRow(k), 0.5);
    }, 0);
  const optimum = sumOf(await svm().setStepsize(1).setBlocks(1).setTolerance(1e-5).fit(rows));
  for (const iterations of [2, 100]) {
    const model = await svm().setIterations(iterations).fit(rows);
    const { lossHistory, dualityGap, converged } = model.training;
    expect(lossHistory.at(-1)).toBeCloseTo(sumOf(model), 9);
    expect(1 - optimum / sumOf(model)).toBeLessThanOrEqual(dualityGap!);
    expect(converged).toBe(iterations === 100);
  }
});

test('by default, wide rows stop at a wider gap, which costs no held-out accuracy', async () => {
  const rows = linearData({ rows: 1600, columns: 800 });
  const [training, held] = [rows.filter((_, i) => i % 4 === 0), rows.filter((_, i) => i % 4 > 0)];
  const [usual, exact] = [
    await new SVM().fit(training),
    await new SVM().setTolerance(1e-3).fit(training),
  ];
  expect([usual.settings.tolerance, usual.training.converged]).toEqual([0.25, true]);
  expect(usual.training.passes).toBeLessThan(exact.training.passes!);
  const { accuracy } = await exact.evaluate(held);
  expect((await usual.evaluate(held)).accuracy).toBeGreaterThan(accuracy - 0.01);
});

test('by default too, a weight of 2 is two copies', async () => {
  const rows = linearData({ rows: 60 });
  const fit = (data: Row[]) => new SVM().setTolerance(1e-7).fit(data);
  const weighted = await fit(rows.map((row) => ({ ...row, weight: 2 })));
  const copied = await fit([...rows, ...rows]);
  expect(distance(weighted.weights.toArray(), copied.weights.toArray())).toBeLessThan(5e-3);
});

test('a sample weight counts as copies of the row', async () => {
  const rows = linearData({ rows: 90 });
  const fit = (data: Row[]) => new SVM().setRegularization(0.1).setTolerance(1e-7).fit(data);
  const weighted = await fit(rows.map((row, i) => ({ ...row, weight: i % 3 })));
  const copied = await fit(rows.flatMap((row, i) => range(i % 3).map(() => row)));
  expect(distance(weighted.weights.toArray(), copied.weights.toArray())).toBeLessThan(2e-3);
});

test('the bits do not depend on the workers', async () => {
  const fit = async (workers: number) => {
    const engine = new ThreadEngine({ workers });
    const data = await MLUtils.loadLibSVMFile('data/breast-cancer.libsvm', {
      partitions: 2,
      engine,
    });
    return (await new SVM().setBlocks(2).fit(data)).toBytes();
  };
  expect(await fit(2)).toEqual(await fit(0));
});

test('predict takes a vector, vectors or labelled rows', async () => {
  const model = await new SVM().fit([
    [-1, [-1]],
    [1, [1]],
  ]);
  const x = Vectors.dense([2]);
  expect(await model.predict(Dataset.from([x])).collect()).toEqual([{ label: 1, features: x }]);
  expect(await model.predict(Dataset.from([{ label: -1, features: x }])).collect()).toEqual([
    [-1, 1],
  ]);
  expect(model.clearThreshold().predict(x)).toBe(2 * model.weights.get(0));
});

test('says when it did not converge, and refuses bad settings', async () => {
  const { training } = await new SVM().setIterations(1).fit(linearData());
  expect(training).toMatchObject({ converged: false, stopReason: 'maxIterations', iterations: 1 });
  expect(() => new SVM().setRegularization(0)).toThrow(/regularization must be a positive number/);
  expect(() => new SVM().setBlocks(1.5)).toThrow(/blocks/);
});

test('separable rows of large values converge, to margins of 1', async () => {
  const rows = linearData({ rows: 40, columns: 300 }).map((row) => ({
    ...row,
    features: row.features.map((x) => 255 * Math.abs(x)),
  }));
  const model = await new SVM().fit(rows);
  expect(model.training.stopReason).toBe('converged');
  expect(
    Math.min(...rows.map((row) => (2 * row.label - 1) * model.margins(row.features)[0])),
  ).toBeCloseTo(1, 2);
});

test.each([
  // With no penalty the hinge loss gives 0.83 and 1; the commonest class, 0.74 and 0.51.
  ['skewed', 'bought', 0.81],
  ['outlier', 'renewed', 1],
])('on a table, a long tail does not silence its column (%s)', async (name, label, least) => {
  const table = await loadCsv(`test/fixtures/cases/${name}.csv`, { label });
  const model = await new SVM().setFitIntercept(true).fit(table);
  expect((await model.evaluate(table)).accuracy).toBeGreaterThanOrEqual(least);
  expect(model.training.converged).toBe(true);
});

test('a row of weight 0 is no row, however wild', async () => {
  const rows = linearData({ rows: 200, columns: 2 });
  const wild = [...rows, { label: 0, features: [5000, 1], weight: 0 }];
  const named = (row: Row) => ({ ...row, features: { a: row.features[0], b: row.features[1] } });
  for (const form of [(row: Row) => row, named]) {
    const fit = (data: Row[]) =>
      new SVM()
        .setFitIntercept(true)
        .setTolerance(1e-6)
        .fit(data.map(form) as Row[]);
    const [plain, other] = [await fit(rows), await fit(wild)];
    expect(distance(plain.weights.toArray(), other.weights.toArray())).toBeLessThan(1e-2);
  }
});

test('on little data the model does not follow the partitions', async () => {
  const rows = linearData({ rows: 600 });
  const fit = (partitions: number) => new SVM().fit(Dataset.from(rows, { partitions }));
  const [one, three] = [await fit(1), await fit(3)];
  expect(distance(one.weights.toArray(), three.weights.toArray())).toBeLessThan(1e-5);
});
