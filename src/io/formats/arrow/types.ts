// Arrow's types, as both apache-arrow and Flechette describe them.
import type { Meaning } from '../meanings';

export interface ArrowType {
  typeId: number;
  unit?: number;
  timezone?: string | null;
  scale?: number;
  /** The type of a dictionary's values. */
  dictionary?: ArrowType;
}

/** The ids of Arrow's Schema.fbs. */
const TYPES = { decimal: 7, date: 8, time: 9, timestamp: 10, interval: 11, duration: 18 };

export function meaningOfArrow(type: ArrowType): Meaning | undefined {
  const { typeId, unit = 0, timezone, scale = 0 } = type.dictionary ?? type;
  const perSecond = 1000 ** unit;
  switch (typeId) {
    case TYPES.decimal:
      return { kind: 'decimal', scale };
    case TYPES.date:
      return { kind: 'instant', perSecond: 1000, zone: 'UTC' };
    case TYPES.timestamp:
      return { kind: 'instant', perSecond, zone: timezone || 'UTC' };
    case TYPES.time:
      return { kind: 'time', perSecond };
    case TYPES.duration:
      return { kind: 'duration', perSecond };
    case TYPES.interval:
      return { kind: 'interval' };
    default:
      return undefined;
  }
}
