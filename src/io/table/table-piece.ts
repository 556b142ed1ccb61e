// One piece of a table into packed records.
import { show } from '../../base/errors';
import { Malformed, parsed, type Parsed } from '../../bytes/scan';
import type { Piece } from '../../core/engine/cluster';
import type { DecimalMark } from '../cells/numbers';
import type { Spelling } from '../cells/spelling';
import { missingNumbers, missingTest } from '../cells/values';
import { RecordsBuilder, type RecordPiece } from '../record-pieces';
import type { RowCells } from '../rows/row';
import { scanRows, type RowLayout, type RowScan } from '../rows/scan-rows';
import { ColumnReader, HAS } from './column-reader';
import type { PlannedField } from './options';

export interface TablePlan {
  fields: PlannedField[];
  missing: readonly string[];
  /** 'open' if the file could have either, and its first rows do not tell. */
  decimal: DecimalMark | 'open' | undefined;
  /** What tells the rows without a label, if the usual missing values do not. */
  labelSpelling?: Spelling | undefined;
  /** The rows of totals. */
  totals: LastRow[];
}

/** A piece's last row: its line there, and for each field its number, its text or null. */
export interface LastRow {
  line: number;
  cells: (number | string | null)[];
}

export interface TablePiece extends Pick<RowScan, 'names' | 'strayQuotes' | 'lacksHeader'> {
  /** Whether it starts a file. */
  isFirst: boolean;
  rows: RecordPiece;
  /** Those of the rows, which a cluster keeps to itself. */
  scales: RecordPiece['scales'];
  /** For each field: `HAS`, and the sum of its numbers. */
  found: Uint8Array;
  sums: Float64Array;
  /** The number of rows without a label. */
  skipped: number;
  last: LastRow | undefined;
}

export function parseTablePiece(
  piece: Piece<{ plan: TablePlan; layout: RowLayout }>,
): Parsed<TablePiece> {
  const { plan, layout } = piece.settings;
  return packTablePiece(plan, (visit) => scanRows(piece, layout, visit), piece.isFirst);
}

export function packTablePiece(
  plan: TablePlan,
  scan: (visit: (row: RowCells) => void) => RowScan,
  isFirst = true,
): Parsed<TablePiece> {
  const { fields, missing, totals } = plan;
  const records = new RecordsBuilder(fields.length);
  const usual = missingTest(missing, { values: fields[0]?.notMissing });
  const numbers = missingNumbers(missing);
  const readers = fields.map((field, f) => {
    const spelling = (field.isLabel && plan.labelSpelling) || field.known;
    const isText =
      spelling && Object.keys(spelling).length > 0 ? missingTest(missing, spelling) : usual;
    return new ColumnReader(field, f, records, { isText, numbers }, plan.decimal);
  });
  const [hasLabel, weight] = [fields[0]?.isLabel, fields.findIndex(({ isWeight }) => isWeight)];
  let [skipped, line] = [0, 0];
  /** Where the row has each field whose plain decimals need no reader; else −1. */
  const positions = new Int32Array(fields.length).fill(-1);
  const scanned = scan((row) => {
    if (totals.length > 0 && totals.some((last) => isSameRow(row, last, fields))) return;
    const at = records.reserve();
    const { values } = records;
    for (let f = 0; f < readers.length; f++) {
      const value = positions[f] < 0 ? NaN : row.decimalOf(positions[f]);
      if (!Number.isNaN(value)) {
        values[at + f] = value;
        continue;
      }
      readers[f].read(row, at + f);
      positions[f] = readers[f].takesAnyDecimal ? fields[f].position : -1;
      if (f === 0 && hasLabel && readers[0].isMissing(values[at])) return void skipped++;
    }
    if (weight >= 0) {
      const { name, position } = fields[weight];
      // One that is no plain number is checked when its text is converted.
      if (row.isEmpty(position) || row.numberOf(position) < 0)
        throw new Malformed(badWeight(name, row.textOf(position)));
    }
    line = row.line;
    records.count++;
  });
  return parsed(scanned, () => {
    const tallies = readers.map((reader) => reader.tally());
    const cells = records.count > 0 && readers.map((reader, f) => reader.lastCell(tallies[f]));
    const coded = readers.flatMap(({ found }, f) => (found & HAS.numbers ? [] : f));
    const sums = Float64Array.from(readers, (reader) => reader.sum());
    const rows = records.finish(tallies, coded, true);
    return {
      found: Uint8Array.from(readers, ({ found }) => found),
      sums,
      last: cells ? { line, cells } : undefined,
      rows,
      scales: rows.scales,
      skipped,
      names: scanned.names,
      strayQuotes: scanned.strayQuotes,
      lacksHeader: scanned.lacksHeader,
      isFirst,
    };
  });
}

function isSameRow(row: RowCells, { line, cells }: LastRow, fields: PlannedField[]): boolean {
  const isSame = (cell: LastRow['cells'][0], f: number): boolean =>
    cell === null ||
    cell === row.numberOf(fields[f].position) ||
    cell === row.textOf(fields[f].position);
  return row.line === line && cells.every(isSame);
}

export function badWeight(name: string, text: string): string {
  return `the weight in ${show(name)} must be a number of 0 or more, got ${show(text)}`;
}
