// Folds that share one packed copy of the rows. A fold marks its held-out rows by a negative weight,
// so a solver can leave them out, be judged on them, and at last go on with all rows.
import { Random, keyOfSeed } from '../../base/random';
import { withContext, type ArenaRow, type Dataset } from '../../core';
import type { PackedRows, PickedRows } from '../../linalg/packed-rows';
import { sharedArray } from '../../linalg/typed-arrays';

export interface Folding {
  /** Into how many parts the rows are dealt, and how many of those are held out in turn. */
  parts: number;
  used: number;
  /** Whether labels are classes. Each part then gets its share of each, and training keeps one. */
  hasClasses: boolean;
  seed: number;
}

/** In a layout's units, no ordinary row has a loss as large as this. */
const MAX_HELD_OUT_LOSS = 15;

/**
 * A held-out row's loss as it counts in choosing a penalty, which one outlying row must not decide. Any
 * slope beyond the cap, even a logarithm's, would lead the search to where that row's weight is 0.
 */
export function clippedLoss(loss: number): number {
  return Math.min(loss, MAX_HELD_OUT_LOSS);
}

/** Without a folding, just the rows. */
export async function foldsOf(
  packed: Dataset<ArenaRow>,
  folding: Folding | null,
  signal: AbortSignal | undefined,
): Promise<Dataset<ArenaRow>[]> {
  if (folding === null) return [packed];
  if (folding.used > 1) await packed.cache().count({ signal });
  return Array.from({ length: folding.used }, (_, fold) =>
    packed.packRows(withContext({ ...folding, fold }, markFold)),
  );
}

export function markFold(
  { parts, hasClasses, seed, fold }: Folding & { fold: number },
  { count, sources: [rows] }: PickedRows,
): PackedRows {
  const order = new Int32Array(count);
  for (let row = 0; row < count; row++) order[row] = row;
  new Random(keyOfSeed(seed)).shuffle(order, count, count);
  const weights = sharedArray(Float64Array, count);
  const turns: number[] = [];
  let classes = 0;
  for (const row of order) {
    const label = hasClasses && rows.labels ? rows.labels[row] : 0;
    const isFirst = turns[label] === undefined;
    turns[label] = isFirst ? classes++ : turns[label] + 1;
    const isHeldOut = !isFirst && turns[label] % parts === fold;
    weights[row] = (isHeldOut ? -1 : 1) * (rows.weights ? rows.weights[row] : 1);
  }
  return { ...rows, weights };
}
