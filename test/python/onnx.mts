// onnxruntime gives our predictions, for each kind of model: on generated tables, on the saved fixtures, and on the
// public tables if SPLASH_DATA_DIR has them.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import * as splash from 'splash-ml';
import { parseDate } from '../../src/io/cells/dates.js';
import { generator, range } from '../support/generated.js';
import { python, scratch } from './python.mjs';

const {
  AutoML,
  GBTClassifier,
  GBTRegressor,
  LinearRegression,
  LogisticRegression,
  PoissonRegression,
  SVM,
} = splash;
const file = scratch();
const jobs = [];

/** Also tries each row with a value missing, or unlike any in training. */
function add(name, model, given) {
  const columns = model.encoding?.columns;
  const odd = {
    number: [null, 1e9, -3],
    date: [null, '1931-02-28T23:30:00Z', '2104-02-29'],
    category: ['', 'never seen', 'NA'],
    text: ['', 'never seen', 'null'],
  };
  const rows = !columns
    ? given
    : given.flatMap((row, r) => {
        const { name, type } = columns[r % columns.length];
        return [row, { ...row, [name]: odd[type][Math.floor(r / columns.length) % 3] }];
      });
  const cellOf = ({ type, dateOrder, spelling }, cell) => {
    if (type === 'number') return cell;
    if (type !== 'date') return `${cell ?? ''}`;
    return cell && Math.round(864e5 * parseDate(cell, dateOrder, spelling)) / 1000;
  };
  const inputs = columns
    ? Object.fromEntries(
        columns.map((column) => [column.name, rows.map((row) => cellOf(column, row[column.name]))]),
      )
    : { features: rows };
  const path = file(`${jobs.length}.onnx`);
  writeFileSync(path, model.toOnnx());
  const expected = {
    prediction: model.predict(rows),
    ...(model.predictProbabilities && { probabilities: model.predictProbabilities(rows) }),
  };
  jobs.push({ name, path, inputs, expected });
}

async function addKinds(name, table, isClasses, more = []) {
  const rows = (await table.take(300)).map(({ features }) =>
    features.toArray ? [...features.toArray()] : features,
  );
  const Linear = isClasses ? LogisticRegression : LinearRegression;
  const auto = Array.isArray(rows[0]) ? [] : [new Linear().setFeatures('auto')];
  for (const estimator of [
    new Linear(),
    ...auto,
    isClasses ? new GBTClassifier() : new GBTRegressor(),
    new AutoML(),
    ...more,
  ]) {
    const model = await estimator.fit(table);
    add(`${name}, ${model.kind}${model.encoding?.basis ? ' with auto features' : ''}`, model, rows);
  }
}

const { uniform, normal, below } = generator(1);
const orNull = (value) => (uniform() < 0.08 ? null : value);
const shops = range(2500).map((i) => {
  const [a, b, shop, plan, day, hour] = [
    normal(),
    normal(),
    below(60),
    below(3),
    below(1500),
    below(24),
  ];
  const at = `${new Date(864e5 * (19_000 + below(90)) + 36e5 * hour + 1000 * below(3600)).toJSON().slice(0, 19)}+05:30`;
  const margin =
    a * b +
    Math.sin(shop) +
    plan * a +
    Math.sin(day / 58) +
    Number(day % 7 === 2) +
    hour / 12 +
    Number(a > 0 && b > 0 && plan > 0) +
    i / 600 +
    normal() / 3;
  const features = {
    a: uniform() < 0.05 ? -999 : a,
    b: orNull(b),
    shop: orNull(`S${shop}`),
    plan: ['Basic', 'Plus', 'Größe'][plan],
    day: orNull(new Date(864e5 * (day - 700)).toJSON().slice(0, 10)),
    at,
    step: i + 0.5,
    member: margin > 3 !== uniform() < 0.3,
  };
  return { features, margin };
});
const shopTable = (labelOf, options = {}) =>
  splash.fromRecords(
    shops.map(({ features, margin }) => ({ ...features, y: labelOf(margin) })),
    { label: 'y', missing: ['-999'], onNote() {}, ...options },
  );
