// A logical thread's documents. Each has its tokens in the order of their words' blocks, so that a round
// finds its own in one run. They stay outside the kernel's memory, which they might not fit.
import { subKey, uniformAt } from '../../base/random';
import type { PackedRows, Ragged } from '../../linalg/packed-rows';
import type { NumberArray } from '../../linalg/typed-arrays';
import { isWide } from '../data/tokens';
import { blockOf, numberInBlock, type CountLayout } from './count-layout';

/** Where the first topics come from. */
export interface Start {
  key: number;
  /** Each token's first topic, or −1, and where each document's tokens start. */
  given: { topics: Int32Array; offsets: Uint32Array } | undefined;
}

const NO_TOKENS = { data: new Int32Array(0), offsets: new Uint32Array(1) };

export class Share {
  readonly count: number;
  /** Each token's word, by its number in its block, and its topic. */
  readonly words: Uint16Array | Int32Array;
  readonly topics: Uint16Array;
  /** Where the tokens of each document and block start, and at last where all end. */
  readonly offsets: Uint32Array;
  private readonly tokens: Ragged;

  /** A row's label is its number. Without rows, the share is empty. */
  constructor(
    rows: PackedRows | undefined,
    private readonly layout: CountLayout,
    { key, given }: Start,
  ) {
    const { K, homes, starts } = layout;
    const { data, offsets } = (this.tokens = rows?.indices ?? NO_TOKENS);
    const count = (this.count = offsets.length - 1);
    const words = (this.words = new (isWide(homes.length) ? Int32Array : Uint16Array)(
      offsets[count],
    ));
    const topics = (this.topics = new Uint16Array(offsets[count]));
    this.offsets = new Uint32Array(count * starts.length + 1);
    const order = new Int32Array(this.longest());
    for (let d = 0; d < count; d++) {
      const document = rows?.labels?.[d] ?? d;
      const [own, first] = [subKey(key, document), offsets[d]];
      for (let i = 0, length = this.sortByBlock(d, order); i < length; i++) {
        const word = data[first + order[i]];
        const k = given ? given.topics[given.offsets[document] + order[i]] : -1;
        words[first + i] = numberInBlock(homes[word]);
        // A word's tokens in a document start together, which is nearer to where they end up.
        topics[first + i] = k < 0 ? K * uniformAt(own, word) : k;
      }
    }
  }

  /** Where each document's tokens start. */
  get documentOffsets(): Uint32Array {
    return this.tokens.offsets;
  }

  /** Each token's topic, in the order in which the tokens were given. */
  assignments(): Uint16Array {
    const { offsets } = this.tokens;
    const [order, all] = [new Int32Array(this.longest()), new Uint16Array(this.topics.length)];
    for (let d = 0; d < this.count; d++) {
      for (let i = 0, length = this.sortByBlock(d, order); i < length; i++)
        all[offsets[d] + order[i]] = this.topics[offsets[d] + i];
    }
    return all;
  }

  private longest(): number {
    const { offsets } = this.tokens;
    return offsets.reduce((most, end, d) => Math.max(most, d && end - offsets[d - 1]), 0);
  }

  /** Lists the places of a document's tokens, notes its `offsets`, and gives its length. */
  private sortByBlock(d: number, order: Int32Array): number {
    const { homes, starts } = this.layout;
    const { data, offsets } = this.tokens;
    const words = data.subarray(offsets[d], offsets[d + 1]);
    let listed = 0;
    for (let block = 0; block < starts.length; block++) {
      listed = listBlock(words, homes, block, order, listed);
      this.offsets[d * starts.length + block + 1] = offsets[d] + listed;
    }
    return listed;
  }
}

/** With no branch on a word's block, which chance decides. */
function listBlock(
  words: NumberArray,
  homes: Int32Array,
  block: number,
  order: Int32Array,
  listed: number,
): number {
  for (let i = 0; i < words.length && listed < words.length; i++) {
    order[listed] = i;
    listed += Number(blockOf(homes[words[i]]) === block);
  }
  return listed;
}
