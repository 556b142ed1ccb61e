// The table of solvers in docs/linear-models.md, and the solvers that are asked for by name.
import {
  Dataset,
  LinearRegression,
  LogisticRegression,
  MLUtils,
  PoissonRegression,
  Vectors,
} from 'splash-ml';
import { SplashError, loadModel } from 'splash-ml';
import { expect, test } from 'vitest';
import { generator, linearData, range, sum } from '../support/generated';

/** Rows with so many values each, among which every feature occurs. */
function sparseRows({ rows, features, values = 10, classes = 2, outlier = false }) {
  const { below, normal } = generator(1);
  const truth = range(features).map(normal);
  const points = range(rows).map((i) => {
    const entries = new Map(
      range(values).map((k) => [k < 5 ? 1 + ((5 * i + k) % (features - 1)) : below(features), 1]),
    );
    entries.set(0, normal());
    const score = sum([...entries].map(([j, x]) => x * truth[j])) / Math.sqrt(values) + normal();
    const label = Math.min(classes - 1, Math.max(0, Math.floor(score + classes / 2)));
    if (outlier && i === 0) entries.set(0, 1e6 * Math.sign(truth[0] * (label - 0.5)));
    return { label, features: Vectors.sparse(features, [...entries]) };
  });
  return Dataset.from(points);
}

const logistic = () => new LogisticRegression().setRegParam(0.01);
const ridge = () => new LinearRegression().setRegParam(0.01);
const lasso = () => logistic().setElasticNetParam(1);

// prettier-ignore
test.each([
  ['wide', logistic, { rows: 4000, features: 1000 }, 'sdca', /wide: 4000 rows for 1000 weights/],
  ['wide, with an outlier', logistic, { rows: 4000, features: 1000, outlier: true }, 'sdca', /wide/],
  ['wide, for its classes', logistic, { rows: 3000, features: 300, classes: 3 }, 'sdca', /900 weights/],
  ['wide, and ridge', ridge, { rows: 2000, features: 1000 }, 'sdca', /wide/],
  ['wide, with 500 features', logistic, { rows: 1000, features: 500 }, 'newton', /few: 500/],
  ['as many features as the root of the rows', logistic, { rows: 510 ** 2, features: 510, values: 2 }, 'newton', /few: 510/],
  ['500 features', logistic, { rows: 2001, features: 500 }, 'newton', /few/],
  ['200 features of three classes', logistic, { rows: 3000, features: 200, classes: 3 }, 'newton', /few/],
  ['least squares', ridge, { rows: 2001, features: 1000 }, 'newton', /few/],
  ['no penalty', () => logistic().setRegParam(0), { rows: 6000, features: 600 }, 'newton', /few/],
  ['L1 of two classes', lasso, { rows: 500, features: 50 }, 'newton', /few/],
  ['long rows', logistic, { rows: 2500, features: 501, values: 160 }, 'sgd', /many values/],
  ['rows that are long for their classes', logistic, { rows: 3000, features: 201, classes: 3, values: 60 }, 'sgd', /many values/],
  ['short rows', logistic, { rows: 4001, features: 1000 }, 'l-bfgs', /too few values/],
  ['L1 of three classes', lasso, { rows: 500, features: 50, classes: 3 }, 'l-bfgs', /L1/],
  ['wide, and L1', lasso, { rows: 500, features: 1000 }, 'l-bfgs', /L1/],
  ['wide counts', () => new PoissonRegression().setRegParam(0.01), { rows: 500, features: 1000 }, 'l-bfgs', /only logistic and linear/],
])('the default solver follows the table: %s', async (_, make, shape, solver, reason) => {
  const { training } = await loadModel((await make().fit(sparseRows(shape))).toBytes());
  expect(training).toMatchObject({ solver, solverReason: expect.stringMatching(reason) });
  expect(['converged', 'negligibleGain']).toContain(training.stopReason);
});

