// What a cell's text means as a duration.
import type { Spelling } from './spelling';

/** Two or three parts, after any days. */
export const CLOCK = /^(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?$/;
const ISO = /^p(?:([\d.ymwd-]*))(?:t([\d.hms-]+))?$/;
const TERM = /^([-+]?\d+(?:\.\d+)?) ?([a-z]+),? ?/;
const DAY = 86_400;
/** A month has 30 days and a year twelve months, as in SQL's comparisons of intervals. */
const UNITS: [name: RegExp, seconds: number][] = [
  [/^(y|yr|year)s?$/, 360 * DAY],
  [/^(mo|mon|month)s?$/, 30 * DAY],
  [/^(w|week)s?$/, 7 * DAY],
  [/^(d|day)s?$/, DAY],
  [/^(h|hr|hour)s?$/, 3600],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(s|secs?|seconds?)$/, 1],
  [/^ms$/, 1e-3],
];

/** In whole microseconds, or NaN: of `1:37:25`, `2 days 01:00:00`, `1h 30m` or `PT90M`. */
export function microsOf(text: string, clock?: Spelling['clock']): number {
  let rest = text.length < 80 ? text.toLowerCase() : '';
  // In `-1 days +23:00:00` the sign is the term's own; before a clock or ISO's P it is the whole's.
  const sign = /^-(p|\d+:|\d+[a-z])/.test(rest) ? -1 : 1;
  if (sign < 0) rest = rest.slice(1);
  const [, days, time = ''] = ISO.exec(rest) ?? [];
  if (days !== undefined) rest = days.replace('m', 'mo') + time;
  let seconds = rest === '' ? NaN : 0;
  for (let term; (term = TERM.exec(rest)); rest = rest.slice(term[0].length)) {
    const [, amount, unit] = term;
    seconds += +amount * (UNITS.find(([name]) => name.test(unit))?.[1] ?? NaN);
  }
  if (rest !== '')
    seconds += (rest[0] === '-' ? -1 : 1) * secondsOnClock(rest.replace(/^[-+]/, ''), clock);
  return sign * Math.round(1e6 * seconds);
}

function secondsOnClock(text: string, clock: Spelling['clock']): number {
  const [, first, second, third, fraction = ''] = CLOCK.exec(text) ?? [];
  const [whole, part] = [60 * +first + +second, +fraction.replace(',', '.')];
  if (third !== undefined) return 60 * whole + +third + part;
  return (whole + part) * (clock === 'minutes' ? 1 : clock === 'hours' ? 60 : NaN);
}