await addKinds(
  'a number',
  shopTable((margin) => margin, { time: 'step' }),
  false,
  [new GBTRegressor().setNumIterations(1).setRegParam(1e300)],
);
await addKinds(
  'a pair of categories',
  splash.fromRecords(
    range(600).map((i) => ({
      p: 'abc'[i % 3],
      q: 'wxyz'[i % 4],
      y: ((i % 12) % 5) + normal() / 9,
    })),
    { label: 'y', onNote() {} },
  ),
  false,
);
await addKinds(
  'an amount',
  shopTable((margin) => Math.exp(margin / 2)),
  false,
  [new PoissonRegression().setFeatures('auto'), new GBTRegressor().setLoss('poisson')],
);
await addKinds(
  'two classes',
  shopTable((margin) => margin > 3, { positive: false }),
  true,
  [new SVM()],
);
await addKinds(
  'three classes',
  shopTable((margin) => ['low', 'mid', 'high'][+(margin > 2) + +(margin > 4)]),
  true,
  [new SVM()],
);
await addKinds('vectors', await splash.MLUtils.loadLibSVMFile('data/breast-cancer.libsvm'), true);
const cut = await new LogisticRegression().fit(shopTable((margin) => (margin > 3 ? 0.5 : -2)));
const some = shops.slice(0, 50).map(({ features }) => features);
add('a threshold', cut.setThreshold(0.2), some);
add('no threshold', cut.clearThreshold(), some);

const FIXTURES = 'test/fixtures/models';
for (const name of readdirSync(FIXTURES).filter((own) =>
  /^(blend|trees|linear|logistic|svm|poisson).*json/.test(own),
)) {
  const model = await splash.loadModel(`${FIXTURES}/${name.replace('json', 'safetensors')}`);
  const { calls } = JSON.parse(readFileSync(`${FIXTURES}/${name}`, 'utf8'));
  const readsWords = model.encoding?.basis?.words.length > 0;
  const isPlain = (row) =>
    model.encoding?.columns.every(
      ({ name, type }) => type !== 'number' || typeof row[name] !== 'string',
    ) ?? Array.isArray(row);
  const rows = calls.flatMap(([method, [row]]) =>
    method === 'predict' && isPlain(row) ? [row] : [],
  );
  if (
    rows.length > 0 &&
    !readsWords &&
    !model.encoding?.columns.some(({ spelling }) => spelling?.offsets)
  )
    add(name, model, rows);
}

const PUBLIC = {
  'penguins.csv': 'species',
  'titanic.csv': 'survived',
  'winequality-white.csv': 'quality',
  ...Object.fromEntries(
    Object.entries({
      'tables/diamonds': 'price',
      'tables/ames': 'Sale_Price',
      'tables/hotel': 'avg_price_per_room',
      'tables/churn': 'churn',
      'tables/lending': 'Class',
      'tables/credit': 'Status',
      'large/nycflights': 'late',
      'large/diamonds': 'price',
      'large/hotel': 'avg_price_per_room',
      'large/deliveries': 'time_to_delivery',
      'large/storms': 'status',
      'large/wages': 'realrinc',
      'large/covertype': 'y',
    }).map(([name, label]) => [`${name}-train.csv.gz`, label]),
  ),
};
for (const [name, label] of process.env.SPLASH_DATA_DIR ? Object.entries(PUBLIC) : []) {
  const read = (ignore) =>
    splash.loadTable(`${process.env.SPLASH_DATA_DIR}/${name}`, { label, ignore, onNote() {} });
  const table = await read(
    (await read([])).columns.flatMap(({ name, type }) =>
      type === 'text' || type === 'id' ? name : [],
    ),
  );
  await addKinds(
    name,
    table,
    typeof (await table.take(1))[0].label === 'string' || label === 'survived',
  );
}

writeFileSync(
  file('jobs.json'),
  JSON.stringify(jobs.map(({ path, inputs }) => ({ path, inputs }))),
);
const answers = JSON.parse(
  python(['test/python/run_onnx.py', file('jobs.json')]).replace(/-?Infinity/g, (word) =>
    word.replace('Infinity', '1e999'),
  ),
);
jobs.forEach(({ name, expected }, j) => {
  assert.deepEqual(Object.keys(answers[j]), Object.keys(expected));
  const [found, wanted] = [answers[j], expected].map((outputs) => Object.values(outputs).flat(2));
  assert.equal(found.length, wanted.length);
  const errors = wanted.map((value, at) =>
    value === found[at] ? 0 : Math.abs(value - found[at]) / Math.max(1, Math.abs(value)),
  );
  const worst = errors.reduce((most, error) => Math.max(most, error));
  assert.ok(worst < 1e-6, `${name}: off by ${worst}`);
  console.log(`onnxruntime is within ${worst.toExponential(0)} on ${name}`);
});
