import fc from 'fast-check';
import { ThreadEngine, fromRecords } from 'splash-ml';
import { expect, test } from 'vitest';
import { textOfInstant } from '../../src/io/cells/typed';
import { ratingsIn } from '../../src/io/ratings-reader';
import { linesOfColumns, linesOfRows } from '../../src/io/rows/typed-rows';
import { scanRows } from '../../src/io/rows/scan-rows';
import { withPieces } from '../../src/bytes/lines';
import { readTable } from '../../src/io/table/load-csv';
import { temporaryFiles } from '../support/files';

const path = temporaryFiles()('rows', 'x');
const engine = new ThreadEngine({ workers: 0 });
const typedOf = (header, rows) => {
  const columns = header.map((_, c) => rows.map((row) => row[c]));
  return { header, columns, start: 0, end: rows.length };
};
const open = (names, rows, read) => {
  async function* pieces() {
    yield names ? linesOfColumns(typedOf(names, rows)) : linesOfRows(rows);
  }
  const typed = { hasNames: names !== null };
  return withPieces(path, pieces, (source) => read({ ...source, typed, engine }));
};
const table = (options) => (file) => readTable(file, {}, [options.label], () => options);

test('typed rows give the table that the same objects give', async () => {
  const names = ['2024', 'y', 'note', 'day'];
  const rows = [
    [1.234, true, 'a "b",\nc', new Date(0)],
    [null, null, null, null],
    [1e-300, false, 'true', null],
    [NaN, true, '007', new Date(1e12)],
  ];
  const objects = rows.map((row) => Object.fromEntries(row.map((cell, c) => [names[c], cell])));
  const expected = fromRecords(objects, { label: 'y' });
  const found = await open(names, rows, table({ label: 'y' }));
  expect([found.columns, found.skippedRows]).toEqual([expected.columns, 1]);
  expect(await found.collect()).toEqual(await expected.collect());
});

test('a sheet may have a title, and a fault names its row', async () => {
  const rows = [['Sales'], [], ['user', 'item', 'rating'], [1, 'a\nb', 4.5], [2n, 'c', 3]];
  const ratings = (file) => ratingsIn(file, {});
  expect(await (await open(null, rows, ratings)).collect()).toEqual([
    { user: 1, item: 'a\nb', rating: 4.5 },
    { user: 2, item: 'c', rating: 3 },
  ]);
  await expect(open(null, [...rows, [3, 'd', 'good']], ratings)).rejects.toThrow('line 6');
});

test("an instant's text is that of toJSON", () => {
  fc.assert(fc.property(fc.date(), (date) => textOfInstant(+date) === (date.toJSON() ?? '')));
});

test('columns in memory are read as their lines are', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0019.e-+ ",\nté'), maxLength: 5 });
  const cell = fc.oneof(
    ...[text, fc.double(), fc.integer(), fc.bigInt(), fc.boolean(), fc.date(), fc.array(text)],
    fc.constant(null),
  );
  const header = ['n', 'cell'];
  const layout = { format: 'csv', separator: ',', quotes: 'doubled', isTyped: true } as const;
  function answers(piece) {
    const all: unknown[] = [];
    const scan = scanRows(piece, { ...layout, start: 2, header, width: 2 }, (row) => {
      const asked = [row.textOf(1), row.rawOf(1), row.numberOf(1), row.isCode(1), row.hasPoint(1)];
      all.push([row.line, ...asked, row.isEmpty(1) || row.typeOf(1)]);
    });
    return [scan.lines, all];
  }
  const property = fc.property(fc.array(cell), (cells) => {
    const typed = typedOf(header, [...cells.entries()]);
    const lines = { bytes: linesOfColumns(typed), isFirst: true };
    expect(answers({ ...lines, typed })).toEqual(answers(lines));
  });
  fc.assert(property, { numRuns: 300 });
});
