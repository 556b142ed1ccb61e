// How the counts of each word's topics lie in memory. The words are dealt to blocks, and a block's counts are
// one array, which one thread can hand to the next as it is.
import { sharedArray, sharedCopy } from '../../linalg/typed-arrays';
import type { TopicCounts } from '../model/topic-counts';

export interface CountLayout {
  K: number;
  /** For each word, 4 times its number in its block, plus that block. */
  homes: Int32Array;
  /** For each block, where each word's counts start, and at last where they end. */
  starts: Uint32Array[];
  /** Whether a word has a row of all topics, or a list of those that it has. */
  asRows: boolean;
}

export const MAX_BLOCKS = 4;

/** Rows are quicker than lists up to about this many topics, and the kernel's `SPACING` holds no more. */
export const MAX_ROW_TOPICS = 192;

/** Rows that would be more than this are nearly all zeros, and lists are quicker. */
const MAX_DENSE = { entries: 2 ** 20, entriesPerToken: 4 };

/** Whole vectors, and beyond those that the kernel holds in registers whole groups of four. */
export function rowLength(K: number): number {
  return K <= 32 ? 4 * Math.ceil(K / 4) : 16 * Math.ceil(K / 16);
}

export function blockOf(home: number): number {
  return home % MAX_BLOCKS;
}

export function numberInBlock(home: number): number {
  return home >> 2;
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
  return { K, homes, starts: starts.map((own) => sharedCopy(Uint32Array, own)), asRows };
}

/**
 * Where the parts of a block's array start. It has the counts; and for lists their topics (u16), and then
 * each list's start and length. Every block has room for the largest.
 */
export function partsOf({ starts, asRows }: CountLayout): {
  topics: number;
  heads: number;
  length: number;
  words: number;
} {
  const words = Math.max(...starts.map(({ length }) => length - 1));
  const topics = Math.max(...starts.map((own) => own[own.length - 1]));
  // A search of the last list reads 16 topics at a time.
  const heads = asRows ? topics : topics + topics / 2 + 8;
  return { topics, heads, length: asRows ? topics : heads + 2 * words, words };
}

/** The counts by word, from those of each block's words. */
export function inWordOrder({ homes }: CountLayout, blocks: TopicCounts[]): TopicCounts {
  const length = blocks.reduce((sum, { topics }) => sum + topics.length, 0);
  const [topics, counts] = [new Int32Array(length), new Int32Array(length)];
  const offsets = new Int32Array(homes.length + 1);
  for (let word = 0, used = 0; word < homes.length; offsets[++word] = used) {
    const [from, row] = [blocks[blockOf(homes[word])], numberInBlock(homes[word])];
    for (let j = from.offsets[row]; j < from.offsets[row + 1]; j++, used++) {
      topics[used] = from.topics[j];
      counts[used] = from.counts[j];
    }
  }
  return { offsets, topics, counts };
}
