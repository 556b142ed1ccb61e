// What a log's events weigh, and when they took place.
import { check } from '../base/checks';
import { SplashError, show } from '../base/errors';
import { Malformed } from '../bytes/scan';
import { DAY_MILLIS, parseDate, type DateOrder } from './cells/dates';
import { squeezed } from './cells/names';
import type { Spelling } from './cells/spelling';
import type { SampleRow } from './delimited/dialect';
import type { RowCells } from './rows/row';
import { OPEN_ORDER } from './table/column-info';
import { guessDates, isDateText, orderOf, settleDates } from './table/date-spellings';

/** The first that fits counts. An impression is no act of the user's, and the rest of the first line undo one, or did not come about. */
const USUAL_WEIGHTS: [name: RegExp, weight: number][] = [
  [/remov|delet|un(like|fav|save)|dislike|refund|return(?!ing)|cancel|fail|declin|impression/, 0],
  [/^(purchase|buy|bought|order|transaction|sale|paid|payment)/, 8],
  [/cart|basket|bag$|checkout/, 4],
  [/wish|^fav|^like|^save|^bookmark|^share/, 3],
  [/view|click|visit|^pv$|^(open|play|watch|read|listen|detail)/, 1],
];

export function usualWeightOf(name: string): number | undefined {
  return USUAL_WEIGHTS.find(([pattern]) => pattern.test(squeezed(name).replace('review', '')))?.[1];
}

/** The weights of the events that were met, and the given names that none of them has. */
export function eventNotes(
  met: Map<string, number>,
  given: Readonly<Record<string, number>> = {},
): string[] {
  if (met.size === 0) return [];
  const weights = Array.from(met, ([name, weight]) => `${show(name)} ${weight}`).join(', ');
  const keys = [...met.keys()].map(squeezed);
  const unused = Object.keys(given).filter((name) => !keys.includes(squeezed(name)));
  return [
    `The events weigh: ${weights}; to overrule, set the option eventWeights.`,
    ...unused.map((name) => `Warning: no event is named ${show(name)}, so its weight is not used.`),
  ];
}

export function checkEventWeights(
  weights: Readonly<Record<string, number>> = {},
): Map<string, number> {
  const isObject = typeof weights === 'object' && weights !== null && !(Symbol.iterator in weights);
  check('eventWeights', weights, isObject, 'an object such as { view: 1, purchase: 8 }');
  return new Map(
    Object.entries(weights).map(([name, weight]) => [
      squeezed(name),
      check(
        `the weight of ${show(name)}`,
        weight,
        Number.isFinite(weight) && weight >= 0,
        'a number, 0 or more',
      ),
    ]),
  );
}

/** Weighs the events of one piece, and remembers the types that it has met. */
export class EventColumn {
  readonly met = new Map<string, number>();

  constructor(
    private readonly position: number,
    private readonly given: Map<string, number>,
  ) {}

  weightOf(row: RowCells): number {
    const name = row.textOf(this.position);
    const known = this.met.get(name);
    if (known !== undefined) return known;
    const weight = this.given.get(squeezed(name)) ?? usualWeightOf(name);
    if (weight === undefined) {
      throw new Malformed(
        name === ''
          ? 'the event is missing'
          : `the event ${show(name)} has no weight; give it one in the option eventWeights, or 0 to leave it out`,
      );
    }
    this.met.set(name, weight);
    return weight;
  }
}

export interface TimeLayout {
  position: number;
  spelling: Spelling;
  dateOrder: DateOrder | undefined;
}

/** How the times are written, by the first rows. */
export function timeLayoutOf(
  path: string,
  name: string,
  position: number,
  rows: SampleRow[],
  given: DateOrder | undefined,
): TimeLayout {
  check('dateOrder', given, [undefined, 'dmy', 'mdy'].includes(given), "'dmy' or 'mdy'");
  const all = rows.map(({ cells, line }) => ({
    text: cells[position] ?? '',
    count: 1,
    place: line,
  }));
  const texts = all.filter(({ text }) => Number.isNaN(+text));
  const { spelling } = guessDates(texts, true);
  const values = texts.filter(({ text }) => isDateText(text, spelling));
  const { dateOrder, reason } = orderOf(name, values, spelling, {
    dateOrder: given,
    where: (line) => `${path}, line ${line}`,
  });
  if (reason === OPEN_ORDER) {
    throw new SplashError(
      `the dates in the column ${show(name)} could have the day or the month first; set the option dateOrder to dmy or mdy`,
    );
  }
  const { century } = settleDates(values, dateOrder ?? 'dmy', spelling).spelling;
  return { position, spelling: { ...spelling, century }, dateOrder };
}

/** A number as it is, and a date as seconds since 1970. */
export function timeOf(row: RowCells, { position, spelling, dateOrder }: TimeLayout): number {
  const number = row.numberOf(position);
  if (Number.isFinite(number)) return number;
  const text = row.textOf(position);
  const time = /^\d+$/.test(text)
    ? +text
    : Math.round(DAY_MILLIS * parseDate(text, dateOrder, spelling)) / 1000;
  if (Number.isFinite(time)) return time;
  const advice = /^\d\d?\D\d\d?\D/.test(text) ? '; if it is a date, set the option dateOrder' : '';
  throw new Malformed(`the time must be a date or a number, got ${show(text)}${advice}`);
}
