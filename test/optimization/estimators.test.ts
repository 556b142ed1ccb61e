import { Matrix, QrDecomposition } from 'ml-matrix';
import { LinearRegression, LogisticRegression, MLUtils, SVM, Vectors } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import {
  distance,
  generator,
  linearData,
  objective,
  range,
  slopeOf,
  withBias,
  type Row,
} from '../support/generated';

const weightsOf = (model) =>
  model.intercepts.flatMap((b, k) => [...model.coefficientMatrix.getRow(k), b]);

test('LinearRegression gives the QR solution on raw columns', async () => {
  const rows = linearData({ classes: 0, raw: true });
  const qr = new QrDecomposition(new Matrix(withBias(rows).map((row) => row.features)));
  const exact = qr.solve(Matrix.columnVector(rows.map((row) => row.label))).to1DArray();
  const model = await new LinearRegression().fit(rows);
  expect(distance(weightsOf(model), exact)).toBeLessThan(1e-8);
  expect(model.training.converged).toBe(true);
});

describe.each([
  ['squared', LinearRegression, 0],
  ['logistic', LogisticRegression, 2],
  ['softmax', LogisticRegression, 3],
] as const)('%s', (loss, Estimator, classes) => {
  const rows = linearData({ classes, columns: 10 }).map((row, i) => ({ ...row, weight: i % 4 }));

  test.each([0, 0.5, 1])('meets the conditions of an optimum with α = %d', async (alpha) => {
    const model = await new Estimator()
      .setRegParam(0.03)
      .setElasticNetParam(alpha)
      .setTolerance(1e-13)
      .fit(rows);
    const w = weightsOf(model);
    slopeOf((v) => objective(loss, withBias(rows), v, 0), w).forEach((slope, j) => {
      const [l1, l2] = j % 11 === 10 ? [0, 0] : [0.03 * alpha, 0.03 * (1 - alpha)];
      if (w[j] === 0) expect(Math.abs(slope)).toBeLessThan(l1 + 1e-6);
      else expect(Math.abs(slope + l2 * w[j] + l1 * Math.sign(w[j]))).toBeLessThan(1e-5);
    });
    expect(w.includes(0)).toBe(alpha > 0);
  });

  test('goes on from a model, with its penalty', async () => {
    const first = await new Estimator().setRegParam(0.02).fit(rows);
    const again = await new Estimator().setInitialModel(first as never).fit(rows);
    expect(again.settings.regParam).toBe(0.02);
    expect(again.training.iterations).toBeLessThanOrEqual(3);
    expect(distance(weightsOf(again), weightsOf(first))).toBeLessThan(1e-3);
  });
});

describe('LogisticRegression', () => {
  test('gives labels back as they were given, with probabilities', async () => {
    const names = ['pear', 'apple', '__proto__'];
    const rows = linearData({ classes: 3 });
    const model = await new LogisticRegression().fit(
      rows.map((row) => [names[row.label], row.features]),
    );
    const p = model.predictProbabilities(rows[0].features);
    expect(model.labels).toEqual([...names].sort());
    expect(p[0] + p[1] + p[2]).toBeCloseTo(1, 12);
    expect(model.predict(rows[0].features)).toBe(model.labels[p.indexOf(Math.max(...p))]);
  });

  test('with defaults, does not depend on the units', async () => {
    const rows = linearData({ rows: 100 });
    const scaled = rows.map(({ label, features }) => ({
      label,
      features: features.map((x, j) => (j % 2 ? x : 1000 * x + 5e4)),
    }));
    const [a, b] = await Promise.all(
      [rows, scaled].map(async (data) => (await new LogisticRegression().fit(data)).evaluate(data)),
    );
    expect(a.logLoss).toBeCloseTo(b.logLoss!, 4);
  });

  test('chooses a strength about as good as the best of a grid on the test rows', async () => {
    for (const seed of [1, 2, 3, 4]) {
      const all = linearData({ rows: 3000, columns: 120, seed });
      const [training, test] = [
        all.filter((_, i) => i % 20 === 0),
        all.filter((_, i) => i % 20 > 0),
      ];
      const lossOf = async (estimator: LogisticRegression) =>
        (await (await estimator.fit(training)).evaluate(test)).logLoss!;
      const grid = await Promise.all(
        range(7).map((k) =>
          lossOf(new LogisticRegression().setStandardization(true).setRegParam(10 ** (1 - k))),
        ),
      );
      expect((await lossOf(new LogisticRegression())) / Math.min(...grid)).toBeLessThan(1.08);
    }
  });

  test('trains long rows by SGD to its tolerance, and by L-BFGS beyond', async () => {
    const { below } = generator(1);
    const rows = range(12_000).map((i) => {
      const words = new Set(range(40).map((k) => (k < 3 ? 4 * below(100) + (i % 4) : below(700))));
      return {
        label: i % 4,
        features: Vectors.sparse(
          700,
          [...words].map((word) => [word, 1] as const),
        ),
      };
    });
    const estimator = new LogisticRegression().setRegParam(1e-2);
    const fits = [await estimator.fit(rows)];
    for (const tolerance of [5e-3, 1e-5])
      fits.push(await estimator.setTolerance(tolerance).fit(rows));
    const [byDefault, near, exact] = fits.map(({ training }) => training.lossHistory.at(-1)!);
    expect(fits.map(({ training }) => training.solver)).toEqual(['sgd', 'sgd', 'l-bfgs']);
    expect(fits[2].training.solverReason).toMatch(/^it finished what sgd began in \d+ passes/);
    expect(byDefault / exact).toBeLessThan(1.02);
    expect(near / exact).toBeLessThan(1.005);
  });

  test('class weights equal sample weights', async () => {
    const rows = linearData().slice(200);
    const count = (label: number) => rows.filter((row) => row.label === label).length;
    const estimator = () => new LogisticRegression().setRegParam(0.01).setTolerance(1e-13);
    const expected = weightsOf(
      await estimator().fit(rows.map((row) => ({ ...row, weight: 1 / count(row.label) }))),
    );
    for (const weights of [
      'balanced',
      { 0: count(1) / count(0) },
      new Map([[1, count(0) / count(1)]]),
    ] as const) {
      expect(
        distance(weightsOf(await estimator().setClassWeights(weights).fit(rows)), expected),
      ).toBeLessThan(1e-6);
    }
    await expect(estimator().setClassWeights({ yes: 2 }).fit(rows)).rejects.toThrow(/"yes"/);
  });

  test('stops early, with the weights that did best', async () => {
    const all = linearData({ rows: 300, columns: 100 });
    const [training, validation] = [0, 1].map((half) => all.filter((_, i) => i % 2 === half));
    const model = await new LogisticRegression()
      .setRegParam(0)
      .setValidationData(validation, 2)
      .fit(training);
    const history = model.training.validationLossHistory!;
    expect(model.training.stopReason).toBe('earlyStopping');
    expect(history.at(-3)).toBe(Math.min(...history));
    expect((await model.evaluate(validation)).logLoss).toBeCloseTo(Math.min(...history), 10);
  });

  test('goes on with a new class and other sparse widths', async () => {
    const row = (label: string, size: number, j: number) => [label, Vectors.sparse(size, [j], [1])];
    const first = await new LogisticRegression().fit([row('a', 3, 0), row('c', 3, 2)]);
    const next = (rows) => new LogisticRegression().setInitialModel(first).fit(rows);
    const grown = await next([row('a', 4, 0), row('b', 4, 3), row('c', 4, 2)]);
    expect([grown.labels, grown.predict([0, 0, 0, 1])]).toEqual([['a', 'b', 'c'], 'b']);
    expect((await next([row('a', 2, 0), row('c', 2, 1)])).numFeatures).toBe(3);
  });

  test('says when it did not converge', async () => {
    const model = await new LogisticRegression()
      .setNumIterations(1)
      .fit(await MLUtils.loadLibSVMFile('data/breast-cancer.libsvm'));
    expect(model.training).toMatchObject({
      converged: false,
      stopReason: 'maxIterations',
      iterations: 1,
    });
  });
});

