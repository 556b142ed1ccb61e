// A sheet's cells. Only those that are filled are kept, wherever they lie.
import { DAY_MILLIS, parseDate } from '../../cells/dates';
import { numberCell, type TypedCell } from '../../cells/typed';
import type { NumberFormat } from './number-formats';
import type { Attributes, XmlVisitor } from './parts';

const LIMITS = { rows: 2 ** 24, columns: 2 ** 17 };

export interface SheetRow {
  /** From 1, as a spreadsheet shows it. */
  number: number;
  /** By column from 0, with holes. */
  cells: TypedCell[];
}

/** What all the sheets share. */
export interface Book {
  strings: string[];
  formats: NumberFormat[];
}

/** Collects the text of a value, or of the runs of a rich text without its phonetic guide. */
export class TextVisitor implements XmlVisitor {
  private held = '';
  private isInText = false;
  private isPhonetic = false;

  open(tag: string, _attributes: () => Attributes): void {
    this.isInText = tag === 'v' || (tag === 't' && !this.isPhonetic);
    if (tag === 'rPh') this.isPhonetic = true;
  }

  text(text: string): void {
    if (this.isInText) this.held += text;
  }

  close(tag: string): void {
    this.isInText = false;
    if (tag === 'rPh') this.isPhonetic = false;
  }

  take(): string {
    const { held } = this;
    this.held = '';
    if (!held.includes('_x')) return held;
    return held.replace(/_x([\da-f]{4})_/gi, (_, code: string) =>
      String.fromCharCode(parseInt(code, 16)),
    );
  }
}

export class SharedStrings extends TextVisitor {
  readonly list: string[] = [];

  override close(tag: string): void {
    super.close(tag);
    if (tag === 'si') this.list.push(this.take());
  }
}

export class Sheet extends TextVisitor {
  readonly rows: SheetRow[] = [];
  readonly merges: string[] = [];
  /** How many formulas there are, how many have no saved value, and how many have 0. */
  readonly formulas = { all: 0, unsaved: 0, zeros: 0 };
  private row = 0;
  private column = -1;
  private cell: Attributes = {};
  private isFormula = false;

  constructor(
    private readonly book: Book,
    private readonly maxRows = Infinity,
  ) {
    super();
  }

  isDone(): boolean {
    return this.rows.length > this.maxRows;
  }

  override open(tag: string, attributes: () => Attributes): void {
    super.open(tag, attributes);
    // A cell or a row that does not say where it is follows the last.
    if (tag === 'c') {
      const { r } = (this.cell = attributes());
      this.column = r ? columnOf(r) : this.column + 1;
      this.isFormula = false;
    } else if (tag === 'row')
      [this.row, this.column] = [Number(attributes().r ?? this.row + 1), -1];
    else if (tag === 'f') this.isFormula = true;
    else if (tag === 'mergeCell') this.merges.push(attributes().ref ?? '');
  }

  override close(tag: string): void {
    super.close(tag);
    if (tag !== 'c') return;
    const { rows, row, column, formulas } = this;
    const text = this.take();
    if (this.isFormula) {
      formulas.all++;
      formulas.unsaved += Number(text === '' && this.cell.t !== 'str');
      formulas.zeros += Number(text === '0');
    }
    const value = text === '' ? null : this.cellOf(text);
    if (value === null || value === '') return;
    if (
      !Number.isInteger(row) ||
      row < 1 ||
      row > LIMITS.rows ||
      column < 0 ||
      column > LIMITS.columns
    )
      throw new Error('a cell lies outside its sheet');
    if (rows[rows.length - 1]?.number !== row) rows.push({ number: row, cells: [] });
    rows[rows.length - 1].cells[column] = value;
  }

  private cellOf(text: string): TypedCell {
    const { t: type = 'n', s: style = 0 } = this.cell;
    if (type === 'e') return null;
    if (type === 'b') return text === '1' || text === 'true';
    if (type === 'd')
      return /^\d{4}-/.test(text)
        ? new Date(Math.round(DAY_MILLIS * parseDate(text, 'dmy')))
        : text;
    if (type !== 'n' && type !== 's') return text;
    const value = type === 's' ? this.book.strings[+text] : numberCell(text);
    if (value === undefined) throw new Error(`a text of row ${this.row} is not among its texts`);
    if (typeof value !== 'number') return value;
    return Number.isFinite(value) ? (this.book.formats[+style]?.(value) ?? value) : text;
  }
}

/** From 0, for a reference such as `C7`. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++)
    column = 26 * column + (reference.charCodeAt(at) & 31);
  return column - 1;
}

/** For a range such as `A2:C7`. */
export function cornersOf(range: string): {
  top: number;
  bottom: number;
  left: number;
  right: number;
} {
  const [first, last = first] = range.replaceAll('$', '').split(':');
  const [top, bottom] = [first, last].map((corner) => Number(corner.replace(/\D/g, '')));
  return { top, bottom, left: columnOf(first), right: columnOf(last) };
}
