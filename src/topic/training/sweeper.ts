// Takes a share's documents through the kernel of kernels/gibbs.as.ts, a cache-sized run of them at a time.
import type { LockstepThread } from '../../core';
import { copyBytes } from '../../platform/copy';
import { isWide } from '../data/tokens';
import type { TopicCounts } from '../model/topic-counts';
import { MAX_ROW_TOPICS, partsOf, rowLength, type CountLayout } from './count-layout';
import { logGamma } from './gamma';
import { gibbsKernels, type GibbsKernels } from './kernels/gibbs';
import type { Round } from './schedule';
import type { Share } from './share';

const RUN = { tokens: 2 ** 14, documents: 2 ** 10 };
/** The kernel tallies the counts below this, and lists the others. */
const SMALL_COUNTS = 256;

export interface SweeperSettings extends CountLayout {
  /** The most tokens of a document, and the number of all that the counts hold. */
  longest: number;
  allTokens: number;
}

export class Sweeper {
  /** α and nₖ, as the kernel reads them. It keeps nₖ up to date. */
  readonly alpha: Float32Array;
  readonly totals: Int32Array;
  /** Sums of the likelihood's slope in each αₖ. */
  readonly slopes: Float64Array;
  private readonly kernels: GibbsKernels;
  private readonly words: Uint8Array;
  private readonly topics: Uint16Array;
  private readonly offsets: Uint32Array;
  private readonly tally: Int32Array;

  constructor(
    private readonly settings: SweeperSettings,
    thread: LockstepThread<unknown>,
  ) {
    const { K, homes, starts, asRows, longest, allTokens } = settings;
    const stride = Math.max(MAX_ROW_TOPICS, rowLength(K));
    const perTopic = thread.allocate(Int32Array, 7 * stride);
    this.alpha = new Float32Array(perTopic.buffer, perTopic.byteOffset, K);
    this.totals = perTopic.subarray(stride, stride + K);
    this.slopes = thread.allocate(Float64Array, K);
    const tokens = Math.max(RUN.tokens, longest);
    this.words = thread.allocate(Uint8Array, 4 * tokens);
    this.topics = thread.allocate(Uint16Array, tokens);
    this.offsets = thread.allocate(Uint32Array, RUN.documents * starts.length + 1);
    this.tally = thread.allocate(
      Int32Array,
      SMALL_COUNTS + Math.ceil(allTokens / SMALL_COUNTS) + 1,
    );
    const scratch = thread.allocate(Int32Array, 2 * longest);
    const parts = partsOf(settings);
    this.kernels = gibbsKernels(thread);
    this.kernels.setModel(
      K,
      rowLength(K),
      perTopic.byteOffset,
      asRows,
      4 * parts.topics,
      4 * parts.heads,
    );
    this.kernels.setDocuments(starts.length, isWide(homes.length), scratch.byteOffset, longest);
  }

  /**
   * Goes through the share's tokens of a block, whose `counts` it keeps up to date if it draws. It also
   * adds each move to the rows of `changes`, if they are given. Gives the documents' terms of the likelihood.
   */
  sweep(
    share: Share,
    block: number,
    { pass, turn, from, to, draws, learnsAlpha }: Round,
    { counts, changes, seed }: { counts: Int32Array; changes: Int32Array | null; seed: number },
  ): number {
    const { kernels, settings } = this;
    const beta = draws?.beta ?? 0;
    kernels.setCounts(counts.byteOffset);
    kernels.setRound(block, beta, settings.homes.length * beta, seed, changes?.byteOffset ?? 0);
    const blocks = settings.starts.length;
    const starts = share.documentOffsets;
    let logLikelihood = 0;
    for (let d = Math.floor(from * share.count), end = Math.floor(to * share.count); d < end;) {
      const [first, last] = [d++, Math.min(end, d - 1 + RUN.documents)];
      while (d < last && starts[d + 1] - starts[first] <= RUN.tokens) d++;
      const topics = share.topics.subarray(starts[first], starts[d]);
      copyBytes(this.words, share.words.subarray(starts[first], starts[d]));
      copyBytes(this.topics, topics);
      copyBytes(this.offsets, share.offsets.subarray(first * blocks, d * blocks + 1));
      const run = [
        this.words.byteOffset,
        this.topics.byteOffset,
        this.offsets.byteOffset,
        d - first,
      ] as const;
      if (pass === 0) kernels.countFirst(...run);
      else {
        const slopes = learnsAlpha ? this.slopes.byteOffset : 0;
        const product = kernels.sweep(
          ...run,
          turn === 0,
          slopes,
          draws !== null,
          draws?.echoes ?? false,
        );
        logLikelihood += Math.log(product) + Math.LN2 * kernels.lastExponent();
      }
      if (draws) copyBytes(topics, this.topics.subarray(0, topics.length));
    }
    return logLikelihood;
  }

  /** Adds the rows of `changes` to a block's counts, and leaves them zero. */
  absorb(counts: Int32Array, block: number, changes: Int32Array): void {
    this.kernels.setCounts(counts.byteOffset);
    this.kernels.absorb(this.settings.starts[block].length - 1, changes.byteOffset);
  }

  /** Σ ln Γ(n_wk + β)/Γ(β) over some words of a block. */
  wordTerms(counts: Int32Array, from: number, to: number, beta: number): number {
    const { kernels, tally } = this;
    kernels.setCounts(counts.byteOffset);
    const end = SMALL_COUNTS + kernels.tallyCounts(from, to, tally.byteOffset);
    const ofZero = logGamma(beta);
    let sum = 0;
    for (let n = 1; n < SMALL_COUNTS; n++)
      if (tally[n] > 0) sum += tally[n] * (logGamma(beta + n) - ofZero);
    for (let at = SMALL_COUNTS; at < end; at++) sum += logGamma(beta + tally[at]) - ofZero;
    return sum;
  }

  /** Drops the topics that a block's lists no longer have. */
  tidy(counts: Int32Array, block: number): void {
    this.kernels.setCounts(counts.byteOffset);
    if (!this.settings.asRows) this.kernels.tidyLists(this.settings.starts[block].length - 1);
  }

  /** A block's counts, word by word. */
  read(counts: Int32Array, block: number): TopicCounts {
    const { K, asRows, starts } = this.settings;
    const own = starts[block];
    const parts = partsOf(this.settings);
    const listed = new Uint16Array(
      counts.buffer,
      counts.byteOffset + 4 * parts.topics,
      asRows ? 0 : parts.topics,
    );
    const offsets = new Int32Array(own.length);
    let used = 0;
    for (let at = 0, end = own[own.length - 1]; at < end; at++) used += Number(counts[at] > 0);
    const found = { offsets, topics: new Int32Array(used), counts: new Int32Array(used) };
    for (let word = 0, j = 0; word + 1 < own.length; offsets[++word] = j) {
      for (let at = own[word], end = Math.min(own[word + 1], at + K); at < end; at++) {
        if (counts[at] === 0) continue;
        found.topics[j] = asRows ? at - own[word] : listed[at];
        found.counts[j++] = counts[at];
      }
    }
    return found;
  }
}
