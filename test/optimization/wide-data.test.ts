import fc from 'fast-check';
import { Dataset, LinearRegression, LogisticRegression, ThreadEngine, Vectors } from 'splash-ml';
import { expect, test } from 'vitest';
import { logistic } from '../../src/loss/logistic';
import { softmax } from '../../src/loss/softmax';
import { Arena } from '../../src/core/variables/memory';
import { dualKernels } from '../../src/optimization/sdca/kernels/dual-step';
import { scalesOf, tailsOf } from '../../src/optimization/problem/scales';
import { readRows } from '../../src/supervised/training/rows';
import { LOSSES, dot, generator, range, sum } from '../support/generated';

const WORDS = 12_000;

/** Texts sorted by class, a part `signal` of whose words tell it. Columns 0 to 2 are free for numbers. */
function texts({ count = 1500, classes = 4, signal = 0.3, seed = 1, numbers = false } = {}) {
  const { below, uniform, normal } = generator(seed);
  return range(count).map((i) => {
    const label = Math.floor(classes * (i / count) ** 2);
    const entries = new Map<number, number>();
    for (let k = 10 + below(50); k > 0; k--) {
      const rank = Math.floor((WORDS / classes - 3) * uniform() ** 3);
      const word = 3 + classes * rank + (uniform() < signal ? label : below(classes));
      entries.set(word, (entries.get(word) ?? 0) + 1);
    }
    if (numbers) entries.set(0, 2000 + label + normal()).set(1, 1e5 * normal());
    if (numbers && i % 10 === 0) entries.set(2, 1e4 * (1 + uniform()));
    return { label, features: Vectors.sparse(WORDS, [...entries]), weight: 1 };
  });
}

function objectiveOf(model, rows: ReturnType<typeof texts>, lambda: number): number {
  const lossOf = model.numClasses === 2 ? LOSSES.logistic : LOSSES.softmax;
  const losses = rows.map((row) => row.weight * lossOf(model.margins(row.features), row.label));
  const w = model.weights.toArray();
  return sum(losses) / sum(rows.map((row) => row.weight)) + (lambda / 2) * dot(w, w);
}

test('an implicit step lands where its residual is the gradient', () => {
  const margins = fc.array(fc.double({ min: -40, max: 40, noNaN: true }), {
    minLength: 1,
    maxLength: 30,
  });
  const arena = new Arena();
  const thread = {
    allocate: (Type, length) => arena.allocate(Type, length),
    instantiate: (binary) => arena.instantiate(binary),
  };
  const holds = (drawn: number[], label: number, logQ: number) => {
    const given = drawn.map(Math.fround);
    const [loss, blocks, q] = [given.length > 1 ? softmax : logistic, given.length, 10 ** logQ];
    const own = label % Math.max(2, blocks);
    const { implicitStep, lossAt } = dualKernels(thread, { blocks, head: 0, stride: 0 }, loss);
    const z = thread.allocate(Float32Array, 32);
    z.set(given);
    const exact = loss.at(Float64Array.from(given), blocks, own);
    expect(Math.abs(lossAt(z.byteOffset, own) - exact)).toBeLessThan(1e-5 * exact + 1e-12);
    z.set(given);
    const value = implicitStep(z.byteOffset, own, q);
    const r = Float64Array.from(z.subarray(0, blocks));
    const there = r.map((residual, k) => given[k] - q * residual);
    const move = q * Math.max(...r.map(Math.abs));
    expect(Math.abs(loss.at(there, blocks, own) - value)).toBeLessThan(
      0.02 * (1 + move) * Math.min(1, value) + 1e-12,
    );
    // The margins that the gradient there would lead to are about the same.
    there.forEach((residual, k) =>
      expect(Math.abs(residual - r[k])).toBeLessThan((0.02 * move * (1 + move)) / q + 1e-15),
    );
  };
  fc.assert(fc.property(margins, fc.nat(), fc.double({ min: -6, max: 8, noNaN: true }), holds), {
    seed: 1,
    numRuns: 2000,
  });
});

