import fc from 'fast-check';
import { AutoML, GBTClassifier, GBTRegressor, SVM, crossValidate, loadModel } from 'splash-ml';
import { LinearRegression, LogisticRegression } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import { generator, range } from '../support/generated';
import { asClasses, mean, shopRows, tableOf } from '../trees/tables';

const dayOf = (day: number) => new Date(Date.UTC(2023, 0, 1 + day)).toJSON().slice(0, 10);
const cells = async (data, name: string) =>
  (await data.collect()).map(({ features }) => features[name]);
const named = (warnings) => warnings.map(({ column }) => column);

describe('splits', () => {
  const visits = (count: number, seed: number) => {
    const { below, normal } = generator(seed);
    return range(count).map(() => ({
      t: below(60),
      who: `p${below(40)}`,
      x: normal(),
      y: normal(),
    }));
  };

  test('hold out the latest rows, or whole groups, and lose no row', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 100, max: 600 }), fc.nat(999), async (count, seed) => {
        const rows = visits(count, seed);
        const byTime = (await tableOf(rows, { time: 't' })).split(0.25, seed);
        const [early, late] = await Promise.all(byTime.map((part) => cells(part, 't')));
        expect(Math.max(...early)).toBeLessThan(Math.min(...late));
        const byGroup = (await tableOf(rows, { group: 'who' })).split(0.25, seed);
        const [met, others] = await Promise.all(byGroup.map((part) => cells(part, 'who')));
        expect(others.filter((who) => met.includes(who))).toEqual([]);
        for (const [training, held] of [
          [early, late],
          [met, others],
        ]) {
          expect(training.length + held.length).toBe(count);
          expect(Math.abs(held.length / count - 0.25)).toBeLessThan(0.1);
        }
      }),
      { seed: 1, numRuns: 15 },
    ));

  test('govern crossValidate', async () => {
    const foldsOf = async (options, name: string) => {
      const folds = [];
      const spy = {
        fit: async (training) => ({
          async evaluate(held) {
            folds.push([await cells(training, name), await cells(held, name)]);
            return {};
          },
        }),
      };
      await crossValidate(spy, await tableOf(visits(500, 1), options), { folds: 4 });
      expect(folds).toHaveLength(4);
      return folds;
    };
    for (const [training, held] of await foldsOf({ time: 't' }, 't'))
      expect(Math.max(...training)).toBeLessThan(Math.min(...held));
    const folds = await foldsOf({ group: 'who' }, 'who');
    for (const [training, held] of folds)
      expect(held.filter((who) => training.includes(who))).toEqual([]);
    expect(folds.flatMap(([, held]) => held)).toHaveLength(500);
  });

  test('govern early stopping and the blend, so that no model learns its groups by heart', async () => {
    // Two numbers tell each person apart, and say nothing of a new one.
    const { normal } = generator(2);
    const people = range(150).map((who) => ({
      who: `p${who}`,
      a: normal(),
      b: normal(),
      y: normal(),
    }));
    const rows = people.flatMap((own) => range(6).map(() => ({ ...own, y: own.y + normal() / 9 })));
    const [random, grouped] = [
      await tableOf(rows, { ignore: ['who'] }),
      await tableOf(rows, { group: 'who' }),
    ];
    for (const estimator of [new GBTRegressor(), new AutoML()]) {
      expect((await (await estimator.fit(random)).evaluate(random)).r2).toBeGreaterThan(0.9);
      const model = await estimator.fit(grouped);
      expect((await model.evaluate(grouped)).r2).toBeLessThan(0.5);
      expect(model.encoding.columns.map(({ name }) => name)).not.toContain('who');
    }
  });
});

