// The columns that say how a table is divided, and the label that matters.
import { check } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import { isLabel } from '../../base/labels';
import { OPEN_ORDER, type ColumnInfo, type TableNotes } from './column-info';
import type { PlannedField, TableOptions } from './options';

/** Checks them. A group that divides the table is no feature: the groups that a model will meet are new. */
export function rolesOf(
  fields: PlannedField[],
  infos: ColumnInfo[],
  { positive }: TableOptions,
): Pick<TableNotes, 'time' | 'group' | 'positive'> {
  const [time, group] = (['time', 'group'] as const).map(
    (role) => infos[fields.findIndex((field) => field.role === role)],
  );
  if (time?.reason === OPEN_ORDER)
    throw new SplashError(
      `the dates in the column ${show(time.name)} could have the day or the month first; set the option dateOrder to dmy or mdy`,
    );
  if (time && time.type !== 'date' && time.type !== 'number')
    throw new SplashError(
      `the option time needs dates or numbers, but the column ${show(time.name)} has none; if they are dates, list it in the option dates`,
    );
  if (group && !time) group.type = 'ignored';
  check('positive', positive, positive === undefined || isLabel(positive), 'one of the labels');
  if (positive !== undefined && !fields[0].isLabel)
    throw new SplashError('the option positive needs the option label');
  return {
    ...(time && { time: time.name }),
    ...(group && { group: group.name }),
    ...(positive !== undefined && { positive }),
  };
}
