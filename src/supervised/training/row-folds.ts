// Folds that follow from a row's index, its group or its time, and so not from the partitions.
import { keyOfSeed, subKey, uniformAt } from '../../base/random';
import { withContext, type Dataset } from '../../core';
import { cutsOf, keyReader, orderIn } from '../../io/table/row-order';
import { Runs, gatherRows } from '../../linalg/gather';
import type { PackedRows } from '../../linalg/packed-rows';

export interface RowFolds {
  /** Into how many folds the rows are dealt, and how many of the first are held out in turn. */
  parts: number;
  used: number;
  seed: number;
  /** For a table with a time or a group: the keys at which the folds part. Fold 0 has the highest. */
  cuts?: number[];
  isTime?: boolean;
  /** If given, one more fold comes first: the validation rows, which start at this index. */
  validationFrom?: number;
}

/** Folds are held out until they have so many rows in all. From `manyRows` on, a fold is a tenth and not a fifth. */
const FOLDS = { heldOutRows: 3000, manyRows: 50_000 };
/** No more held-out rows than this are brought to the calling thread. */
const MAX_JUDGED_ROWS = 10_000;

/** The data must be stored. By time, only the latest rows are ever held out. */
export async function rowFoldsOf(
  data: Dataset<unknown>,
  seed: number,
  signal: AbortSignal | undefined,
): Promise<RowFolds> {
  const rows = await data.count({ signal });
  const most = Math.max(2, Math.min(rows, rows < FOLDS.manyRows ? 5 : 10));
  const order = orderIn((await data.planStoring(signal)())[0].schema);
  const shares = Array.from({ length: most - 1 }, (_, k) => (k + 1) / most);
  const cuts = order ? await cutsOf(data, shares, seed, signal) : [];
  const parts = cuts.length > 0 ? cuts.length + 1 : most;
  const used = Math.min(parts, Math.ceil((FOLDS.heldOutRows * parts) / rows));
  if (cuts.length === 0) return { parts, used, seed };
  return order?.by === 'time'
    ? { parts, used: 1, seed, cuts, isTime: true }
    : { parts, used, seed, cuts };
}

/** Gives the fold of each of a partition's rows. `first` is the index of its first. */
export function foldReader(
  folds: RowFolds,
  rows: PackedRows,
  first: number,
): (row: number) => number {
  const { parts, seed, cuts, validationFrom } = folds;
  if (validationFrom !== undefined) {
    if (first >= validationFrom) return () => 0;
    const others = foldReader({ parts: parts - 1, used: 0, seed, cuts }, rows, first);
    return (row) => 1 + others(row);
  }
  if (cuts) {
    const keyOf = keyReader(rows, seed, first);
    return (row) => {
      const key = keyOf(row);
      return cuts.reduce((fold, cut) => fold + Number(key < cut), 0);
    };
  }
  // Each run of `parts` rows gives one row to each fold, from a random fold on.
  const key = subKey(keyOfSeed(seed), 1);
  return (row) =>
    (first + row + Math.floor(parts * uniformAt(key, Math.floor((first + row) / parts)))) % parts;
}

interface Picking {
  folds: RowFolds;
  fold: number;
  hasClasses: boolean;
  /** The part of the fold's rows to take; null for the rows of the other folds. */
  rate: number | null;
}

/** For each fold that is used: the rows of the other folds, and its own or a sample of them. */
export function splitsOf(
  data: Dataset<unknown>,
  rows: number,
  folds: RowFolds,
  hasClasses: boolean,
): { training: Dataset<never>; held: Dataset<never> }[] {
  return Array.from({ length: folds.used }, (_, fold) => {
    const picked = (rate: number | null): Dataset<never> =>
      data.mapRows(withContext({ folds, fold, hasClasses, rate }, pickRows), 0);
    return { training: picked(null), held: picked((MAX_JUDGED_ROWS * folds.parts) / rows).cache() };
  });
}

/** The first row of each class is never held out, so that every model knows all classes. */
export function pickRows(
  { folds, fold, hasClasses, rate }: Picking,
  rows: PackedRows,
  first: number,
): PackedRows {
  const { count, labels, values } = rows;
  const foldOf = foldReader(folds, rows, first);
  const runs = new Runs(Math.ceil(count / 2));
  const met = new Set<number>();
  for (let row = 0; row < count; row++) {
    const isNew =
      hasClasses &&
      met.size < met.add(labels ? labels[row] : values.data[values.offsets[row]]).size;
    const isHeld = !isNew && foldOf(row) === fold;
    if (rate === null ? !isHeld : isHeld && uniformAt(2, first + row) < rate) runs.add(0, row, 1);
  }
  return { ...rows, ...gatherRows([rows], runs) };
}
