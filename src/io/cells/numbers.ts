// Numbers as spreadsheets write them: decimal commas, thousands separators, signs and units.
import { microsOf } from './durations';
import { flagOf } from './flags';
import type { Spelling } from './spelling';

/** The mark between a number's whole part and its fraction. */
export type DecimalMark = '.' | ',';

const numberPattern = (decimal: string, group: string): RegExp =>
  new RegExp(
    `^[+-]?((\\d+|[1-9]\\d{0,2}(${group}\\d{3})+|[1-9]\\d?(${group}\\d\\d)+${group}\\d{3})(${decimal}\\d*)?|${decimal}\\d+)(e[+-]?\\d+)?$`,
    'i',
  );
const PATTERNS = { '.': numberPattern('\\.', "[,'’\\s]"), ',': numberPattern(',', "[.'’\\s]") };

/** Digits and signs as East Asian keyboards type them. */
const FULL_WIDTH = /[％（）＋，－．０-９]/g;
const inAscii = (letter: string): string => letter.normalize('NFKC');

/** The text's value, or NaN. It may have a currency sign, a percent sign or accountants' brackets. */
export function parseNumber(text: string, decimal: DecimalMark, spelling?: Spelling): number {
  if (text.length > 400) return NaN;
  text = plainNumber(text.replace(FULL_WIDTH, inAscii), spelling);
  const bare = text
    .replace(/^\((.*)\)$/, '-$1')
    .replace('−', '-')
    .replace(/^([+-]?)\p{Sc}\s?|\s?[\p{Sc}%]$/u, '$1');
  if (!PATTERNS[decimal].test(bare)) return NaN;
  const digits = bare.replace(decimal === '.' ? /[,'’\s]/g : /[.'’\s]/g, '').replace(',', '.');
  return Number(digits) / (text.endsWith('%') ? 100 : 1);
}

const UNIT = '(?:(?:sq|cu|fl)\\.? )?[\\p{L}\\p{Sc}°%][\\p{L}\\p{Sc}°²³/.]{0,11}';
const AMOUNT = "[.,]?\\d(?:[\\d.,'’\\s]*\\d)?(?:e[-+]?\\d+)?";
const WITH_UNIT = new RegExp(
  `^([-+−(]?)\\s?(${UNIT})?\\s?([-+−(]?)(${AMOUNT})([-)]?)\\s?(${UNIT})?([-)]?)$`,
  'iu',
);

/**
 * A text such as `USD (1.50)` as a number with its sign in front, and its unit or ''. Any other text
 * comes back as the number.
 */
export function splitUnit(text: string): { number: string; unit: string; isBefore?: boolean } {
  if (text.length > 400) return { number: text, unit: '' };
  // A dash may stand for no cents, or for a minus.
  const tidy = text.replace(/(\d)[.,][-–—]{1,2}/, '$1').replace('–', '-');
  const [, first, before, second, amount, third, after, fourth] = WITH_UNIT.exec(tidy) ?? [];
  const signs = `${first}${second}${third}${fourth}`;
  if (
    amount === undefined ||
    (before && after && !before.includes('$') && !/^[€£¥]/.test(before)) ||
    !/^([-+−]?|\(\))$/.test(signs)
  )
    return { number: text, unit: '' };
  const sign = signs === '' || signs === '+' ? '' : '-';
  const number = `${sign}${amount}${after === '%' ? after : ''}`;
  return { number, unit: `${before ?? ''}${after ?? ''}`, isBefore: before !== undefined };
}

/** Such as `<8` and `60+` without their signs, and a trace as 0. */
export function withoutBound(text: string): string {
  return /^(t|tr|trace)$/i.test(text) ? '0' : text.replace(/^[<>≤≥]=? ?|(?<=\d)\+$/, '');
}

/** The text without what the column's spelling adds to a number. One with another unit is then no number. */
export function plainNumber(text: string, spelling: Spelling | undefined): string {
  if (spelling === undefined) return text;
  const flag = spelling.isFlag ? flagOf(text.toLowerCase()) : undefined;
  if (flag !== undefined) return `${+flag}`;
  const micros = spelling.isDuration ? microsOf(text, spelling.clock) : NaN;
  // This has no decimal mark, which may be either.
  if (!Number.isNaN(micros)) return `${micros}e-6`;
  if (spelling.hasBounds) text = withoutBound(text);
  if (spelling.unit === undefined) return text;
  const { number, unit } = splitUnit(text);
  return unit === '' || unitKey(unit) === unitKey(spelling.unit) ? number : '';
}

/** Whether the text is a whole number that a 64-bit float would round. */
export function isLongInteger(text: string): boolean {
  if (!/^-?[1-9]\d{15,99}$/.test(text)) return false;
  return String(+text) !== text && BigInt(text) !== BigInt(+text);
}

/** The same for `KG`, `kg.` and `kgs`. */
export function unitKey(unit: string): string {
  return unit.toLowerCase().replace(/(?<=\p{L}{2})s?\.?$/u, '');
}

export function isNumberText(text: string): boolean {
  return !Number.isNaN(parseNumber(text, '.')) || !Number.isNaN(parseNumber(text, ','));
}

/** The mark that the texts prove, by being numbers under it alone; the commoner if both occur. */
export function provenMark(texts: Iterable<string>): DecimalMark | undefined {
  let [points, commas] = [0, 0];
  for (const text of texts) {
    if (!/[.,]/.test(text)) continue;
    const [isPoint, isComma] = [parseNumber(text, '.'), parseNumber(text, ',')].map(
      Number.isFinite,
    );
    if (isPoint && !isComma) points++;
    if (isComma && !isPoint) commas++;
  }
  return commas > points ? ',' : points > 0 ? '.' : undefined;
}

/** For the file as a whole. Where commas separate, a column of decimal commas says nothing of the others. */
export function mayHaveDecimalCommas(separator: string, columns: number): boolean {
  return separator !== ',' || columns === 1;
}
