// Where the counts of each word's topics lie: in which shared table, and how in a thread's own copy.
import { sharedArray, sharedCopy } from '../../linalg/typed-arrays';

export interface CountLayout {
  /** For each word, 4 times its number in its block, plus that block. */
  homes: Int32Array;
  /** For each block, where each word's counts start in a thread's copy, and at last where they end. */
  starts: Uint32Array[];
  /** Whether that copy has a row of all topics for each word, or a list of those that it has. */
  asRows: boolean;
}

export const MAX_BLOCKS = 4;

/** Rows are quicker than lists up to about this many topics, and the kernel's `SPACING` holds no more. */
export const MAX_ROW_TOPICS = 192;

/** Rows that would be more than this are nearly all zeros, and lists are quicker. */
const MAX_DENSE = { entries: 2 ** 20, entriesPerToken: 4 };

/** Whole vectors, and from the kernel's `SHORT` on whole groups of four. */
export function rowLength(K: number): number {
  return K <= 32 ? 4 * Math.ceil(K / 4) : 16 * Math.ceil(K / 16);
}

/** The key of a block's shared table, which has a row of K counts for each of its words. */
export function tableOf(block: number): string {
  return `wordTopicCounts${block}`;
}

export function blockOf(home: number): number {
  return home % MAX_BLOCKS;
}

/** The position of a word's count of topic k in its block's table. */
export function entryOf(home: number, k: number, K: number): number {
  return (home >> 2) * K + k;
}

/** Deals the words to blocks of about as many tokens each. */
export function layOut(frequencies: Int32Array, K: number, blocks: number): CountLayout {
  const tokens = frequencies.reduce((sum, n) => sum + n, 0);
  const entries = frequencies.length * rowLength(K);
  const asRows =
    K <= MAX_ROW_TOPICS &&
    entries <= Math.max(MAX_DENSE.entries, MAX_DENSE.entriesPerToken * tokens);
  const homes = sharedArray(Int32Array, frequencies.length);
  const loads = Array<number>(blocks).fill(0);
  const starts = loads.map(() => [0]);
  frequencies.forEach((n, word) => {
    const block = loads.indexOf(Math.min(...loads));
    const own = starts[block];
    loads[block] += n + 1;
    homes[word] = MAX_BLOCKS * (own.length - 1) + block;
    own.push(own[own.length - 1] + (asRows ? rowLength(K) : 4 * Math.ceil(Math.min(n, K) / 4)));
  });
  return { homes, starts: starts.map((own) => sharedCopy(Uint32Array, own)), asRows };
}
