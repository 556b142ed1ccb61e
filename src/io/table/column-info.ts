// What is decided about a table's columns: plain data, for whatever trains on the table.
import type { DateOrder } from '../cells/dates';
import type { DecimalMark } from '../cells/numbers';
import type { Spelling } from '../cells/spelling';

/** How a column is used. Ids and free text are left out of a model, as are ignored columns. */
export type ColumnType = 'number' | 'category' | 'date' | 'id' | 'text' | 'ignored' | 'label';

/** What was decided about a column. */
export interface ColumnInfo {
  /** Its name. */
  name: string;
  /** How it is used. */
  type: ColumnType;
  /** Why, in words, where that is not plain. */
  reason?: string;
  /** For dates: whether the day or the month comes first, if that is known. */
  dateOrder?: DateOrder;
  /** For numbers: whether they are written as percentages, so that 12% is 0.12. */
  isPercent?: boolean;
  /** @internal For Parquet's times and durations: how many of the file's own units make a second. */
  perSecond?: number;
  /** How its cells are written, where that is unusual. @experimental */
  spelling?: Spelling;
}

export const OPEN_ORDER = 'the day or the month may come first';

/** What a table's schema notes for training. */
export interface TableNotes {
  /** One for each field. */
  columns: ColumnInfo[];
  missing: string[];
  separator?: string;
  decimal?: DecimalMark;
  /** As in the options, with columns by their names. */
  time?: string;
  group?: string;
  positive?: string | number | boolean;
}
