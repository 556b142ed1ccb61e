// Which columns of a ratings file are the user, the item and the rating, and whether it has a header.
import { SplashError, show } from '../base/errors';
import type { DelimitedFile } from './delimited/delimited-file';
import type { SampleRow } from './delimited/dialect';
import { squeezed } from './cells/names';
import { isNumberText } from './cells/numbers';
import { usualWeightOf } from './rating-events';
import { columnFinder } from './rows/find-column';

/** The columns of a ratings file, each by its name or by its position from 0. */
export interface RatingColumns {
  /** Default: a column with a name such as `userId` or `customer`, or the first. */
  user?: string | number;
  /** Default: a column with a name such as `movieId` or `product`, or the second. */
  item?: string | number;
  /** Default: a column with a name such as `rating` or `count`, or the third. Null for none. */
  rating?: string | number | null;
  /** A column of dates or numbers. `split` then holds out each user's latest events, and lists lean on recent ones. */
  time?: string | number;
  /** A column of event types, such as `view` and `purchase`. Each row then counts by its type's weight. */
  event?: string | number;
}

const NAMES = {
  user: /^(u|user|customer|client|visitor|member|account|reviewer|profile|person|session)(id|name|no|number|code)?$/,
  item: /^(i|item|product|movie|film|book|song|track|artist|article|game|anime|video|business|stock|sku|asin|isbn)(id|name|no|number|code)?$/,
  rating:
    /^(user|book|movie|item|product|star|play|click|view)?(rating|score|star|overall|grade|count|play|click|view|quantity|qty|purchase|weight|value)s?$/,
  time: /time|date|^ts$|^when$|^at$|(ed|on)at$/,
  event: /^(event|action|behaviou?r|interaction|activity)(type|name|kind)?$|^type$/,
};

/** A catalogue's column of ids: one that is named so, or else the first. */
export function itemColumnAmong(names: readonly string[]): string {
  const isItem = (name: string): boolean => NAMES.item.test(squeezed(name));
  const isId = (name: string): boolean =>
    isItem(name) && /(id|no|number|code|sku|asin|isbn)$/.test(squeezed(name));
  // A plain `id` may only number the rows.
  return (
    names.find(isId) ??
    names.find((name) => squeezed(name) === 'id') ??
    names.find(isItem) ??
    names[0]
  );
}

export function isRatingName(name: string): boolean {
  return NAMES.rating.test(squeezed(name));
}

/** Whether a column's name says that it counts events, and is no opinion. */
export function isCountName(name: string): boolean {
  return /count|play|click|view|quantity|qty|purchase/.test(squeezed(name).replace('review', ''));
}

