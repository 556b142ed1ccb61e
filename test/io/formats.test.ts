import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { SplashError, fromRecords, loadCorpus, loadCsv, loadRatings, loadTable } from 'splash-ml';
import { expect, test } from 'vitest';
import { objectLines } from '../../src/io/formats/json-array';
import { temporaryFiles } from '../support/files';
import { node, typescript } from '../support/programs';

const file = temporaryFiles();
const fixture = (name: string) => `test/fixtures/formats/${name}`;

/** The table that make.py writes. */
const FLATS = Array.from({ length: 12 }, (_, i) => ({
  city: ['Lyon', 'São Paulo', 'the "old", town'][i % 3],
  rooms: i === 4 ? null : 1 + ((i * 7) % 5),
  price: (10_000 + 1037 * i) / 100,
  listed: i === 5 ? null : new Date(Date.UTC(2023, 11, 20 + 9 * i)),
  seen: new Date(Date.UTC(2024, 2, 1, 6 + 7 * i, 30)),
  sold: i % 4 === 0,
  note: i === 2 ? null : `quiet flat with ${i % 2 ? 'a garden' : 'no lift'}`,
}));

async function contentsOf(table) {
  const utc = (date) => date && Date.parse(date.replace(/Z?$/, 'Z'));
  const rows = (await table.collect()).map(({ label, features }) => {
    return { label, ...features, listed: utc(features.listed), seen: utc(features.seen) };
  });
  const types = Object.fromEntries(table.columns.map(({ name, type }) => [name, type]));
  return { types, rows: rows.sort((a, b) => a.label - b.label) };
}

const FILES = [
  'pyarrow.parquet',
  'pandas.parquet',
  'spark',
  'pandas.feather',
  'pandas.json',
  'pandas.xlsx',
  'libreoffice.xlsx',
];

test.each(FILES)('%s is read as its rows would be, whatever its name', async (name) => {
  const path = file(`${FILES.indexOf(name)}.dat`);
  cpSync(fixture(name), path, { recursive: true });
  const expected = await contentsOf(fromRecords(FLATS, { label: 'price' }));
  expect(await contentsOf(await loadTable(path, { label: 'price' }))).toEqual(expected);
  const corpus = await loadCorpus(path, { column: 'note' });
  expect([...corpus.vocabulary].sort()).toEqual(['flat', 'garden', 'lift', 'quiet']);
});

test('a sheet is chosen by name, by position or by its columns', async () => {
  const path = fixture('libreoffice.xlsx');
  for (const options of [{ sheet: 'agents' }, { sheet: 2 }, { label: 'sales' }]) {
    const table = await loadCsv(path, options);
    expect(table.columns.map(({ name }) => name)).toEqual(['agent', 'sales']);
  }
  await expect(loadTable(path, { sheet: 'x' })).rejects.toThrow(/"Read me", "Flats", "Agents"/);
  await expect(loadTable(fixture('pandas.json'), { sheet: 0 })).rejects.toThrow(/no workbook/);
});

test('ratings come in Parquet, a JSON array and JSON Lines', async () => {
  const ratings = [
    { rating: 4.5, item: 'tea', user: 7 },
    { rating: 3, item: 'jam', user: 7 },
    { rating: 5, item: 'jam', user: 9 },
  ];
  for (const path of [
    fixture('ratings.parquet'),
    file('array', JSON.stringify(ratings, null, 2)),
    file('array.gz', gzipSync(`\ufeff${JSON.stringify(ratings)}`)),
    file('lines', ratings.map((rating) => JSON.stringify(rating)).join('\r\n')),
  ])
    expect(await (await loadRatings(path)).collect()).toEqual(ratings);
});

test('a JSON array is cut into its objects, wherever its chunks end', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}[]",\\\né') });
  const objects = fc.array(
    fc.dictionary(text, fc.oneof(text, fc.array(text), fc.dictionary(text, text))),
  );
  const property = fc.asyncProperty(
    objects,
    fc.integer({ min: 1, max: 9 }),
    async (given, step) => {
      const bytes = Buffer.from(JSON.stringify(given, null, step % 2));
      async function* chunks() {
        for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
      }
      let lines = '';
      for await (const piece of objectLines('x', chunks())) lines += Buffer.from(piece).toString();
      const found = lines.split('\n').slice(0, -1);
      expect(found.map((line) => JSON.stringify(JSON.parse(line)))).toEqual(
        given.map((one) => JSON.stringify(one)),
      );
    },
  );
  await fc.assert(property, { numRuns: 60 });
});

test.each([
  ['[{"a":1},{"a":2', /cut short: its array ends after 1 objects/],
  ['[{"a":1},null]', /element 2 of its array is no object/],
  ['[{"a":1}][{"a":2}]', /goes on after its array/],
  ['[{"a":1},{"a":}]', /object 2: it is not JSON/],
])('%s is refused', async (text, message) => {
  await expect(loadTable(file('faulty.json', text))).rejects.toThrow(message);
});

