// What there is to see in a model, as plain data. The command prints it, and the report draws it.

export type Metrics = Record<string, number>;

/** Rows of cells, for a terminal. */
export type Rows = (string | number)[][];

export interface Listing {
  title: string;
  rows: Rows;
}

/** A bar shows `value`, and is labelled with `shown`. */
export interface Bar {
  name: string;
  value: number;
  shown?: number;
}

export interface Chart {
  x: string;
  y: string;
  points: (readonly number[])[];
  style?: 'dots' | 'unit';
  /** Whether x is in seconds since 1970. */
  isTime?: boolean;
  /** Whether to draw y = x too. */
  hasDiagonal?: boolean;
}

export type TableCell = string | number | boolean | { bold: string | number };

export type Figure =
  | { bars: Bar[] }
  | { chart: Chart }
  /** Each row starts with its heading. */
  | { header: TableCell[]; rows: TableCell[][] }
  | { cards: { title: string; figure: Figure; notes?: string[] }[] };

export interface Section {
  title: string;
  note: string;
  figure?: Figure;
  isWide?: boolean;
}

/** A figure as people read it. */
export function rounded(value: number): string {
  return String(Number(value.toPrecision(4)));
}

/** A model's scores, and what a reader needs to know how far to trust them. */
export interface Scrutiny {
  metrics: Metrics;
  /** Works out a 95% interval for each metric that has one. */
  intervals?(): Promise<Record<string, [low: number, high: number]>>;
  notes?: string[];
  /** The first row of each is its header. */
  listings?: Listing[];
  /** The notes and the listings as data, for `--json`. */
  facts?: object;
}

export function intervalText(interval: readonly number[] | undefined): string {
  return interval?.map(rounded).join(' to ') ?? '';
}
