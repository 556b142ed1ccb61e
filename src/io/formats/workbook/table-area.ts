// The table among a sheet's cells.
import type { TypedCell } from '../../cells/typed';
import { cornersOf, type SheetRow } from './sheet';

/** The table's columns are those that so many first rows use, up to a gap of more than so many empty ones. */
const AREA = { rows: 2000, gap: 100 };

export interface TableArea {
  /** One for each row of the sheet from its first, up to the table's last. */
  rows(): Iterable<TypedCell[]>;
  notes: string[];
}

/** `merges` are the sheet's merged ranges, and `totals` the ranges of those tables whose last row holds totals. */
export function tableAmong(all: SheetRow[], merges: string[], totals: string[]): TableArea {
  const filled = inOrder(all);
  fillMerges(filled, merges);
  const byNumber = new Map(totals.length > 0 ? filled.map((row) => [row.number, row]) : []);
  for (const { bottom, left, right } of totals.map(cornersOf))
    byNumber.get(bottom)?.cells.fill(null, left, right + 1);

  const [start, end] = columnsOf(filled.slice(0, AREA.rows));
  const isOutside = ({ cells }: SheetRow): boolean =>
    cells.length > end || (start > 0 && +Object.keys(cells)[0] < start);
  const outside = filled.filter(isOutside);
  function* rows(): Iterable<TypedCell[]> {
    let last = 0;
    for (const { number, cells } of filled) {
      const own = cells.slice(start, end);
      if (!own.some((cell) => cell !== null)) continue;
      while (++last < number) yield [];
      yield own;
    }
  }
  const notes = [
    totals.length > 0 && `Rows left out since the workbook marks them as totals: ${totals.length}.`,
    outside.length > 0 &&
      `Rows with cells that lie apart from the table, and are left out: ${outside.length}, the first being row ${outside[0].number}.`,
  ];
  return { rows, notes: notes.filter((note) => note !== false) };
}

/** Some programs write rows in any order, or one row twice. */
function inOrder(rows: SheetRow[]): SheetRow[] {
  const joined: SheetRow[] = [];
  for (const row of rows.sort((a, b) => a.number - b.number)) {
    if (joined.at(-1)?.number === row.number)
      Object.assign(joined[joined.length - 1].cells, row.cells);
    else joined.push(row);
  }
  return joined;
}

/** A merged cell's value goes to each row that it spans. Across columns it is a title or a heading, and stays one cell. */
function fillMerges(rows: SheetRow[], merges: string[]): void {
  const places = new Map(merges.length > 0 ? rows.map(({ number }, r) => [number, r]) : []);
  for (const { top, bottom, left } of merges.map(cornersOf)) {
    const first = places.get(top) ?? rows.length;
    const value = rows[first]?.cells[left];
    for (
      let r = first + 1;
      value !== undefined && rows[r]?.number <= bottom && !(left in rows[r].cells);
      r++
    )
      rows[r].cells[left] = value;
  }
}

/** The run of columns that has the most cells. */
function columnsOf(rows: SheetRow[]): [start: number, end: number] {
  const counts: number[] = [];
  for (const { cells } of rows)
    for (const column of Object.keys(cells)) counts[+column] = 1 + (counts[+column] ?? 0);
  const runs: { start: number; end: number; cells: number }[] = [];
  counts.forEach((cells, column) => {
    const run = runs.at(-1);
    if (run && column - run.end <= AREA.gap)
      Object.assign(run, { end: column + 1, cells: run.cells + cells });
    else runs.push({ start: column, end: column + 1, cells });
  });
  const [{ start, end } = { start: 0, end: 0 }] = runs.sort((a, b) => b.cells - a.cells);
  return [start, end];
}
