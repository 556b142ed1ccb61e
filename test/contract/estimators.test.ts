// The laws that every estimator keeps, on vectors and on tables.
import Papa from 'papaparse';
import { Dataset, MulticlassMetrics, RegressionMetrics, SVM } from 'splash-ml';
import { GBTClassifier, GBTRegressor, crossValidate, loadCsv, loadModel } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { generator, range, sum } from '../support/generated';
import { node } from '../support/programs';
import { STRANGE, TABLE, VECTORS, asCopies, forSeeds, recordOf, relativeGap } from './samples';
import { samples, shuffled, withWeights, type Form, type Sample } from './samples';
import { minimum, objectiveAt } from './second-solver';
import { ESTIMATORS } from './subjects';

const file = temporaryFiles();

const closeTo = (metrics: object, digits: number) =>
  Object.fromEntries(
    Object.entries(metrics).map(([name, value]) => [name, expect.closeTo(value, digits)]),
  );

/** The class's margin over the mean of all, so that neither their order nor a common shift counts. */
function marginFor(model, label, features): number {
  const margins = model.margins(features);
  const k = model.labels?.indexOf(label) ?? 1;
  if (margins.length === 1) return k === 1 ? margins[0] : -margins[0];
  return margins[k] - sum(margins) / margins.length;
}

const marginsOf = (model, form: Form, rows: Sample[]) =>
  rows.map((row) => marginFor(model, row.label, form.features(row)));

const cases = ESTIMATORS.flatMap((subject) =>
  (subject.isAuto ? [TABLE] : [VECTORS, TABLE]).map((form) => ({
    title: `${subject.name} on ${form.name}`,
    form,
    ...subject,
  })),
);