/** `rating`, `time` and `event` are −1 if there is none. `rows` is the sample without its header. */
export function ratingColumns(
  path: string,
  { sample, titles, hasHeader: isKnown }: DelimitedFile,
  options: RatingColumns,
): {
  user: number;
  item: number;
  rating: number;
  time: number;
  event: number;
  width: number;
  header: string[] | null;
  names: string[];
  rows: SampleRow[];
} {
  const isNamed = [options.user, options.item, options.rating, options.time, options.event].some(
    (given) => typeof given === 'string',
  );
  const hasHeader = isKnown ?? (isNamed || looksLikeHeader(sample));
  const names = hasHeader ? sample[0].cells : null;
  const rows = sample.slice(Number(hasHeader));
  const width = sample[0].cells.length;
  const short = hasHeader
    ? undefined
    : titles.find(({ cells }) => /^\S*\d\S*$/.test(cells[0]) && !cells[0].startsWith('#'));
  if (short || sample[0].filled < 2) {
    throw new SplashError(
      `${path}, line ${(short ?? sample[0]).line}: a row needs a user id and an item id; if it has them, set the option separator`,
    );
  }
  const keys = names?.map(squeezed) ?? [];
  const find = (role: keyof RatingColumns): number => {
    const given = options[role];
    if (given === undefined) return keys.findIndex((key) => NAMES[role].test(key));
    return given === null && role === 'rating'
      ? -1
      : columnFinder(path, names, width)(role, given as string);
  };
  let [user, item, rating] = [find('user'), find('item'), find('rating')];
  const [time, event] = (['time', 'event'] as const).map((role) =>
    options[role] === undefined ? -1 : find(role),
  );
  // Beside events, only a quantity counts.
  const isGuessed = options.rating === undefined;
  if (event >= 0 && isGuessed)
    rating = keys.findIndex((key) => NAMES.rating.test(key) && isCountName(key));
  const isFree = (column: number): boolean =>
    ![user, item, rating, time, event].includes(column) &&
    // A header's cell is empty above the row numbers that pandas and R write.
    names?.[column] !== '' &&
    !NAMES.time.test(keys[column] ?? '') &&
    rows.some(({ cells }) => cells[column]);
  const free = (): number[] => [...sample[0].cells.keys()].filter(isFree);
  // With one of the two known by its name, the order of the columns says little about the other.
  if (
    user < 0 !== item < 0 &&
    options.user === undefined &&
    options.item === undefined &&
    free().length > (rating < 0 ? 2 : 1)
  ) {
    const role = user < 0 ? 'user' : 'item';
    throw new SplashError(`${path}: which column is the ${role}? Name it in the option ${role}`);
  }
  if (user < 0) user = free()[0] ?? 0;
  if (item < 0) item = free()[0] ?? 1;
  if (rating < 0 && isGuessed && event < 0) {
    const others = free().filter((column) => !holdsTimes(rows, column));
    const numeric = others.filter((column) =>
      rows.some(({ cells }) => isNumberText(cells[column] ?? '')),
    );
    if (names === null) rating = others[0] ?? -1;
    else if (numeric.length === 1 && !/id$|price|year/.test(keys[numeric[0]])) rating = numeric[0];
    else if (numeric.length > 0) {
      const listed = numeric.map((column) => show(names[column])).join(' or ');
      throw new SplashError(
        `${path}: is ${listed} the rating? Name it in the option rating, or pass rating: null`,
      );
    }
  }
  const taken = [user, item, rating, time, event].filter((column) => column >= 0);
  if (new Set(taken).size < taken.length) {
    const roles =
      time < 0 && event < 0 ? 'item and the rating' : 'item, the rating, the time and the event';
    throw new SplashError(`${path}: the user, the ${roles} must be different columns`);
  }
  const shown = sample[0].cells.map((_, c) => (names?.[c] ? names[c] : `column ${c + 1}`));
  return { user, item, rating, time, event, width, header: names, names: shown, rows };
}

/** The columns that are not used, each with the role that it seems to have. */
export function passedOver({
  names,
  rows,
  ...used
}: ReturnType<typeof ratingColumns>): { name: string; role: 'time' | 'event' | undefined }[] {
  const taken = [used.user, used.item, used.rating, used.time, used.event];
  return names.flatMap((name, c) => {
    if (taken.includes(c) || !rows.some(({ cells }) => cells[c])) return [];
    const isTime = used.time < 0 && (NAMES.time.test(squeezed(name)) || holdsTimes(rows, c));
    const isEvent =
      used.event < 0 &&
      (NAMES.event.test(squeezed(name)) ||
        rows.every(({ cells }) => usualWeightOf(cells[c] ?? '') !== undefined));
    return { name, role: isTime ? ('time' as const) : isEvent ? ('event' as const) : undefined };
  });
}

function looksLikeHeader([{ cells: first }, ...rest]: SampleRow[]): boolean {
  if (first.some(isNumberText)) return false;
  const names = (role: 'user' | 'item'): boolean =>
    first.some((cell) => NAMES[role].test(squeezed(cell)));
  if (names('user') && names('item') && first.every((cell) => cell.length !== 1)) return true;
  const recurs = (cell: string, column: number): boolean =>
    cell !== '' && rest.some(({ cells }) => cells[column] === cell);
  if (first.some(recurs)) return false;
  if (names('user') || names('item')) return true;
  const isNumeric = (column: number): boolean => isNumberText(rest[0]?.cells[column] ?? '');
  // Ids such as "u17" above a column of numbers are a row with a bad rating, not a header.
  return isNumeric(0) || isNumeric(1) || (isNumeric(2) && !/\d/.test(first[0] + first[1]));
}

/** Whether the column holds dates, or seconds since 1970. */
function holdsTimes(rows: SampleRow[], column: number): boolean {
  return rows.every(({ cells }) =>
    /^(\d{9,}(\.\d*)?$|\d{1,4}([-/.])\d\d?\3\d)/.test(cells[column] ?? ''),
  );
}
