// Which columns of a table are stored, and as what, by the user's options.
import { check } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import type { Label } from '../../base/labels';
import { MAX_COLUMNS } from '../../base/limits';
import type { SourceOptions } from '../../core/dataset/arrays';
import { nameKey } from '../cells/names';
import type { Spelling } from '../cells/spelling';
import { categoryKey, type DateOrder } from '../cells/values';
import type { NoteOptions } from '../notes';
import { columnFinder } from '../rows/find-column';
import type { ColumnType } from './column-info';

/** How to use a table's columns. Each is given by its name, in any letter case, or its position from 0. */
export interface TableOptions extends SourceOptions, NoteOptions {
  /** The column to predict. Rows in which it is missing are left out, and counted. */
  label?: string | number;
  /** The column with each row's weight: a number of 0 or more. It is no feature. */
  weight?: string | number;
  /** A column of dates or numbers. Whatever is held out is then the latest rows. */
  time?: string | number;
  /** A column such as a customer's id. Whatever is held out is then whole groups, unless there is a `time` too. */
  group?: string | number;
  /** Of two classes, the one that thresholds, curves and reasons speak of. Default: the last in sorted order. */
  positive?: Label;
  /** Columns to leave out. */
  ignore?: readonly (string | number)[];
  /** Columns to use as categories, whatever they look like. */
  categorical?: readonly (string | number)[];
  /** Columns to use as numbers. */
  numeric?: readonly (string | number)[];
  /** Columns to use as dates. */
  dates?: readonly (string | number)[];
  /** More texts that mean a missing value, beside an empty cell, `NA`, `N/A`, `NaN`, `?` and `null`. */
  missing?: readonly string[];
  /** Texts that are values, though they would be taken as missing values. */
  notMissing?: readonly string[];
  /** Whether the last row sums up the others, and is to be left out. By default its cells tell. */
  totals?: 'drop' | 'keep';
  /** @internal By name key: how a model's columns are written, which then needs no guess. */
  spellings?: ReadonlyMap<string, Spelling>;
  /** Whether 01/02/2024 has the day or the month first, where the other dates do not tell. */
  dateOrder?: DateOrder;
}

export const TABLE_OPTIONS = [
  'label',
  'ignore',
  'categorical',
  'numeric',
  'dates',
  'missing',
  'notMissing',
  'dateOrder',
  'weight',
  'time',
  'group',
  'positive',
  'totals',
  'onNote',
  'spellings',
] as const;

/** A column that is stored. */
export interface PlannedField {
  name: string;
  /** Its position in the source. */
  position: number;
  isLabel: boolean;
  isWeight: boolean;
  role: 'time' | 'group' | undefined;
  /** The type that the user gave it. */
  given: ColumnType | undefined;
  /** Whether to keep the cells as texts, though a piece may have only numbers. */
  asText: boolean;
  /** How it is written, if that is known; and the keys of the texts that do not mean missing. */
  known: Spelling | undefined;
  notMissing: string[];
}

/**
 * The label comes first, and the weight last. `source` names the file or the array in errors. A column
 * of row names is stored only if an option names it.
 */
export function planFields(
  source: string,
  { names, hasRowNames }: { names: string[]; hasRowNames?: boolean },
  options: TableOptions,
): PlannedField[] {
  const { missing = [], notMissing = [], dateOrder, totals } = options;
  check('missing', missing, Array.isArray(missing), 'an array of texts');
  check('notMissing', notMissing, Array.isArray(notMissing), 'an array of texts');
  check('dateOrder', dateOrder, [undefined, 'dmy', 'mdy'].includes(dateOrder), "'dmy' or 'mdy'");
  check('totals', totals, [undefined, 'drop', 'keep'].includes(totals), "'drop' or 'keep'");
  if (names.length > MAX_COLUMNS)
    throw new SplashError(`${source} has over ${MAX_COLUMNS} columns, the limit`);
  const find = columnFinder(source, names, names.length);
  const given = givenTypes(options, find);
  const roles = ['label', 'weight', 'time', 'group'] as const;
  const columns = roles.map((role) =>
    options[role] === undefined ? -1 : find(role, options[role]),
  );
  columns.forEach((column, r) => {
    const earlier = roles[columns.indexOf(column)];
    if (column < 0 || (earlier === roles[r] && given.get(column) !== 'ignored')) return;
    const both =
      earlier === roles[r] ? `the ${earlier} and ignored` : `the ${earlier} and the ${roles[r]}`;
    throw new SplashError(`the column ${show(names[column])} cannot be both ${both}`);
  });
  const [label, weight, time, group] = columns;
  if (!given.has(group)) given.set(group, 'category');
  if (given.get(label) === 'date') given.delete(label);
  if (hasRowNames && !given.has(0) && !columns.includes(0)) given.set(0, 'ignored');
  given.set(weight, 'number');
  const others = [...names.keys()].filter(
    (c) => c !== label && c !== weight && given.get(c) !== 'ignored',
  );
  const keys = notMissing.map((text) => categoryKey(text)).filter((key) => key !== '');
  const fields = [label, ...others, weight]
    .filter((c) => c >= 0)
    .map((c): PlannedField => ({
      name: names[c],
      position: c,
      isLabel: c === label,
      isWeight: c === weight,
      role: c === time ? 'time' : c === group ? 'group' : undefined,
      given: given.get(c),
      asText: given.get(c) === 'category' || given.get(c) === 'date',
      known: options.spellings?.get(nameKey(names[c])),
      notMissing: keys,
    }));
  const seen = new Set<string>();
  const twice = fields.find(({ name }) => seen.size === seen.add(nameKey(name)).size);
  if (twice)
    throw new SplashError(`${source} has two columns named ${show(twice.name)}; rename one`);
  if (fields.every(({ isWeight }) => isWeight))
    throw new SplashError(`${source} has no column to use`);
  return fields;
}

const TYPE_OPTIONS = [
  ['categorical', 'category'],
  ['numeric', 'number'],
  ['dates', 'date'],
  ['ignore', 'ignored'],
] as const;

function givenTypes(
  options: TableOptions,
  find: ReturnType<typeof columnFinder>,
): Map<number, ColumnType> {
  const types = new Map<number, ColumnType>();
  for (const [option, type] of TYPE_OPTIONS) {
    const columns = options[option] ?? [];
    check(option, columns, Array.isArray(columns), 'an array of columns');
    for (const column of columns) types.set(find(option, column), type);
  }
  return types;
}
