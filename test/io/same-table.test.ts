// One table gives one model, whatever its format. test/python has the files that other programs write.
import * as arrow from '@uwdata/flechette';
import fc from 'fast-check';
import Papa from 'papaparse';
import { LinearRegression, fromRecords, loadTable } from 'splash-ml';
import { expect, test } from 'vitest';
import { ALL_KINDS, READING, bitsOf, tableOf, tables } from '../support/formats';
import { workbook } from '../support/workbooks';

const iso = (millis) => new Date(millis).toJSON();
const clock = (millis) => `${Math.floor(millis / 3.6e6)}${iso(millis).slice(13, 19)}`;
const asDate = (millis) => new Date(millis);
const written = ({ kinds, rows }, writers) =>
  rows.map((row) =>
    row.map((cell, c) => (cell === null || !writers[kinds[c]] ? cell : writers[kinds[c]](cell))),
  );
const objects = (table, writers) =>
  written(table, writers).map((row) =>
    Object.fromEntries(table.kinds.map((kind, c) => [kind, row[c]])),
  );

const TEXTS = {
  day: (millis) => iso(millis).slice(0, 10),
  instant: (millis) => iso(millis).replace('T', ' ').slice(0, -1),
  time: clock,
  duration: clock,
};
const VALUES = {
  id: BigInt,
  integer: BigInt,
  day: asDate,
  instant: asDate,
  time: clock,
  duration: (millis) => `PT${millis / 1000}S`,
};
const ARROW = {
  decimal: arrow.decimal128(20, 2),
  integer: arrow.int64(),
  text: arrow.dictionary(arrow.utf8()),
  id: arrow.int64(),
  day: arrow.dateDay(),
  instant: arrow.timestamp(arrow.TimeUnit.MILLISECOND),
  time: arrow.timeMillisecond(),
  duration: arrow.duration(arrow.TimeUnit.MILLISECOND),
};

function arrowOf(table) {
  const rows = written(table, { id: BigInt, decimal: (value) => BigInt(Math.round(100 * value)) });
  const columns = Object.fromEntries(
    table.kinds.map((kind, c) => [kind, rows.map((row) => row[c])]),
  );
  return arrow.tableFromArrays(columns, { types: ARROW, useBigInt: true, maxBatchRows: 128 });
}

const csvOf = (table) => Papa.unparse([table.kinds, ...written(table, TEXTS)]);
const FORMATS = {
  csv: (table) => loadTable(csvOf(table), READING),
  r: (table) => {
    const rows = written(table, { ...TEXTS, boolean: (is) => `${is}`.toUpperCase() });
    return loadTable(
      Papa.unparse([table.kinds, ...rows.map((row) => row.map((cell) => cell ?? 'NA'))], {
        delimiter: '\t',
      }),
      READING,
    );
  },
  json: (table) =>
    loadTable(
      Buffer.from(JSON.stringify(objects(table, { ...TEXTS, day: iso, instant: iso }))),
      READING,
    ),
  workbook: (table) => {
    const [time, duration] = [2, 3].map((style) => (millis) => ({ style, value: millis / 864e5 }));
    return loadTable(
      workbook([{ rows: [table.kinds, ...written(table, { ...VALUES, time, duration })] }]),
      READING,
    );
  },
  array: (table) => fromRecords(objects(table, VALUES), READING),
  cursor: (table) =>
    fromRecords(
      objects(table, { ...VALUES, decimal: (value) => value.toFixed(2) }).values(),
      READING,
    ),
  arrowTable: (table) => fromRecords(arrowOf(table), READING),
  arrowFile: (table) => loadTable(arrow.tableToIPC(arrowOf(table), { format: 'file' }), READING),
};

test('every format gives the same bits', async () => {
  const property = fc.asyncProperty(
    tables(ALL_KINDS.filter((kind) => kind !== 'zoned')),
    async (table) => {
      const expected = await bitsOf(await FORMATS.csv(table));
      for (const [name, read] of Object.entries(FORMATS).slice(1))
        expect(await bitsOf(await read(table)), name).toEqual(expected);
    },
  );
  await fc.assert(property, { numRuns: 5, endOnFailure: true });
});

test('so does a table of which the pilot sees a sample', async () => {
  const table = tableOf(['day', 'double', 'decimal', 'integer', 'boolean'], 50_000, 1);
  const weights = async (read) =>
    (await new LinearRegression().setFeatures('auto').fit(await read(table))).weights.toArray();
  expect(await weights(FORMATS.arrowFile)).toEqual(await weights(FORMATS.csv));
});
