import { execFileSync } from 'node:child_process';
import { LinearRegression, loadTable } from 'splash-ml';
import { expect, test } from 'vitest';
import { range } from '../support/generated';
import { workbook } from '../support/workbooks';

const path = (name: string) => `test/fixtures/cases/${name}.xlsx`;
const open = (source, options = {}) => loadTable(source, { onNote() {}, ...options });
const rowsOf = async (source, options?) =>
  (await (await open(source, options)).collect()).map((row) => row.features);
const ROWS = [
  ['x', 'y'],
  [1.5, 2],
  [2.5, 4],
];

test('a far cell costs nothing, on the sheet that is read or on another', async () => {
  const table = await open(path('far-cell'));
  expect([await table.count(), table.columns.length]).toEqual([200, 3]);
  expect(table.notes.join()).toMatch(/apart from the table.*row 1048576/);
  const far = { name: 'Far', xml: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' };
  expect(await rowsOf(workbook([far, { rows: ROWS }]))).toHaveLength(2);
});

test.each([
  ['hours', 'pay'],
  ['merged', 'y'],
  ['chart-sheet', 'y'],
  ['no-references', 'y'],
])('%s gives an exact fit', async (name, label) => {
  const table = await open(path(name), { label });
  expect((await (await new LinearRegression().fit(table)).evaluate(table)).r2).toBeCloseTo(1, 8);
});

test('the dates of 1904 and of ISO cells are right in any zone', () => {
  const program = `Promise.all(process.argv.slice(1).map(async (name) =>
    (await (await require('./dist').loadTable(name, { onNote() {} })).take(1))[0].features)).then((rows) => console.log(JSON.stringify(rows)))`;
  const env = { ...process.env, TZ: 'Asia/Tokyo' };
  const output = execFileSync(
    process.execPath,
    ['-e', program, path('date1904'), path('iso-cells')],
    { env },
  );
  const day = '2024-01-01T00:00:00.000Z';
  expect(JSON.parse(`${output}`)).toEqual([
    { day, y: 1 },
    { day, opens: '01:00:00', y: 1 },
  ]);
});

test('a row that is marked as totals is left out', async () => {
  const table = await open(path('totals-row'), { label: 'sold' });
  const labels = (await table.collect()).map(({ label }) => label);
  expect([labels.length, [...new Set(labels)].sort()]).toEqual([40, ['no', 'yes']]);
});

test('a hidden sheet is read only by its name', async () => {
  const book = workbook([
    {
      name: 'Old',
      state: 'hidden',
      rows: [
        ['x', 'y'],
        [7.5, 7],
        [8.5, 8],
      ],
    },
    { rows: ROWS },
  ]);
  expect((await rowsOf(book, { label: 'y' }))[0]).toEqual({ x: 1.5 });
  expect((await rowsOf(book, { sheet: 'old' }))[0].x).toBe(7.5);
});

test.each([
  ['yyyymmdd', 45292, '2024-01-01T00:00:00.000Z'],
  ['[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy', 45292.5, '2024-01-01T12:00:00.000Z'],
  ['mmm', 59, '1900-02-28T00:00:00.000Z'],
  ['[$-409]h:mm\\ AM/PM;@', 0.75, '18:00:00'],
  ['[h]:mm', 4 / 3, 32 * 3600],
  ['mm:ss.0', 90.5 / 86_400, 90.5],
  ['00000', 1067, '01067'],
  ['0.00 "days"', 1.5, 1.5],
  ['#,##0\\ [$kr-41D];[Red]\\-#,##0', 1.5, 1.5],
  ['0.00E+00', 1.5, 1.5],
  ['General', 1.5, 1.5],
])('the format %s', async (code, value, expected) => {
  const book = workbook(
    [
      {
        rows: [
          ['x', 'y'],
          [{ style: 4, value }, 1],
        ],
      },
    ],
    { formats: [code] },
  );
  expect((await rowsOf(book))[0].x).toBe(expected);
});

test('errors are missing values, and rich texts are whole', async () => {
  const strings =
    '<si><r><t>a &amp;</t></r><r><t xml:space="preserve"> b_x0021_</t></r><rPh><t>no</t></rPh></si>';
  const cells = ['<c t="e"><v>#SPILL!</v></c>', '<x:c t="s"><x:v>0</x:v></x:c>'].map((xml) => ({
    xml,
  }));
  expect(
    (await rowsOf(workbook([{ rows: [['x', 'y'], cells, [1.5, 'c']] }], { strings })))[0],
  ).toEqual({ x: null, y: 'a & b!' });
});

test('formulas with no saved value get advice', async () => {
  const sheet = (xml) => [
    {
      rows: [
        ['x', 'y'],
        [1.5, { xml }],
        [2.5, { xml }],
      ],
    },
  ];
  const empty = workbook(sheet('<c><f>A2*2</f><v></v></c>'));
  await expect(open(empty, { label: 'y' })).rejects.toThrow(
    /no saved value: 2; open the workbook .* and save it/,
  );
  const zeros = workbook(sheet('<c><f>A2*2</f><v>0</v></c>'), {
    more: '<calcPr fullCalcOnLoad="1"/>',
  });
  for (const book of [empty, zeros])
    expect((await open(book)).notes.join()).toMatch(/no saved value/);
});

test('the event loop turns while a long sheet is read, and an abort ends it', async () => {
  const book = workbook([{ rows: range(30_000).map((i) => range(12).map((c) => i + c / 8)) }]);
  let turns = 0;
  const stop = new AbortController();
  const count = () => (++turns === 20 ? stop.abort() : setImmediate(count));
  count();
  await expect(open(book, { signal: stop.signal })).rejects.toThrow(/abort/);
});
