// How a column's cells are written, from its distinct texts.
import { parseDate } from '../cells/dates';
import { nameKey } from '../cells/names';
import { isNumberText, splitUnit, unitKey } from '../cells/numbers';
import type { Spelling } from '../cells/spelling';
import { categoryKey } from '../cells/values';

/** A distinct text of a column, how often it occurs, and the line or row where it first does. */
export interface Value {
  text: string;
  count: number;
  place: number;
}

export function countOf(values: readonly Value[]): number {
  return values.reduce((sum, { count }) => sum + count, 0);
}

/** With no more distinct values than this, a column is never taken for ids or free text. */
export const MAX_SURE_CATEGORIES = 20;

/** Whether there are a few values that repeat, which serve well as categories whatever they look like. */
export function areLevels(values: readonly Value[]): boolean {
  return values.length <= MAX_SURE_CATEGORIES && 2 * values.length <= countOf(values);
}

/** Whether `NA` is Namibia, North America or sodium, by the other values. */
export function isNaAValue(na: string, others: readonly Value[]): boolean {
  const all = (pattern: RegExp): boolean => others.every(({ text }) => pattern.test(text));
  if (others.length === 0) return false;
  if (na === 'Na') return all(/^[A-Z][a-z]?$/);
  if (na === 'na') return others.length > 2 && all(/^[a-z]{2}$/);
  const pairs = others.filter(({ text }) => text.length === 2).length;
  const hasRegions = others.some(({ text }) => /^(EMEA|APAC|APJ|LATAM)$/.test(text));
  return na === 'NA' && (hasRegions || (2 * pairs >= others.length && all(/^[A-Z]{2,5}$/)));
}

/** The texts such as `1.10` that have a twin such as `1.1`. */
export function paddedTwins(texts: readonly string[]): string[] {
  const padded = texts.filter((text) => text.endsWith('0') && /^\d+\.\d*[1-9]0+$/.test(text));
  const all = new Set(padded.length > 0 ? texts : []);
  return padded.filter((text) => all.has(categoryKey(text)));
}

/** Whether the texts are versions, and not decimals that were typed with and without their zeros. */
export function areVersions(name: string, texts: readonly string[]): boolean {
  const distinct = new Set(texts);
  if (!texts.every((text) => /^\d+\.\d+$/.test(text))) return false;
  if (/(^|[^a-z])version|firmware|(^|[^a-z])ver$/.test(nameKey(name)))
    return texts.some((text) => /\.[1-9]0$/.test(text));
  const twins = paddedTwins([...distinct]);
  if (twins.length === 0) return false;
  if (/[^n]version|release|revision|section|chapter/.test(nameKey(name))) return true;
  const isAlone = (text: string): boolean => /\.[2-9]$/.test(text) && !distinct.has(`${text}0`);
  const isEarly = twins.every((text) => /\.[12]0$/.test(text));
  return distinct.size <= 2 * MAX_SURE_CATEGORIES && isEarly && [...distinct].some(isAlone);
}

const CURRENCY = /\p{Sc}|^(kr|zł|fr|sfr|rs|rp|rm|kč|ft|lei|lv|руб|грн|元|円|원|euro|dollar)$/u;
const MEASURE =
  /^(%|[mµμk]?g|t|lb|oz|[mckµμn]?m[²³]?|in|ft|yd|mi|mile|sqm|sqft|[mcd]?l|gal|cc|[kmgt]b|[km]?wh?|hp|bhp|[kmg]?hz|°[cf]?|km\/h|kmh|kph|mph|mpg|kmpl|k?cal|psi|bar|[hk]?pa|ms|sec|min|h|hr|hour|day|week|month|year|yr)$/u;
/** Terms such as `36 months` are often a few levels that no line fits. */
const TERM = /^(day|week|month|year|yr)$/;
let currencyCodes: Set<string> | undefined;

function isCurrency(unit: string): boolean {
  currencyCodes ??= new Set(Intl.supportedValuesOf('currency'));
  return currencyCodes.has(unit) || CURRENCY.test(unitKey(unit));
}

/** So many of a column's texts tell that it has no numbers or dates. */
export const PROBED_TEXTS = 500;

/**
 * If most values are numbers: the first value with each unit or currency that they have. Null if they
 * are not, or if their letters make codes of them, as in `12A` and `14C`.
 */
export function unitsIn(
  values: readonly Value[],
  isGiven: boolean,
): (Value & { unit: string })[] | null {
  if (!values.slice(0, PROBED_TEXTS).some(({ text }) => isNumberText(splitUnit(text).number)))
    return null;
  const units = new Map<string, Value & { unit: string; isKnown: boolean }>();
  let numbers = 0;
  for (const value of values) {
    const { number, unit, isBefore } = splitUnit(value.text);
    const key = unitKey(unit);
    if (!isNumberText(number) || (isBefore && !units.has(key) && !isCurrency(unit))) continue;
    numbers += value.count;
    if (unit !== '' && !units.has(key))
      units.set(key, { ...value, unit, isKnown: isCurrency(unit) || MEASURE.test(key) });
  }
  const found = [...units.values()];
  if (isGiven) return found;
  if (2 * numbers < countOf(values)) return null;
  const isPlain = found.length === 1 && found[0].isKnown && !TERM.test(unitKey(found[0].unit));
  if (found.length === 0 || isPlain) return found;
  const known = found.filter(({ isKnown }) => isKnown);
  if (known.length > 1 && known.every(({ unit }) => isCurrency(unit))) return known;
  if (areLevels(values)) return null;
  if (known.length === found.length) return found;
  const withUnit = values.filter(({ text }) => splitUnit(text).unit !== '').length;
  return found.length === 1 && values.length > MAX_SURE_CATEGORIES && 2 * withUnit > values.length
    ? found
    : null;
}

export function isDateText(text: string, spelling?: Spelling): boolean {
  return !(
    Number.isNaN(parseDate(text, 'dmy', spelling)) && Number.isNaN(parseDate(text, 'mdy', spelling))
  );
}

/** The further kind of date that fits more of the first values than the usual kinds do, and nearly all. */
export function datesIn(values: readonly Value[], isGiven: boolean): Spelling['dates'] {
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
