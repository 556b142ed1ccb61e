// Any input gives a value or a SplashError, within the test's time and a limit on memory.
// For a longer run: FUZZ_RUNS=20000 FUZZ_SEED=7 npx vitest run test/io/fuzz
import { readFileSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { MLUtils, SplashError, fromRecords, loadModel, loadRatings, loadTable } from 'splash-ml';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { parseDate } from '../../src/io/cells/dates';
import { parseNumber } from '../../src/io/cells/numbers';
import { decodeModel, encodeModel } from '../../src/model/model-file';
import { zipped } from '../support/workbooks';

const numRuns = Number(process.env.FUZZ_RUNS ?? 200);
const settings = {
  numRuns,
  endOnFailure: true,
  ...(process.env.FUZZ_SEED && { seed: +process.env.FUZZ_SEED }),
};
vi.setConfig({ testTimeout: 300 * numRuns });
beforeAll(() => void vi.stubEnv('SPLASH_MEMORY_MB', '1500'));
afterAll(() => void vi.unstubAllEnvs());

function fuzz(name: string, inputs, use) {
  test(name, async () => {
    let values = 0;
    const property = fc.asyncProperty(inputs, async (input) => {
      try {
        await use(input);
        values++;
      } catch (error) {
        if (!(error instanceof SplashError)) throw error;
        expect(error.message).not.toMatch(/does not fit in memory/);
      }
    });
    await fc.assert(property, settings);
    // Else the inputs would not get past the first check.
    expect(values).toBeGreaterThan(0);
  });
}

const TOKENS = [
  ...'0159.,;:-+/ "\'\\\t\r\n%$<>()eETPZ#{}[]\0\xff',
  '1e999',
  '2024',
  '99',
  '1234567890123456789',
  'NA',
  'days',
  'pm',
  'Mar',
  'kg',
  'yes',
];
/** A sample with a few stretches replaced. */
const mutated = (samples: string[], tokens = TOKENS) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(
        fc.noBias(
          fc.tuple(fc.nat(), fc.constantFrom(0, 0, 1, 2, 9), fc.constantFrom('', ...tokens)),
        ),
        { maxLength: 5 },
      ),
    )
    .map(([sample, edits]) =>
      edits.reduce((text, [place, cut, token]) => {
        const at = place % (text.length + 1);
        return text.slice(0, at) + token + text.slice(at + cut);
      }, sample),
    );
const bytesOf = (text: string) => Buffer.from(text, 'latin1');
const startOf = (path: string, lines = 12) =>
  readFileSync(path, 'latin1').split('\n').slice(0, lines).join('\n');
