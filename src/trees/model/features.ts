// What trees split on. A feature is a number that is made from one column of a row.
import { positionOn } from '../../features/encoding/axes';
import { localDays } from '../../io/cells/dates';

/** A model's file holds a kind as its place in this list. */
export const FEATURE_KINDS = [
  'value',
  'level',
  'lookup',
  'season',
  'day',
  'weekday',
  'hour',
] as const;

export interface Feature {
  column: number;
  kind: (typeof FEATURE_KINDS)[number];
  /** For a level: its slot. For a lookup: where its table starts among all the tables, and its length. For a part of a date: 1 if it is local. */
  at: number;
  length: number;
}

/** Slot 0 is for categories that are rare or new, and slot 1 for missing values. */
export const SPECIAL_SLOTS = 2;

/** `category` is a position in the column's list, or −1, or NaN. */
export function slotOf(category: number): number {
  return category >= 0 ? Math.floor(category) + SPECIAL_SLOTS : Number(Number.isNaN(category));
}

/** `cell` is what the raw encoding made of the column. NaN is a missing value, there and here. */
export function featureValue(
  { kind, at, length }: Feature,
  cell: number,
  tables: Float32Array,
): number {
  switch (kind) {
    case 'value':
      return cell;
    case 'level':
      return Number(slotOf(cell) === at);
    case 'lookup':
      return tables[slotOf(cell) < length ? at + slotOf(cell) : at];
    default:
      return partOfDate(kind, at ? localDays(cell) : cell);
  }
}

function partOfDate(kind: 'season' | 'day' | 'weekday' | 'hour', days: number): number {
  switch (kind) {
    case 'season':
      return 31 * dateOf(days).getUTCMonth() + dateOf(days).getUTCDate();
    case 'day':
      return dateOf(days).getUTCDate();
    case 'weekday':
      return Math.round(7 * positionOn({ kind, column: 0 }, days));
    case 'hour':
      return Math.round(86_400 * positionOn({ kind, column: 0 }, days)) / 3600;
  }
}

function dateOf(days: number): Date {
  return new Date(Math.floor(days) * 86_400_000);
}
