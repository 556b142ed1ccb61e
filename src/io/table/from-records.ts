import { check, checkSignal } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { faultAt } from '../../bytes/scan';
import { checkSourceOptions } from '../../core/dataset/arrays';
import type { Label } from '../../core/dataset/examples';
import type { JobOptions } from '../../core/engine/engine';
import { engineOr } from '../../core/engine/thread-engine';
import { stretchesOf } from '../../core/partition/selection';
import { nextTurn } from '../../platform/scheduling';
import { isRow, type Row } from '../cells/values';
import { batchesOfArrow, isArrowTable, type ArrowTable } from '../formats/arrow/arrow-table';
import { fileOfColumns, type ColumnBatches } from '../formats/column-batches';
import { rethrow } from '../formats/open-file';
import { tellNotes } from '../notes';
import { joinRecords } from '../record-pieces';
import { LocalDays } from '../rows/local-days';
import { ColumnNames, ObjectCells } from '../rows/objects';
import { readTable } from './load-csv';
import { TABLE_OPTIONS, planFields, type TableOptions } from './options';
import { RecordStore } from './record-store';
import { planForMixed, planForRows } from './revise-plan';
import { Table, judgeTable, type ParsedTable } from './table';
import { packTablePiece, type TablePiece, type TablePlan } from './table-piece';

const SOURCE = 'the data';
const where = (row: number): string => `row ${row}`;

/** A table from plain objects, as {@link loadTable} makes one from a file. An absent property is a missing value. */
export function fromRecords<L extends Label = Label>(
  records: readonly object[],
  options?: TableOptions,
): Table<L>;
/**
 * The same from an Arrow table, or from any iterable or async iterable of objects, such as a database's cursor. It may
 * give them in arrays. They are packed as they come, and not kept.
 */
export function fromRecords<L extends Label = Label>(
  records: ArrowTable | Iterable<object> | AsyncIterable<object>,
  options?: TableOptions & JobOptions,
): Promise<Table<L>>;
export function fromRecords<L extends Label>(
  records: unknown,
  options: TableOptions = {},
): Table<L> | Promise<Table<L>> {
  if (Array.isArray(records)) return fromArray(records, options);
  const isIterable =
    typeof records === 'object' &&
    [Symbol.iterator, Symbol.asyncIterator].some((key) => key in Object(records));
  check('records', records, isIterable, 'an array of objects, a cursor or an Arrow table');
  return fromStream(records as Iterable<object>, options);
}

async function fromStream<L extends Label>(
  records: Iterable<object> | AsyncIterable<object>,
  options: TableOptions & JobOptions,
): Promise<Table<L>> {
  checkSourceOptions(options, [...TABLE_OPTIONS, 'signal']);
  const signal = checkSignal(options.signal);
  const store = new RecordStore();
  const batches = isArrowTable(records)
    ? batchesOfArrow(records)
    : await stored(records, store, signal);
  const file = fileOfColumns(engineOr(options.engine), SOURCE, batches);
  return readTable<L>(
    { ...file, release: () => store.clear() },
    { signal },
    [],
    () => options,
  ).catch((error: unknown) => rethrow(error, SOURCE, (line) => where(line - 2)));
}

async function stored(
  records: Iterable<object> | AsyncIterable<object>,
  store: RecordStore,
  signal: AbortSignal | undefined,
): Promise<ColumnBatches> {
  // To wait for each element of a plain iterable would take most of the time.
  for await (const some of Symbol.asyncIterator in records ? records : [records]) {
    const elements = some === records ? (records as Iterable<object>) : [some];
    for (const element of elements) {
      for (const record of isArrowTable(element)
        ? objectsOf(element)
        : Array.isArray(element)
          ? element
          : [element]) {
        if (store.add(record)) await nextTurn();
        signal?.throwIfAborted();
      }
    }
  }
  return store.finish();
}

function* objectsOf(table: ArrowTable): Generator<object> {
  const { names, batches } = batchesOfArrow(table);
  for (const columns of batches())
    for (let row = 0; row < columns[0].length; row++)
      yield Object.fromEntries(names.map((name, c) => [name, columns[c][row]]));
}

function fromArray<L extends Label>(records: readonly object[], options: TableOptions): Table<L> {
  checkSourceOptions(options, [...TABLE_OPTIONS]);
  if (records.length === 0) throw new SplashError('the data is empty: it has no rows');
  const [columns, days] = [new ColumnNames(), new LocalDays()];
  for (const [row, record] of records.entries()) {
    if (!isRow(record)) check(where(row), record, false, 'an object');
    for (const name of Object.keys(record)) {
      const [position, value] = [columns.positionOf(name), (record as Row)[name]];
      if (value instanceof Date) days.note(position, value);
    }
  }
  const [source, names] = [SOURCE, columns.list];
  const fields = planFields(source, { names }, options);
  const data = { source, where, names, hasHeader: true, notes: [], dialect: {}, options };
  let plan: TablePlan | null = {
    fields,
    missing: options.missing ?? [],
    decimal: undefined,
    totals: [],
  };
  let table: ParsedTable;
  do {
    const piece = pieceOf(records, new ObjectCells(columns, days), plan);
    table = { ...data, plan, pieces: [piece], tallies: piece.rows.tallies };
    plan = planForMixed(plan, table.pieces) ?? planForRows(table);
  } while (plan);

  const engine = engineOr(options.engine);
  const rows = table.pieces.map((piece) => piece.rows);
  const judged = judgeTable(engine, table, rows);
  const stretches = stretchesOf(rows, judged.count);
  const partitions = stretches.map((stretch) => joinRecords({ ...judged, stretch }));
  tellNotes(source, judged.notes, options);
  return new Table(engine, partitions, judged);
}

function pieceOf(records: readonly object[], cells: ObjectCells, plan: TablePlan): TablePiece {
  const piece = packTablePiece(plan, (visit) => {
    try {
      records.forEach((record, row) => visit(cells.moveTo(record as Record<string, unknown>, row)));
      return { lines: records.length };
    } catch (error) {
      return faultAt(cells.line, error);
    }
  });
  if ('value' in piece) return piece.value;
  throw new SplashError(`${where(piece.lines)}: ${piece.fault}`);
}
