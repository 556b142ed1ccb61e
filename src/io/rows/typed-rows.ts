// Rows of typed cells, as Parquet and workbooks have them. Written as delimited lines, they need no layout
// of their own. Columns that are in memory are read as those lines would be, but without making them.
import { faultAt, type Lines, type Scan, type TypedColumns } from '../../bytes/scan';
import type { TextInterner } from '../../linalg/text-table';
import { encodeUtf8 } from '../../platform/text';
import { textOfInstant } from '../cells/typed';
import type { RowCells } from './row';

/** A row counts as one line, whatever line breaks its texts have. */
export function linesOfRows(rows: readonly (readonly unknown[])[]): Uint8Array {
  return encodeUtf8(rows.map((row) => `${row.map(written).join(',')}\n`).join(''));
}

export function linesOfColumns({ header, columns, start, end }: TypedColumns): Uint8Array {
  const rows = Array.from({ length: end - start }, (_, r) => {
    const row = columns.map((column) => column[start + r]);
    // A row of nulls is a row all the same, where a blank line is none.
    return row.every(isNull) ? ['NaN', ...row.slice(1)] : row;
  });
  return linesOfRows(header ? [header, ...rows] : rows);
}

const PIECE_CELLS = 2 ** 19;

/** The first `count` rows of the columns, below a header if they are a table's first. */
export function* piecesOfColumns(
  header: readonly string[] | null,
  columns: ArrayLike<unknown>[],
  count: number,
): Generator<Lines> {
  const step = Math.ceil(PIECE_CELLS / (columns.length || 1));
  for (let start = 0; start < count || header; start += step, header = null) {
    const typed = { header, columns, start, end: Math.min(count, start + step) };
    yield {
      typed,
      isFirst: header !== null,
      get bytes() {
        return linesOfColumns(typed);
      },
    };
  }
}

/** Only texts and dates are in quotes, which is how the reader tells them from booleans. */
function written(cell: unknown): string {
  if (isNull(cell)) return '';
  return isText(cell) ? `"${textOf(cell).replaceAll('"', '""')}"` : textOf(cell);
}

function isNull(cell: unknown): boolean {
  return cell === null || cell === undefined || Number.isNaN(cell);
}

function isText(cell: unknown): boolean {
  return typeof cell === 'string' || typeof cell === 'object';
}

export function textOf(cell: unknown): string {
  if (typeof cell === 'string') return cell.trim();
  if (isNull(cell)) return '';
  if (typeof cell !== 'object') return String(cell);
  if (cell instanceof Date) return textOfInstant(cell.getTime());
  return JSON.stringify(cell, (_, part) => (typeof part === 'bigint' ? `${part}` : part));
}

const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

class ColumnCells implements RowCells {
  readonly isBlank = false;
  line = 0;
  row = 0;
  /** Each column's last text and its row, since a reader asks several things of a cell. */
  private readonly texts: string[];
  private readonly textRows: Int32Array;

  constructor(private readonly columns: TypedColumns['columns']) {
    this.texts = columns.map(() => '');
    this.textRows = new Int32Array(columns.length).fill(-1);
  }

  isEmpty(cell: number): boolean {
    const value = this.columns[cell][this.row];
    return isText(value) ? this.textOf(cell) === '' : isNull(value);
  }

  textOf(cell: number): string {
    if (this.textRows[cell] === this.row) return this.texts[cell];
    this.textRows[cell] = this.row;
    return (this.texts[cell] = textOf(this.columns[cell][this.row]));
  }

  paddedTextOf(cell: number): string {
    return this.textOf(cell);
  }

  codeOf(cell: number, interner: TextInterner): number {
    return interner.numberOfText(this.textOf(cell));
  }

  numberOf(cell: number): number {
    const value = this.columns[cell][this.row];
    if (typeof value === 'bigint') return Number(value);
    if (typeof value !== 'string') return this.decimalOf(cell);
    return PLAIN_NUMBER.test(this.textOf(cell)) ? Number(value) : NaN;
  }

  decimalOf(cell: number): number {
    const value = this.columns[cell][this.row];
    // Adding 0 takes the sign from −0, as writing it does.
    if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : NaN;
    return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : NaN;
  }

  isCode(cell: number): boolean {
    return typeof this.columns[cell][this.row] === 'string' && /^0\d+$/.test(this.textOf(cell));
  }

  hasPoint(cell: number): boolean {
    return this.textOf(cell).includes('.');
  }

  rawOf(cell: number): string {
    return this.textOf(cell);
  }

  typeOf(cell: number): string {
    const value = this.columns[cell][this.row];
    return isText(value) ? 'string' : typeof value === 'boolean' ? 'boolean' : 'number';
  }
}

/** Visits the rows from line `first` on. A header is line 1. */
export function scanColumns(
  { header, columns, start, end }: TypedColumns,
  first: number,
  visit: (row: RowCells) => unknown,
): Scan {
  const cells = new ColumnCells(columns);
  cells.line = header ? 1 : 0;
  try {
    for (cells.row = start; cells.row < end; cells.row++) if (++cells.line >= first) visit(cells);
  } catch (error) {
    return faultAt(cells.line, error);
  }
  return { lines: cells.line };
}