test('an initial model or validation data rules out the stochastic solvers by default', async () => {
  const data = sparseRows({ rows: 500, features: 1000 });
  const warm = await logistic()
    .setInitialModel(await logistic().fit(data))
    .fit(data);
  const watched = await logistic().setValidationData(data).fit(data);
  expect([warm.training.solver, watched.training.solver]).toEqual(['l-bfgs', 'l-bfgs']);
  expect(warm.training.solverReason).toMatch(/initial model/);
  expect(watched.training.solverReason).toMatch(/validation/);
});

test.each([
  ['newton', logistic, { features: 2001 }, /at most 2000 features, and the data uses 2001/],
  ['newton', lasso, { classes: 3 }, /no L1 penalty with more than two classes/],
  ['sdca', lasso, {}, /no L1 penalty/],
  ['sdca', () => new LinearRegression(), {}, /needs a penalty/],
  ['sdca', () => new PoissonRegression().setRegParam(1), {}, /only logistic and linear/],
  ['sgd', lasso, {}, /no L1 penalty/],
  ['sgd', logistic, { outlier: true }, /outliers of feature 0/],
])('%s says why it cannot take a problem (%#)', async (solver, make, shape, why) => {
  const fitting = make()
    .setSolver(solver)
    .fit(sparseRows({ rows: 500, features: 20, ...shape }));
  await expect(fitting).rejects.toThrow(SplashError);
  await expect(fitting).rejects.toThrow(why);
});

test('SGD goes on from an initial model, and SDCA says that it cannot', async () => {
  const rows = linearData({ rows: 2000 });
  const best = await logistic().fit(rows);
  const once = () => logistic().setSolver('sgd').setNumIterations(1);
  const [cold, warm] = [await once().fit(rows), await once().setInitialModel(best).fit(rows)];
  expect(warm.training.lossHistory[0]).toBeLessThan(cold.training.lossHistory[0]);
  expect(warm.training.lossHistory[0] / best.training.lossHistory.at(-1)).toBeLessThan(1.02);
  await expect(logistic().setSolver('sdca').setInitialModel(best).fit(rows)).rejects.toThrow(
    /initial model/,
  );
});

test.each(['newton', 'l-bfgs', 'sdca', 'sgd'])(
  '%s stops early on validation data',
  async (solver) => {
    const all = linearData({ rows: 300, columns: 100 });
    const [training, validation] = [0, 1].map((half) => all.filter((_, i) => i % 2 === half));
    const estimator = logistic().setRegParam(1e-5).setSolver(solver).setTolerance(0);
    const model = await estimator.setValidationData(validation, 2).fit(training);
    const history = model.training.validationLossHistory;
    expect(model.training).toMatchObject({ solver, stopReason: 'earlyStopping' });
    expect(history.at(-3)).toBe(Math.min(...history));
    expect((await model.evaluate(validation)).logLoss).toBeCloseTo(Math.min(...history), 8);
  },
);

test.each(['sdca', 'sgd'])(
  '%s hands over to no other solver if it was asked for',
  async (solver) => {
    const estimator = logistic().setSolver(solver).setTolerance(0).setNumIterations(70);
    const { training } = await estimator.fit(linearData());
    expect(training.solver).toBe(solver);
    expect(training.iterations).toBeGreaterThan(4);
  },
);

test('SDCA learns the weight of a column that has an outlier', async () => {
  const data = sparseRows({ rows: 3000, features: 300, outlier: true });
  const weightBy = async (solver) => (await logistic().setSolver(solver).fit(data)).weights.get(0);
  const exact = await weightBy('newton');
  expect(Math.abs(exact)).toBeGreaterThan(0.1);
  expect(Math.abs((await weightBy('sdca')) / exact - 1)).toBeLessThan(0.1);
});

test('SDCA claims no convergence that it has not reached, on correlated columns in large units', async () => {
  const data = await MLUtils.loadLibSVMFile('data/breast-cancer.libsvm');
  const best = (await logistic().fit(data)).training.lossHistory.at(-1);
  const { training } = await logistic().setSolver('sdca').setTolerance(0.005).fit(data);
  expect(training.converged).toBe(training.lossHistory.at(-1) < 1.01 * best);
});
