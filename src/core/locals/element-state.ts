// What belongs to elements: local variables and delayed adds. A task makes a new block of them for its rows,
// which counts only once the whole round has finished. It copies no local array that has a journal.
import { SplashError } from '../../base/errors';
import { sharedArray, sharedCopy, typeOf } from '../../linalg/typed-arrays';
import type { ArrayType, NumberArray } from '../../linalg/typed-arrays';
import { emptyJournal, restored, savePages, type Journal } from './journal';
import { RecordStore, type Records } from './records';

/** The width of a column that has an entry for each of a row's indices. */
export const PER_INDEX = 0;

/** A local array that every element has. */
export interface Column {
  width: number;
  /** Where each row's indices start, if the width is `PER_INDEX`. */
  offsets: Uint32Array | undefined;
  data: NumberArray;
  journal?: Journal;
}

export function startOf({ width, offsets }: Omit<Column, 'data'>, row: number): number {
  return offsets ? offsets[row] - offsets[0] : row * width;
}

export function rowsOfColumn(column: Column, from: number, to: number): NumberArray {
  return column.data.subarray(startOf(column, from), startOf(column, to));
}

export interface StateBlock {
  locals: Records | null;
  delayed: Records | null;
  columns: Map<string, Column>;
}

/** Rows `start` to `end` of a partition have their state in `block`, from its row `skip` on. */
export interface Segment {
  start: number;
  end: number;
  skip: number;
  block: StateBlock;
}

/** The parts of the segments that lie between two rows. */
export function segmentsIn(segments: readonly Segment[], from: number, to: number): Segment[] {
  return segments.flatMap((segment) => {
    const start = Math.max(from, segment.start);
    const end = Math.min(to, segment.end);
    return start < end
      ? { ...segment, start, end, skip: segment.skip + start - segment.start }
      : [];
  });
}

/** The segments, with a new block in place of whatever these rows had. */
export function withBlock(
  segments: readonly Segment[],
  start: number,
  end: number,
  block: StateBlock,
): Segment[] {
  const own = { start, end, skip: 0, block };
  return [...segmentsIn(segments, 0, start), own, ...segmentsIn(segments, end, Infinity)];
}

/** Before a round that may change the segments' local arrays in place. On a cluster the driver sees none. */
export function openJournals(segments: Segment[][]): void {
  for (const column of columnsIn(segments))
    column.journal = emptyJournal(column.data, column.journal);
}

/** After such a round has failed. */
export function rollBack(segments: Segment[][]): void {
  for (const column of columnsIn(segments)) {
    if (column.journal) column.data = restored(column.journal, column.data);
    delete column.journal;
  }
}

function columnsIn(segments: Segment[][]): Column[] {
  return segments.flat().flatMap(({ block }) => [...block.columns.values()]);
}

/** The state of a range of rows, counted from 0, while a task works on it. */
export class ElementState {
  locals: RecordStore | null = null;
  delayed: RecordStore | null = null;
  readonly columns = new Map<string, Column>();
  changed = false;
  /** The columns that still belong to an earlier block. */
  private readonly borrowed = new Set<Column>();

  constructor(
    private readonly count: number,
    private readonly indexOffsets?: Uint32Array,
  ) {}

  /** Gives `length` rows, from `row` on, the state of a finished block's rows. */
  copy(row: number, block: StateBlock, fromRow: number, length: number): void {
    for (const kind of ['locals', 'delayed'] as const) {
      const records = block[kind];
      if (records === null) continue;
      const store = this.store(kind);
      for (let i = 0; i < length; i++) store.copyRow(row + i, records, fromRow + i);
    }
    for (const [key, source] of block.columns) {
      const part = rowsOfColumn(source, fromRow, fromRow + length);
      if (fromRow === 0 && length === this.count && part.length === source.data.length) {
        this.columns.set(key, source);
        this.borrowed.add(source);
      } else {
        const target = this.column(key, source.width, typeOf(source.data));
        target.data.set(part, startOf(target, row));
      }
    }
  }

  store(kind: 'locals' | 'delayed'): RecordStore {
    return (this[kind] ??= new RecordStore(this.count));
  }

  column(key: string, width: number, Type: ArrayType<NumberArray>): Column {
    let column = this.columns.get(key);
    if (column === undefined) {
      const shape = { width, offsets: width === PER_INDEX ? this.indexOffsets : undefined };
      if (width === PER_INDEX && !shape.offsets)
        throw new SplashError(`the local array "${key}" needs rows with indices`);
      column = { ...shape, data: sharedArray(Type, startOf(shape, this.count)) };
      this.columns.set(key, column);
    }
    if (column.width === width && typeOf(column.data) === Type) return column;
    throw new SplashError(`the local array "${key}" was first made with another length or type`);
  }

  /** Some rows of a column, for writing. Without `inPlace`, the earlier block must stay as it is. */
  writable(key: string, from: number, to: number, inPlace: boolean): NumberArray {
    let column = this.columns.get(key) as Column;
    const { width, offsets, data, journal } = column;
    if (inPlace && journal) savePages(journal, data, startOf(column, from), startOf(column, to));
    else if (this.borrowed.has(column))
      this.columns.set(key, (column = { width, offsets, data: sharedCopy(typeOf(data), data) }));
    return rowsOfColumn(column, from, to);
  }

  finish(): StateBlock {
    const { locals, delayed, columns } = this;
    return { locals: locals?.finish() ?? null, delayed: delayed?.finish() ?? null, columns };
  }
}

/** Gives row `to` the state that a partition's `row` has, if it has any. */
export function copyState(
  state: ElementState,
  to: number,
  segments: readonly Segment[],
  row: number,
): void {
  const segment = segments.find(({ start, end }) => start <= row && row < end);
  if (segment) state.copy(to, segment.block, segment.skip + row - segment.start, 1);
}
