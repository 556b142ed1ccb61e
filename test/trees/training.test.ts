import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { Dataset, GBTClassifier, GBTRegressor, Gradient, LeastSquaresGradient } from 'splash-ml';
import { LogisticGradient, PoissonGradient, ThreadEngine, Vectors, loadModel } from 'splash-ml';
import { afterAll, describe, expect, test } from 'vitest';
import { distance, generator, range, sum } from '../support/generated';
import { asClasses, mean, shopRows, tableOf } from './tables';

const engine = new ThreadEngine({ workers: 3 });
afterAll(() => engine.close());
const sparse = (x: number[]) =>
  Vectors.sparse(
    x.length,
    x.flatMap((value, j) => (value === 0 ? [] : [[j, value]])),
  );

describe('against LightGBM, on the same bins', () => {
  const { features, weights, fits } = JSON.parse(
    readFileSync('test/fixtures/peers/lightgbm.json', 'utf8'),
  );
  const xs = features.map((row) => row.map((value) => value ?? NaN));

  test.each([
    ['regression', () => new GBTRegressor()],
    ['poisson', () => new GBTRegressor().setLoss('poisson')],
    ['binary', () => new GBTClassifier()],
    ['multiclass', () => new GBTClassifier()],
  ])('%s has the same margins, from dense rows and from sparse ones', async (name, make) => {
    const { labels, margins } = fits[name];
    for (const form of [(x) => x, sparse]) {
      const rows = xs.map((x, i) => ({ label: labels[i], features: form(x), weight: weights[i] }));
      const model = await make().setNumIterations(5).setMaxDepth(3).setStepSize(0.3).fit(rows);
      expect(
        distance(
          rows.flatMap((row) => model.margins(row.features)),
          margins.flat(),
        ),
      ).toBeLessThan(1e-4);
    }
  });
});

test.each([
  ['numbers', () => new GBTRegressor().setStepSize(0.4), shopRows(2000)],
  ['medians', () => new GBTRegressor().setLoss('absolute').setNumIterations(20), shopRows(2000)],
  [
    'three classes',
    () => new GBTClassifier().setClassWeights('balanced').setStepSize(0.5),
    asClasses(shopRows(16_000), [0, 1.5]),
  ],
])('%s: any partitions and any threads give the same bytes', async (_, make, plain) => {
  const rows = plain.map((row, i) => ({ ...row, w: 0.3 + (i % 7) / 3 }));
  const threadCounts = new Set();
  const bytes = async (partitions, threads, on = engine) => {
    const estimator = make()
      .setMaxThreadNum(threads)
      .onProgress((event) => threadCounts.add(event.threads));
    return (await estimator.fit(tableOf(rows, { partitions, weight: 'w', engine: on }))).toBytes();
  };
  const alone = Buffer.from(await bytes(1, 1, new ThreadEngine({ workers: 0 })));
  for (const [partitions, threads] of [
    [1, 3],
    [7, 2],
  ])
    expect(alone.equals(await bytes(partitions, threads))).toBe(true);
  if (rows.length > 10_000) expect([...threadCounts]).toEqual([1, 3, 2]);
});

test('the loss that training reports is that of the model, however its features were stored', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 9 }), async (seed, depth) => {
      const { uniform, normal, below } = generator(seed);
      // More rows than the sample has, so that two features of a lane meet in rows that it lacks.
      const rows = range(24_000).map((i) => {
        const level = below(6);
        const levels = range(6).map((k) =>
          Number(k === level || (k === 0 && i % 12_000 === seed % 12_000)),
        );
        const rare = range(8).map(() =>
          uniform() < 0.03 ? (uniform() < 0.2 ? NaN : normal()) : 0,
        );
        const label =
          9 * levels[0] * levels[1] +
          levels[0] +
          levels[3] +
          (rare[0] || 0) +
          3 * Number(Number.isNaN(rare[1]));
        return { label, features: sparse([...levels, ...rare, normal()]) };
      });
      const model = await new GBTRegressor()
        .setNumIterations(8)
        .setStepSize(0.5)
        .setMaxDepth(depth)
        .fit(rows);
      expect((await model.evaluate(rows)).rmse ** 2 / 2).toBeCloseTo(
        model.training.lossHistory[7],
        6,
      );
    }),
    { numRuns: 4 },
  ));

