// One column of one piece. It holds numbers or positions in a table of texts, by its first cell that is
// no missing value. A column that turns out to have both is read again, as texts.
import { TextInterner, textReader } from '../../linalg/text-table';
import { withRoom } from '../../linalg/typed-arrays';
import { isLongInteger, type DecimalMark } from '../cells/numbers';
import { categoryKey, isMissingMark } from '../cells/values';
import type { RecordsBuilder } from '../record-pieces';
import type { RowCells } from '../rows/row';
import type { Tally } from '../tally';
import type { PlannedField } from './options';

/** The bits of what a column was found to have. Those of its pieces are joined by `|`. */
export const HAS = {
  numbers: 1,
  texts: 2,
  /** A number that was read with a point as its decimal mark, for want of proof. */
  points: 4,
  /** Among the texts: values that were given as booleans, as fractions, or as anything but booleans. */
  booleans: 8,
  fractions: 16,
  others: 32,
};

const NONE = new Float64Array(0);

export class ColumnReader {
  found: number;
  /** Every text that was met: in a column of numbers, those of its missing values. */
  private texts: TextInterner | null = null;
  private counts = NONE;
  private places = NONE;
  private readonly isMissingText: boolean[] = [];
  private readonly position: number;
  private readonly decimal: DecimalMark | 'open' | undefined;

  constructor(
    private readonly planned: PlannedField,
    private readonly field: number,
    private readonly records: RecordsBuilder,
    private readonly missing: { isText(text: string): boolean; numbers: number[] },
    decimal: DecimalMark | 'open' | undefined,
  ) {
    this.found = planned.asText ? HAS.texts : 0;
    this.position = planned.position;
    this.decimal = decimal === '.' ? undefined : decimal;
  }

  /** Writes the row's cell to this place of the records; NaN for an empty one. */
  read(row: RowCells, at: number): void {
    const { position } = this;
    const value = this.found & HAS.texts ? NaN : row.numberOf(position);
    if (!this.isPlain(value, row) || row.isCode(position) || (this.decimal && this.isUnread(row)))
      return this.readText(row, at);
    if (!(this.found & HAS.numbers)) this.startNumbers();
    const { numbers } = this.missing;
    this.records.values[at] = numbers.length > 0 && numbers.includes(value) ? NaN : value;
  }

  /** Whether `read` would only copy a plain decimal. */
  get takesAnyDecimal(): boolean {
    const isSettled = this.decimal === undefined || (this.found & HAS.points) !== 0;
    const isNumbers = (this.found & (HAS.numbers | HAS.texts)) === HAS.numbers;
    return isNumbers && isSettled && this.missing.numbers.length === 0;
  }

  isMissing(stored: number): boolean {
    return Number.isNaN(stored) || (!(this.found & HAS.numbers) && this.isMissingText[stored]);
  }

  tally(): Tally | null {
    const { texts, counts, places } = this;
    if (texts === null) return null;
    const { count } = texts;
    return {
      texts: texts.finish(),
      counts: counts.slice(0, count),
      places: places.slice(0, count),
    };
  }

  /** The sum of the cells that are stored as numbers. */
  sum(): number {
    const { values, count, width } = this.records;
    let sum = 0;
    const end = this.found & HAS.numbers ? count * width : 0;
    for (let at = this.field; at < end; at += width)
      if (!Number.isNaN(values[at])) sum += values[at];
    return sum;
  }

  lastCell(tally: Tally | null): number | string | null {
    const { values, count, width } = this.records;
    const stored = values[(count - 1) * width + this.field];
    if (Number.isNaN(stored)) return null;
    return tally && !(this.found & HAS.numbers) ? textReader(tally.texts)(stored) : stored;
  }

  /** An id of many digits must not pass through a float. */
  private isPlain(value: number, row: RowCells): boolean {
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return true;
    return (
      Number.isFinite(value) &&
      (this.planned.given === 'number' || !isLongInteger(row.textOf(this.position)))
    );
  }

  /** Whether a plain number has a point that is no decimal mark here. */
  private isUnread(row: RowCells): boolean {
    if (!row.hasPoint(this.position)) return false;
    if (this.decimal === 'open') this.found |= HAS.points;
    return this.decimal === ',';
  }

  /** The cells so far were missing values. */
  private startNumbers(): void {
    const { values, count, width } = this.records;
    for (let row = 0; row < count; row++) values[row * width + this.field] = NaN;
    this.found |= HAS.numbers;
  }

  private readText(row: RowCells, at: number): void {
    const { position, records } = this;
    records.values[at] = NaN;
    if (row.isEmpty(position)) return;
    const texts = (this.texts ??= new TextInterner());
    const known = texts.count;
    const code = row.codeOf(position, texts);
    if (code === known) this.addText(row, code);
    this.counts[code]++;
    const type = row.typeOf(position);
    this.found |= type === 'boolean' ? HAS.booleans : HAS.others;
    if (type === 'number' && !Number.isInteger(row.numberOf(position))) this.found |= HAS.fractions;
    if (!(this.found & HAS.numbers)) records.values[at] = code;
  }

  private addText(row: RowCells, code: number): void {
    this.counts = withRoom(this.counts, code + 1);
    this.places = withRoom(this.places, code + 1);
    this.places[code] = row.line;
    const { isLabel, notMissing } = this.planned;
    if (this.found & HAS.texts && !isLabel) return;
    const text = row.textOf(this.position);
    this.isMissingText[code] = this.missing.isText(text);
    // Whether a mark such as `None` is a missing value depends on the other cells. A label's must be known now.
    const mayBeMissing = !isLabel && isMissingMark(text) && !notMissing.includes(categoryKey(text));
    if (!this.isMissingText[code] && !mayBeMissing) this.found |= HAS.texts;
  }
}
