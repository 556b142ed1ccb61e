// The values that a reader of typed cells hands over, whatever its format:
//
//     number, boolean, text, missing     a number, a boolean, a string, null
//     exact id                           a bigint
//     instant                            a Date; with an offset, the text 2024-03-01T12:00:00.000+09:00
//     time of day                        the text 09:05:00
//     duration                           the text PT32H5M
//
// Those texts are read as they would be in a delimited file, so nothing later knows the format.
import { DAY_MILLIS } from './dates';
import { isLongInteger } from './numbers';

export type TypedCell = number | bigint | boolean | string | Date | null;

/** For a number's text, such as `1250e-2`. */
export function numberCell(text: string): number | bigint {
  return text.length > 15 && isLongInteger(text) ? BigInt(text) : Number(text);
}

export function decimalCell(unscaled: bigint, scale: number): number | bigint {
  return numberCell(scale === 0 ? `${unscaled}` : `${unscaled}e${-scale}`);
}

const MAX_KEPT_DAYS = 2 ** 16;
const dayTexts = new Map<number, string>();
const twoDigits = Array.from({ length: 60 }, (_, n) => `${n}`.padStart(2, '0'));

/** As `toJSON`, which takes several times as long; '' for an invalid date. */
export function textOfInstant(millis: number): string {
  const day = Math.floor(millis / DAY_MILLIS);
  if (dayTexts.size === MAX_KEPT_DAYS) dayTexts.clear();
  const midnight = dayTexts.get(day) ?? new Date(day * DAY_MILLIS).toJSON() ?? '';
  dayTexts.set(day, midnight);
  const rest = millis - day * DAY_MILLIS;
  if (rest === 0 || midnight === '') return midnight;
  const [hour, minute, second] = [3.6e6, 6e4, 1e3].map(
    (unit) => twoDigits[Math.floor(rest / unit) % 60],
  );
  return `${midnight.slice(0, -13)}${hour}:${minute}:${second}.${`${1000 + (rest % 1000)}`.slice(1)}Z`;
}

export function timeCell(millis: number): string {
  return textOfInstant(millis).slice(11, -1).replace('.000', '');
}

export function durationCell(micros: number): string {
  const size = Math.round(Math.abs(micros));
  const parts = [Math.floor(size / 3.6e9), Math.floor(size / 6e7) % 60, (size % 6e7) / 1e6];
  const text = parts.map((part, p) => (part ? `${part}${'HMS'[p]}` : '')).join('');
  return `${micros < 0 ? '-' : ''}PT${text || '0S'}`;
}

/** A month has 30 days. */
export function intervalCell(months: number, days: number, micros: number): string {
  return durationCell((30 * months + days) * 1000 * DAY_MILLIS + micros);
}

/** `offset` is in minutes. */
export function instantCell(millis: number, offset: number): string | Date {
  const local = offset !== 0 && textOfInstant(millis + 60_000 * offset);
  if (!local) return new Date(millis);
  return `${local.slice(0, -1)}${offset < 0 ? '-' : '+'}${timeCell(60_000 * Math.abs(offset)).slice(0, 5)}`;
}

/** Gives instants the offsets of a zone such as `Europe/Paris` or `+09:00`. One that is not known is UTC. */
export function instantsIn(zone: string): (millis: number) => string | Date {
  const minutesIn = (text: string): number => {
    const [, sign, hours = 0, minutes = 0] = /([-+])(\d\d):?(\d\d)?/.exec(text) ?? [];
    return (sign === '-' ? -1 : 1) * (60 * +hours + +minutes);
  };
  let format: Intl.DateTimeFormat;
  try {
    if (/^[-+]|^UTC$/.test(zone)) return (millis) => instantCell(millis, minutesIn(zone));
    format = new Intl.DateTimeFormat('en', { timeZone: zone, timeZoneName: 'longOffset' });
  } catch {
    return (millis) => new Date(millis);
  }
  const offsetAt = (millis: number): number =>
    Math.abs(millis) < 8e15 ? minutesIn(format.format(millis)) : 0;
  // Asking takes microseconds, and on nearly every day there is one offset.
  const days = new Map<number, number>();
  const atDay = (day: number): number =>
    days.get(day) ?? (days.set(day, offsetAt(day * DAY_MILLIS)).get(day) as number);
  return (millis) => {
    const day = Math.floor(millis / DAY_MILLIS);
    return instantCell(millis, atDay(day) === atDay(day + 1) ? atDay(day) : offsetAt(millis));
  };
}
