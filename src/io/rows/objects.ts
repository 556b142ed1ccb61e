// Objects as rows: those of an array, and those of JSON Lines.
import { show } from '../../base/errors';
import { MAX_JSON_VALUES } from '../../base/limits';
import { Malformed, scanLines, type Lines, type Scan } from '../../bytes/scan';
import type { TextInterner } from '../../linalg/text-table';
import { nameKey } from '../cells/names';
import { isCell, isRow, toCell } from '../cells/values';
import { localDayCell, type LocalDays } from './local-days';
import type { RowCells } from './row';

/** The properties that occur in some objects. Two that differ only in letter case or spacing are one. */
export class ColumnNames {
  readonly list: string[] = [];
  private readonly positions = new Map<string, number>();

  constructor(names: Iterable<string> = []) {
    for (const name of names) this.positionOf(name);
  }

  /** A new name goes to the end of the list. */
  positionOf(name: string): number {
    const known = this.positions.get(name);
    if (known !== undefined) return known;
    const position = this.positions.get(nameKey(name)) ?? this.list.push(name) - 1;
    this.positions.set(name, position).set(nameKey(name), position);
    return position;
  }
}

export class ObjectCells implements RowCells {
  line = 0;
  readonly isBlank = false;
  private readonly values: unknown[] = [];
  /** The positions that the object has, which may be few of many. */
  private filled: number[] = [];

  constructor(
    private readonly names: ColumnNames,
    private readonly days?: LocalDays,
  ) {}

  moveTo(object: Record<string, unknown>, line: number): this {
    this.line = line;
    const { values, names } = this;
    for (const position of this.filled) values[position] = undefined;
    this.filled = Object.keys(object).map((name) => {
      const position = names.positionOf(name);
      while (values.length < position) values.push(undefined);
      const value = toCell(object[name]);
      values[position] =
        value instanceof Date && this.days?.has(position) ? localDayCell(value) : value;
      return position;
    });
    return this;
  }

  isEmpty(cell: number): boolean {
    const value = this.values[cell];
    return typeof value === 'number' ? Number.isNaN(value) : this.textOf(cell) === '';
  }

  textOf(cell: number): string {
    const value = this.values[cell];
    if (value instanceof Date) return value.toJSON() ?? '';
    if (isCell(value)) return String(value ?? '').trim();
    throw new Malformed(
      `${show(this.names.list[cell])} must be a number, a text or a date, got ${show(value)}; flatten it, or list it in the option ignore`,
    );
  }

  paddedTextOf(cell: number): string {
    const value = this.values[cell];
    return typeof value === 'string' ? value : this.textOf(cell);
  }

  codeOf(cell: number, interner: TextInterner): number {
    return interner.numberOfText(this.textOf(cell));
  }

  numberOf(cell: number): number {
    const value = this.values[cell];
    return typeof value === 'number' ? value : NaN;
  }

  decimalOf(cell: number): number {
    const value = this.numberOf(cell);
    return Number.isFinite(value) ? value : NaN;
  }

  isCode(): boolean {
    return false;
  }

  hasPoint(): boolean {
    return false;
  }

  rawOf(cell: number): unknown {
    return this.values[cell];
  }

  typeOf(cell: number): string {
    return typeof this.values[cell];
  }
}

/** A blank line, a comment, or the fence around text that was pasted from Markdown. */
const NO_ROW = /^\s*($|#|\/\/|```)/;

export function looksLikeJsonLines(lines: string[]): boolean {
  return /^\s*\{\s*".*\}\s*$/s.test(lines.find((line) => !NO_ROW.test(line)) ?? '');
}

/** Visits the object on each line that has one, and adds its properties to `names`. */
export function scanJsonLines(
  piece: Pick<Lines, 'bytes'>,
  names: ColumnNames,
  visit: (row: RowCells) => unknown,
): Scan {
  const cells = new ObjectCells(names);
  return scanLines(piece, (line, number) => {
    if (!NO_ROW.test(line)) visit(cells.moveTo(objectIn(line), number));
  });
}

/** The properties of the objects above the first fault, which the reading proper will report. */
export function propertiesIn(bytes: Uint8Array): string[] {
  const names = new ColumnNames();
  scanJsonLines({ bytes }, names, () => undefined);
  return names.list;
}

/** Python writes NaN and Infinity, which JSON does not have; and a float would lose a long id's last digits. */
const NEEDS_MENDING = /NaN|Infinity|[:\s]-?\d{16}/;
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|Infinity|-?\d[-+.\deE]*/g;

function asJson(token: string): string {
  if (/^-?\d+$/.test(token) && !Number.isSafeInteger(+token)) return `"${token}"`;
  return token === 'NaN' ? 'null' : token === 'Infinity' ? '1e999' : token;
}

/** Parsed, a line may take 30 times its size, and V8 ends the process when its heap is full. */
function checkValueCount(line: string): void {
  let values = 0;
  for (let at = 0, isText = false; at < line.length; at++) {
    const letter = line[at];
    if (letter === '"') isText = !isText;
    else if (letter === '\\') at++;
    else if (!isText && (letter === ',' || letter === '[') && ++values > MAX_JSON_VALUES)
      throw new Malformed(`it has over ${MAX_JSON_VALUES} values, the limit`);
  }
}

function objectIn(line: string): Record<string, unknown> {
  if (line.length > MAX_JSON_VALUES) checkValueCount(line);
  let value: unknown;
  try {
    value = JSON.parse(NEEDS_MENDING.test(line) ? line.replace(TOKENS, asJson) : line);
  } catch (error) {
    throw new Malformed(`it is not JSON: ${(error as Error).message}`);
  }
  if (isRow(value)) return value;
  throw new Malformed(`each line must be an object, got ${show(value)}`);
}
