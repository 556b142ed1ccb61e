// Ratings in any of the shapes that users give them, as partitions of codes.
import { check } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import { Dataset, firstIndices, readerOf, type Partition } from '../../core';
import { isRatingName } from '../../io/rating-columns';
import type { Id, Rating } from '../../io/ratings-reader';
import type { Field } from '../../linalg/packed-rows';
import { textReader, type TextTable } from '../../linalg/text-table';
import { withRoom } from '../../linalg/typed-arrays';
import { warn } from '../../platform/scheduling';
import { IdIndex, fromBigint, isId } from '../model/ids';
import { itemAndRating, timeOf, unreadNumbers, warnOfUnread } from '../model/ratings';
import type { Fields, ItemRating, Ratings } from '../model/ratings';
import { jobOver, type Place } from './rating-rows';

/** What a row has after its user's code and its item's: perhaps a value, and then perhaps a time. */
export interface Shape {
  value: 'rating' | 'eventWeight' | undefined;
  hasTimes: boolean;
}

export function widthOf({ value, hasTimes }: Shape): number {
  return 2 + Number(value !== undefined) + Number(hasTimes);
}

export interface Coded {
  parts: Partition[];
  shape: Shape;
  /** The ids that the users' codes stand for, and those of the items'. */
  sides: { count: number; idOf(code: number): Id }[];
}

export async function codedRatings(data: Ratings, place: Place): Promise<Coded> {
  if (Array.isArray(data)) {
    const { part, ...found } = fromObjects(data);
    return codedWith(found, async () => [part]);
  }
  const rule = 'an array or a Dataset, such as loadRatings gives';
  const dataset = check('ratings', data, data instanceof Dataset, rule) as Dataset<unknown>;
  const parts = (await dataset.planStoring(place.signal)()).filter(({ count }) => count > 0);
  if (parts.length === 0) throw noRatings();
  if (parts.every(isCoded)) {
    const fields = parts[0].schema?.fields as Field[];
    const names = fields.map(({ name }) => name);
    const value = (['rating', 'eventWeight'] as const).find((name) => names.includes(name));
    return {
      parts,
      shape: { value, hasTimes: names.includes('eventTime') },
      sides: fields.slice(0, 2).map(idsOf),
    };
  }
  const firsts = firstIndices(parts);
  const job = jobOver(firsts[parts.length], place);
  const inputs = parts.map((part, p) => ({ part, first: firsts[p] }));
  const found = await place.engine.sum(listIds, inputs, joinIds, job);
  const known = inputs.map((input) => ({ ...input, found }));
  return codedWith(found, () => place.engine.run(codeObjects, known, job));
}

function noRatings(): SplashError {
  return new SplashError('there are no ratings');
}

function isCoded({ schema }: Partition, _: number, [first]: Partition[]): boolean {
  const names = schema?.fields.map(({ name, texts }) => (texts ? `${name} id` : name));
  return (
    /^user id,item id(,rating|,eventWeight)?(,eventTime)?$/.test(`${names}`) &&
    schema?.id === first.schema?.id
  );
}

function idsOf(field: Field): Coded['sides'][number] {
  const texts = field.texts as TextTable;
  const textOf = textReader(texts);
  const idOf = field.as === 'number' ? (code: number) => Number(textOf(code)) : textOf;
  return { count: texts.offsets.length - 1, idOf };
}

/** What some objects hold. */
interface Found {
  /** The users and the items, in order. */
  ids: Id[][];
  /** That of the first rating, if there is one. */
  shape?: Shape | undefined;
  /** If that is a click: its row, and the names of its other numbers. */
  unread?: [where: string, names: string[]];
}

async function codedWith(
  { ids, shape, unread }: Found,
  code: () => Promise<Partition[]>,
): Promise<Coded> {
  if (!shape) throw noRatings();
  if (unread) warnOfUnread(...unread);
  const sides = ids.map((own) => ({ count: own.length, idOf: (code: number) => own[code] }));
  return { parts: await code(), shape, sides };
}

function* objectsIn(part: Partition): Iterable<unknown> {
  const at = readerOf(part);
  for (let row = 0; row < part.count; row++) yield at(row);
}