describe.each(cases)(
  '$title',
  ({ task, make, form, isAuto, solver, refusesOutliers, ...subject }) => {
    const { hasTrees, alwaysSearches } = subject;
    const isSvm = make() instanceof SVM;
    const hasClasses = task.endsWith('classes');
    /** How far apart two solutions of one problem may be. An SVM stops at a duality gap of 0.001, and a stochastic solver 0.005 above the optimum. */
    const slack = isSvm ? 0.05 : ({ sdca: 0.1, sgd: 0.1, 'l-bfgs': 0.02 }[solver] ?? 0.01);
    /** An SVM on vectors is FlinkML's, whose penalty is in the data's own units. */
    const scalesColumns = !isSvm || form === TABLE;
    const probes = samples(task, 0, 40);
    const fit = (rows: Sample[], estimator = make()) => estimator.fit(form.data(rows));
    const given = () => {
      if (isSvm || alwaysSearches) return make();
      if (hasTrees) return make().setNumIterations(10);
      return isAuto ? make().setRegParam(0.1) : make().setRegParam(0.1).setStandardization(true);
    };
    const unpenalised = () => {
      if (alwaysSearches) return hasClasses ? new GBTClassifier() : new GBTRegressor();
      if (hasTrees) return make().setRegParam(0);
      return isSvm ? make().setRegParam(1e-5) : make().setSolver('newton').setRegParam(0);
    };
    const gap = (a, b) => relativeGap(marginsOf(a, form, probes), marginsOf(b, form, probes));
    const plainFits = new Map();
    const plain = async (seed: number) => {
      const rows = samples(task, seed);
      if (!plainFits.has(seed)) plainFits.set(seed, await fit(rows));
      return { rows, model: plainFits.get(seed) };
    };
    /** Lower is better. */
    const lossOn = async (model, rows: Sample[]) => {
      const { logLoss, accuracy, rmse } = await model.evaluate(form.data(rows));
      return logLoss ?? rmse ?? 1 - accuracy;
    };

    if (!isSvm && !alwaysSearches)
      test('says which solver ran', async () => {
        expect((await plain(1)).model.training.solver).toBe(solver ?? 'newton');
      });

    test('a weight of 0 is no row', () =>
      forSeeds(async (seed) => {
        const { rows, model } = await plain(seed);
        const label = hasClasses ? 'maybe' : 1e6;
        const ghost = { label, x: [5000, -1e7, 3], ...STRANGE, weight: 0 };
        // For odd seeds, nearly all rows weigh nothing.
        const ghosts = (i: number) => range(seed % 2 ? 9 : Number(i % 50 === 0)).map(() => ghost);
        const haunted = rows.flatMap((row, i) => [...ghosts(i), row]);
        const same = await fit(haunted);
        expect([same.labels, same.featureNames]).toEqual([model.labels, model.featureNames]);
        const chosen = alwaysSearches ? 'treesShare' : 'regParam';
        expect(same.settings[chosen]).toBeCloseTo(model.settings[chosen], 9);
        expect(gap(same, model)).toBeLessThan(slack);
        const metrics = await model.evaluate(form.data(rows));
        expect(await model.evaluate(form.data(haunted))).toEqual(closeTo(metrics, 10));

        const folds = (data) =>
          crossValidate(hasTrees ? given() : make().setRegParam(0.1), form.data(data), {
            folds: 2,
          });
        expect((await folds(haunted)).mean).toEqual(closeTo((await folds(rows)).mean, 2));
      }));

    test('a weight of k is k copies', () =>
      forSeeds(async (seed) => {
        const weighted = withWeights(samples(task, seed), seed);
        const copies = asCopies(weighted);
        // The folds of a search for λ differ between the two, so λ is given. An SVM's follows the weights.
        const model = await fit(weighted, given());
        if (!alwaysSearches) expect(gap(model, await fit(copies, given()))).toBeLessThan(slack);
        const metrics = await model.evaluate(form.data(copies));
        expect(await model.evaluate(form.data(weighted))).toEqual(closeTo(metrics, 10));
      }));

    if (scalesColumns)
      test("a column's unit and offset change no prediction", () =>
        forSeeds(async (seed) => {
          const { rows, model } = await plain(seed);
          const moved = ({ x: [a, b, c], ...row }: Sample) => ({
            ...row,
            x: [a * 1e-4, 300 * b + 1e6, c * 1e3],
          });
          const margins = marginsOf(await fit(rows.map(moved)), form, probes.map(moved));
          expect(relativeGap(margins, marginsOf(model, form, probes))).toBeLessThan(slack);
        }));

    test('the order of columns and the names of classes change no prediction', () =>
      forSeeds(async (seed) => {
        const { rows, model } = await plain(seed);
        const names = { yes: 3, no: 7, high: 2, left: -1, low: 0 };
        const turned = ({ label, ...row }: Sample) => ({
          ...row,
          label: hasClasses ? names[label] : label,
          isTurned: true,
        });
        const margins = marginsOf(await fit(rows.map(turned)), form, probes.map(turned));
        expect(relativeGap(margins, marginsOf(model, form, probes))).toBeLessThan(slack);
      }));

    test('the order of rows changes predictions only by noise', () =>
      forSeeds(async (seed) => {
        const { rows, model } = await plain(seed);
        const sorted = await fit(rows.toSorted((a, b) => (a.label < b.label ? -1 : 1)));
        // The noise is what other rows from the same source make, on average.
        const gaps = [];
        for (const other of [1, 2, 3]) gaps.push(gap((await plain(seed + other)).model, model));
        expect(gap(sorted, model)).toBeLessThan(sum(gaps) / gaps.length + slack);
      }));

    if (scalesColumns && !refusesOutliers)
      test('a long tail or an outlier leaves the default about as good as no penalty', () =>
        forSeeds(async (seed) => {
          const tailed = samples(task, seed, 900, (z) => Math.exp(2.5 * z));
          const outlying = samples(task, seed, 900);
          // The cell is on the side of its label, so that no loss has to bend to it.
          outlying.slice(0, 300).reduce((a, b) => (a.x[0] > b.x[0] ? a : b)).x[0] = 9999999;
          for (const all of [tailed, outlying]) {
            const rows = all.map((row) => ({ ...row, more: undefined }));
            const training = rows.slice(0, 300);
            // A named solver stops near the optimum, and a regression would carry the difference far along the tail.
            const held = solver && !hasClasses ? training : rows.slice(300);
            const free = await fit(training, unpenalised());
            const limit = 1.1 * (await lossOn(free, held)) + 0.02;
            expect(await lossOn(await fit(training), held)).toBeLessThan(limit);
          }
        }));

    test('nothing of held-out rows reaches training', () =>
      forSeeds(async (seed) => {
        const rows = samples(task, seed);
        const split = (data) =>
          (Array.isArray(data) ? Dataset.from(data) : data).randomSplit([3, 1], seed);
        const held = new Set(await split(range(rows.length))[1].collect());
        const label = hasClasses ? 'maybe' : 1e6;
        const other = rows.map((row, i) =>
          held.has(i) ? { label, x: row.x.map((x) => 1e4 * x + 7), ...STRANGE } : row,
        );
        const [a, b] = [rows, other].map((all) => split(form.data(all))[0]);
        expect((await make().fit(b)).toBytes()).toEqual((await make().fit(a)).toBytes());
      }));

    test('every way to predict gives one answer, from the file too', () =>
      forSeeds(async (seed) => {
        const { model } = await plain(seed);
        const loaded = await loadModel(model.toBytes());
        const features = probes.map(form.features);
        const predictions = features.map((row) => model.predict(row));
        expect(loaded.predict(features)).toEqual(predictions);
        expect(marginsOf(loaded, form, probes)).toEqual(marginsOf(model, form, probes));

        const data = form.data(withWeights(probes, seed));
        const pairs = await loaded
          .predict(Array.isArray(data) ? Dataset.from(data) : data)
          .collect();
        expect(pairs).toEqual(probes.map(({ label }, i) => [label, predictions[i]]));
        const { accuracy, r2 } = await model.evaluate(data);
        expect(
          hasClasses ? new MulticlassMetrics(pairs).accuracy : new RegressionMetrics(pairs).r2,
        ).toBeCloseTo(accuracy ?? r2, 10);

        const { base, contributions } = loaded.explain(features[0]);
        const total = base + sum(contributions.map(({ contribution }) => contribution));
        expect(total).toBeCloseTo(Math.max(...model.margins(features[0])), 9);
      }));

    test('no argument or field is dropped in silence', () =>
      forSeeds(async (seed) => {
        const { rows, model } = await plain(seed);
        const data = form.data(rows);
        await expect(make().fit(data, { regParam: 1 })).rejects.toThrow(/argument too many/);
        await expect(model.evaluate(data, { threshold: 0.3 })).rejects.toThrow(/argument too many/);
        expect(() => model.predict(form.features(rows[0]), { threshold: 0.3 })).toThrow(/too many/);

        const weighted = withWeights(rows, seed);
        const objects = weighted.map((row) => ({ label: row.label, features: form.features(row) }));
        const withField = (name: string) =>
          objects.map((row, i) => ({ id: i, ...row, [name]: weighted[i].weight }));
        const byField = await given().fit(withField('weight'));
        expect(gap(byField, await fit(weighted, given()))).toBeLessThan(1e-6);
        for (const name of ['weights', 'sample_weight', 'wieght'])
          await expect(make().fit(withField(name))).rejects.toThrow(
            `"${name}"; did you mean "weight"`,
          );
        await expect(
          make().fit(objects.map((row) => [row.label, row.features, 2])),
        ).rejects.toThrow(/row 0|no raw rows/);
      }));
  },
);