describe('losses', () => {
  const { uniform, normal } = generator(3);
  /** The noise is skewed, and five times as wide on the right. */
  const draw = (count) =>
    range(count).map(() => {
      const x = uniform();
      return {
        label: 1000 + 30 * x - (x > 0.5 ? 5 : 1) * Math.log(uniform()),
        features: [x, normal()],
      };
    });
  const [rows, later] = [draw(6000), draw(6000)];
  const partBelow = (model, own) =>
    mean(own.map(({ label, features }) => Number(label <= model.predict(features))));

  test.each([
    ['absolute', 0.5],
    [{ quantile: 0.9 }, 0.9],
    [{ quantile: 0.1 }, 0.1],
  ])('%j has that part of new rows below it, of the calm and of the noisy', async (loss, part) => {
    const model = await new GBTRegressor().setLoss(loss).fit(rows);
    for (const isNoisy of [false, true])
      expect(
        Math.abs(
          partBelow(
            model,
            later.filter(({ features }) => features[0] > 0.5 === isNoisy),
          ) - part,
        ),
      ).toBeLessThan(0.04);
  });

  class Huber extends Gradient {
    constructor(readonly width) {
      super();
    }
    compute(x, label, weights) {
      const error = x.dot(weights) - label;
      const slope = Math.max(-this.width, Math.min(this.width, error));
      return [Vectors.dense([slope]), slope * (error - slope / 2)];
    }
  }

  test("a user's Gradient finds what the built-in loss of the same shape does", async () => {
    const predictions = async (loss) =>
      (
        await new GBTRegressor().setLoss(loss).setNumIterations(100).setMaxDepth(2).fit(rows)
      ).predict(later);
    const [means, medians] = [await predictions('squared'), await predictions('absolute')];
    const apart = (a, b) => mean(a.map((x, i) => Math.abs(x - b[i])));
    expect(apart(await predictions(new Huber(1e9)), means)).toBeLessThan(
      0.1 * apart(means, medians),
    );
    expect(apart(await predictions(new Huber(0.01)), medians)).toBeLessThan(
      0.3 * apart(means, medians),
    );
    expect(await predictions(new LeastSquaresGradient())).toEqual(means);
  });

  test('Poisson trees find rare rates and large ones', async () => {
    for (const rates of [
      [0.01, 0.05],
      [2e6, 5e6],
    ]) {
      const counts = range(4000).map((i) => ({
        label: rates[i % 2] < 1 ? Number((i >> 1) % 100 < 100 * rates[i % 2]) : rates[i % 2],
        features: [i % 2],
      }));
      const model = await new GBTRegressor()
        .setLoss(new PoissonGradient())
        .setNumIterations(100)
        .fit(counts);
      expect([0, 1].map((x) => model.predict([x]) / rates[x])).toEqual([
        expect.closeTo(1, 2),
        expect.closeTo(1, 2),
      ]);
    }
  });

  test('labels in any unit give the same model', async () => {
    const scaled = async (unit) => {
      const model = await new GBTRegressor()
        .setNumIterations(10)
        .fit(rows.map((row) => ({ ...row, label: unit * row.label })));
      return model.predict(later.slice(0, 50)).map((y) => y / unit);
    };
    for (const unit of [2 ** -400, 2 ** 300])
      expect(distance(await scaled(unit), await scaled(1))).toBeLessThan(1e-9);
  });

  test('class weights move the probability as their ratio says', async () => {
    const coins = range(400).map((i) => ({ label: Number(i % 4 === 0), features: [0] }));
    const model = await new GBTClassifier().setClassWeights({ 1: 9 }).fit(coins);
    expect(model.predictProbabilities([0])[1]).toBeCloseTo(0.75, 2);
  });
});