export function listIds({ part, first }: { part: Partition; first: number }): Found {
  const { ids, shape, unread } = fromObjects(objectsIn(part), first);
  return { ids, shape, unread };
}

export function joinIds(left: Found, right: Found): Found {
  const ids = left.ids.map((own, side) => {
    const all = new IdIndex([...own]);
    for (const id of right.ids[side]) all.add(id);
    return all.ids;
  });
  return { ...(left.shape ? left : right), ids };
}

export function codeObjects(input: { part: Partition; first: number; found: Found }): Partition {
  return fromObjects(objectsIn(input.part), input.first, input.found).part;
}

/** `row` is the number of the first. */
function fromObjects(
  rows: Iterable<unknown>,
  row = 0,
  known: Found = { ids: [[], []] },
): Found & { part: Partition } {
  const [users, items] = known.ids.map((ids) => new IdIndex(ids));
  let { shape, unread } = known;
  let data = new Float64Array(1024);
  let used = 0;
  const where = (): string => `row ${row}`;
  const add = (user: Id, entry: ItemRating): void => {
    const [item, rating] = itemAndRating(entry, where);
    const time = timeOf(entry, where);
    const isWeighed = (Object(entry) as Fields).rating === undefined && !Array.isArray(entry);
    const value = rating === undefined ? undefined : isWeighed ? 'eventWeight' : 'rating';
    if (!shape && !value) unread = [where(), numbersOfClick(entry, where())];
    shape ??= { value, hasTimes: time !== undefined };
    if (value !== shape.value || shape.hasTimes !== (time !== undefined)) {
      const odd =
        value === shape.value
          ? `${shape.hasTimes ? 'no' : 'an'} eventTime`
          : shape.value
            ? `no ${shape.value}`
            : value === 'rating'
              ? 'a rating'
              : 'an eventWeight';
      throw new SplashError(`${where()} has ${odd}, unlike the rows before it`);
    }
    data = withRoom(data, used + 4);
    data[used++] = users.add(user);
    data[used++] = items.add(item);
    if (rating !== undefined) data[used++] = rating;
    if (time !== undefined) data[used++] = time;
  };
  for (const element of rows) {
    const fields = Object(element) as Fields;
    const user = fromBigint(fields.user ?? fields.userId);
    const hasItem = (fields.item ?? fields.itemId) !== undefined;
    if (isId(user) && Array.isArray(fields.ratings)) {
      if (hasItem) throw new SplashError(`${where()} has both an item and a list of ratings`);
      for (const entry of fields.ratings) add(user, entry);
    } else if (isId(user) && (hasItem || fields.user !== undefined)) add(user, element as Rating);
    else {
      const shapes =
        '{ user, item, rating }, { userId, itemId, rating } or { userId, ratings }, with a string or a number as its user id';
      const keys = Object.keys(Object(element) as object)
        .slice(0, 10)
        .join(', ');
      throw new SplashError(`${where()} must be ${shapes}${keys && `; it has { ${keys} }`}`);
    }
    row++;
  }
  const width = shape ? widthOf(shape) : 1;
  const count = used / width;
  const offsets = new Uint32Array(count + 1).map((_, r) => r * width);
  const values = { data: data.subarray(0, used), offsets };
  const none = { size: 0, labels: null, weights: null, indices: null };
  const part: Partition = { format: 'arrays', count, values, ...none };
  return { ids: [users.ids, items.ids], shape, unread, part };
}

/** The names of the other numbers in a row that has no rating. Throws if one is a rating under another name. */
function numbersOfClick(entry: ItemRating, where: string): string[] {
  const numbers = unreadNumbers(entry);
  if ('event' in Object(entry))
    warn(`${where} has an event, but is taken as one click; to weigh it, give it an eventWeight`);
  const other =
    Object.keys(Object(entry) as object).find((name) => name !== 'rating' && isRatingName(name)) ??
    numbers.find((name) => /^r[ating]{3,6}s?$/i.test(name));
  if (other === undefined) return numbers;
  const advice = 'rename it, or for clicks leave it out';
  throw new SplashError(`${where} has ${show(other)} but no rating; ${advice}`);
}
