// Rows as programs hand them over. test/databases has the real drivers.
import { createReadStream, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { GBTRegressor, fromRecords, loadModel, loadTable } from 'splash-ml';
import { afterEach, expect, test, vi } from 'vitest';
import { range } from '../support/generated';
import { node } from '../support/programs';

const quiet = { onNote() {} };
const rowsOf = async (table) => (await (await table).collect()).map(({ features }) => features);
afterEach(() => void vi.unstubAllEnvs());

test("Arrow's types keep their meaning", async () => {
  expect(await rowsOf(loadTable('test/fixtures/formats/pyarrow.arrow', quiet))).toEqual([
    {
      id: '1234567890123456781',
      price: -12.5,
      day: '1969-12-31T00:00:00.000Z',
      at: '2023-11-14T23:13:20.123+01:00',
      opens: '09:05:00',
      wait: 115_200,
      term: 32 * 86_400 + 3,
      city: 'Lyon',
    },
    {
      id: null,
      price: 0.07,
      day: '2024-06-01T00:00:00.000Z',
      at: '2024-07-03T11:46:40.000+02:00',
      opens: '21:05:30',
      wait: -90,
      term: null,
      city: 'Nice',
    },
  ]);
});

test('bigints and objects with a text of their own are values', async () => {
  const record = { count: 73n, price: { toString: () => '12.50' }, gone: undefined };
  for (const records of [[record], new Set([record])])
    expect(await rowsOf(fromRecords(records, quiet))).toEqual([
      { count: 73, price: 12.5, gone: null },
    ]);
  expect(() => fromRecords([{ x: { a: 1 } }])).toThrow(/flatten it/);
});

test('a cursor gives the table of an array, though later rows change their columns', async () => {
  const records = range(40_000).map((i) => ({
    x: i / 8,
    size: i < 35_000 ? i % 3 : ['S', 'M'][i % 2],
    ...(i > 20_000 && { late: i % 2 === 0 }),
    y: i % 50 ? i : null,
  }));
  async function* cursor() {
    const reused = {};
    for (const record of records) yield Object.assign(reused, record);
  }
  const [found, expected] = [
    await fromRecords(cursor(), { label: 'y', ...quiet }),
    fromRecords(records, { label: 'y', ...quiet }),
  ];
  expect([found.columns, found.skippedRows]).toEqual([expected.columns, 800]);
  expect(JSON.stringify(await found.collect())).toBe(JSON.stringify(await expected.collect()));
});

test("a cursor's faults name their row, and it is closed", async () => {
  let isClosed = false;
  function* cursor(odd) {
    try {
      for (let i = 0; i < 99; i++) yield i === 70 ? odd : { x: i / 2 };
    } finally {
      isClosed = true;
    }
  }
  await expect(fromRecords(cursor(7))).rejects.toThrow(/row 70 must be an object/);
  expect(isClosed).toBe(true);
  await expect(fromRecords(cursor({ x: 'oops' }))).rejects.toThrow(/^row 70: the column "x"/);
  await expect(fromRecords(new Set())).rejects.toThrow(/no rows/);
  await expect(fromRecords(cursor({}), { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
});

test('a cursor needs no room for its objects', async () => {
  const program = `function* rows() { for (let i = 0; i < 1e6; i++) yield { x: i / 4, id: BigInt(i % 99), city: 'c' + (i % 7), y: i % 2 }; }
    require('./dist').fromRecords(rows(), { label: 'y', onNote() {} }).then((table) => table.count()).then(console.log)`;
  expect(await node(['--max-old-space-size=40', '-e', program])).toBe('1000000\n');
});

test('a calendar day is the same day in any zone, and an instant the same instant', async () => {
  const days = range(200).map((i) => ({
    day: new Date(864e5 * (19_800 + i)).toJSON().slice(0, 10),
    y: i % 7,
  }));
  const hours = range(480).map((i) => ({ day: new Date(36e5 * (475_200 + i)), y: i % 24 }));
  const fit = async (records) =>
    (
      await new GBTRegressor().setNumIterations(3).fit(await fromRecords(records, { label: 'y' }))
    ).toBytes();
  const saved = [await fit(days), await fit(hours)];
  const program = `const { fromRecords, loadModel } = require('./dist');
    Promise.all(${JSON.stringify(saved.map((bytes) => Buffer.from(bytes).toString('hex')))}.map((text) => loadModel(Buffer.from(text, 'hex')))).then(async (models) => {
      const row = { day: new Date(2024, 5, 1) };
      const ofTable = async (model) => (await model.predict(fromRecords([row])).collect())[0].label;
      console.log(JSON.stringify([models.map((model) => model.predict(row)), await Promise.all(models.map(ofTable))]));
    })`;
  vi.stubEnv('TZ', 'Europe/Paris');
  const [ofDays, ofHours] = await Promise.all(saved.map((bytes) => loadModel(bytes)));
  const expected = [
    ofDays.predict({ day: '2024-06-01' }),
    ofHours.predict({ day: '2024-05-31T22:00Z' }),
  ];
  expect(JSON.parse(await node(['--eval', program]))).toEqual([expected, expected]);
});

test('a table comes as bytes or as a stream', async () => {
  for (const path of [
    'data/customers.csv',
    'test/fixtures/formats/pandas.parquet',
    'test/fixtures/formats/pandas.xlsx',
  ]) {
    const [bytes, expected] = [readFileSync(path), await rowsOf(loadTable(path, quiet))];
    const sources = [
      bytes,
      new Uint8Array(bytes).buffer,
      createReadStream(path, { highWaterMark: 100 }),
      new Blob([bytes]).stream(),
    ];
    for (const source of sources) expect(await rowsOf(loadTable(source, quiet))).toEqual(expected);
  }
  expect(await rowsOf(loadTable(Readable.from([gzipSync('x,y\n1.5,2\n')])))).toEqual([
    { x: 1.5, y: 2 },
  ]);
  await expect(loadTable(createReadStream('absent.csv'))).rejects.toThrow(/no such file/);
  await expect(loadTable(Readable.from([{ x: 1 }]))).rejects.toThrow(/use fromRecords/);
  await expect(
    loadTable(new Readable({ read() {} }), { signal: AbortSignal.timeout(20) }),
  ).rejects.toThrow(/abort/);
});
