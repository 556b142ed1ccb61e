// What real drivers give makes the model that a CSV file makes, in any zone. PYTHON must have onnxruntime.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { PGlite } from '@electric-sql/pglite';
import { tableFromIPC } from 'apache-arrow';
import pg from 'pg';
import Cursor from 'pg-cursor';
import { GBTRegressor, LinearRegression, fromRecords, loadTable } from '../../dist/index.mjs';
import { python, scratch } from '../python/python.mjs';
import { range } from '../support/generated.js';
import { startPostgres } from './postgres.mjs';

const COLUMNS = {
  store_id: 'BIGINT',
  visits: 'BIGINT',
  price: 'DECIMAL(12, 2)',
  day: 'DATE',
  at: 'TIMESTAMPTZ',
  opens: 'TIME',
  wait: 'INTERVAL',
  member: 'BOOLEAN',
  city: 'TEXT',
  y: 'FLOAT8',
};
const NAMES = Object.keys(COLUMNS);
const ROWS = range(400).map((i) => {
  const [day, at] = [
    new Date(864e5 * (19_700 + ((i * 7) % 365))),
    new Date(36e5 * (473_000 + 13 * i)),
  ];
  const cells = [
    `123456789012345678${i % 5}`,
    `${(i * 31) % 97}`,
    (((i * 1037) % 9001) / 100).toFixed(2),
    day.toJSON().slice(0, 10),
    at.toJSON(),
    new Date(6e4 * ((i * 97) % 1440)).toJSON().slice(11, 19),
    `${(i * 5) % 50}:30:00`,
    `${i % 3 === 0}`,
    ['Lyon', 'Nice'][i % 2],
  ];
  const y =
    (i % 5) +
    cells[1] / 9 +
    cells[2] / 7 +
    9 * (day.getUTCDay() % 2) +
    at.getUTCHours() +
    ((i * 97) % 1440) / 99 +
    ((i * 5) % 50) / 5;
  return [...cells.map((cell, c) => ((i + c) % 23 === 0 ? null : cell)), `${y}`];
});
const SET_UP = `CREATE TABLE t (n INT, ${NAMES.map((name) => `"${name}" ${COLUMNS[name]}`)});
  INSERT INTO t VALUES ${ROWS.map((row, n) => `(${n}, ${row.map((cell) => (cell === null ? 'NULL' : `'${cell}'`))})`)};`;
const QUERY = `SELECT ${NAMES.map((name) => `"${name}"`)} FROM t ORDER BY n`;
const OPTIONS = { label: 'y', partitions: 1, onNote() {} };

const estimators = () => [
  new LinearRegression().setFeatures('auto'),
  new GBTRegressor().setNumIterations(20),
];
const fitAll = (table) => Promise.all(estimators().map((estimator) => estimator.fit(table)));
const csv = await loadTable([NAMES, ...ROWS].join('\n'), OPTIONS);
const texts = (await csv.collect()).map(({ features }) => features);
const models = await fitAll(csv);
const expected = models.map((model) => model.predict(texts));

async function check(name, records, rows?) {
  const trained = await fitAll(await fromRecords(records, OPTIONS));
  assert.deepEqual(
    trained.map((model) => model.predict(texts)),
    expected,
    `${name}: training`,
  );
  if (rows)
    assert.deepEqual(
      models.map((model) => model.predict(rows)),
      expected,
      `${name}: predicting`,
    );
  console.log(`In ${process.env.TZ}, ${name} gives the model of the CSV file`);
}

const client = new pg.Client(startPostgres());
await client.connect();
await client.query(SET_UP);
const lite = new PGlite();
await lite.exec(SET_UP);
const duck = await (await DuckDBInstance.create()).connect();
await duck.run(SET_UP);

for (const zone of ['Europe/Paris', 'America/Los_Angeles', 'Pacific/Kiritimati']) {
  process.env.TZ = zone;
  const { rows } = await client.query(QUERY);
  assert.equal(rows[1].day.getHours(), 0);
  await check('pg', rows, rows);
  async function* batches() {
    const cursor = client.query(new Cursor(QUERY));
    for (let some; (some = await cursor.read(64)).length > 0;) yield some;
  }
  await check("pg's cursor", batches());
  const own = (await lite.query(QUERY)).rows;
  await check('PGlite', own, own);
  const objects = (await duck.runAndReadAll(QUERY)).getRowObjects();
  await check('DuckDB', objects, objects);
  await check("DuckDB's stream", (await duck.stream(QUERY)).yieldRowObjects());
}
await Promise.all([client.end(), lite.close()]);

const feather = readFileSync('test/fixtures/formats/pyarrow.arrow');
const [ours, theirs] = [
  await loadTable(feather, { onNote() {} }),
  await fromRecords(tableFromIPC(feather), { onNote() {} }),
];
assert.deepEqual(await theirs.collect(), await ours.collect());
console.log('A table of apache-arrow is read as its file is');

const file = scratch();
const page = readFileSync('docs/databases.md', 'utf8');
const codeIn = (language) =>
  Array.from(
    page.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms')),
    ([, code]) => code,
  ).join('\n');
mkdirSync(file('node_modules'));
symlinkSync(resolve('.'), file('node_modules/splash-ml'), 'junction');
symlinkSync(
  resolve('test/databases/node_modules/@duckdb'),
  file('node_modules/@duckdb'),
  'junction',
);
cpSync('data', file('data'), { recursive: true });
writeFileSync(file('page.mjs'), codeIn('js'));
const inNode = Number(execFileSync(process.execPath, ['page.mjs'], { cwd: file() }));
const inPython = Number(python(['-c', codeIn('python')], { cwd: file() }));
assert.ok(
  inNode > 0 && Math.abs(inNode - inPython) < 1e-9,
  `${inNode} in Node, ${inPython} in Python`,
);
console.log("The manual's page gives one probability in Node and in Python");
