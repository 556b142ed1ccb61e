// Decides what a column is, from all its texts.
import { SplashError, show } from '../../base/errors';
import { Malformed } from '../../bytes/scan';
import type { Field } from '../../linalg/packed-rows';
import { TextInterner, textsOf } from '../../linalg/text-table';
import type { DateOrder } from '../cells/dates';
import { isNumberText, plainNumber, provenMark } from '../cells/numbers';
import type { Spelling } from '../cells/spelling';
import { categoryKey, missingTest, isCode, isMissingMark } from '../cells/values';
import type { Recoding } from '../record-pieces';
import { numberIn } from '../rows/read-number';
import type { Tally } from '../tally';
import type { ColumnInfo } from './column-info';
import { HAS } from './column-reader';
import { guessDates, isDateText, orderOf, settleDates } from './date-spellings';
import { MAX_SURE_CATEGORIES, PROBED_TEXTS, areLongIds, areMixedFlags } from './guess-spelling';
import { areRecurring, areVersions, countOf, isNaAValue, makeLevels } from './guess-spelling';
import { paddedTwins, type Guess, type Value } from './guess-spelling';
import { guessNumbers } from './number-spellings';
import type { PlannedField } from './options';
import type { TablePlan } from './table-piece';

export interface Judging extends Pick<TablePlan, 'missing' | 'decimal'> {
  /** Names a line or a row for an error. */
  where(place: number): string;
  separator: string;
  dateOrder: DateOrder | undefined;
}

type ReadColumn = PlannedField & { found: number; tally: Tally | null };
type Finding = Omit<ColumnInfo, 'name'>;

export interface Verdict {
  field: Field;
  info: ColumnInfo;
  recoding: Recoding | null;
  /** The texts that were taken as missing values where they could have been values. */
  guessedMissing: string[];
  /** Whether a point was taken as decimal without proof. */
  isMarkGuessed?: boolean;
}

/** Other values are strays if they are at most this part of a column, or at most this many distinct ones. */
const MAX_STRAYS = { part: 0.05, distinct: 3 };

export function valuesIn(tally: Tally | null): Value[] {
  return (tally ? textsOf(tally.texts) : []).map((text, code) => ({
    text,
    count: tally?.counts?.[code] ?? 0,
    place: tally?.places?.[code] ?? 0,
  }));
}

/** Numbers may yet turn out to be ids, by `typeOfNumbers`. */
export function judgeColumn(column: ReadColumn, judging: Judging): Verdict {
  const { name, found, tally } = column;
  const all = valuesIn(tally);
  const finding = findingOf(column, all, judging);
  const { spelling } = finding;
  const info: ColumnInfo = { name, ...finding, ...(column.given && { type: column.given }) };
  if (Object.keys(spelling ?? {}).length === 0) delete info.spelling;
  const isMissing = missingTest(judging.missing, spelling);
  const areMissing = all.map(({ text }) => isMissing(text));
  const asked = new Set(judging.missing.map((text) => categoryKey(text)));
  const isSure = column.known !== undefined || finding.type === 'number' || finding.type === 'date';
  const guessedMissing = all
    .filter(({ text }, code) => areMissing[code] && !asked.has(categoryKey(text)))
    .flatMap(({ text }) => (isSure && !isMissingMark(text) ? [] : text));
  if (finding.type === 'number') {
    const { numbers, mark, isMarkGuessed } = numbersOf(column, all, areMissing, spelling, judging);
    if (spelling?.unit !== undefined && mark === ',')
      info.spelling = { ...spelling, decimal: mark };
    if (all.slice(0, PROBED_TEXTS).some(({ text }) => text.endsWith('%'))) info.isPercent = true;
    const recoding = tally && { texts: tally.texts, stored: numbers };
    return { field: { name }, info, recoding, guessedMissing, isMarkGuessed };
  }
  const texts = tally?.texts ?? new TextInterner().finish();
  const stored =
    areMissing.includes(true) && Float64Array.from(areMissing, (is, code) => (is ? NaN : code));
  const field = { name, texts, ...(!(found & HAS.others) && { as: 'boolean' as const }) };
  return { field, info, recoding: { texts, ...(stored && { stored }) }, guessedMissing };
}

