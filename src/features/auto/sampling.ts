// How many rows the pilot fit gets, and what it predicts of them.
import { sumOf } from '../../linalg/sum';
import type { Loss } from '../../loss/loss';
import type { Sample } from '../sample';
import type { Counts, WeightTally } from '../tally';
import { Target } from './target';

/** The pilot reads this part of a table's cells, within these bounds, but always so many rows. */
const PILOT_CELLS = { part: 1 / 64, min: 200_000, max: 2_000_000, rows: 2000 };
/** The pilot predicts the largest classes: so many, or more while cells times classes are few. */
const PILOT_CLASSES = { min: 6, max: 50, cells: 1_000_000 };
/** Whole weights are taken for counts of rows if the least of them is no more than this. */
const MAX_UNIT_COUNT = 4;

/** The weight of one copy of a row. Weights that are no counts, such as a survey's, add no evidence. */
export function unitWeight({ rows, total, least, areWhole }: WeightTally): number {
  return areWhole && least <= MAX_UNIT_COUNT ? 1 : total / rows;
}

/**
 * The chance of a row to be drawn. Classes get equal shares as far as they can fill them, which changes
 * only the intercept of a logistic fit.
 */
export function drawingRate(
  { rows, total }: WeightTally,
  cellsPerRow: number,
  classes: Counts | null,
): number | Map<number, number> {
  const cells = Math.min(
    PILOT_CELLS.max,
    Math.max(PILOT_CELLS.min, PILOT_CELLS.part * rows * cellsPerRow),
  );
  const count = classes?.stored.length ?? 1;
  const targets = count > 2 ? Math.min(count, PILOT_CLASSES.min) : 1;
  let left = Math.max(PILOT_CELLS.rows, cells / cellsPerRow / targets);
  if (left >= rows || !classes) return Math.min(1, left / rows);
  const ascending = [...classes.counts.keys()].sort(
    (a, b) => classes.counts[a] - classes.counts[b],
  );
  const rates = new Map<number, number>();
  ascending.forEach((k, before) => {
    const own = (classes.counts[k] / total) * rows;
    const drawn = Math.min(own, left / (count - before));
    rates.set(classes.stored[k], drawn / own);
    left -= drawn;
  });
  return rates;
}

/** `shares` is how much of the table each row stands for. */
export function targetsOf(
  loss: Loss,
  { labels, weights }: Sample,
  shares: Float64Array,
  cellsPerRow: number,
): Target[] {
  if (!loss.hasClasses) return [new Target(loss, labels, weights)];
  const totals = new Map<number, number>();
  labels.forEach((label, row) => totals.set(label, (totals.get(label) ?? 0) + shares[row]));
  const largest = [...totals].sort((a, b) => b[1] - a[1]);
  const affordable = Math.min(
    PILOT_CLASSES.max,
    PILOT_CLASSES.cells / (labels.length * cellsPerRow),
  );
  const count = totals.size > 2 ? Math.max(PILOT_CLASSES.min, affordable) : 1;
  return largest.slice(0, count).map(([own]) => {
    const isOwn = labels.map((label) => Number(label === own));
    return new Target(loss, isOwn, weights);
  });
}

/** The rows that tell a weight something: all for a number, and for classes those of the smaller ones. */
export function tellingRows({ rows }: WeightTally, classes: Counts | null): number {
  if (!classes) return rows;
  const largest = classes.counts.reduce((a, b) => Math.max(a, b));
  return (
    (2 * rows * (1 - largest / sumOf(classes.counts))) / Math.max(1, classes.counts.length - 1)
  );
}
