// What an encoding knows of each column, and what its two kinds have in common.
import type { Spelling } from '../../io/cells/spelling';
import type { DateOrder } from '../../io/cells/values';

/** What a sample of the training rows had in a column. Models of older releases have none. */
export interface Usual {
  rows: number;
  /** The part of the rows in which it is missing. */
  missing: number;
  /** The first and last dates, or the 1st and 99th percentiles; and the 15th and 85th of the sizes that are not 0. */
  range?: number[];
  sizes?: number[];
  /** For categories: the part that is too rare to be known, and the common ones with their parts. */
  unknown?: number;
  common?: [category: string, part: number][];
}

export interface NumberColumn {
  name: string;
  type: 'number' | 'date';
  /** What fills a missing value: the training rows' mean, or with auto features their median. */
  mean: number;
  /** Their standard deviation. */
  spread: number;
  /** Whether training met missing values, which then have a feature. Model files fix this name. */
  hasGaps: boolean;
  dateOrder?: DateOrder;
  /** For dates: whether they are calendar days, with no times. Models of older releases do not say. */
  isDays?: boolean;
  spelling?: Spelling;
  usual?: Usual;
}

/** Only auto features use free text. Its categories are the texts that repeat. */
export interface CategoryColumn {
  name: string;
  type: 'category' | 'text';
  categories: string[];
  hasGaps: boolean;
  spelling?: Spelling;
  usual?: Usual;
}

export type EncodedColumn = NumberColumn | CategoryColumn;

export function hasCategories(column: EncodedColumn): column is CategoryColumn {
  return column.type === 'category' || column.type === 'text';
}

/** Models with no summary of their columns took Parquet's times and durations as plain counts in the writer's unit. */
export function takesCounts({ type, usual, spelling }: EncodedColumn): boolean {
  return type === 'number' && !usual && !spelling?.isDuration;
}

/** The features from `start` up to `end`, which come from one column or from a pair. */
export interface TermRange {
  columns: string[];
  start: number;
  end: number;
}

/** A row's features that are not zero. An encoder appends them at `used`, in ascending order. */
export interface Entries {
  indices: { [at: number]: number };
  values: { [at: number]: number };
  used: number;
}

/** A row as an encoder takes it, by column. */
export interface ReadRow {
  /** A number, a date's days since 1970, or a category's position or −1. NaN is a missing value. */
  numbers: Float64Array;
  /** Only of the columns in `textColumns`. A missing value is empty. */
  texts: string[];
}

export interface Encoder {
  /** The number of features. */
  readonly size: number;
  readonly terms: TermRange[];
  /** The columns whose words it reads. */
  readonly textColumns: number[];
  /** The type that holds its values exactly. */
  readonly Values: Float32ArrayConstructor | Float64ArrayConstructor;
  /** The most entries that a row has, beside those of its words. */
  readonly room: number;
  write(row: ReadRow, entries: Entries): void;
  featureNames(): string[];
  /** The features of an average training row. */
  typicalFeatures(): Float64Array;
}

/** Ranges of these widths, end to end. */
export function rangesOf(terms: { columns: string[]; width: number }[]): TermRange[] {
  let end = 0;
  return terms.map(({ columns, width }) => ({ columns, start: end, end: (end += width) }));
}