/** What the column is, and how its cells are written. */
export function findingOf(column: ReadColumn, all: Value[], judging: Judging): Finding {
  const { name, given, found, known, notMissing } = column;
  const isMissing = missingTest(judging.missing, known ?? { values: notMissing });
  const [missing, values]: Value[][] = [[], []];
  for (const value of all) (isMissing(value.text) ? missing : values).push(value);
  const kept = notMissing.filter((key) => values.some(({ text }) => categoryKey(text) === key));
  const spelling: Spelling = known ?? (kept.length > 0 ? { values: kept } : {});
  const marks = values.filter(
    ({ text }) => isMissingMark(text) && !kept.includes(categoryKey(text)),
  );
  const others = marks.length > 0 ? values.filter((value) => !marks.includes(value)) : values;
  const keys = [...new Set(marks.map(({ text }) => categoryKey(text)))];
  const marked =
    keys.length > 0 ? { ...spelling, gaps: [...(spelling.gaps ?? []), ...keys] } : spelling;
  const hasTexts = found & HAS.texts || (marks.length > 0 && !(found & HAS.numbers));
  if (!hasTexts) return { type: 'number', spelling: marked };

  const texts = values.map(({ text }) => text);
  const isVersions = given === undefined && areVersions(name, texts);
  if (!known && given !== 'number' && given !== 'date' && areMixedFlags(texts))
    return {
      type: 'category',
      reason: 'they all say yes or no',
      spelling: { ...spelling, isFlag: true },
    };
  if (given === undefined && areLongIds(name, column.isLabel, others))
    return {
      ...kindOfTexts(column, others, 'they have too many digits for numbers'),
      spelling: marked,
    };
  // Among a few levels, `None` is one more.
  const mayBeClass = given === undefined && areRecurring(marks, values);
  const measured: Partial<Finding> =
    given !== 'category' && !isVersions && (others.length > 0 || given !== undefined)
      ? quantityOf(column, mayBeClass ? values : others, mayBeClass ? spelling : marked, judging)
      : {};
  if (measured.type) return { ...measured, type: measured.type };
  const finding = given ? { type: given } : kindOfTexts(column, values, measured.reason);
  if (known) return { ...finding, spelling };
  const [twin] = paddedTwins(texts);
  const na = missing.find(({ text }) => text.length === 2 && isNaAValue(text, values));
  const isNa = na !== undefined && !judging.missing.some((text) => categoryKey(text) === 'na');
  const reasons = [
    finding.reason,
    twin ? `${show(twin)} is not ${show(categoryKey(twin))}` : isVersions && 'they are versions',
    isNa && `${show(na.text)} is one of its values, unless it is listed in the option missing`,
  ].filter(Boolean);
  return {
    type: finding.type,
    ...(reasons.length > 0 && { reason: reasons.join(', and ') }),
    spelling: {
      ...spelling,
      ...(twin && { isExact: true }),
      ...(isNa && { values: [...kept, 'na'] }),
    },
  };
}

