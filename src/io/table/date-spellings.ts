// The ways in which a column's dates may be written, and what they leave open: the order, the century, the zone.
import { SplashError, show } from '../../base/errors';
import { DAY_MILLIS, USUAL_CENTURY, parseDate, writtenDate, type DateOrder } from '../cells/dates';
import type { Spelling } from '../cells/spelling';
import { OPEN_ORDER, type ColumnInfo } from './column-info';
import {
  MAX_SURE_CATEGORIES,
  PROBED_TEXTS,
  areLevels,
  type Guess,
  type Value,
} from './guess-spelling';

const REASONS = { days: '', digits: '', months: 'they are months', times: 'they are times of day' };

export function guessDates(values: readonly Value[], isGiven: boolean): Guess {
  const dates = datesIn(values, isGiven);
  return dates ? { spelling: { dates }, reason: REASONS[dates] } : { spelling: {} };
}

export function isDateText(text: string, spelling?: Spelling): boolean {
  return !(
    Number.isNaN(parseDate(text, 'dmy', spelling)) && Number.isNaN(parseDate(text, 'mdy', spelling))
  );
}

/** The further kind of date that fits more of the first values than the usual kinds do, and nearly all. */
function datesIn(values: readonly Value[], isGiven: boolean): Spelling['dates'] {
  const first = values.slice(0, PROBED_TEXTS);
  if (!first.slice(0, MAX_SURE_CATEGORIES).some(({ text }) => /\d/.test(text) && text.length < 100))
    return undefined;
  const fitting = (dates?: Spelling['dates']): number =>
    first.filter(({ text }) => isDateText(text, dates && { dates })).length;
  const usual = fitting();
  if (usual === first.length) return undefined;
  const kinds = isGiven
    ? (['days', 'months', 'times', 'digits'] as const)
    : areLevels(values)
      ? (['days'] as const)
      : (['days', 'months', 'times'] as const);
  return kinds.find(
    (dates) => fitting(dates) > Math.max(usual, (isGiven ? 0.5 : 0.9) * first.length),
  );
}

/** An order only if it is given, or the dates prove it. */
export function orderOf(
  name: string,
  values: readonly Value[],
  spelling: Spelling,
  { dateOrder, where }: { dateOrder: DateOrder | undefined; where(place: number): string },
): Pick<ColumnInfo, 'dateOrder' | 'reason'> {
  const open = values.filter(({ text }) => !/^\d{4}-/.test(text));
  const against = (order: DateOrder | undefined): Value | undefined =>
    open.find(({ text }) => Number.isNaN(parseDate(text, order, spelling)));
  const order = dateOrder ?? (against('dmy') ? 'mdy' : 'dmy');
  const wrong = against(order);
  if (wrong) {
    throw new SplashError(
      `${where(wrong.place)}: ${show(wrong.text)} in the column ${show(name)} does not have the order ${order} of the other dates`,
    );
  }
  if (dateOrder || against(order === 'dmy' ? 'mdy' : 'dmy')) return { dateOrder: order };
  return against(undefined) ? { reason: OPEN_ORDER } : {};
}

/** The century and the offsets, from all the dates. */
export function settleDates(values: readonly Value[], order: DateOrder, spelling: Spelling): Guess {
  const [years, offsets] = [new Set<number>(), new Map<number, number>()];
  let isDays = true;
  for (const { text, count } of values) {
    const { millis, offset, shortYear } = writtenDate(text, order, spelling);
    if (shortYear !== undefined) years.add(shortYear);
    if (offset !== undefined) offsets.set(offset, count + (offsets.get(offset) ?? 0));
    isDays &&= millis % DAY_MILLIS === 0;
  }
  // UTC comes first if some times are in it, and else the commonest offset.
  const rank = (offset: number): number =>
    offset === 0 ? Infinity : (offsets.get(offset) as number);
  const ranked = [...offsets.keys()].sort((a, b) => rank(b) - rank(a) || a - b);
  const zone = !ranked.some(Boolean) ? {} : isDays ? { isDays } : { offsets: ranked };
  if (years.size === 0) return { spelling: zone };
  const [first, last, century] = spanOf([...years].sort((a, b) => a - b));
  const isUsual = first >= USUAL_CENTURY && last < USUAL_CENTURY + 100;
  return {
    spelling: { ...zone, century },
    reason: isUsual ? '' : `its years are taken as ${first} to ${last}`,
  };
}

/** Fewer years than this, with no date in them, may be chance. */
const MIN_GAP = 5;
const LATEST_YEAR = 2049;

/**
 * Years of two digits are the shortest run that holds them all, with the century cut in the middle of the rest. A run
 * of about a whole century ends today.
 */
function spanOf(years: number[]): [first: number, last: number, century: number] {
  const gaps = years.map((year, y) => (years[y + 1] ?? years[0] + 100) - year);
  const gap = Math.max(...gaps);
  const today = new Date().getUTCFullYear();
  if (gap < MIN_GAP) return [today - 99, today, today - 99];
  const last = LATEST_YEAR - ((LATEST_YEAR - years[gaps.indexOf(gap)]) % 100);
  return [last + gap - 100, last, last + Math.ceil(gap / 2) - 100];
}
