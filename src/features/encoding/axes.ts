// The ways in which the auto encoding reads a column as a position.
import { localDays } from '../../io/cells/dates';

/** From 0 at the first knot to 1 at the last, with the knots evenly spaced, and flat beyond them. */
export interface CurveAxis {
  kind: 'value';
  column: number;
  knots: number[];
}

/** The part of the year, the week or the day that has passed, from 0 up to 1. */
export interface CycleAxis {
  kind: 'season' | 'weekday' | 'hour';
  column: number;
  /** Whether the column has offsets, and so local times. */
  isLocal?: boolean;
}

/** A category's place in its column's list. */
export interface LevelAxis {
  kind: 'level';
  column: number;
}

export type Axis = CurveAxis | CycleAxis | LevelAxis;

export const DAYS_A_YEAR = 365.2425;
/** Day 0, the first of January 1970, was a Thursday. */
export const DAYS_SINCE_MONDAY = 3;

export function isCycle(axis: Axis): axis is CycleAxis {
  return axis.kind !== 'value' && axis.kind !== 'level';
}

/** `value` is a number, a date's days since 1970, or a category's place or −1. A missing value stays NaN. */
export function positionOn(axis: Axis, value: number): number {
  if (isCycle(axis) && axis.isLocal) value = localDays(value);
  switch (axis.kind) {
    case 'value':
      return positionAmong(axis.knots, value);
    case 'level':
      return value < 0 ? Infinity : value;
    case 'season':
      return fractionOf(value / DAYS_A_YEAR);
    case 'weekday':
      return fractionOf((Math.floor(value) + DAYS_SINCE_MONDAY) / 7);
    case 'hour':
      return fractionOf(value);
  }
}

function fractionOf(value: number): number {
  return value - Math.floor(value);
}

function positionAmong(knots: number[], value: number): number {
  const last = knots.length - 1;
  if (value <= knots[0]) return 0;
  if (value >= knots[last]) return 1;
  let low = 0;
  for (let span = last; span > 1;) {
    const half = span >> 1;
    // Without a branch, which would be mispredicted every other time.
    low += half * Number(knots[low + half] <= value);
    span -= half;
  }
  return (low + (value - knots[low]) / (knots[low + 1] - knots[low])) / last;
}

/** The value at a position from 0 to 1. */
export function valueAt({ knots }: CurveAxis, position: number): number {
  if (knots.length === 1) return knots[0];
  const place = position * (knots.length - 1);
  const low = Math.min(Math.floor(place), knots.length - 2);
  return knots[low] + (place - low) * (knots[low + 1] - knots[low]);
}