describe('raw tables', () => {
  test('a missing value goes to the side that its rows call for', async () => {
    for (const label of [0, 10]) {
      const rows = range(300).map((i) =>
        i % 3 ? { x: i, y: i < 150 ? 0 : 10 } : { x: null, y: label },
      );
      const model = await new GBTRegressor()
        .setNumIterations(1)
        .setMaxDepth(1)
        .setStepSize(1)
        .setRegParam(0)
        .fit(tableOf(rows, { numeric: ['x'] }));
      expect(model.predict([{ x: 5 }, { x: 290 }, { x: null }])).toEqual(
        [0, 10, label].map((y) => expect.closeTo(y, 4)),
      );
    }
  });

  test('dates give their weekday, month, day and hour, in years that training never met', async () => {
    const { below } = generator(1);
    const draw = (count, year) =>
      range(count).map(() => {
        const at = new Date(Date.UTC(year, 0, 1, below(24 * 1400)));
        const parts = [
          at.getUTCDay() === 6,
          at.getUTCMonth() === 11,
          at.getUTCDate() < 4,
          at.getUTCHours() > 17,
        ];
        return { at: at.toJSON(), y: sum(parts.map(Number)) };
      });
    const model = await new GBTRegressor().setNumIterations(100).fit(tableOf(draw(3000, 2016)));
    expect((await model.evaluate(tableOf(draw(500, 2030)))).r2).toBeGreaterThan(0.97);
  });

  test('many categories never show a row its own label, yet are learnt where they tell something', async () => {
    const { uniform, normal, below } = generator(2);
    const draw = (count, levels, effect) =>
      range(count).map(() => {
        const level = below(levels);
        return { id: `k${level}`, y: effect * Math.sin(level) + normal(), other: uniform() };
      });
    const fit = (rows) =>
      new GBTRegressor()
        .setNumIterations(30)
        .setMaxDepth(2)
        .fit(tableOf(rows, { categorical: ['id'] }));
    // With three rows to a category, a row's own label would explain a third of the variance.
    const noise = await fit(draw(330_000, 110_000, 0));
    expect(noise.training.lossHistory[29]).toBeGreaterThan(0.495);
    const model = await fit(draw(20_000, 1000, 1));
    expect((await model.evaluate(tableOf(draw(5000, 1000, 1)))).r2).toBeGreaterThan(0.27);
    expect(Math.abs(model.predict({ id: 'new', other: 0.5 }))).toBeLessThan(0.2);
  });

  test('sparse rows of ten million features stay sparse', async () => {
    const { below } = generator(4);
    const rows = range(2000).map((i) => ({
      label: i % 2,
      features: Vectors.sparse(1e7, [below(1e6), 9e6 + (i % 2)], [1, 1]),
    }));
    const model = await new GBTClassifier().setNumIterations(5).fit(rows);
    expect((await model.evaluate(rows)).accuracy).toBe(1);
    expect(model.toBytes().length).toBeLessThan(3000);
  });
});

describe('with no setting', () => {
  test('it stops early on noise, and learns from 100 rows', async () => {
    const { normal } = generator(5);
    const draw = (count, slope) =>
      range(count)
        .map(() => range(5).map(normal))
        .map((features) => ({ label: slope * features[0] + normal(), features }));
    const r2 = async (slope) =>
      (await (await new GBTRegressor().fit(draw(100, slope))).evaluate(draw(2000, slope))).r2;
    expect(await r2(0)).toBeGreaterThan(-0.08);
    expect(await r2(3)).toBeGreaterThan(0.78);
  });

  test('every row counts in the end, those that were held out too', async () => {
    const rows = range(16_000).map((i) => ({ label: (i % 2) + Math.sin(i), features: [i % 2] }));
    const fit = (own) => new GBTRegressor().setStepSize(0.5).fit(own);
    const model = await fit(rows);
    expect(model.settings.folds).toBe(1);
    // Of five rows that follow one another, one is held out.
    for (const moved of range(5)) {
      const other = await fit(rows.with(moved, { ...rows[moved], label: 2000 }));
      expect(other.predict([moved % 2]) - model.predict([moved % 2])).toBeGreaterThan(0.1);
    }
  });

  test('validation data stops it, is not learnt from, and has the loss that is reported', async () => {
    const [rows, held] = [shopRows(600), shopRows(300, 2)];
    const model = await new GBTRegressor().setValidationData(tableOf(held)).fit(tableOf(rows));
    const { stopReason, validationLossHistory } = model.training;
    expect(stopReason).toBe('earlyStopping');
    expect((await model.evaluate(tableOf(held))).rmse ** 2 / 2).toBeCloseTo(
      validationLossHistory.at(-1),
      5,
    );
    const few = (own) =>
      new GBTRegressor().setNumIterations(3).setValidationData(tableOf(own)).fit(tableOf(rows));
    expect((await few(shopRows(300, 3))).predict(held)).toEqual((await few(held)).predict(held));
  });

  test.each([1, 2, 3, 7])('%i rows, or constant ones, give a finite model', async (count) => {
    for (const label of [(i) => i, () => 4]) {
      const model = await new GBTRegressor().fit(
        range(count).map((i) => ({ label: label(i), features: [i, 1] })),
      );
      expect(Number.isFinite((await loadModel(model.toBytes())).predict([0, 1]))).toBe(true);
    }
  });
});

