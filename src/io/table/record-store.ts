// Objects that come one by one, as from a database's cursor. They are packed a batch at a time, and nothing of them is
// lost, so the batches can be read as often as a file can.
import { check } from '../../base/checks';
import { TextInterner, textsOf } from '../../linalg/text-table';
import { checkRoomFor } from '../../platform/memory-limit';
import { askForCollection } from '../../platform/shared-memory';
import { isRow, toCell } from '../cells/values';
import { decimalScales, writeScaled } from '../decimal-scales';
import type { ColumnBatches } from '../formats/column-batches';
import { LocalDays, localDayCell } from '../rows/local-days';
import { ColumnNames } from '../rows/objects';
import { textOf } from '../rows/typed-rows';

/** A batch's codes must fit in 16 bits. */
const BATCH = { rows: 2 ** 14, cells: 2 ** 18 };

/** Gives a batch's cells again, with each date as `dateOf` makes it. */
type PackedColumn = (dateOf: (date: Date) => unknown) => ArrayLike<unknown>;

export class RecordStore {
  rows = 0;
  private readonly names = new ColumnNames();
  private readonly days = new LocalDays();
  private readonly packed: { count: number; columns: PackedColumn[] }[] = [];
  private open: unknown[][] = [];
  private count = 0;

  /** Says whether that has ended a batch. */
  add(record: unknown): boolean {
    if (!isRow(record)) return check(`row ${this.rows}`, record as never, false, 'an object');
    for (const name of Object.keys(record)) {
      const [c, cell] = [this.names.positionOf(name), toCell(record[name])];
      const isWhole =
        cell === null ||
        cell instanceof Date ||
        !(typeof cell === 'object' || typeof cell === 'bigint');
      if (cell instanceof Date) this.days.note(c, cell);
      // A driver may use its objects again for the next row.
      (this.open[c] ??= [])[this.count] = !isWhole
        ? textOf(cell)
        : cell instanceof Date
          ? new Date(+cell)
          : cell;
    }
    this.rows++;
    if (++this.count < BATCH.rows && this.count * this.open.length < BATCH.cells) return false;
    this.pack();
    return true;
  }

  finish(): ColumnBatches {
    this.pack();
    const { packed, days, rows } = this;
    const names = this.names.list;
    function* batches(): Generator<ArrayLike<unknown>[]> {
      for (const { count, columns } of packed)
        yield names.map(
          (_, c) =>
            columns[c]?.(days.has(c) ? localDayCell : (date) => date) ?? new Array<unknown>(count),
        );
    }
    return { names, rows, batches };
  }

  /** Lets go of the batches. */
  clear(): void {
    this.packed.length = 0;
    askForCollection();
  }

  private pack(): void {
    const { open, count } = this;
    checkRoomFor(0);
    if (count > 0)
      this.packed.push({ count, columns: open.map((cells) => packColumn(cells, count)) });
    [this.open, this.count] = [[], 0];
  }
}

function packColumn(cells: unknown[], count: number): PackedColumn {
  const areAll = (test: (cell: unknown) => boolean): boolean =>
    cells.every((cell) => cell === null || cell === undefined || test(cell));
  const numbers = (): Float64Array => {
    const all = new Float64Array(count);
    for (let row = 0; row < count; row++) all[row] = Number(cells[row] ?? NaN);
    return all;
  };
  if (areAll((cell) => typeof cell === 'number')) return unpackNumbers(...scaled(numbers()));
  if (areAll((cell) => cell instanceof Date)) return unpackDates(numbers());
  // Drivers give decimals and 64-bit integers as texts.
  const digits = Math.min(20, String(cells.find(Boolean)).split('.')[1]?.length ?? 0);
  if (areAll((cell) => Number.isFinite(Number(cell)) && cell === Number(cell).toFixed(digits)))
    return unpackDecimals(unpackNumbers(...scaled(numbers())), digits);
  const codes = new Uint16Array(count);
  if (areAll((cell) => typeof cell === 'string')) {
    const texts = new TextInterner();
    for (let row = 0; row < count; row++)
      codes[row] = texts.numberOfText((cells[row] as string) ?? '');
    return unpackCodes(codes, textsOf.bind(null, texts.finish()));
  }
  const distinct = new Map<unknown, number>();
  for (let row = 0; row < count; row++)
    codes[row] = distinct.get(cells[row]) ?? distinct.set(cells[row], distinct.size).size - 1;
  return unpackCodes(codes, Array.prototype.slice.bind([...distinct.keys()]));
}

function scaled(numbers: Float64Array): [stored: Float32Array | Float64Array, scale: number] {
  const scales = decimalScales(numbers, 1);
  if (!scales) return [numbers, 1];
  const stored = new Float32Array(numbers.length);
  writeScaled(numbers, scales, stored);
  return [stored, scales[0]];
}

// These are functions of their own, so that their closures hold nothing of the objects.

function unpackNumbers(stored: Float32Array | Float64Array, scale: number): PackedColumn {
  return () => (scale === 1 ? stored : new Float64Array(stored).map((value) => value / scale));
}

function unpackDecimals(numbers: PackedColumn, digits: number): PackedColumn {
  return (dateOf) =>
    Array.from(numbers(dateOf) as Float64Array, (value) =>
      Number.isNaN(value) ? null : value.toFixed(digits),
    );
}

function unpackDates(millis: Float64Array): PackedColumn {
  return (dateOf) =>
    Array.from(millis, (time) => (Number.isNaN(time) ? null : dateOf(new Date(time))));
}

function unpackCodes(codes: Uint16Array, valuesOf: () => unknown[]): PackedColumn {
  return (dateOf) => {
    const values = valuesOf().map((value) => (value instanceof Date ? dateOf(value) : value));
    return Array.from(codes, (code) => values[code]);
  };
}
