// Ratings in the shapes that users give them.
import { SplashError, show } from '../../base/errors';
import type { Dataset } from '../../core';
import { DAY_MILLIS, parseDate } from '../../io/cells/dates';
import type { Id, Rating } from '../../io/ratings-reader';
import { warn } from '../../platform/scheduling';
import { fromBigint, isId } from './ids';

/** One of a user's ratings. An item alone is one click. */
export type ItemRating =
  | readonly [item: Id, rating: number]
  | readonly Id[]
  | Omit<Rating, 'user'>
  | Omit<RatingByIds, 'userId'>
  | Id;

/** One user with all their ratings. */
export interface UserRatings {
  /** Who. */
  userId: Id;
  /** Pairs of an item and its rating. */
  ratings: readonly ItemRating[];
}

/** A {@link Rating}, with the field names that many databases give it. */
export interface RatingByIds extends Pick<Rating, 'eventWeight' | 'eventTime'> {
  /** Who. */
  userId: Id;
  /** What. */
  itemId: Id;
  /** A rating or a count. Absent, the row is one click. */
  rating?: number;
}

/** What a recommender is trained or tested on. */
export type Ratings =
  | Dataset<Rating>
  | Dataset<RatingByIds>
  | Dataset<UserRatings>
  | readonly (Rating | RatingByIds | UserRatings)[];

/** Any of the shapes of a row, before it is checked. */
export type Fields = Partial<Rating & RatingByIds & UserRatings & { weight: unknown }>;

/** Ratings are kept as 32-bit floats, and their squares are summed. */
export const MAX_RATING = 1e18;

/** The item and the rating, which is undefined for a click. `where` names the place for an error. */
export function itemAndRating(entry: ItemRating, where: () => string): [Id, number | undefined] {
  const fields = (typeof entry === 'object' && entry ? entry : { item: entry }) as Fields;
  const [item, rating, surplus] = Array.isArray(entry)
    ? (entry as [Id, number, unknown])
    : [fromBigint(fields.item ?? fields.itemId), fields.rating ?? fields.eventWeight];
  if (surplus !== undefined)
    throw new SplashError(`${where()} must be [item, rating], but has a third element`);
  if (fields.weight !== undefined && fields.weight !== 1 && rating !== undefined) {
    const advice = 'leave out rows of weight 0, and for clicks multiply the count by it';
    throw new SplashError(`${where()} has a weight, which a recommender cannot use; ${advice}`);
  }
  if (!isId(item))
    throw new SplashError(
      `${where()} must have an item id, a string or a number, got ${show(item)}`,
    );
  if (rating !== undefined && !isRating(rating)) throw badRating(where(), rating);
  return [item, rating];
}

/** In seconds, unless it was given as a number. */
export function timeOf(entry: ItemRating, where: () => string): number | undefined {
  const { eventTime: given } = Object(entry) as Fields;
  if (given === undefined) return given;
  const time =
    given instanceof Date
      ? +given / 1000
      : typeof given === 'string'
        ? Math.round(DAY_MILLIS * parseDate(given, undefined)) / 1000
        : typeof given === 'bigint'
          ? Number(given)
          : given;
  if (Number.isFinite(time)) return time;
  throw new SplashError(
    `${where()} must have a Date, a number or a text such as 2025-12-31 as its eventTime, got ${show(given)}`,
  );
}

/** The fields of a click that hold a number but no id or time, and so may have been meant as its rating. */
export function unreadNumbers(entry: ItemRating): string[] {
  if (typeof entry !== 'object' || Array.isArray(entry)) return [];
  const isKnown = /^(user|item|rating|eventWeight|ts)$|id$|time|date|(ed|on)_?at$/i;
  return Object.entries(entry).flatMap(([name, value]) =>
    typeof value === 'number' && !isKnown.test(name) ? name : [],
  );
}

export function warnOfUnread(where: string, [name]: string[]): void {
  if (name === undefined) return;
  warn(`${where} is taken as one click; if ${show(name)} is its rating or count, call it rating`);
}

function isRating(rating: unknown): boolean {
  return typeof rating === 'number' && Math.abs(rating) <= MAX_RATING;
}

export function badRating(where: string, rating: unknown): SplashError {
  return new SplashError(
    `${where} must have a number between ±${MAX_RATING.toExponential()} as its rating, got ${show(rating)}`,
  );
}