/** Numbers or dates; else perhaps the reason why not. */
function quantityOf(
  { name, given, isLabel, known }: ReadColumn,
  values: Value[],
  spelling: Spelling,
  judging: Judging,
): Partial<Finding> {
  if (!given && !values.slice(0, PROBED_TEXTS).some(({ text }) => /[\d０-９]/.test(text)))
    return {};
  const total = countOf(values);
  const hasCodes = given === undefined && values.some(({ text }) => isCode(text));
  let reason = hasCodes ? 'it has digits with leading zeros' : undefined;
  const types = given ? [given] : isLabel ? ['number' as const] : (['number', 'date'] as const);
  for (const type of types) {
    if (type === 'number' && hasCodes) continue;
    const isGiven = given === type;
    const guess: Guess = known
      ? { spelling: {} }
      : type === 'number'
        ? guessNumbers({ name, values, isLabel, isGiven, where: judging.where })
        : guessDates(values, isGiven);
    const own = { ...spelling, ...guess.spelling };
    const fits = (text: string): boolean =>
      type === 'number' ? isNumberText(plainNumber(text, own)) : isDateText(text, own);
    if (!given && !values.slice(0, PROBED_TEXTS).some(({ text }) => fits(text))) continue;
    const others = values.filter(({ text }) => !fits(text));
    if (others.length === 0) {
      const said = !given && guess.reason ? { reason: guess.reason } : {};
      if (type !== 'date') return { type, ...said, spelling: own };
      const order = orderOf(name, values, own, judging);
      const more = known ? guess : settleDates(values, order.dateOrder ?? 'dmy', own);
      return {
        type,
        ...said,
        ...(more.reason && { reason: more.reason }),
        ...order,
        spelling: { ...own, ...more.spelling },
      };
    }
    const strays = countOf(others);
    const areMany = others.length > MAX_STRAYS.distinct && strays > MAX_STRAYS.part * total;
    if (!given && (2 * strays > total || areMany)) continue;
    const [{ text, place }] = others;
    if (given || !makeLevels(others, values)) {
      const advice =
        'mend it, list it in the option missing, or list the column in the option categorical';
      throw new SplashError(
        `${judging.where(place)}: the column ${show(name)} holds ${type}s, but has ${show(text)}; ${advice}`,
      );
    }
    reason ??= `it has ${show(text)} beside ${type}s`;
  }
  return { reason };
}

function kindOfTexts({ isLabel }: ReadColumn, values: Value[], reason?: string): Finding {
  const total = countOf(values);
  const first = values.slice(0, PROBED_TEXTS);
  const words = first.reduce((sum, { text }) => sum + text.split(/\s+/).length, 0) / first.length;
  const distinct =
    values.length > PROBED_TEXTS
      ? values.length
      : new Set(first.map(({ text }) => categoryKey(text))).size;
  if (isLabel || distinct <= MAX_SURE_CATEGORIES || (2 * distinct <= total && words < 6))
    return { type: 'category', reason };
  return { type: words >= 3 ? 'text' : 'id', reason: `${distinct} distinct values in ${total}` };
}

function numbersOf(
  { name, found }: ReadColumn,
  values: Value[],
  areMissing: boolean[],
  spelling: Spelling | undefined,
  { decimal, separator, where }: Judging,
): { numbers: Float64Array; mark: string | undefined; isMarkGuessed: boolean } {
  const texts = values.map(({ text }, code) =>
    areMissing[code] ? '' : plainNumber(text, spelling),
  );
  const isOpen = decimal === 'open';
  const hasPoints =
    (found & (HAS.points | HAS.fractions)) !== 0 ||
    (isOpen && texts.some((text) => /^[-+]?\d*\.\d+$/.test(text)));
  const mark =
    (isOpen ? undefined : decimal) ?? (hasPoints ? '.' : (provenMark(texts) ?? spelling?.decimal));
  const numbers = Float64Array.from(texts, (text, code) => {
    try {
      const value = areMissing[code] ? NaN : numberIn(text, mark, separator);
      if (Math.abs(value) === Infinity) throw new Malformed(`${show(text)} is too large`);
      return value;
    } catch (error) {
      const { message } = error as Error;
      throw new SplashError(
        `${where(values[code].place)}: in the column ${show(name)}, ${message}`,
      );
    }
  });
  const isUnproven = mark === undefined && texts.some((text) => text.includes('.'));
  return { numbers, mark, isMarkGuessed: isOpen && (hasPoints || isUnproven) };
}
