// Clicks that are held out of a trial fit, by which a search judges its settings.
import { Random } from '../../base/random';
import type { Partition } from '../../core';
import { rankingMetrics } from '../../evaluation/ranking-metrics';
import { sharedArray } from '../../linalg/typed-arrays';
import { nextTurn } from '../../platform/scheduling';
import { RatingRows, blockOf, matrixIn, type BlockTask } from '../data/rating-rows';
import type { Ranker } from '../model/ranking';

/** One click in `oneIn` is held out, of at most this many users. Under `min` in all tell too little. */
const HELD_OUT = { oneIn: 5, users: 2000, min: 500 };
const NDCG_DEPTH = 20;

/** A user's items in training, and those that are held out. */
export interface Judged {
  user: number;
  seen: Int32Array;
  values: Float32Array;
  held: number[];
}

export interface Split {
  training: RatingRows;
  judged: Judged[];
}

/** Null if there are too few clicks to judge by. Every user keeps one. Of rows that are in order, the latest are held out. */
export async function holdOut(
  ratings: RatingRows,
  key: number,
  isOrdered: boolean,
): Promise<Split | null> {
  const random = new Random(key);
  const candidates = ratings.lengths.reduce((sum, length) => sum + Number(length > 1), 0);
  const places = new Map<number, Set<number>>();
  const lengths = ratings.lengths.map((length, user) => {
    if (!(length > 1 && random.below(candidates) < HELD_OUT.users)) return length;
    const [kept, own] = [random.below(length), new Set<number>()];
    const isHeld = (k: number): boolean =>
      isOrdered
        ? k >= length - Math.ceil(length / HELD_OUT.oneIn)
        : k !== kept && random.below(HELD_OUT.oneIn) === 0;
    for (let k = 0; k < length; k++) if (isHeld(k)) own.add(k);
    if (own.size > 0) places.set(user, own);
    return length - own.size;
  });
  if ([...places.values()].reduce((sum, { size }) => sum + size, 0) < HELD_OUT.min) return null;
  const parts = await ratings.run(withoutPlaces, places);
  const blocks = parts.map(({ block }) => block);
  const judged = parts.flatMap((part) => part.judged);
  return { training: new RatingRows(blocks, lengths, ratings.place), judged };
}

/** The block without the entries at these places of some users' rows. */
export function withoutPlaces(task: BlockTask<Map<number, Set<number>>>): {
  block: Partition;
  judged: Judged[];
} {
  const { block, first, context: places } = task;
  const { offsets, columns, values, width } = matrixIn(block);
  const left = {
    offsets: sharedArray(Uint32Array, offsets.length),
    columns: sharedArray(Int32Array, columns.length),
    values: sharedArray(Float32Array, columns.length),
  };
  const judged: Judged[] = [];
  let used = 0;
  for (let row = 0; row < block.count; left.offsets[++row] = used) {
    const own = places.get(first + row);
    const held: number[] = [];
    for (let k = offsets[row]; k < offsets[row + 1]; k++) {
      if (own?.has(k - offsets[row])) held.push(columns[k]);
      else {
        left.columns[used] = columns[k];
        left.values[used++] = values[k];
      }
    }
    if (own)
      judged.push({
        user: first + row,
        seen: left.columns.subarray(left.offsets[row], used),
        values: left.values.subarray(left.offsets[row], used),
        held,
      });
  }
  const kept = { columns: left.columns.subarray(0, used), values: left.values.subarray(0, used) };
  return { block: blockOf({ ...left, ...kept, width }), judged };
}

/** The mean NDCG of the held-out clicks. */
export async function heldOutNdcg(
  split: Split,
  ranker: Ranker,
  queryOf: (user: Judged) => ArrayLike<number>,
  signal: AbortSignal | undefined,
): Promise<number> {
  let [sum, judged] = [0, 0];
  for (const user of split.judged) {
    const [seen, wanted] = [new Set(user.seen), new Set(user.held)];
    const filter = { accepts: (item: number) => !seen.has(item) };
    const top = ranker.top(queryOf(user), NDCG_DEPTH, filter);
    const hits = top.map(({ index }) => wanted.has(index));
    sum += rankingMetrics(hits, wanted.size, NDCG_DEPTH).ndcg;
    if (++judged % 100 === 0) await nextTurn();
    signal?.throwIfAborted();
  }
  return sum / judged;
}
