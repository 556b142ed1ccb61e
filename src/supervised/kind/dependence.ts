// A column's partial dependence (Friedman, 2001): the mean margin of some rows, as that column alone is
// set to one value after another. A pair's effect is thereby averaged over its other column.
import { converterOf } from '../../features/encoding/converter';
import { propertyFor } from '../../features/encoding/encoding';
import type { Encoding } from '../../features/encoding/encoding';
import { sumOf } from '../../linalg/sum';
import type { Bar, Figure } from '../../model/presentation';
import type { SupervisedModel } from '../model/supervised-model';

const MAX_DRAWN = { rows: 32, quantiles: 40, dates: 120, levels: 10 };
/** The part of the rows at either end that a curve leaves out, so that an outlier cannot flatten it. */
const TRIMMED_PART = 0.005;
const SECONDS_A_DAY = 86_400;
const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];
/** A cycle is drawn apart from the trend if the dates span so many of it. */
const MIN_CYCLES = 4;

export interface SampledRow {
  features: Readonly<Record<string, unknown>>;
  weight: number;
}

export interface Card {
  title: string;
  figure: Figure;
  notes?: string[];
}

/** The margin when the column has this value. */
type Dependence = (value: unknown) => number;

/** What there is to draw of a column, for one margin. Each title goes after the column's name. */
export function cardsOf(
  model: SupervisedModel,
  block: number,
  name: string,
  partners: string[] | null,
  sample: SampledRow[],
): Card[] {
  const encoding = model.encoding as Encoding;
  const c = encoding.columns.findIndex((column) => column.name === name);
  const column = encoding.columns[c];
  const notes = partners?.length
    ? [`The mean over ${partners.join(', ')}, which it acts with.`]
    : [];
  const rows = partners
    ? partnerRows(encoding, partners, sample)
    : quantilesOf(
        sample.map(({ features, weight }) => ({ value: features, weight })),
        MAX_DRAWN.rows,
      );
  const at: Dependence = (value) =>
    sumOf(rows.map((row) => model.margins({ ...row, [name]: value })[block])) / rows.length;
  const cells = sample.map(({ features, weight }) => ({ value: cellOf(features, name), weight }));
  const convert = converterOf(column, encoding);
  if (column.type === 'category')
    return [{ title: '', figure: { bars: levelBars(cells, convert, at) }, notes }];
  if (column.type !== 'number' && column.type !== 'date') return [];

  const numbers = cells
    .map(({ value, weight }) => ({ value: convert(value), weight }))
    .filter(({ value }) => !Number.isNaN(value))
    .sort((a, b) => a.value - b.value);
  if (numbers.length === 0) return [];
  if (column.type === 'number') {
    const points = centred(quantilesOf(numbers, MAX_DRAWN.quantiles), at);
    return [{ title: '', figure: { chart: { x: name, y: 'effect', points } }, notes }];
  }
  const cycles = (encoding.basis?.axes ?? []).filter((axis) => axis.column === c);
  const kinds = cycles.map(({ kind }): string => kind);
  const atDay = (days: number): number => at(new Date(1000 * SECONDS_A_DAY * days));
  const [trend, ...cyclic] = dateCards(name, quantilesOf(numbers, MAX_DRAWN.dates), kinds, atDay);
  return [{ ...trend, notes }, ...cyclic];
}

function cellOf(row: SampledRow['features'], name: string): unknown {
  return row[propertyFor(row, name) as string];
}

/**
 * Each partner's quantiles stand for its distribution, which is exact where no term has more than two
 * columns. The other columns add a constant.
 */
