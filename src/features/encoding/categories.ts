// Finds a value among a model's categories: by its key, or else by what it means, since a later file may write it otherwise.
import { DAY_MILLIS, calendarDayOf, parseDate } from '../../io/cells/dates';
import { areFlags, flagOf } from '../../io/cells/flags';
import {
  parseNumber,
  provenMark,
  splitUnit,
  unitKey,
  type DecimalMark,
} from '../../io/cells/numbers';
import type { Spelling } from '../../io/cells/spelling';
import { categoryKey, type Cell } from '../../io/cells/values';

/** Undefined if the key has no such meaning. */
type Meaning = (key: string) => string | number | boolean | undefined;

/** Gives a position, or −1. `isRounded` says that long ids among the categories have lost their last digits. */
export function categoryFinder(
  categories: readonly (string | number | boolean)[],
  spelling: Spelling | undefined,
  decimal?: DecimalMark,
  isRounded = false,
): (value: NonNullable<Cell>) => number {
  const keys = categories.map((category) => categoryKey(category, spelling));
  const positions = new Map(keys.map((key, k) => [key, k]));
  const meanings: Meaning[] = areFlags(keys)
    ? [flagOf]
    : [(key) => digitsOf(key, isRounded), daysOf];
  const byMeaning: Map<unknown, number>[] = [];
  let amounts: Map<unknown, number> | undefined;
  return (value) => {
    const key = categoryKey(value instanceof Date ? textOfDate(value, positions) : value, spelling);
    let position = positions.get(key);
    for (let m = 0; position === undefined && m < meanings.length; m++) {
      byMeaning[m] ??= placesOf(keys.map(meanings[m]));
      if (byMeaning[m].size > 0) position = byMeaning[m].get(meanings[m](key));
    }
    if (position !== undefined || typeof value !== 'number') return position ?? -1;
    return (amounts ??= placesOf(amountsOf(categories.map(String), decimal))).get(value) ?? -1;
  };
}

/** A meaning that two categories share tells neither. */
function placesOf(meanings: unknown[]): Map<unknown, number> {
  const places = new Map<unknown, number>();
  meanings.forEach(
    (meaning, k) => meaning !== undefined && places.set(meaning, places.has(meaning) ? -1 : k),
  );
  return places;
}

/** A spreadsheet drops a postcode's leading zeros. */
function digitsOf(key: string, isRounded: boolean): string | undefined {
  if (!/^\d+$/.test(key)) return undefined;
  return isRounded ? String(+key) : key.replace(/^0+/, '');
}

function daysOf(key: string): number | undefined {
  if (!/^\d+[-/.:]\d/.test(key)) return undefined;
  const days = parseDate(key, undefined, /^\d+:/.test(key) ? { dates: 'times' } : { isDays: true });
  return Number.isNaN(days) ? undefined : days;
}

/** Midnight in this machine's zone is that day, unless the instant itself is a category. */
function textOfDate(date: Date, positions: Map<string, number>): string {
  const text = date.toJSON() ?? '';
  return positions.has(text.toLowerCase())
    ? text
    : (new Date(DAY_MILLIS * calendarDayOf(date)).toJSON() ?? text);
}

/** The numbers of categories such as `5 kg`, which is how a later table may hold them. */
function amountsOf(categories: string[], decimal: DecimalMark | undefined): number[] {
  const parts = categories.map(splitUnit);
  const units = new Set(parts.map(({ unit }) => unitKey(unit)).filter((unit) => unit !== ''));
  const numbers = parts.map(({ number }) => number);
  const mark = provenMark(numbers) ?? decimal ?? '.';
  return units.size === 1 ? numbers.map((text) => parseNumber(text, mark)) : [];
}
