// Opens a file as a table, and tells in the page's own words why it cannot be trained on.
import { loadTable, type CsvOptions, type Row, type Table } from 'splash-ml';

export interface Opened {
  table: Table;
  count: number;
  /** Rows from all over the table. */
  sample: Row[];
  /** With more options. */
  reread(more: CsvOptions): Promise<Table>;
}

export class NoTable extends Error {
  constructor(file: File) {
    super(`“${file.name}” is no table. Drop a CSV, Excel, Parquet or JSON file.`);
  }
}

const SAMPLED_CELLS = 200_000;
const LEAST_ROWS = 20;
const TABLE_NAME = /\.([ct]sv|jsonl?|ndjson|xls[xm]?|parquet|arrow|feather)(\.gz)?$/i;

export async function openTable(
  file: File,
  options: CsvOptions,
  signal: AbortSignal,
): Promise<Opened> {
  const isNamed = TABLE_NAME.test(file.name);
  const reread = (more: CsvOptions): Promise<Table> =>
    loadTable(file, { ...options, ...more, onNote() {} });
  const table = await reread({ signal }).catch((error: Error) => {
    // A fault that names a column is one in a table.
    const isTable =
      !/no table|a PDF/.test(error.message) && (isNamed || /the column "/.test(error.message));
    throw isTable ? error : new NoTable(file);
  });
  const { columns } = table;
  const isProse = columns.length < 2 || columns.every(({ name }) => name.split(' ').length > 2);
  if (isProse && !isNamed) throw new NoTable(file);
  const count = await table.count();
  const rows = await table.sample(Math.min(1, SAMPLED_CELLS / columns.length / count)).collect();
  return { table, count, reread, sample: rows.map(({ features }) => features) };
}

function valuesOf(rows: readonly Row[], name: string): Set<unknown> {
  return new Set(
    rows.map((row) => row[name]).filter((cell) => cell !== null && cell !== undefined),
  );
}

/** Whether the column has more than two different numbers, anywhere. */
export async function holdsAmounts(
  { table, count, sample, reread }: Opened,
  name: string,
): Promise<boolean> {
  if (table.columns.find((column) => column.name === name)?.type !== 'number') return false;
  const { size } = valuesOf(sample, name);
  if (size > 2 || sample.length === count) return size > 2;
  const others = table.columns.flatMap((column) => (column.name === name ? [] : column.name));
  const alone = await reread({ ignore: others, time: undefined, group: undefined });
  return (
    valuesOf(
      (await alone.collect()).map(({ features }) => features),
      name,
    ).size > 2
  );
}

/** Throws unless a model of this column makes sense. */
export function checkTarget(
  { table, count, sample }: Opened,
  name: string,
  isNumber: boolean,
): void {
  const { type } = table.columns.find((column) => column.name === name) ?? {};
  const { size } = valuesOf(sample, name);
  const faults = [
    count < LEAST_ROWS &&
      `The table has ${count} rows. To learn from some and be tested on others, a model needs ${LEAST_ROWS} or more.`,
    table.columns.length < 2 && 'The table has one column, so there is nothing to predict it from.',
    size < 2 &&
      sample.length === count &&
      `“${name}” is the same in every row, so there is nothing to learn.`,
    (type === 'id' || type === 'text') &&
      `“${name}” is different in nearly every row, as an id or a free text is. Pick another column.`,
    type === 'date' && `“${name}” holds dates, which the page cannot predict. Pick another column.`,
    isNumber &&
      typeof [...valuesOf(sample, name)][0] !== 'number' &&
      `“${name}” holds words, and not numbers. Choose “a class”.`,
    !isNumber &&
      type === 'number' &&
      size > LEAST_ROWS &&
      `“${name}” has too many different numbers to be classes. Choose “a number”.`,
  ];
  const fault = faults.find(Boolean);
  if (fault) throw new Error(fault);
}
