// A spreadsheet's last row may sum up the others.
import { show } from '../../base/errors';
import { parseNumber, splitUnit } from '../cells/numbers';
import type { Tallies } from '../tally';
import { valuesIn } from './column-types';
import { countOf, type Value } from './guess-spelling';
import type { TableOptions } from './options';
import type { LastRow, TablePiece, TablePlan } from './table-piece';

interface ReadRows {
  plan: TablePlan;
  pieces: readonly TablePiece[];
  tallies: Tallies;
  options: TableOptions;
}

const WORD =
  /^((grand|overall|sub) ?)?(totals?|totale|totaal|totalt|sum|summe|summa|suma|gesamt(summe|ergebnis)?|insgesamt|итого|合计|合計|all|average|mean)( général| general)?\s*:?$/i;
/** Such as `Total 2023`, which needs its sums as proof. */
const STARTS_SO = /^(grand |sub ?)?(totals?|sum|summe|gesamt)\b/i;
/** The cells above may have been rounded. */
const ROUNDING = { withWord: 5e-3, without: 1e-6 };
/** Without a word, small sums of few rows could be chance. */
const MIN_UNNAMED = { rows: 5, sum: 10 };

/** A column with more distinct texts is no spreadsheet's. */
const MAX_SEARCHED = 10_000;
/** The most rows of totals at the end of a file. */
const MAX_TOTALS = 3;

/** The last row of each of the table's files, if it is to be left out. */
export function totalsIn({ plan, pieces, tallies, options }: ReadRows): LastRow[] {
  const parts: TablePiece[][] = [];
  for (const piece of pieces) {
    if (piece.isFirst || parts.length === 0) parts.push([piece]);
    else parts[parts.length - 1].push(piece);
  }
  const { totals } = options;
  const most = totals === undefined ? MAX_TOTALS * parts.length : Number(totals === 'drop');
  if (plan.totals.length >= most) return [];
  // Made once, since a folder may have thousands of parts.
  const known: Value[][] = [];
  const valuesOf = (f: number): Value[] => (known[f] ??= valuesIn(tallies[f]));
  return parts.flatMap((own) => {
    const last = own.findLast((piece) => piece.last)?.last;
    return last && (totals || isTotals(last, plan, own, valuesOf, parts.length)) ? last : [];
  });
}

/** Rows of totals that are not last may as well be rows of a firm named so, and are only noted. */
export function keptTotalsNotes({ plan, tallies, options }: ReadRows): string[] {
  return tallies.flatMap((tally, f) => {
    const isSearched = options.totals === undefined && (tally?.counts?.length ?? 0) <= MAX_SEARCHED;
    const values = isSearched ? valuesIn(tally) : [];
    const found = values.find(({ text }) => /^(grand |sub-? ?)?totals?:?$/i.test(text));
    if (found === undefined) return [];
    const rows = `Rows with ${show(found.text)} in the column ${show(plan.fields[f].name)}`;
    return `${rows} are kept: ${found.count}. If they sum up others, delete them.`;
  });
}

/** By its numbers and its words. `valuesOf` gives a field's texts in all the `files`. */
function isTotals(
  { cells }: LastRow,
  { decimal }: TablePlan,
  pieces: readonly TablePiece[],
  valuesOf: (field: number) => Value[],
  files: number,
): boolean {
  const numberOf = (text: string): number =>
    parseNumber(splitUnit(text).number, decimal === ',' ? ',' : '.');
  const numbers = cells.map((cell) => (typeof cell === 'string' ? numberOf(cell) : (cell ?? NaN)));
  const words = cells.flatMap((cell, f) => (cell !== null && Number.isNaN(numbers[f]) ? f : []));
  const named = words.find((f) => WORD.test(cells[f] as string));
  if (named === undefined && words.length > 1) return false;

  const rounding = named === undefined ? ROUNDING.without : ROUNDING.withWord;
  const filled = numbers.flatMap((number, f) => (number ? f : []));
  const isSum = (f: number): boolean => {
    const written = valuesOf(f).map(({ text, count }) => count * numberOf(text) || 0);
    const all = [...pieces.map(({ sums }) => sums[f]), ...written].reduce((a, b) => a + b);
    return Math.abs(all - 2 * numbers[f]) <= rounding * Math.abs(numbers[f]);
  };
  const rows = pieces.reduce((sum, piece) => sum + piece.rows.count, 0);
  if (named !== undefined) {
    // The one row with this word, among numbers or values that repeat, is no row like the others.
    const values = valuesOf(named);
    const isAlone = values.some(({ text, count }) => text === cells[named] && count <= files);
    const isAmongNumbers = values.every(
      ({ text }) => WORD.test(text) || !Number.isNaN(numberOf(text)),
    );
    const standsOut =
      isAmongNumbers || (words.length === 1 && 3 * values.length <= countOf(values));
    return rows > 2 && isAlone && (standsOut || filled.some(isSum));
  }
  const isLarge = (f: number): boolean => Math.abs(numbers[f]) >= MIN_UNNAMED.sum;
  const hasBlank = cells.includes(null) || words.some((f) => STARTS_SO.test(cells[f] as string));
  const isEnough = filled.length > (hasBlank ? 0 : 1) && filled.some(isLarge);
  return rows >= MIN_UNNAMED.rows && isEnough && filled.every(isSum);
}