test('a monotone column holds for every input', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.boolean(), fc.boolean(), async (seed, isGiven, hasClasses) => {
      const rows = shopRows(400, seed);
      const estimator = (hasClasses ? new GBTClassifier() : new GBTRegressor()).setMonotone({
        A: 'increasing',
        b: 'decreasing',
        day: 'increasing',
      });
      if (isGiven) estimator.setNumIterations(40).setStepSize(0.5);
      const model = await estimator.fit(tableOf(hasClasses ? asClasses(rows) : rows));
      const steps = range(41).map((k) => (k - 20) / 6);
      const rises = { a: 0, b: 0, day: 0 };
      for (const row of shopRows(25, seed + 1)) {
        for (const [name, values] of Object.entries({
          a: steps,
          b: steps.toReversed(),
          day: steps.map((x) => new Date(Date.UTC(2024, 0, 121 * x))),
        })) {
          const margins = values.map((value) => model.margins({ ...row, [name]: value })[0]);
          expect(margins).toEqual(margins.toSorted((x, y) => x - y));
          rises[name] += margins[40] - margins[0];
        }
      }
      expect(rises.a).toBeGreaterThan(1);
    }),
    { numRuns: 8 },
  ));

test('progress counts the iterations, and an abort stops them', async () => {
  const data = Dataset.from(
    shopRows(3000).map(({ a, y }) => ({ label: y, features: [a] })),
    { engine },
  );
  const events = [];
  const model = await new GBTRegressor()
    .setNumIterations(7)
    .onProgress((event) => events.push(event))
    .fit(data);
  expect(events.map(({ iteration, iterations, loss }) => [iteration, iterations, loss])).toEqual(
    model.training.lossHistory.map((loss, i) => [i + 1, 7, loss]),
  );
  for (const estimator of [new GBTRegressor(), new GBTRegressor().setNumIterations(1e9)]) {
    const stop = new AbortController();
    await expect(
      estimator
        .setSignal(stop.signal)
        .onProgress(() => stop.abort('enough'))
        .fit(data),
    ).rejects.toBe('enough');
  }
});

test('what cannot be fitted is refused with its cause', async () => {
  const [rows, table] = [
    [
      { label: -1, features: [1] },
      { label: 2, features: [2] },
    ],
    tableOf(shopRows(50)),
  ];
  const monotone = (columns, data = table, estimator = new GBTRegressor()) =>
    estimator.setMonotone(columns).fit(data);
  await expect(new GBTRegressor().setLoss('poisson').fit(rows)).rejects.toThrow(
    'row 0 has the label -1',
  );
  await expect(
    new GBTRegressor().fit([...rows, { label: 1, features: [Infinity] }]),
  ).rejects.toThrow('row 2 has Infinity as feature 0');
  await expect(
    new GBTRegressor().fit(rows.map((row) => ({ ...row, label: 1e200 * row.label }))),
  ).rejects.toThrow('too large');
  await expect(new GBTClassifier().fit(table)).rejects.toThrow('different numbers');
  await expect(monotone({ dayy: 'increasing' })).rejects.toThrow('did you mean "day"');
  await expect(monotone({ plan: 'increasing' })).rejects.toThrow('have no order');
  await expect(monotone({ 1: 'increasing' }, rows)).rejects.toThrow('an index from 0 to 0');
  await expect(
    monotone({ a: 'increasing' }, tableOf(asClasses(shopRows(50), [0, 1])), new GBTClassifier()),
  ).rejects.toThrow('3 classes');
  const texts = range(50).map((i) => ({ remark: `this is the remark with the number ${i}`, y: i }));
  await expect(new GBTRegressor().fit(tableOf(texts))).rejects.toThrow(
    'AutoML and train best read the words',
  );
  expect(() => new GBTRegressor().setLoss(new LogisticGradient())).toThrow('use GBTClassifier');
  expect(() => new GBTRegressor().setLoss({ quantile: 1 })).toThrow('between 0 and 1');
  class Broken extends Gradient {
    compute = () => [Vectors.dense([NaN]), 0];
  }
  await expect(new GBTRegressor().setLoss(new Broken()).fit(rows)).rejects.toThrow(
    'the Gradient gave NaN',
  );
});