describe.each(ESTIMATORS.filter(({ loss }) => loss))(
  '$name',
  ({ task, make, loss, refusesOutliers }) => {
    test('is converged only near the optimum of a second solver', () =>
      forSeeds(async (seed) => {
        const { below } = generator(seed);
        for (const flaw of ['none', 'an outlier', 'few iterations']) {
          const rows = VECTORS.data(samples(task, seed)).map(({ label, features }) => ({
            label: typeof label === 'string' ? Number(label === 'yes') : label,
            features,
          }));
          if (flaw === 'an outlier') rows[below(rows.length)].features[0] = 99999;
          const estimator = make().setRegParam(0.02);
          estimator.setStandardization?.(false);
          if (flaw === 'few iterations') estimator.setNumIterations(2);
          if (flaw === 'an outlier' && refusesOutliers) {
            await expect(estimator.fit(rows)).rejects.toThrow(/outliers/);
            continue;
          }
          const model = await estimator.fit(rows);
          if (flaw === 'none') expect(model.training.converged).toBe(true);

          const biased = rows.map(({ label, features }) => ({ label, features: [...features, 1] }));
          const penalties = [...range(5).map(() => 0.02), loss === 'hinge' ? 0.02 : 0];
          const at = (w: number[]) => objectiveAt(loss, biased, penalties, w);
          const [start, best] = [at(range(6).map(() => 0)), minimum(loss, biased, penalties)];
          const end = at([...model.weights.toArray(), model.intercept]);
          expect(end).toBeLessThanOrEqual(start);
          if (model.training.converged) expect(end - best).toBeLessThan(0.01 * Math.abs(best));
        }
      }));
  },
);

test.concurrent.each(ESTIMATORS.filter(({ command }) => command))(
  '$name: the command trains the model that the library does',
  async ({ name, task, make, command }) => {
    const records = withWeights(shuffled(samples(task, 1), 1), 1).map((row) => ({
      ...recordOf(row),
      w: row.weight,
    }));
    const [path, out] = [file(`${name}.csv`, Papa.unparse(records)), file(`${name}.model`)];
    const [kind, ...flags] = command;
    const own = ['--label', 'y', '--weight', 'w', '--out', out, '--json'];
    const printed = await node(['dist/cli.js', 'train', kind, path, ...flags, ...own]);
    const table = await loadCsv(path, { label: 'y', weight: 'w' });
    const model = await make().fit(table);
    expect((await loadModel(out)).predict(records)).toEqual(model.predict(records));
    expect(JSON.parse(printed).train).toEqual(await model.evaluate(table));
  },
);
