// What a cell's text means as a date.
import { microsOf } from './durations';
import type { Spelling } from './spelling';

/** Which comes first in a date such as 01/02/2024. */
export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const TIME =
  /(?:t|,?\s+)(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?\s*(am|pm)?\s*(?:(z|utc|gmt)|([-+]\d\d):?(\d\d)?)?(?:\[.*\])?$/;
export const DAY_MILLIS = 86_400_000;
export const USUAL_CENTURY = 1969;

/** A date and a time as they are written. */
export interface Written {
  /** Since 1970, as if the clock were in UTC; NaN for no date. */
  millis: number;
  /** In minutes, if one is stated. */
  offset?: number;
  /** If the year has two digits. */
  shortYear?: number;
}

/** The days since 1970 in UTC, or NaN; NaN too if the order is needed. */
export function parseDate(text: string, order: DateOrder | undefined, spelling?: Spelling): number {
  if (order !== undefined) return daysOf(writtenDate(text, order, spelling), spelling);
  const dayFirst = parseDate(text, 'dmy', spelling);
  if (/^\d{4}-/.test(text)) return dayFirst;
  const readings = new Set([dayFirst, parseDate(text, 'mdy', spelling)].filter(Number.isFinite));
  return readings.size === 1 ? [...readings][0] : NaN;
}

export function writtenDate(text: string, order: DateOrder, spelling?: Spelling): Written {
  if (text.length > 99) return { millis: NaN };
  let lower = text.trim().toLowerCase();
  if (spelling?.dates) lower = RESPELLINGS[spelling.dates](lower)?.toLowerCase().trim() ?? '';
  const [time = '', hours = 0, minutes = 0, seconds = 0, fraction = '', half, utc, zone, rest = 0] =
    TIME.exec(lower) ?? [];
  const [digits = '', month, day] = dateParts(lower.slice(0, lower.length - time.length), order);
  const shortYear = digits.length === 2 ? +digits : undefined;
  const century = spelling?.century ?? USUAL_CENTURY;
  const year =
    shortYear === undefined ? +digits : century + ((shortYear + 100 - (century % 100)) % 100);
  const date = new Date(Date.UTC(year, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return { millis: NaN };
  const hour = half ? (+hours % 12) + (half === 'pm' ? 12 : 0) : +hours;
  const thousandths = +fraction.slice(1, 4).padEnd(3, '0');
  return {
    millis: date.getTime() + 1000 * (3600 * hour + 60 * +minutes + +seconds) + thousandths,
    offset: zone ? 60 * +zone + (zone[0] === '-' ? -rest : +rest) : utc ? 0 : undefined,
    shortYear,
  };
}

/** A `Date` is an instant in UTC. But drivers of databases give a calendar day as its midnight in this machine's zone. */
export function daysOfDate(date: Date, spelling?: Spelling): number {
  const day = spelling?.isDays ? calendarDayOf(date) : NaN;
  return Number.isNaN(day) ? daysOf({ millis: date.getTime(), offset: 0 }, spelling) : day;
}

/** In days since 1970, if the instant starts a day in this machine's zone; else NaN. */
export function calendarDayOf(date: Date): number {
  const parts = [date.getFullYear(), date.getMonth(), date.getDate()] as const;
  return +new Date(...parts) === +date ? Date.UTC(...parts) / DAY_MILLIS : NaN;
}

/**
 * A column with offsets needs both the instant and the local time, in the one number that a cell has. So each quarter
 * of an hour of the offset adds this part of a millisecond, which is too little to move the instant.
 */
const MILLIS_A_QUARTER = 1 / 128;

function daysOf({ millis, offset }: Written, spelling: Spelling | undefined): number {
  if (spelling?.isDays && millis % DAY_MILLIS === 0) return millis / DAY_MILLIS;
  const usual = spelling?.offsets?.[0];
  const instant = millis - 60_000 * (offset ?? usual ?? 0);
  const quarters = usual === undefined ? 0 : Math.round((offset || usual) / 15);
  return (instant + quarters * MILLIS_A_QUARTER) / DAY_MILLIS;
}

/** The days on the local clock, for those of a column with offsets. */
export function localDays(days: number): number {
  const instant = Math.round(days * DAY_MILLIS);
  const quarters = Math.round((days * DAY_MILLIS - instant) / MILLIS_A_QUARTER);
  return (instant + 900_000 * quarters) / DAY_MILLIS;
}

/** The zones whose names mean one offset. */
const ZONES = new Map(
  'est-05 edt-04 cdt-05 mst-07 mdt-06 pst-08 pdt-07 cet+01 cest+02 jst+09'
    .split(' ')
    .map((zone) => [zone.slice(0, -3), zone.slice(-3)]),
);
/** Each month in German, French, Spanish, Italian, Portuguese and Dutch, where it starts unlike English. */
const FOREIGN_MONTHS = [
  /^(ene|gen|jän)/,
  /^f[ée]v/,
  /^(mär|mrz|maa|mrt)/,
  /^a[vb]r/,
  /^(mai|mag|mei)/,
  /^(juin|giu)/,
  /^(juil|lug)/,
  /^(ao[ûu]|ago)/,
  /^set/,
  /^(okt|ott|out)/,
  /^nov/,
  /^(dez|déc|dic)/,
];

function inEnglish(text: string): string {
  return text.replaceAll(' de ', ' ').replace(/[a-zäçéû]{3,}/, (word) => {
    const month = FOREIGN_MONTHS.findIndex((start) => start.test(word));
    return MONTHS[month] ?? (MONTHS.includes(word.slice(0, 3)) ? word.slice(0, 3) : word);
  });
}

/** The first day of a week of ISO 8601, whose first week has the 4th of January. */
function mondayOf(year: number, week: number): string {
  const sinceMonday = (new Date(Date.UTC(year, 0, 4)).getUTCDay() + 6) % 7;
  return new Date(Date.UTC(year, 0, 4 - sinceMonday + 7 * (week - 1))).toJSON();
}

/** Each writes a text in lower case as a date of the usual kinds, if it can. */
const RESPELLINGS: Record<NonNullable<Spelling['dates']>, (text: string) => string> = {
  days: (text) =>
    inEnglish(text)
      .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/, '')
      .replace(/ \([^)]*\)$/, '')
      .replace(/(?:gmt|utc)([-+]\d)/, '$1')
      .replace(/([-+]\d{4}) [a-z]{3,4}$/, '$1')
      .replace(/ ([a-z]{3,4})$/, (all, zone) => ZONES.get(zone) ?? all)
      .replace(/^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)/, '$1-$2-$3t$4:$5:$6')
      .replace(/^(\d{4})-?w(\d\d)$/, (_, year, week) => mondayOf(+year, +week))
      .replace(/(\d)(st|nd|rd|th)\b( of)?/, '$1')
      .replace(/^([a-z]{3}) +(\d\d?) (\d\d:.*) (\d{4})$/, '$2 $1 $4 $3')
      .replace(/^(\d\d?)[./ ]*([a-z]{3,9})[.,/ ]*(\d{4}|\d\d)\b:?/, '$1 $2 $3 ')
      .replace(/^([a-z]{3,9})[-/](\d\d?)[-/](\d{4})/, '$1 $2 $3')
      .replace(/^(\d{4})[-/ ]([a-z]{3,9})[-/ ](\d\d?)\b/, '$3 $2 $1')
      .replace(/^(\d{4})年(\d\d?)月(\d\d?)日/, '$1-$2-$3')
      .replace(/ +(at +)?/g, ' '),
  months: (text) =>
    inEnglish(text)
      .replace(/^(\d{4})[- ]?q([1-4])$/, (_, year, quarter) => `${year}-${3 * quarter - 2}`)
      .replace(/^q([1-4])[-/ ](\d{4})$/, (_, quarter, year) => `${year}-${3 * quarter - 2}`)
      .replace(/^(\d{4})[-/m](\d\d?)$/, '$1-$2-1')
      .replace(/^(\d\d?)[-/](\d{4})$/, '$2-$1-1')
      .replace(/^([a-z]{3,9})\.?[-/ ](\d{4}|\d\d)$/, '1 $1 $2'),
  times: (text) =>
    /^\d\d?:[0-5]\d/.test(text)
      ? `1970-01-01 ${text}`
      : new Date(text[0] === 'p' ? microsOf(text) / 1000 : NaN).toJSON(),
  digits: (text) =>
    text
      .replace(/^\d{9,13}$/, (time) => new Date(+time * (time.length < 12 ? 1000 : 1)).toJSON())
      .replace(
        /^(\d{4})(\d\d)?(\d\d)?$/,
        (_, year, month = 1, day = 1) => `${year}-${month}-${day}`,
      ),
};

/** The year is as written. */
function dateParts(text: string, order: DateOrder): [year: string, month: number, day: number] {
  const monthOf = (name: string): number => MONTHS.indexOf(name.slice(0, 3)) + 1 || NaN;
  let parts: RegExpExecArray | null;
  if ((parts = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/.exec(text)))
    return [parts[1], +parts[3], +parts[4]];
  if ((parts = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/.exec(text))) {
    // Nobody who writes points puts the month first.
    const isDayFirst = order === 'dmy' || parts[2] === '.';
    return [parts[4], +parts[isDayFirst ? 3 : 1], +parts[isDayFirst ? 1 : 3]];
  }
  if ((parts = /^(\d\d?)[- ]([a-z]{3,9})\.?[- ](\d{4}|\d\d)$/.exec(text)))
    return [parts[3], monthOf(parts[2]), +parts[1]];
  if ((parts = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})$/.exec(text)))
    return [parts[3], monthOf(parts[1]), +parts[2]];
  return ['', NaN, NaN];
}
