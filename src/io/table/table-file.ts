// The columns of a table's file, and where its rows start.
import { SplashError } from '../../base/errors';
import type { Source } from '../../bytes/lines';
import { headLines } from '../../bytes/scan';
import { decodeUtf8 } from '../../platform/text';
import { nameKey } from '../cells/names';
import { isNumberText, mayHaveDecimalCommas, provenMark, type DecimalMark } from '../cells/numbers';
import { openDelimited, type DelimitedOptions } from '../delimited/delimited-file';
import type { SampleRow } from '../delimited/dialect';
import { separatorNotes, titleNotes } from '../notes';
import { looksLikeJsonLines, propertiesIn } from '../rows/objects';
import type { RowLayout } from '../rows/scan-rows';

type TableLayout = RowLayout & {
  /**
   * A column without a name is "column 3". Those at the end that are empty too are left out. For JSON
   * Lines these are the properties of the first objects.
   */
  names: string[];
  decimal?: DecimalMark | undefined;
};

export interface TableFile {
  layout: TableLayout;
  /** The first rows of a delimited file. */
  sample: SampleRow[];
  hasHeader: boolean;
  /** Whether the header leaves out the first column, as R's does. */
  hasRowNames?: boolean;
  notes: string[];
}

export interface TableFileOptions extends DelimitedOptions {
  /** The decimal mark, if the file does not prove another. */
  usualDecimal?: DecimalMark;
}

/** `expected` are names that show a row to be the header. */
export async function openTable(
  source: Source,
  options: TableFileOptions,
  expected: readonly string[],
): Promise<TableFile> {
  if (looksLikeJsonLines(headLines(source.head))) {
    const layout = { format: 'jsonl' as const, names: propertiesIn(source.head) };
    return { layout, sample: [], hasHeader: true, notes: [] };
  }
  if (/^\s*<(!doctype html|html[ >]|\?xml )/i.test(decodeUtf8(source.head.subarray(0, 200))))
    throw new SplashError(
      `${source.path} is a web page or XML, and no table; save its table as CSV`,
    );
  const file = await openDelimited(source, options);
  const { dialect, sample, titles, rival } = file;
  const all = [...titles, ...sample];
  const isPlaced = file.hasHeader === false || source.typed?.hasNames;
  const candidates = options.skipLines === undefined ? titles.length + 10 : 1;
  const named = isPlaced ? undefined : rowNaming(expected, all.slice(0, candidates));
  if (rival && named === undefined && expected.length > 0) {
    const other = await openTable(source, { ...options, separator: rival }, expected);
    const keys = new Set(other.layout.names.map(nameKey));
    if (keys.has(nameKey(expected[0]))) return other;
  }
  const first = named ?? sample[0];
  const hasHeader = file.hasHeader ?? (named !== undefined || !first.cells.some(isNumberText));
  const rows = all.slice(all.indexOf(first) + Number(hasHeader));
  const hasRowNames = hasHeader && !dialect.isTyped && namesRows(first, rows);
  const cells = hasRowNames ? ['', ...first.cells] : first.cells;
  const width = Math.min(
    cells.length,
    rows.reduce((most, row) => Math.max(most, row.filled), first.filled),
  );
  const header = hasHeader ? first.cells.slice(0, width) : null;
  const names = cells.slice(0, width).map((cell, c) => (hasHeader && cell) || `column ${c + 1}`);
  const decimal =
    options.decimal ??
    (!dialect.isTyped && mayHaveDecimalCommas(dialect.separator, width)
      ? (provenMark(rows.flatMap((row) => row.cells)) ?? options.usualDecimal)
      : undefined);
  const start = hasHeader
    ? first.line + 1
    : (titles.find((row) => isNumberText(row.cells[0])) ?? first).line;
  const notes = [
    ...separatorNotes(dialect.separator, rival),
    ...titleNotes(all.filter(({ line }) => line < Math.min(start, first.line)).length),
    ...(!hasHeader && file.hasHeader === undefined ? [NO_HEADER] : []),
    ...(hasRowNames ? [ROW_NAMES] : []),
  ];
  const isFull = !dialect.isTyped;
  const layout = {
    format: 'csv' as const,
    ...dialect,
    start,
    header,
    width,
    isFull,
    names,
    decimal,
  };
  return { layout, sample: rows, hasHeader, hasRowNames, notes };
}

const NO_HEADER =
  'The first row has a number, so it is no header; to overrule, set the option header.';
const ROW_NAMES =
  'The first column has no name, and is left out as row names; to overrule, list "column 1" in the option categorical.';

/** Whether each row has one cell more than the header, and starts with a name or a number of its own. */
function namesRows({ cells: header }: SampleRow, rows: SampleRow[]): boolean {
  const width = header.length + 1;
  if (!rows.every(({ cells }) => cells.length === width)) return false;
  const names = rows.map(({ cells }) => cells[0]);
  if (!rows.some(({ filled }) => filled === width) || new Set(names).size < rows.length)
    return false;
  if (rows.every(({ startsQuoted }) => startsQuoted)) return true;
  // A decimal comma without quotes would give one cell more too.
  const isRun = names.every((name, row) => +name === row + 1);
  const maySplit = rows.every(({ cells }) => cells.slice(1).some((cell) => /^\d+$/.test(cell)));
  return names.length > 2 && (isRun || !maySplit);
}

/** The row with the most of these names, unless that is a title of one cell. */
function rowNaming(names: readonly string[], rows: SampleRow[]): SampleRow | undefined {
  const keys = new Set(names.map(nameKey));
  const naming = rows
    .filter(({ cells }) => !cells.every((cell) => cell === '' || isNumberText(cell)))
    .map((row) => ({ row, found: row.cells.filter((cell) => keys.has(nameKey(cell))).length }))
    .filter(({ found }) => found > 0)
    .sort((a, b) => b.found - a.found)
    .map(({ row }) => row);
  return naming.find((row) => row.filled > 1) ?? naming[0];
}