describe('check', () => {
  const checked = async (estimator, rows, options = {}) => {
    const [training, held] = (await tableOf(rows, options)).split();
    return (await estimator.fit(training)).check(held);
  };

  test('tells of a date that carries the model, unless the latest rows are held out', async () => {
    const { normal } = generator(1);
    const levels = range(40).map(() => normal());
    const rows = range(1600).map((i) => ({
      day: dayOf(i >> 2),
      x: normal(),
      y: levels[Math.floor(i / 40)] + normal() / 4,
    }));
    const [warning] = await checked(new GBTRegressor(), rows);
    expect(warning).toEqual({ column: 'day', message: expect.stringMatching(/the option time/) });
    expect(JSON.stringify(await checked(new GBTRegressor(), rows, { time: 'day' }))).not.toMatch(
      /at random/,
    );
  });

  test('tells of a date that only the churners have', async () => {
    const rows = asClasses(shopRows(600)).map((row) => ({
      ...row,
      left: row.y === 'class 1' ? row.day : null,
    }));
    for (const estimator of [new LogisticRegression(), new GBTClassifier()])
      expect(await checked(estimator, rows)).toEqual([
        { column: 'left', message: expect.stringMatching(/by whether it is empty/) },
      ]);
  });

  test('is silent on ordinary tables, and on rows that are alike by chance', async () => {
    for (const seed of range(8)) {
      const rows = shopRows(200 + 200 * seed, seed);
      expect(await checked(new GBTRegressor().setNumIterations(30), rows)).toEqual([]);
      const few = asClasses(rows).map(({ plan, a, y }) => ({
        plan,
        size: a > 0 ? 'big' : 'small',
        y,
      }));
      expect(await checked(new LogisticRegression(), few)).toEqual([]);
    }
  });

  test.each([LinearRegression, GBTRegressor, AutoML])(
    'tells of later rows that differ (%#)',
    async (Estimator) => {
      const withStay = (rows) =>
        rows.map((row, i) => ({ ...row, stay: 1 + (i % 9), y: row.y + (i % 9) / 4 }));
      const fitted = await new Estimator().fit(await tableOf(withStay(shopRows(800))));
      const model = await loadModel(fitted.toBytes());
      const later = withStay(shopRows(300, 2));
      const changed = async (change) =>
        named(await model.check(later.map((row) => ({ ...row, ...change(row) }))));
      expect(await changed(() => ({}))).toEqual([]);
      expect(await changed(({ stay }) => ({ stay: 24 * stay }))).toEqual(['stay']);
      expect(await changed(() => ({ a: null }))).toEqual(['a']);
      expect(await changed(({ plan }) => ({ plan: plan.replace('plan 1', 'gold') }))).toEqual([
        'plan',
      ]);
    },
  );
});

describe('prediction intervals', () => {
  const uneven = (count: number, seed: number) => {
    const { uniform, normal } = generator(seed);
    return range(count).map(() => {
      const [x, z] = [uniform(), normal()];
      return { x, z, y: 2 * z + (x < 0.5 ? 0.3 : 2) * normal() };
    });
  };

  test.each([
    ['trees', (table) => new GBTRegressor().fit(table)],
    ['a blend', (table) => new AutoML().fit(table)],
    [
      'a line',
      (table) => {
        const [training, held] = table.split(0.4);
        return new LinearRegression().setValidationData(held).fit(training);
      },
    ],
  ])('of %s cover calm and noisy rows alike', async (_, fit) => {
    const model = await loadModel((await fit(await tableOf(uneven(5000, 1)))).toBytes());
    for (const isCalm of [true, false]) {
      const rows = uneven(8000, 2).filter(({ x }) => x < 0.5 === isCalm);
      const covered = rows.map((row) => {
        const { low, high } = model.predictInterval(row, 0.9);
        return Number(low <= row.y && row.y <= high);
      });
      expect(Math.abs(mean(covered) - 0.9)).toBeLessThan(0.03);
    }
  });

  test('a model without them says how to get them', async () => {
    const model = await new LinearRegression().fit(await tableOf(uneven(100, 1)));
    expect(() => model.predictInterval({ x: 0, z: 0 })).toThrow(/setValidationData/);
  });
});

test('the SVM is right on every draw of a heavy tail', async () => {
  for (const seed of range(12)) {
    const { uniform, normal } = generator(seed);
    const rows = range(1000).map(() => {
      const followers = Math.round(uniform() ** -2);
      return { followers, x: normal(), y: followers > 5 ? 'yes' : 'no' };
    });
    const table = await tableOf(rows);
    expect(
      (await (await new SVM().setFitIntercept(true).fit(table)).evaluate(table)).accuracy,
    ).toBeGreaterThanOrEqual(0.99);
  }
});

test.each([LinearRegression, GBTRegressor, AutoML])(
  'labels too small to square are refused (%#)',
  async (Estimator) => {
    const table = await tableOf(range(50).map((x) => ({ x, y: x * 1e-170 })));
    await expect(new Estimator().fit(table)).rejects.toThrow(/small/);
  },
);
