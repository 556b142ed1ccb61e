// The guesses that a table rests on, in words.
import { show } from '../../base/errors';
import { listed } from '../notes';
import { OPEN_ORDER, type ColumnInfo, type ColumnType } from './column-info';

const USES: Partial<Record<ColumnType, [use: string, option: string]>> = {
  id: ['left out as ids', 'numeric or the option categorical'],
  text: ['free text, which plain features leave out', 'categorical'],
  category: ['used as categories', 'numeric or the option ignore'],
  number: ['used as numbers', 'categorical'],
  date: ['used as dates', 'categorical'],
  label: ['read as classes', 'numeric'],
};

/** Columns with the same verdict share a note. `missing` has each column's guessed missing values. */
export function columnNotes(
  columns: readonly ColumnInfo[],
  missing: readonly string[][],
): string[] {
  const groups = new Map<string, string[]>();
  const add = (key: string, name: string): unknown =>
    groups.get(key)?.push(name) ?? groups.set(key, [name]);
  columns.forEach(({ name, type: role, reason, spelling }, f) => {
    const isMeasured = spelling?.isDuration || spelling?.hasBounds || spelling?.unit;
    const type = role === 'label' && isMeasured ? 'number' : role;
    if (reason !== undefined && reason !== OPEN_ORDER) {
      const [use = 'left out', option] = USES[type] ?? [];
      const isSaid = option === undefined || reason.includes('the option');
      add(
        `is ${use}: ${reason}${isSaid ? '' : `; to overrule, list it in the option ${option}`}`,
        name,
      );
    }
    if (missing[f].length > 0)
      add(
        `has gaps written as ${listed(missing[f])}; to overrule, set the option notMissing`,
        name,
      );
  });
  return [...groups].map(([verdict, names]) =>
    names.length === 1
      ? `Column ${show(names[0])} ${verdict}.`
      : `Each of the columns ${listed(names)} ${verdict}.`,
  );
}

export function rowNotes(rows: { skipped: number; totals: number; strayQuotes: number }): string[] {
  const notes: [count: number, what: string, advice?: string][] = [
    [rows.skipped, 'Rows left out for having no label'],
    [rows.totals, 'Last rows left out as totals', 'totals to keep'],
    [
      rows.strayQuotes,
      'Quotes taken as letters, where they would swallow rows',
      'quotes to doubled',
    ],
  ];
  return notes.flatMap(([count, what, advice]) =>
    count > 0 ? `${what}: ${count}${advice ? `; to overrule, set the option ${advice}` : ''}.` : [],
  );
}