test.each([
  ['two classes', texts({ classes: 2, count: 3000 }), true, 2],
  ['four classes', texts(), true, 1],
  ['no intercept', texts(), false, 2],
  ['eight threads', texts(), true, 8],
  ['columns in large units', texts({ numbers: true }), true, 2],
  ['sample weights', texts().map((row, i) => ({ ...row, weight: 1 + (i % 7) ** 2 })), true, 2],
])('SDCA ends within 0.5% of where L-BFGS does: %s', async (_, rows, hasIntercept, threads) => {
  const estimator = new LogisticRegression()
    .setRegParam(0.01)
    .setFitIntercept(hasIntercept)
    .setMaxThreadNum(threads);
  const model = await estimator.setTolerance(5e-3).fit(rows);
  const exact = await estimator.setTolerance(1e-7).setInitialModel(model).fit(rows);
  expect(model.training).toMatchObject({ solver: 'sdca', converged: true });
  expect(exact.training).toMatchObject({ solver: 'l-bfgs', converged: true });
  expect(objectiveOf(model, rows, 0.01) / objectiveOf(exact, rows, 0.01)).toBeLessThan(1.005);
});

test.each([true, false])(
  'ridge regression by SDCA is near the optimum; intercept: %s',
  async (has) => {
    const rows = texts({ count: 3000 }).map((row) => ({ ...row, label: 500 + 100 * row.label }));
    const objective = (model): number => {
      const w = model.weights.toArray();
      const errors = rows.map((row) => (model.predict(row.features) - row.label) ** 2);
      return (sum(errors) / rows.length + 0.01 * dot(w, w)) / 2;
    };
    const estimator = new LinearRegression().setRegParam(0.01).setFitIntercept(has);
    const model = await estimator.fit(rows);
    const exact = await estimator.setTolerance(1e-9).setInitialModel(model).fit(rows);
    expect(model.training).toMatchObject({ solver: 'sdca', converged: true });
    expect(objective(model) / objective(exact)).toBeLessThan(1.02);
    expect(model.training.lossHistory.at(-1)! / objective(model)).toBeCloseTo(1, 1);
  },
);

test('any strength of penalty gives a model', async () => {
  const rows = texts();
  const fit = (lambda: number) => new LogisticRegression().setRegParam(lambda).fit(rows);
  expect((await (await fit(1e-200)).evaluate(rows)).accuracy).toBeGreaterThan(0.99);
  const shares = range(4).map((k) => rows.filter((row) => row.label === k).length / rows.length);
  (await fit(1e200))
    .predictProbabilities(rows[0].features)
    .forEach((p, k) => expect(Math.abs(p - shares[k])).toBeLessThan(0.03));
});

test.each([0.03, 0.1, 0.4])(
  'where a part %f of the words tell the class, the chosen penalty is about the best',
  async (signal) => {
    const [rows, unseen] = [1, 2].map((seed) => texts({ signal, seed }));
    const model = await new LogisticRegression().fit(rows);
    const losses: number[] = [];
    for (const power of range(9)) {
      const other = new LogisticRegression().setStandardization(true).setRegParam(4 / 4 ** power);
      losses.push((await (await other.fit(rows)).evaluate(unseen)).logLoss!);
    }
    expect((await model.evaluate(unseen)).logLoss! / Math.min(...losses)).toBeLessThan(1.04);
  },
);

test('a few texts share one size, and a word seen once is penalised nearly as one seen twice', async () => {
  // Of 50 texts, each has a word of its own, and two that it shares with the next.
  const rows = range(50).map((i) => {
    const next = (i + 1) % 50;
    const entries = [
      [i, 1 + (i % 3)],
      [50 + i, 1],
      [50 + next, 2],
      [100 + i, 1],
      [100 + next, 3],
    ];
    return { label: i % 2, features: Vectors.sparse(150, entries as [number, number][]) };
  });
  const { summary } = await readRows(rows, undefined);
  const scales = scalesOf(summary, tailsOf(summary), 4);
  const [once, twice] = [scales.subarray(0, 50), scales.subarray(50)];
  expect([new Set(once).size, new Set(twice).size]).toEqual([1, 1]);
  expect(twice[0] / once[0]).toBeCloseTo((12 / 11) ** (1 / 4), 12);
});