const filesIn = (folder: string, ending: string) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`);
const quiet = { onNote() {} };
const readTable = async (bytes) => (await loadTable(bytes, quiet)).collect();

const TABLES = ['data/customers.csv', ...filesIn('test/fixtures/cases', '.csv')].map((path) =>
  startOf(path),
);
fuzz(
  'delimited text and JSON',
  mutated([
    ...TABLES,
    'a;"b\nc"\n1,5;"x ""y"""\n',
    '[{"a":1,"b":"x"},{"a":null}]',
    '{"a":1}\n{"a":2}',
  ]),
  (text) => readTable(bytesOf(text)),
);
fuzz('ratings', mutated([startOf('data/shop-ratings.csv')]), async (text) =>
  (await loadRatings(bytesOf(text), quiet)).collect(),
);
fuzz('LibSVM', mutated(['1 1:0.5 7:-2e3\n-1 qid:3 2:1 # a\n0\n']), async (text) =>
  (await MLUtils.loadLibSVMFile(bytesOf(text))).collect(),
);

const CELLS = [
  '2024-03-01T12:00:00.5+09:00',
  '1/3/24 6:30 pm',
  'Fri, 1 Mar 2024',
  '2024-W09',
  'Q1 2024',
  '1:37:25',
  'P1DT2H',
  '1 day 2:00:00',
  'USD (1.50)',
  '1.234,5 kg',
  '<8',
  '1709294400',
];
fuzz(
  'columns of cells',
  fc.tuple(
    fc.array(mutated(CELLS), { minLength: 1, maxLength: 3 }),
    fc.constantFrom({}, { dates: [0] }, { numeric: [0] }, { label: 0 }),
  ),
  async ([cells, options]) => {
    const rows = await fromRecords(
      cells.map((x) => ({ x })),
      { ...options, ...quiet },
    ).collect();
    for (const { features } of rows) expect([Infinity, -Infinity, NaN]).not.toContain(features.x);
  },
);
fuzz('dates and numbers', mutated(CELLS), (text) => {
  for (const dates of [undefined, 'days', 'months', 'times', 'digits'] as const)
    expect(Math.abs(parseDate(text, undefined, { dates, offsets: [60] }) || 0)).toBeLessThan(4e6);
  expect(parseNumber(text, ',', { isDuration: true, hasBounds: true, unit: 'kg' })).toBeTypeOf(
    'number',
  );
});

const BOOKS = [
  'test/fixtures/formats/libreoffice.xlsx',
  ...['merged', 'totals-row', 'hours'].map((name) => `test/fixtures/cases/${name}.xlsx`),
];
const XML = [
  ...TOKENS,
  '<c r="ZZZZZZ1">',
  '</row>',
  '<row r="1e9">',
  ' t="s"',
  ' s="1"',
  '&#xffffffff;',
  '<![CDATA[',
  '<mergeCell ref="A1:XFD1048576"/>',
];
const books = fc.constantFrom(...BOOKS).chain((path) => {
  const parts = Object.entries(unzipSync(readFileSync(path))).map(([name, bytes]) => [
    name,
    Buffer.from(bytes).toString(),
  ]);
  const names = parts.filter(([name]) => /sheet|styles|workbook|table|strings/i.test(name));
  return fc
    .constantFrom(...names)
    .chain(([name, text]) =>
      mutated([text], XML).map((own) => ({ ...Object.fromEntries(parts), [name]: own })),
    );
});
fuzz('the parts of workbooks', books, (parts) => readTable(zipped(parts)));

const flipped = (bytes: Uint8Array) =>
  fc
    .array(fc.noBias(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255))), { maxLength: 3 })
    .map((edits) => {
      const copy = Buffer.from(bytes);
      for (const [at, byte] of edits) copy[at] = byte;
      return copy;
    });
fuzz(
  'archives',
  fc.constantFrom(...BOOKS).chain((path) => flipped(readFileSync(path))),
  readTable,
);

// The checksum is made anew, as a program that edits the file would.
const models = fc.constantFrom(...filesIn('test/fixtures/models', '.safetensors')).chain((path) => {
  const file = decodeModel(readFileSync(path));
  const { calls } = JSON.parse(readFileSync(path.replace('safetensors', 'json'), 'utf8'));
  const tensors = [...file.tensors].filter(([, { data }]) => data.length > 0);
  const withTensor = fc.constantFrom(...tensors).chain(([name, { shape, data }]) =>
    flipped(new Uint8Array(data.buffer, data.byteOffset, data.byteLength)).map((bytes) => {
      const own = new data.constructor(new Uint8Array(bytes).buffer);
      return { ...file, tensors: new Map(file.tensors).set(name, { shape, data: own }) };
    }),
  );
  const withField = fc
    .tuple(fc.constantFrom(...Object.keys(file.fields)), fc.jsonValue({ maxDepth: 1 }))
    .map(([name, value]) => ({ ...file, fields: { ...file.fields, [name]: value } }));
  return fc.oneof(withTensor, withField).map((own) => ({ path, bytes: encodeModel(own), calls }));
});
fuzz('model files', models, async ({ bytes, calls }) => {
  const model = await loadModel(bytes);
  for (const [method, args] of calls) model[method](...args);
});
