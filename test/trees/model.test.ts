import fc from 'fast-check';
import { GBTClassifier, GBTRegressor, SplashError, loadModel, renderReport } from 'splash-ml';
import { loadModel as loadSmall } from '../../dist/predict.mjs';
import { expect, test } from 'vitest';
import { decodeModel, encodeModel } from '../../src/model/model-file';
import { generator, range, sum } from '../support/generated';
import { asClasses, shopRows, tableOf } from './tables';

const factorial = (n: number) => (n > 1 ? n * factorial(n - 1) : 1);

/** Shapley's definition. A tree follows the row at the columns that are known, and else takes the mean of both sides. */
function bruteForce(model, x: number[], block: number): number[] {
  const tensors = Object.fromEntries(
    [...decodeModel(model.toBytes()).tensors].map(([name, { data }]) => [name, data]),
  );
  const { roots, lefts, tests, thresholds, values, shares, features, base } = tensors;
  const worth = (node: number, known: number) => {
    const left = lefts[node];
    if (left === node) return values[node];
    const column = features[4 * (tests[node] >> 1)];
    if (!(known & (1 << column)))
      return shares[left] * worth(left, known) + shares[left + 1] * worth(left + 1, known);
    return worth(
      left + (Number.isNaN(x[column]) ? tests[node] & 1 : Number(x[column] > thresholds[node])),
      known,
    );
  };
  const all = range(2 ** x.length).map((known) =>
    sum([...roots].filter((_, t) => t % base.length === block).map((root) => worth(root, known))),
  );
  return x.map((_, j) =>
    sum(
      all.map((without, known) => {
        const size = known.toString(2).replaceAll('0', '').length;
        if (known & (1 << j)) return 0;
        return (
          (factorial(size) * factorial(x.length - size - 1) * (all[known | (1 << j)] - without)) /
          factorial(x.length)
        );
      }),
    ),
  );
}

test('explain gives the Shapley values that brute force does', () =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.integer({ min: 1, max: 11 }),
      fc.boolean(),
      async (seed, depth, hasClasses) => {
        const { normal, uniform } = generator(seed);
        const rows = range(300).map(() => {
          const features = range(6).map(() => (uniform() < 0.1 ? NaN : normal()));
          const score = (features[0] * features[1] * features[2] || 1) + normal();
          return { label: hasClasses ? Math.sign(Math.trunc(score)) + 1 : score, features };
        });
        const model = await (hasClasses ? new GBTClassifier() : new GBTRegressor())
          .setNumIterations(3)
          .setMaxDepth(depth)
          .fit(rows);
        const block = hasClasses ? 2 : 0;
        for (const { features } of rows.slice(0, 3)) {
          const { base, contributions } = model.explain(features, hasClasses ? block : undefined);
          const parts = range(6).map(
            (j) => contributions.find(({ column }) => +column === j)?.contribution ?? 0,
          );
          expect(parts).toEqual(
            bruteForce(model, features, block).map((part) => expect.closeTo(part, 6)),
          );
          expect(base + sum(parts)).toBeCloseTo(model.margins(features)[block], 11);
        }
      },
    ),
    { numRuns: 12 },
  ));

test("a table's reasons and importances are by column, and one that tells nothing has little of either", async () => {
  const { uniform } = generator(1);
  const rows = shopRows(3000).map((row) => ({ ...row, idle: uniform(), same: 1 }));
  const model = await new GBTRegressor().setNumIterations(30).setMaxDepth(3).fit(tableOf(rows));
  const { contributions } = model.explain(rows[0]);
  expect(contributions.map(({ column }) => column).sort()).toEqual([
    'a',
    'b',
    'day',
    'idle',
    'plan',
    'same',
    'shop',
  ]);
  expect(contributions.at(-1).contribution).toBe(0);
  const importances = Object.fromEntries(
    model.featureImportances.toArray().map((part, j) => [model.featureNames[j], part]),
  );
  expect(sum(Object.values(importances))).toBeCloseTo(1, 12);
  expect(importances.idle).toBeLessThan(0.01);
  expect(Math.min(importances.a, importances.shop, importances.day)).toBeGreaterThan(0.03);
});

test('a threshold is saved, the small entry predicts alike, and the report draws the columns', async () => {
  const rows = asClasses(shopRows(500));
  const model = (await new GBTClassifier().setNumIterations(20).fit(tableOf(rows))).setThreshold(
    0.8,
  );
  const small = await loadSmall(model.toBytes(), { kind: 'trees' });
  expect(small.predict(rows)).toEqual(
    rows.map((row) => model.labels[Number(model.predictProbabilities(row)[1] > 0.8)]),
  );
  expect(small.explain(rows[0])).toEqual(model.explain(rows[0]));
  const page = await renderReport(model, tableOf(rows));
  for (const title of ['Boosted trees', 'ROC curve', 'Importance', 'Columns', 'shop'])
    expect(page).toContain(title);
});

test('a vector of another size, or with an infinite value, is refused', async () => {
  const model = await new GBTRegressor()
    .setNumIterations(2)
    .fit(range(20).map((x) => ({ label: x, features: [x] })));
  expect(() => model.predict([1, 2])).toThrow(
    'the model has 1 features, but the dense vector has 2',
  );
  await expect(
    model.evaluate([
      { label: 1, features: [1] },
      { label: 1, features: [-Infinity] },
    ]),
  ).rejects.toThrow('row 1: the features must be finite');
});

test('a file that was edited, and given a right checksum, is refused or still predicts finite numbers', async () => {
  const rows = asClasses(shopRows(200), [0, 1]);
  const bytes = (
    await new GBTClassifier().setNumIterations(2).setMaxDepth(3).fit(tableOf(rows))
  ).toBytes();
  const names = [...decodeModel(bytes).tensors.keys()].filter(
    (name) => !/encoding|history/.test(name),
  );
  const value = fc.oneof(
    fc.integer({ min: -2, max: 100 }),
    fc.constantFrom(NaN, Infinity, -Infinity, 2 ** 31 - 1, 1e308, 0.5),
  );
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...names),
      fc.nat(),
      value,
      fc.nat(9),
      async (name, at, edited, cuts) => {
        const file = decodeModel(bytes);
        const { data } = file.tensors.get(name);
        if (cuts === 0)
          file.tensors.set(name, {
            shape: [at % data.length],
            data: data.slice(0, at % data.length),
          });
        else data[at % data.length] = edited;
        const model = await loadModel(encodeModel(file)).catch(
          (error) => expect(error).toBeInstanceOf(SplashError) && null,
        );
        outcomes.add(Boolean(model));
        for (const row of model ? rows.slice(0, 5) : []) {
          const { base, contributions } = model.explain(row);
          expect(
            [...model.margins(row), base, ...contributions.map((part) => part.contribution)].every(
              Number.isFinite,
            ),
          ).toBe(true);
        }
      },
    ),
    { numRuns: 600 },
  );
  expect(outcomes.size).toBe(2);
});