/** Normal features, of which the first six each speak for a class. */
function weakSignal(count: number, size: number, strength: number, seed: number) {
  const { normal, uniform } = generator(seed);
  return range(count).map(() => {
    const features = range(size).map(normal);
    const scores = range(6).map((k) => strength * features[k] - Math.log(-Math.log(uniform())));
    return { label: scores.indexOf(Math.max(...scores)), features };
  });
}

test('on dense rows with a weak signal, the default predicts better than a constant', async () => {
  const rows = weakSignal(4500, 600, 0.4, 3);
  const model = await new LogisticRegression().fit(rows.slice(0, 2500));
  expect(model.training.solver).toBe('sdca');
  expect((await model.evaluate(rows.slice(2500))).logLoss).toBeLessThan(Math.log(6));
});

test('on tall dense rows with a weak signal, the penalty that SGD chooses is about the best', async () => {
  const rows = weakSignal(11_000, 300, 0.25, 4);
  const [training, test] = [rows.slice(0, 8000), rows.slice(8000)].map((part) =>
    Dataset.from(part),
  );
  const model = await new LogisticRegression().fit(training);
  expect(model.training.solver).toBe('sgd');
  const losses: number[] = [];
  for (const lambda of [0.03, 0.3, 3]) {
    const exact = new LogisticRegression().setRegParam(lambda).setTolerance(1e-4);
    losses.push((await (await exact.fit(training)).evaluate(test)).logLoss);
  }
  expect((await model.evaluate(test)).logLoss).toBeLessThan(1.005 * Math.min(...losses));
});

test('the same bits on any number of workers', async () => {
  const rows = texts();
  const weights: number[][] = [];
  for (const workers of [0, 3]) {
    const engine = new ThreadEngine({ workers });
    const model = await new LogisticRegression().fit(Dataset.from(rows, { engine, partitions: 3 }));
    weights.push(model.weights.toArray());
    await engine.close();
  }
  expect(weights[0]).toEqual(weights[1]);
});

test('a temperature is taken where it pays, and the model is then the stronger fit, scaled', async () => {
  const [rows, unseen] = [1, 2].map((seed) => texts({ signal: 0.4, seed }));
  const model = await new LogisticRegression().fit(rows);
  const { regParam, regParamAtTemperature, temperature } = model.settings;
  expect(regParamAtTemperature).toBeGreaterThan(regParam);
  const fit = (lambda) =>
    new LogisticRegression().setStandardization(true).setRegParam(lambda).fit(rows);
  const [plain, strong] = [await fit(regParam), await fit(regParamAtTemperature)];
  expect(plain.settings).not.toHaveProperty('temperature');
  const lossOf = async (own) => (await own.evaluate(unseen)).logLoss;
  expect(await lossOf(model)).toBeLessThan(0.96 * (await lossOf(plain)));
  const [w, u] = [model, strong].map((own) => own.weights.toArray());
  expect((dot(w, u) / dot(u, u)) * temperature).toBeCloseTo(1, 1);
});

test('SDCA stops early by validation data, which also chooses its penalty', async () => {
  const [rows, unseen] = [1, 2].map((seed) => texts({ signal: 0.1, seed }));
  const estimator = new LogisticRegression().setSolver('sdca').setValidationData(unseen, 1);
  const model = await estimator.fit(rows);
  const { validationLossHistory: losses, iterations } = model.training;
  expect(losses).toHaveLength(iterations);
  expect((await model.evaluate(unseen)).logLoss).toBeCloseTo(Math.min(...losses), 6);
  const weak = await estimator.setRegParam(1e-9).setStandardization(true).fit(rows);
  expect(Math.min(...losses)).toBeLessThan((await weak.evaluate(unseen)).logLoss);
});
