// How a column's cells are written, from its distinct texts.
import { areFlags } from '../cells/flags';
import { nameKey } from '../cells/names';
import { isLongInteger } from '../cells/numbers';
import type { Spelling } from '../cells/spelling';
import { categoryKey } from '../cells/values';

/** A distinct text of a column, how often it occurs, and the line or row where it first does. */
export interface Value {
  text: string;
  count: number;
  place: number;
}

/** A spelling, and what to tell the user of it. */
export interface Guess {
  spelling: Spelling;
  reason?: string;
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

/** So many of a column's texts tell that it has no numbers or dates. */
export const PROBED_TEXTS = 500;

/** Whether the texts say yes and no in more than one way. */
export function areMixedFlags(texts: readonly string[]): boolean {
  const keys =
    texts.length > MAX_SURE_CATEGORIES ? [] : [...new Set(texts.map((text) => categoryKey(text)))];
  return keys.length > 2 && areFlags(keys);
}

const AMOUNT_NAME =
  /time|(^|[^a-z])(ts|at|ns|nanos|amount|value|balance|price|total|wei|bytes|size)($|[^a-z])/;

/** Whether the values are whole numbers with too many digits for a 64-bit float, and not amounts or times. */
export function areLongIds(name: string, isLabel: boolean, values: readonly Value[]): boolean {
  if (
    !values.every(({ text }) => /^-?\d+$/.test(text)) ||
    !values.some(({ text }) => isLongInteger(text))
  )
    return false;
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
  return /id$/.test(words) || (isLabel ? areLevels(values) : !AMOUNT_NAME.test(words));
}

/** Such as `None` beside 0, 1 and 2. */
export function areRecurring(odd: readonly Value[], values: readonly Value[]): boolean {
  const least = Math.max(3, 0.02 * countOf(values));
  return values.length <= MAX_SURE_CATEGORIES / 2 && odd.every(({ count }) => count >= least);
}

const RANGE =
  /^([<>≤≥]|(over|under|above|below|up to|more than|less than) )|\d ?(-|–|to) ?\d|\d(\+| or (more|less))$/i;

/** Whether the values that are no numbers make a few levels of the column: one recurs, or all are ranges such as `2-10`. */
export function makeLevels(odd: readonly Value[], values: readonly Value[]): boolean {
  if (odd.some((value) => areRecurring([value], values))) return true;
  return areRecurring([], values) && areLevels(values) && odd.every(({ text }) => RANGE.test(text));
}