test.each(['pyarrow.parquet', 'libreoffice.xlsx', 'pandas.feather'])(
  '%s is refused if cut short',
  async (name) => {
    const bytes = readFileSync(fixture(name));
    for (const length of [8, 100, bytes.length - 30]) {
      const reading = loadTable(file('cut', bytes.subarray(0, length)));
      await expect(reading).rejects.toThrow(SplashError);
      await expect(reading).rejects.toThrow(/cannot be read as/);
    }
  },
);

test('a fault is placed by its part and its row', async () => {
  await expect(
    loadRatings(fixture('spark'), { user: 'city', item: 'listed', rating: null }),
  ).rejects.toThrow(/sold=false.part-.*parquet, row 4: the item id is missing/);
  const options = { numeric: ['note'], sheet: 'Flats' };
  await expect(loadTable(fixture('libreoffice.xlsx'), options)).rejects.toThrow(/xlsx, row 4: /);
  await expect(loadTable(fixture('pyarrow.parquet'), { numeric: ['note'] })).rejects.toThrow(
    /parquet, row 1: /,
  );
});

test.each(FILES.filter((name) => name !== 'spark'))('%s is read from a Blob', async (name) => {
  const tables = [new Blob([readFileSync(fixture(name))]), fixture(name)].map(async (source) =>
    contentsOf(await loadTable(source, { label: 'price' })),
  );
  expect(await tables[0]).toEqual(await tables[1]);
});

test.each([
  ['json', (rows) => JSON.stringify(rows)],
  ['jsonl', (rows) => rows.map((row) => JSON.stringify(row)).join('\n')],
  ['csv', (rows) => ['n,text', ...rows.map(({ n, text }) => `${n},${text}`)].join('\n')],
])('a folder of %s parts is one table, and one corpus', async (ending, write) => {
  const rows = ['green tea', 'black tea', 'plum jam'].map((text, n) => ({ n: n / 2, text }));
  mkdirSync(file(ending));
  file(`${ending}/a.${ending}`, write(rows.slice(0, 2)));
  file(`${ending}/b.${ending}`, write(rows.slice(2)));
  const table = await loadTable(file(ending), { label: 'n' });
  expect((await table.collect()).map(({ label }) => label)).toEqual([0, 0.5, 1]);
  const { numDocuments, numTokens } = await loadCorpus(file(ending), { column: 'text' });
  expect([numDocuments, numTokens]).toEqual([3, 6]);
});

test('a library for a format is loaded only for a file of that format', async () => {
  const program = (path) => `require('./dist').loadTable(${JSON.stringify(path)}).then(() =>
    console.log(Object.keys(require.cache).filter((name) => /parquet|saxen|flechette/.test(name)).length))`;
  const paths = ['pandas.json', 'pandas.xlsx'].map(fixture);
  expect(await Promise.all(paths.map((path) => node(['-e', program(path)])))).toEqual([
    '0\n',
    '1\n',
  ]);
});

test('npm start takes such a file, or else the sample', async () => {
  const [sample, own] = await Promise.all(
    [[], [resolve(fixture('pandas.parquet')), '--label', 'price']].map((words) =>
      typescript(['scripts/start.mts', ...words]),
    ),
  );
  expect([sample, own]).toEqual([expect.stringMatching(/auc/i), expect.stringMatching(/rmse/i)]);
});

test('a long sheet is read, and refused if it does not match its checksum', async () => {
  const files = unzipSync(readFileSync(fixture('pandas.xlsx')));
  const rows = Array.from(
    { length: 15_000 },
    (_, i) => `<row r="${i + 1}"><c r="A${i + 1}"><v>${i / 4}</v></c></row>`,
  );
  files['xl/worksheets/sheet1.xml'] = Buffer.from(
    `<worksheet><sheetData>${rows.join('')}</sheetData></worksheet>`,
  );
  const table = await loadTable(new Blob([zipSync(files)]), { header: false, label: 0 });
  expect(await table.map(({ label }) => label).sum()).toBe((15_000 * 14_999) / 8);
  const changed = Buffer.from(zipSync(files, { level: 0 }));
  changed.write('7', changed.indexOf('<v>0.25') + 3);
  await expect(loadTable(new Blob([changed]))).rejects.toThrow(/sheet1.xml is damaged/);
});

test('parts with different columns are refused', async () => {
  mkdirSync(file('mixed'));
  for (const name of ['pandas.parquet', 'ratings.parquet'])
    cpSync(fixture(name), file(`mixed/${name}`));
  await expect(loadTable(file('mixed'))).rejects.toThrow(/only one of .* has the column "city"/);
});

test('the command trains on a workbook, and predicts alike from it and from Parquet', async () => {
  const [book, model] = [fixture('libreoffice.xlsx'), file('flats.model')];
  await node([
    'dist/cli.js',
    'train',
    'linear',
    book,
    '--sheet',
    'Flats',
    '--label',
    'price',
    '--reg',
    '1',
    '--out',
    model,
  ]);
  const [first, second] = await Promise.all(
    [book, fixture('pyarrow.parquet')].map((path) => node(['dist/cli.js', 'predict', model, path])),
  );
  expect(first.trim().split('\n')).toHaveLength(13);
  expect(first).toBe(second);
});