describe('awkward data gives a right model', () => {
  const { normal } = generator(2);
  const separable = range(40).map((i) => ({
    label: i % 2,
    features: [(i % 2 ? 1 : -1) * (1 + i / 40)],
  }));
  const reshaped = (fn: (x: number) => number[]): Row[] =>
    separable.map(({ label, features: [x] }) => ({ label, features: fn(x) }));
  const cases = Object.entries({
    separable,
    'a constant column': reshaped((x) => [x, 7]),
    'duplicate columns': reshaped((x) => [x, x, -2 * x]),
    'a column of zeros': reshaped((x) => [0, x]),
    'rows of zeros': reshaped((x) => [Math.max(0, x)]),
    'more columns than rows': reshaped((x) => [3 * x, ...range(99).map(normal)]),
    'huge values': reshaped((x) => [1e12 * x]),
  });
  const classifiers = [
    new LogisticRegression(),
    new LogisticRegression().setRegParam(0),
    new SVM().setFitIntercept(true),
  ];

  test.each(cases)('%s', async (_name, rows) => {
    for (const estimator of classifiers)
      expect((await (await estimator.fit(rows)).evaluate(rows)).accuracy).toBe(1);
    const linear = rows.map(({ features }) => ({
      label: 2 + 3 * features[0] - (features[1] ?? 0),
      features,
    }));
    const model = await new LinearRegression().fit(linear);
    expect((await model.evaluate(linear)).r2).toBeCloseTo(1, 9);
    expect(model.training.converged).toBe(true);
  });

  test('no features at all', async () => {
    const rows = [0, 1, 1, 1].map((label) => ({ label, features: [0, 0] }));
    expect((await new LogisticRegression().fit(rows)).intercept).toBeCloseTo(Math.log(3), 3);
    expect((await new LinearRegression().fit(rows)).intercept).toBeCloseTo(0.75, 9);
    expect((await new SVM().fit(rows)).training.converged).toBe(true);
    expect(
      (await new LinearRegression().setFitIntercept(false).fit(rows)).weights.toArray(),
    ).toEqual([0, 0]);
  });
});

test.each([LogisticRegression, LinearRegression, SVM])(
  'bad input is refused (%#)',
  async (Estimator) => {
    await expect(new Estimator().fit([])).rejects.toThrow(/empty/);
    await expect(
      new Estimator().fit([
        [0, [1]],
        [1, [Infinity]],
      ]),
    ).rejects.toThrow(/row 1 has Infinity/);
    await expect(
      new Estimator().fit([
        [0, [1]],
        [NaN, [1]],
      ]),
    ).rejects.toThrow(/row 1 has the label NaN/);
    await expect(
      new Estimator().fit([
        [0, [1]],
        ['a', [1]],
      ]),
    ).rejects.toThrow(/labels must be/);
    await expect(
      new Estimator().setSignal(AbortSignal.abort()).fit(linearData()),
    ).rejects.toMatchObject({ name: 'AbortError' });
  },
);
