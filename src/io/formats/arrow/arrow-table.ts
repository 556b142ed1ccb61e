// An Arrow table in memory, by its columns.
import { SplashError, show } from '../../../base/errors';
import { decodeUtf8 } from '../../../platform/text';
import type { ColumnBatches } from '../column-batches';
import { readerOf, type Raw } from '../meanings';
import { meaningOfArrow, type ArrowType } from './types';

/** A table or a record batch of apache-arrow or of Flechette. */
export interface ArrowTable {
  /** Its columns' names and types. */
  readonly schema: {
    readonly fields: readonly { readonly name: string; readonly type: unknown }[];
  };
  /** Its number of rows. */
  readonly numRows: number;
  /** One of its columns. */
  getChildAt(index: number): {
    /** The cell in a row. */
    get(row: number): unknown;
  } | null;
}

const BATCH_CELLS = 2 ** 18;

export function isArrowTable(value: unknown): value is ArrowTable {
  const { schema, getChildAt } = (value ?? {}) as Partial<ArrowTable>;
  return Array.isArray(schema?.fields) && typeof getChildAt === 'function';
}

/** `isScaled` says that a decimal which comes as a number has its point in place, as Flechette's have by default. */
export function batchesOfArrow(table: ArrowTable, isScaled = true): ColumnBatches {
  const {
    schema: { fields },
    numRows,
  } = table;
  const readers = fields.map(({ type }) => cellReader(type as ArrowType, isScaled));
  const step = Math.ceil(BATCH_CELLS / fields.length);
  const cellsOf = (c: number, start: number): unknown[] => {
    const [column, read] = [table.getChildAt(c), readers[c]];
    const cells = new Array<unknown>(Math.min(step, numRows - start));
    try {
      for (let r = 0; r < cells.length; r++) {
        const raw = column?.get(start + r) ?? null;
        cells[r] = raw === null ? null : read(raw);
      }
    } catch (error) {
      throw new SplashError(
        `the Arrow column ${show(fields[c].name)} cannot be read: ${(error as Error).message}`,
      );
    }
    return cells;
  };
  function* batches(): Generator<unknown[][]> {
    for (let start = 0; start < numRows; start += step)
      yield fields.map((_, c) => cellsOf(c, start));
  }
  return { names: fields.map(({ name }) => name), rows: numRows, batches };
}

function cellReader(type: ArrowType, isScaled: boolean): (raw: unknown) => unknown {
  const meaning = meaningOfArrow(type);
  if (!meaning) return (raw) => (raw instanceof Uint8Array ? decodeUtf8(raw) : raw);
  const read = readerOf(meaning);
  if (meaning.kind === 'interval')
    return (raw) => read(intervalOf(raw as number | Int32Array, type.unit));
  if (meaning.kind !== 'decimal') return (raw) => read(raw as Raw);
  const digits = Math.min(100, Math.max(0, meaning.scale));
  // apache-arrow gives an object, whose text is the whole number without the point.
  return (raw) =>
    typeof raw === 'number' && isScaled ? +raw.toFixed(digits) : read(BigInt(String(raw)));
}

/** Months, days and microseconds. The units are: years and months; days and milliseconds; months, days and nanoseconds. */
function intervalOf(raw: number | ArrayLike<number>, unit: number | undefined): number[] {
  if (typeof raw === 'number') return [raw, 0, 0];
  if (unit === 0) return [12 * raw[0] + raw[1], 0, 0];
  if (unit === 1) return [0, raw[0], 1000 * raw[1]];
  return [raw[0], raw[1], (raw.length > 3 ? (raw[2] >>> 0) + 2 ** 32 * raw[3] : raw[2]) / 1000];
}
