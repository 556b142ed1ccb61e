// A raw value as the number that an encoder takes. Training and prediction both go through here.
import { SplashError, show } from '../../base/errors';
import { daysOfDate, parseDate } from '../../io/cells/dates';
import { parseNumber, type DecimalMark } from '../../io/cells/numbers';
import type { Spelling } from '../../io/cells/spelling';
import { isCell, missingTest, toCell, type Cell } from '../../io/cells/values';
import { categoryFinder } from './categories';
import {
  hasCategories,
  type CategoryColumn,
  type EncodedColumn,
  type NumberColumn,
} from './columns';

/** A raw value as a number, or as a category's position or −1; NaN for a missing value. */
export type Converter = (value: unknown) => number;

/** What a converter needs of an encoding. */
interface Dialect {
  missing: string[];
  decimal?: DecimalMark;
  basis?: unknown;
}

type Present = NonNullable<Cell>;

export function converterOf(column: EncodedColumn, dialect: Dialect): Converter {
  const { missing } = dialect;
  const isMissing = missingTest(missing, column.spelling);
  const read = hasCategories(column)
    ? categoryReader(column, dialect)
    : column.type === 'date'
      ? dateReader(column, dialect)
      : numberReader(column, dialect);
  // Most texts are spelt as in training, and need no more than a lookup.
  const known = new Map<unknown, number>();
  return (given) => {
    if (typeof given === 'string' && known.has(given)) return known.get(given) as number;
    const value = toCell(given);
    if (value === null || value === undefined || Number.isNaN(value)) return NaN;
    const mayBeMark =
      typeof value === 'string' || (missing.length > 0 && typeof value !== 'object');
    if (mayBeMark && isMissing(String(value))) return NaN;
    const number = isCell(value) ? read(value as Present) : NaN;
    if (!Number.isFinite(number))
      throw new SplashError(`the column ${show(column.name)} must be ${wanted(column, value)}`);
    if (hasCategories(column) && value === column.categories[number]) known.set(value, number);
    return number;
  };
}

/** How later cells may be written: as in training, or as yes and no where training had 1 and 0. */
export function laterSpelling({ type, spelling, usual }: EncodedColumn): Spelling {
  const isFlag = type === 'number' && usual?.range?.every((end) => end === 0 || end === 1);
  return { ...spelling, ...(isFlag && { isFlag }) };
}

function categoryReader(column: CategoryColumn, { decimal }: Dialect): (value: Present) => number {
  // A model with no summary of its columns was trained on long ids as 64-bit floats.
  const isRounded = column.type === 'category' && !column.usual;
  const find = categoryFinder(column.categories, column.spelling, decimal, isRounded);
  return (value) => {
    const position = find(value);
    return position < 0 && isRoundedId(value) ? NaN : position;
  };
}

function isRoundedId(value: unknown): boolean {
  return Number.isInteger(value) && !Number.isSafeInteger(value);
}

function dateReader(column: NumberColumn, { basis }: Dialect): (value: Present) => number {
  // Where a model does not say, the median of auto features tells. Plain features barely notice the hour.
  const { isDays = !basis || Number.isInteger(2 * column.mean) } = column;
  const spelling = { ...column.spelling, isDays };
  const ofTexts = column.isDays === undefined ? column.spelling : spelling;
  return (value) =>
    value instanceof Date
      ? daysOfDate(value, spelling)
      : parseDate(String(value), column.dateOrder, ofTexts);
}

function numberReader(column: NumberColumn, { decimal }: Dialect): (value: Present) => number {
  const spelling = laterSpelling(column);
  return (value) => {
    if (typeof value !== 'string') return value instanceof Date ? NaN : Number(value);
    const number = parseNumber(value.trim(), spelling.decimal ?? decimal ?? '.', spelling);
    // Where decimal commas are the rule, a program may still hand over "3.5".
    return Number.isNaN(number) ? parseNumber(value.trim(), '.', spelling) : number;
  };
}

function wanted(column: EncodedColumn, value: unknown): string {
  const { isDuration, unit } = column.spelling ?? {};
  const got = `got ${show(value)}`;
  if (hasCategories(column))
    return `a text, ${got}${isRoundedId(value) ? ', which has lost its last digits' : ''}`;
  if (isDuration) return `a duration such as 1:30:00, or a number of seconds, ${got}`;
  if (column.type === 'number') return `a number${unit ? ` in ${unit}` : ''}, ${got}`;
  const order = column.dateOrder ? `, or else in the order ${column.dateOrder} as in training` : '';
  return `a date, best as year-month-day${order}, ${got}`;
}
