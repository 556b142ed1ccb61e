// A table with a time or a group is divided by that, and not at random. Both give each row a key: its time, or a
// random number that its whole group shares. A part of the table is then a range of keys, and the held-out part has
// the highest.
import { SplashError, show } from '../../base/errors';
import { keyOfSeed, subKey, uniformAt } from '../../base/random';
import type { Dataset } from '../../core/dataset/dataset';
import { withContext } from '../../core/shipping/explicit';
import { Runs, gatherRows } from '../../linalg/gather';
import { fieldReader, type PackedRows, type Schema } from '../../linalg/packed-rows';
import { categoryKey, parseDate } from '../cells/values';
import type { TableNotes } from './column-info';

export interface RowOrder {
  by: 'time' | 'group';
  column: string;
}

/** So many rows' keys tell where to cut. */
const SAMPLED_KEYS = 100_000;

/** A time comes before a group. */
export function orderIn(schema: Schema | undefined): RowOrder | null {
  const { time, group } = (schema?.notes ?? {}) as Partial<TableNotes>;
  if (time !== undefined) return { by: 'time', column: time };
  return group === undefined ? null : { by: 'group', column: group };
}

/** Reads a field as numbers that sort as its values do: a date's days, or the code of any other text. */
export function sortableReader(
  { schema, values: { data } }: PackedRows,
  f: number,
): (row: number) => number {
  const { fields, notes } = schema as Schema;
  const { type, dateOrder, spelling } = (notes as TableNotes).columns[f];
  const { scale = 1 } = fields[f];
  if (type !== 'date') return (row) => data[row * fields.length + f] / scale;
  const read = fieldReader(fields[f]);
  const days = remembering((code) => parseDate(read(code) as string, dateOrder, spelling));
  return (row) => days(data[row * fields.length + f]);
}

/** A row with no time counts as the earliest, and one with no group is a group by itself. */
export function keyReader(rows: PackedRows, seed: number, first: number): (row: number) => number {
  const { fields, notes } = rows.schema as Schema;
  const { by, column } = orderIn(rows.schema) as RowOrder;
  const f = fields.findIndex(({ name }) => name === column);
  const valueOf = sortableReader(rows, f);
  if (by === 'time')
    return (row) => (Number.isNaN(valueOf(row)) ? -Number.MAX_VALUE : valueOf(row));
  const [read, key] = [fieldReader(fields[f]), keyOfSeed(seed)];
  const drawn = remembering((code) => {
    const text = categoryKey(read(code) as string, (notes as TableNotes).columns[f].spelling);
    let hash = key;
    for (let i = 0; i < text.length; i++) hash = subKey(hash, text.charCodeAt(i));
    return uniformAt(hash, text.length);
  });
  return (row) => (Number.isNaN(valueOf(row)) ? uniformAt(key, first + row) : drawn(valueOf(row)));
}

function remembering(compute: (code: number) => number): (code: number) => number {
  const known = new Map([[NaN, NaN]]);
  return (code) => known.get(code) ?? (known.set(code, compute(code)).get(code) as number);
}

/**
 * For each part of the rows, ascending: the key below which about that part lies. Every range between two cuts
 * has rows, so there are fewer cuts if there are too few keys.
 */
export async function cutsOf(
  data: Dataset<unknown>,
  parts: number[],
  seed: number,
  signal: AbortSignal | undefined,
): Promise<number[]> {
  const rate = SAMPLED_KEYS / (await data.count({ signal }));
  const keys = Float64Array.from(
    (await data.summarizeRows(withContext({ seed, rate }, sampleKeys), { signal })).flat(),
  ).sort();
  const starts = [...keys.keys()].filter((i) => i > 0 && keys[i] !== keys[i - 1]);
  let next = 0;
  return parts.slice(0, starts.length).map((part, p, { length }) => {
    const missed = (s: number): number => Math.abs(starts[s] - part * keys.length);
    while (next < starts.length - (length - p) && missed(next + 1) < missed(next)) next++;
    return keys[starts[next++]];
  });
}

export function sampleKeys(
  { seed, rate }: { seed: number; rate: number },
  rows: PackedRows,
  first: number,
): number[] {
  const keyOf = keyReader(rows, seed, first);
  const keys: number[] = [];
  for (let row = 0; row < rows.count; row++)
    if (rows.weights?.[row] !== 0 && uniformAt(0, first + row) < rate) keys.push(keyOf(row));
  return keys;
}

/** As `cutsOf`, but throws unless there are keys enough for every cut. */
export async function allCutsOf(
  data: Dataset<unknown>,
  { by, column }: RowOrder,
  parts: number[],
  seed: number,
  signal?: AbortSignal,
): Promise<number[]> {
  const cuts = await cutsOf(data, parts, seed, signal);
  if (cuts.length === parts.length) return cuts;
  const has = `${cuts.length + 1} different ${cuts.length > 0 ? 'values' : 'value'}`;
  throw new SplashError(
    `${parts.length + 1} parts by ${by} need as many different values in the column ${show(column)}, which has ${has}`,
  );
}

interface Ranges {
  seed: number;
  ranges: [low: number, high: number][];
}

/** The rows whose key is in one of the ranges, each of which has its low end and not its high one. */
export function rowsIn<T>(data: Dataset<T>, ranges: Ranges): Dataset<T> {
  return data.mapRows<T>(withContext(ranges, pickKeys));
}

export function pickKeys({ seed, ranges }: Ranges, rows: PackedRows, first: number): PackedRows {
  const keyOf = keyReader(rows, seed, first);
  const runs = new Runs(Math.ceil(rows.count / 2));
  for (let row = 0; row < rows.count; row++) {
    const key = keyOf(row);
    if (ranges.some(([low, high]) => key >= low && key < high)) runs.add(0, row, 1);
  }
  return { ...rows, ...gatherRows([rows], runs) };
}

/** The rest, and the part that is held out. The data must be stored. */
export function splitByOrder<T>(
  data: Dataset<T>,
  order: RowOrder,
  fraction: number,
  seed: number,
): [Dataset<T>, Dataset<T>] {
  let cut: number | undefined;
  const part = (isHeld: boolean): Dataset<T> =>
    data.deferred(async (signal) => {
      cut ??= (await allCutsOf(data, order, [1 - fraction], seed, signal))[0];
      return rowsIn(data, { seed, ranges: [isHeld ? [cut, Infinity] : [-Infinity, cut]] });
    });
  return [part(false), part(true)];
}
