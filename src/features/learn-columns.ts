// What plain and auto features alike learn from a tally: each column's categories or its moments.
import { SplashError, show } from '../base/errors';
import type { Label } from '../core';
import { nameKey } from '../io/cells/names';
import type { Spelling } from '../io/cells/spelling';
import { categoryKey, parseDate } from '../io/cells/values';
import { OPEN_ORDER, type ColumnInfo, type TableNotes } from '../io/table/column-info';
import { fieldReader, type Field, type Schema } from '../linalg/packed-rows';
import type { EncodedColumn, NumberColumn } from './encoding/columns';
import type { Encoding } from './encoding/encoding';
import type { Counts, FieldTally, Tally } from './tally';

/** A category or a phrase must be in more than one row. */
export const MIN_OCCURRENCES = 1.5;

export function infosOf({ notes }: Schema): ColumnInfo[] {
  return (notes as TableNotes).columns;
}

/** These columns, with the label and the way in which the table was read. */
export function encodingWith(columns: EncodedColumn[], schema: Schema, tally: Tally): Encoding {
  if (columns.length === 0) {
    throw new SplashError(
      'the table has no column to learn from; list some in the option numeric or the option categorical',
    );
  }
  const { columns: infos, ...dialect } = schema.notes as TableNotes;
  const [label] = schema.fields;
  const [{ name, spelling: labelSpelling }] = infos;
  const classes =
    label.texts && levelsOf(label, tally.fields[0], labelSpelling).map(({ value }) => value);
  const spellings = new Map(infos.map((info) => [info.name, info.spelling]));
  for (const column of columns) {
    if (spellings.get(column.name)) column.spelling = spellings.get(column.name);
  }
  return {
    label: name,
    ...(classes && { classes }),
    ...(labelSpelling && { labelSpelling }),
    columns,
    ...dialect,
  };
}

/**
 * The columns, ids and free texts too, in the order of their names, so that the table's order cannot matter.
 * Their categories are the values that repeat, the commonest first, and `counts` has the weight of each.
 */
export function repeatingColumns(
  schema: Schema,
  tally: Tally,
  unit: number,
): { column: EncodedColumn; counts: number[] }[] {
  const least = MIN_OCCURRENCES * unit;
  return infosOf(schema)
    .flatMap((info, f): ReturnType<typeof repeatingColumns> => {
      const [{ name, type }, field, own] = [info, schema.fields[f], tally.fields[f]];
      if (type === 'number' || type === 'date')
        return [{ column: numberColumnOf(info, field, own), counts: [] }];
      const isFree = (type === 'text' || type === 'id') && field.texts !== undefined;
      if (type !== 'category' && !isFree) return [];
      const levels = levelsOf(field, own, info.spelling, isFree ? least : 0)
        .filter(({ count }) => count >= least)
        // The last bits of a sum of weights follow the partitions, and must not break a tie.
        .sort((a, b) => Math.fround(b.count) - Math.fround(a.count));
      const categories = levels.map(({ value }) => String(value));
      const column = {
        name,
        type: isFree ? 'text' : 'category',
        categories,
        hasGaps: own.hasMissing,
      } as const;
      return [{ column, counts: levels.map(({ count }) => count) }];
    })
    .sort((a, b) => (nameKey(a.column.name) < nameKey(b.column.name) ? -1 : 1));
}

export function numberColumnOf(
  { name, type, dateOrder, reason, spelling }: ColumnInfo,
  field: Field,
  { stored, counts, moments, hasMissing }: FieldTally,
): NumberColumn {
  if (reason === OPEN_ORDER) {
    throw new SplashError(
      `the dates in the column ${show(name)} could have the day or the month first; set the option dateOrder to dmy or mdy`,
    );
  }
  const read = fieldReader(field);
  const dates = Array.from(stored, (code, k) => ({
    n: counts[k],
    mean: parseDate(read(code) as string, dateOrder, spelling),
    squares: 0,
  }));
  // The texts' codes follow the whole file, whose other rows must not order the sum.
  const groups = type === 'date' ? dates.sort((a, b) => a.mean - b.mean || a.n - b.n) : moments;
  const n = groups.reduce((sum, group) => sum + group.n, 0) || 1;
  const mean = groups.reduce((sum, group) => sum + (group.n / n) * group.mean, 0);
  const squares = groups.reduce(
    (sum, group) => sum + group.squares + group.n * (group.mean - mean) ** 2,
    0,
  );
  return {
    name,
    type: type as 'number' | 'date',
    mean,
    spread: Math.sqrt(squares / n),
    hasGaps: hasMissing,
    ...(dateOrder && { dateOrder }),
    ...(type === 'date' && { isDays: dates.every(({ mean }) => Number.isInteger(mean)) }),
  };
}

/**
 * The categories in the order of their keys, each in its commonest spelling. Spellings that count less
 * than `least` are passed over.
 */
export function levelsOf(
  field: Field,
  { stored, counts }: Counts,
  spelling: Spelling | undefined,
  least = 0,
): { value: Label; count: number }[] {
  const read = fieldReader(field);
  const met: number[] = [];
  counts.forEach((count, k) => count >= least && met.push(k));
  const levels = new Map<string, { value: Label; count: number }>();
  for (const k of met.sort((a, b) => counts[a] - counts[b] || stored[b] - stored[a])) {
    const value = read(stored[k]) as Label;
    const key = categoryKey(value, spelling);
    levels.set(key, { value, count: counts[k] + (levels.get(key)?.count ?? 0) });
  }
  return [...levels].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, level]) => level);
}
