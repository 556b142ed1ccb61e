// α and λ of choice-step.ts, where the user gives none.
import { Random } from '../../base/random';
import type { Partition } from '../../core';
import { rankingMetrics } from '../../evaluation/ranking-metrics';
import { sharedArray } from '../../linalg/typed-arrays';
import { nextTurn } from '../../platform/scheduling';
import { RatingRows, blockOf, matrixIn, type BlockTask } from '../data/rating-rows';
import { Ranker } from '../model/ranking';
import { vectorOf } from '../model/scoring';
import type { Problem } from './problem';

/** With fewer clicks a user than this, the best λ varies by several times from one data set to another. */
const FEW_CLICKS = 64;
/** One click in `oneIn` is held out, of at most this many users. Under `least` in all tell too little. */
const HELD_OUT = { oneIn: 5, users: 2000, min: 500 };
const NDCG_DEPTH = 20;
/** The search multiplies or divides λ by this, at most `steps` times. */
const SEARCH = { ratio: Math.SQRT2, steps: 4 };

export interface Penalties {
  alpha: number;
  lambda: number;
  /** The largest singular value of a random matrix as full, with its entries weighted by 1 + α. */
  noiseNorm: number;
  /** Whether a search is likely to find a better λ. */
  isRough: boolean;
}

/** The emptier the matrix, the more its entries must weigh. λ takes away what is well within the noise. */
export function penaltiesFor({ ratings, users, items }: Problem, givenAlpha?: number): Penalties {
  const clicks = ratings.count;
  const [perUser, perItem] = [users, items].map(
    ({ lengths }) => clicks / lengths.reduce((rows, n) => rows + Math.sign(n), 0),
  );
  const isRough = perUser < FEW_CLICKS;
  const density = (perUser * perItem) / clicks;
  const alpha = givenAlpha ?? Math.max(isRough ? 3 : 1, Math.min(50, 0.15 / Math.sqrt(density)));
  const noiseNorm = (1 + alpha) * (Math.sqrt(perUser) + Math.sqrt(perItem));
  return { alpha, lambda: (isRough ? 0.45 : 0.6) * noiseNorm, noiseNorm, isRough };
}

/** A user's items in training, and those that are held out. */
interface Judged {
  user: number;
  seen: Int32Array;
  held: number[];
}

export interface Split {
  training: RatingRows;
  judged: Judged[];
}

/** Null if there are too few clicks to judge by. Every user keeps one. */
export async function holdOut(ratings: RatingRows, key: number): Promise<Split | null> {
  const random = new Random(key);
  const candidates = ratings.lengths.reduce((sum, length) => sum + Number(length > 1), 0);
  const places = new Map<number, Set<number>>();
  const lengths = ratings.lengths.map((length, user) => {
    if (!(length > 1 && random.below(candidates) < HELD_OUT.users)) return length;
    const [kept, own] = [random.below(length), new Set<number>()];
    for (let k = 0; k < length; k++)
      if (k !== kept && random.below(HELD_OUT.oneIn) === 0) own.add(k);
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
        held,
      });
  }
  const kept = { columns: left.columns.subarray(0, used), values: left.values.subarray(0, used) };
  return { block: blockOf({ ...left, ...kept, width }), judged };
}

/** The mean NDCG of the held-out clicks. */
export async function heldOutNdcg(
  split: Split,
  factors: { users: Float32Array; items: Float32Array },
  stride: number,
  signal: AbortSignal | undefined,
): Promise<number> {
  const ranker = new Ranker({ factors: factors.items, rank: stride, offsets: null });
  let [sum, judged] = [0, 0];
  for (const { user, ...items } of split.judged) {
    const [seen, wanted] = [new Set(items.seen), new Set(items.held)];
    const filter = { accepts: (item: number) => !seen.has(item), among: undefined };
    const top = ranker.top(vectorOf(factors.users, stride, user), NDCG_DEPTH, filter);
    const hits = top.map(({ index }) => wanted.has(index));
    sum += rankingMetrics(hits, wanted.size, NDCG_DEPTH).ndcg;
    if (++judged % 100 === 0) await nextTurn();
    signal?.throwIfAborted();
  }
  return sum / judged;
}

/** Walks up from 1, or else down, while the score rises. */
export async function bestMultiple(
  scoreOf: (multiple: number) => Promise<number>,
): Promise<number> {
  let best = { multiple: 1, score: await scoreOf(1) };
  for (const ratio of [SEARCH.ratio, 1 / SEARCH.ratio]) {
    for (let step = 0; step < SEARCH.steps; step++) {
      const multiple = best.multiple * ratio;
      const score = await scoreOf(multiple);
      if (!(score > best.score)) break;
      best = { multiple, score };
    }
    if (best.multiple !== 1) break;
  }
  return best.multiple;
}
