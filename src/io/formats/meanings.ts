// What the raw values of a column of Parquet or Arrow stand for, where that is more than themselves.
import {
  decimalCell,
  durationCell,
  instantsIn,
  intervalCell,
  timeCell,
  type TypedCell,
} from '../cells/typed';

/** Plain data, which travels to the tasks that decode the column. */
export type Meaning =
  | { kind: 'time' | 'duration'; perSecond: number }
  | { kind: 'instant'; perSecond: number; zone: string }
  | { kind: 'decimal'; scale: number }
  | { kind: 'interval' };

/**
 * A count is a number or a bigint, in the column's unit. An instant may also be a `Date` or a number of milliseconds, and
 * an interval is its months, days and microseconds.
 */
export type Raw = number | bigint | Date | ArrayLike<number>;

export function readerOf(meaning: Meaning): (raw: Raw) => TypedCell {
  if (meaning.kind === 'decimal') return (raw) => decimalCell(BigInt(raw as bigint), meaning.scale);
  if (meaning.kind === 'interval')
    return (raw) => intervalCell(...(raw as [number, number, number]));
  const perSecond = BigInt(meaning.perSecond);
  /** Rounded down. */
  const inParts = (raw: Raw, parts: bigint): number => {
    const product = BigInt(raw as bigint) * parts;
    return Number(product / perSecond) - Number(product % perSecond < 0n);
  };
  if (meaning.kind === 'instant') {
    const instant = instantsIn(meaning.zone);
    return (raw) => instant(typeof raw === 'bigint' ? inParts(raw, 1000n) : Math.floor(+raw));
  }
  return meaning.kind === 'time'
    ? (raw) => timeCell(inParts(raw, 1000n))
    : (raw) => durationCell(inParts(raw, 1_000_000n));
}