function partnerRows(encoding: Encoding, partners: string[], sample: SampledRow[]): object[] {
  const count = partners.length > 0 ? MAX_DRAWN.rows : 1;
  const cells = encoding.columns.map((column) => {
    if (!partners.includes(column.name)) return [];
    const convert = converterOf(column, encoding);
    const own = sample.map(({ features, weight }) => {
      const value = cellOf(features, column.name);
      const place = convert(value);
      return { value, weight, place: Number.isNaN(place) ? Number.MAX_VALUE : place };
    });
    return quantilesOf(
      own.sort((a, b) => a.place - b.place),
      count,
    );
  });
  return Array.from({ length: count }, (_, row) =>
    Object.fromEntries(encoding.columns.map((column, c) => [column.name, cells[c][row] ?? null])),
  );
}

/** So many of the values, at equal steps of weight. */
function quantilesOf<T>(values: { value: T; weight: number }[], count: number): T[] {
  const total = sumOf(values.map(({ weight }) => weight));
  let [i, passed] = [0, 0];
  return Array.from({ length: count }, (_, k) => {
    const wanted = total * (TRIMMED_PART + ((1 - 2 * TRIMMED_PART) * k) / (count - 1));
    while (i < values.length - 1 && passed + values[i].weight < wanted)
      passed += values[i++].weight;
    return values[i].value;
  });
}

/** A point for each distinct x. Their mean, with the repeats, is 0. */
function centred(xs: number[], at: (x: number) => number): number[][] {
  const ys = new Map([...new Set(xs)].map((x) => [x, at(x)]));
  const mean = sumOf(xs.map((x) => ys.get(x) as number)) / xs.length;
  return Array.from(ys, ([x, y]) => [x, y - mean]);
}

/** The commonest categories, beside their mean. */
function levelBars(
  cells: { value: unknown; weight: number }[],
  convert: (value: unknown) => number,
  at: Dependence,
): Bar[] {
  const levels = new Map<unknown, { name: string; value: unknown; weight: number }>();
  for (const { value, weight } of cells) {
    const place = convert(value);
    const name = Number.isNaN(place) ? '(missing)' : String(value);
    const key = place < 0 ? name : place;
    const level = levels.get(key) ?? { name, value, weight: 0 };
    level.weight += weight;
    levels.set(key, level);
  }
  const shown = [...levels.values()]
    .sort((a, b) => b.weight - a.weight)
    .slice(0, MAX_DRAWN.levels)
    .map(({ name, value, weight }) => ({ name, weight, margin: at(value) }));
  const total = sumOf(shown.map(({ weight }) => weight));
  const mean = sumOf(shown.map(({ weight, margin }) => weight * margin)) / total;
  return shown
    .map(({ name, margin }) => ({ name, value: margin - mean }))
    .sort((a, b) => b.value - a.value);
}

/** The trend and the season at one weekday and hour, and then those two in the middle week. */
function dateCards(
  name: string,
  days: number[],
  kinds: string[],
  at: (days: number) => number,
): Card[] {
  const [middle, span] = [days[days.length >> 1], days[days.length - 1] - days[0]];
  const hasWeeks = kinds.includes('weekday') && span >= 7 * MIN_CYCLES;
  const hasHours = kinds.includes('hour') && span >= MIN_CYCLES;
  const step = hasWeeks ? 7 : Number(hasHours);
  const inStep = days.map((day) =>
    step ? middle + step * Math.round((day - middle) / step) : day,
  );
  const points = centred(inStep, at).map(([day, y]) => [day * SECONDS_A_DAY, y]);
  const cards: Card[] = [
    { title: '', figure: { chart: { x: name, y: 'effect', points, isTime: true } } },
  ];
  if (hasWeeks) {
    const monday = middle - ((new Date(1000 * SECONDS_A_DAY * middle).getUTCDay() + 6) % 7);
    const week = centred([...WEEKDAYS.keys()], (day) => at(monday + day));
    const bars = week.map(([day, value]) => ({ name: WEEKDAYS[day], value }));
    cards.push({ title: ', by weekday', figure: { bars } });
  }
  if (hasHours) {
    const points = centred([...Array(24).keys()], (hour) => at(Math.floor(middle) + hour / 24));
    cards.push({ title: ', by hour', figure: { chart: { x: 'hour', y: 'effect', points } } });
  }
  return cards;
}
