// What a cell's text means: a missing value, a category, or a date.
import { flagOf } from './flags';
import { nameKey } from './names';
import type { Spelling } from './spelling';

export { parseDate, type DateOrder } from './dates';

/** A raw value of a table. */
export type Cell = string | number | bigint | boolean | Date | null | undefined;
/** A row's raw values, by column. */
export type Row = Readonly<Record<string, Cell>>;

export function isRow(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value)
  );
}

/**
 * The raw value for what a program or a database's driver hands over; the same object if there is none. A decimal, a
 * date or an id that comes as an object is its text.
 */
export function toCell(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (!isRow(value) || value instanceof Date) return value;
  if (typeof value.toISOString === 'function') return String(value.toISOString());
  const hasText =
    typeof value.toString === 'function' && value.toString !== Object.prototype.toString;
  return hasText ? String(value) : value;
}

export function isCell(value: unknown): value is Cell {
  if (typeof value === 'object') return value === null || value instanceof Date;
  return typeof value !== 'function' && typeof value !== 'symbol';
}

export const MISSING_TEXTS = ['', 'na', 'n/a', '#n/a', 'nan', '?', 'null', '\\n'];

export function missingTest(
  more: readonly string[],
  spelling?: Spelling,
): (text: string) => boolean {
  const texts = new Set([
    ...MISSING_TEXTS,
    ...more.map((text) => categoryKey(text)),
    ...(spelling?.gaps ?? []),
  ]);
  for (const value of spelling?.values ?? []) texts.delete(value);
  return (text) => texts.has(categoryKey(text));
}

const MARKS =
  /^(none|nil|missing|nat|<na>|n\.[ad]\.?|-{1,3}|[–—]|\.{1,3}|#name\?|#(value|div\/0|num|null|ref|spill|calc)!)$/i;

/** Whether the text is a missing value where it stands among numbers or dates. Elsewhere it is a value. */
export function isMissingMark(text: string): boolean {
  return text.length < 10 && MARKS.test(text);
}

/** The numbers among the texts that mean a missing value, such as −999. */
export function missingNumbers(more: readonly string[]): number[] {
  return more
    .filter((mark) => mark !== '')
    .map(Number)
    .filter((mark) => !Number.isNaN(mark));
}

/** Digits with a leading zero are a code, such as a postcode, and no number. */
export function isCode(text: string): boolean {
  return /^0\d+$/.test(text);
}

/** Values with the same key are one category. */
export function categoryKey(
  value: string | number | bigint | boolean,
  spelling?: Spelling,
): string {
  const text = nameKey(String(value));
  if (spelling?.isExact) return text;
  const key = /^[-+]?\d{1,15}(\.\d*)?$/.test(text) && !isCode(text) ? String(Number(text)) : text;
  return spelling?.isFlag ? String(flagOf(key) ?? key) : key;
}
