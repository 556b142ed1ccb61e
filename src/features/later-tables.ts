// A table that is read without its model makes its own guesses, and has numbers where the file had texts. Here those
// are squared with the model's columns, or refused.
import { SplashError, show } from '../base/errors';
import { microsOf } from '../io/cells/durations';
import { nameKey } from '../io/cells/names';
import { unitKey } from '../io/cells/numbers';
import type { Spelling } from '../io/cells/spelling';
import { durationCell } from '../io/cells/typed';
import type { ColumnInfo, TableNotes } from '../io/table/column-info';
import type { Field, Schema } from '../linalg/packed-rows';
import { takesCounts, type EncodedColumn } from './encoding/columns';

type Adapter = (cell: unknown) => unknown;

/** Null unless the model has durations in another form than seconds: as counts, or as times of day. */
export function adapterOf(column: EncodedColumn, field: Field, info: ColumnInfo): Adapter | null {
  const { name, spelling, perSecond } = info;
  const secondsOf = (cell: unknown): number =>
    typeof cell === 'string' ? microsOf(cell) / 1e6 : Number(cell ?? NaN);
  if (perSecond && takesCounts(column)) return (cell) => Math.round(perSecond * secondsOf(cell));
  if (column.spelling?.dates === 'times' && spelling?.isDuration) {
    if (spelling.clock !== 'minutes')
      return (cell) => (cell === null ? null : durationCell(1e6 * secondsOf(cell)));
    throw new SplashError(
      `the model takes the column ${show(name)} as hours and minutes, but it looks like minutes and seconds; train again, or list it in the option dates`,
    );
  }
  checkReadAlike(column.spelling, field, info);
  return null;
}

/** By the table's own names, for the columns that have durations in the table or in the model. */
export function adaptersFor(
  columns: EncodedColumn[],
  { fields, notes }: Schema,
): [string, Adapter][] {
  const byKey = new Map(columns.map((column) => [nameKey(column.name), column]));
  return ((notes as TableNotes | undefined)?.columns ?? []).flatMap(
    (info, f): [string, Adapter][] => {
      const column = byKey.get(nameKey(info.name));
      const hasDurations =
        info.perSecond || info.spelling?.isDuration || column?.spelling?.isDuration;
      const adapt = column && hasDurations && adapterOf(column, fields[f], info);
      return adapt ? [[info.name, adapt]] : [];
    },
  );
}

/** Refuses a column of numbers that has lost what the model tells its cells by. */
export function checkReadAlike(
  trained: Spelling | undefined,
  field: Field,
  { name, spelling }: ColumnInfo,
): void {
  if (field.texts) return;
  const faults = [
    trained?.isExact &&
      'was read as numbers, but the model tells 1.1 from 1.10; list it in the option categorical',
    trained?.unit &&
      spelling?.unit &&
      unitKey(trained.unit) !== unitKey(spelling.unit) &&
      `is in ${spelling.unit}, but the model was trained on ${trained.unit}; convert it`,
    (spelling?.isDuration ? !trained?.isDuration : trained?.isDuration && spelling?.unit) &&
      'has durations either here or in training, but not in both; write them alike, or train again',
    trained?.clock &&
      spelling?.clock &&
      trained.clock !== spelling.clock &&
      `has durations that were taken to start with ${spelling.clock}, but in training with ${trained.clock}; list it in the option categorical`,
  ];
  const fault = faults.find(Boolean);
  if (fault) throw new SplashError(`the column ${show(name)} ${fault}`);
}
