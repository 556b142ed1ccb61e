import { check } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { faultAt } from '../../bytes/scan';
import { checkSourceOptions } from '../../core/dataset/arrays';
import type { Label } from '../../core/dataset/examples';
import { engineOr } from '../../core/engine/thread-engine';
import { stretchesOf } from '../../core/partition/selection';
import { isRow } from '../cells/values';
import { tellNotes } from '../notes';
import { joinRecords } from '../record-pieces';
import { ColumnNames, ObjectCells } from '../rows/objects';
import { TABLE_OPTIONS, planFields, type TableOptions } from './options';
import { planForMixed, planForRows } from './revise-plan';
import { Table, judgeTable, type ParsedTable } from './table';
import { packTablePiece, type TablePiece, type TablePlan } from './table-piece';

const where = (row: number): string => `row ${row}`;

/** A table from plain objects, as {@link loadCsv} makes one from a file. An absent property is a missing value. */
export function fromRecords<L extends Label = Label>(
  records: readonly object[],
  options: TableOptions = {},
): Table<L> {
  checkSourceOptions(options, [...TABLE_OPTIONS]);
  check('records', records, Array.isArray(records), 'an array of objects');
  if (records.length === 0) throw new SplashError('the data is empty: it has no rows');
  const columns = new ColumnNames();
  for (const [row, record] of records.entries()) {
    if (!isRow(record)) check(where(row), record, false, 'an object');
    for (const name of Object.keys(record)) columns.positionOf(name);
  }
  const [source, names] = ['the data', columns.list];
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
    const piece = pieceOf(records, columns, plan);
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

function pieceOf(records: readonly object[], names: ColumnNames, plan: TablePlan): TablePiece {
  const cells = new ObjectCells(names);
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
