// Collapsed Gibbs sampling for LDA (Griffiths and Steyvers, 2004) as a process function. An element is
// a document d, and its tokens' topics are its local array. A token of word w gets topic k with chance
//
//     ∝ (n_wk + β)·aₖ,      aₖ = (n_dk + αₖ) / (nₖ + Vβ)
//
// where the counts n leave that token out. With many topics most n_wk are 0, so a draw goes through a
// list of the word's own topics, and only with the small chance β·Σa through all of them.
//
// A token's old topic is taken back unweighted, and its new one is added with the weight m. To the
// merge that is the same as a weighted add of m·(new − old), which is how it is written to the shared
// table; the merged counts are then exactly those of the assignments.
//
// Threads that draw for one word at the same time each follow where the other's tokens were, and its
// topics settle more slowly. So a few threads divide the words into blocks, and each owns a block for a
// round, and writes to its table with no weight.
import { subKey, uniformAt } from '../../base/random';
import type { ArenaBlock, ArenaRow, Processor, SharedVariableSet, Thread } from '../../core';
import { isWide } from '../data/tokens';
import { MAX_ROW_TOPICS, blockOf, entryOf, rowLength, tableOf } from './count-layout';
import type { CountLayout } from './count-layout';
import { logGamma } from './gamma';
import { gibbsKernels } from './kernels/gibbs';

export const ASSIGNMENTS = 'topics';

/** The kernel tallies the counts below this, and lists the others. */
const SMALL_COUNTS = 256;

export interface GibbsRound extends CountLayout {
  alpha: Float64Array;
  beta: number;
  /** The most tokens of a document. */
  longest: number;
  /** Thread i has the block i + `turn`, going round. */
  turn: number;
  /** The β to draw with, and whether a move counts twice in the thread's copy. Null only measures. */
  draws: { beta: number; echoes: boolean } | null;
  /** Whether to add the terms of n_wk, as they are at the round's start, to 'logLikelihood'. */
  measuresWords: boolean;
  /** Whether to sum the likelihood's slope in α into the shared array 'slopes'. */
  learnsAlpha: boolean;
}

/** In the first turn, also adds to 'logLikelihood' each document's terms before it is sampled. */
export function gibbsStep(
  round: GibbsRound,
  shared: SharedVariableSet,
  thread: Thread,
): Processor<ArenaBlock> {
  const { alpha, homes, asRows, turn, draws, learnsAlpha, longest } = round;
  const block = (thread.index + turn) % round.starts.length;
  const starts = round.starts[block];
  const [K, V, words] = [alpha.length, homes.length, starts.length - 1];
  const stride = Math.max(MAX_ROW_TOPICS, rowLength(K));
  const kernels = gibbsKernels(thread);
  const z = thread.localArray(ASSIGNMENTS, 'indices', 'u16');
  const handle = shared.array(tableOf(block));
  const isOwner = thread.count === round.starts.length;
  if (isOwner) handle.own();
  const weight = isOwner ? 1 : thread.count;
  // With rows, much of the table changes in a round, and comparing all of it is cheaper than marking.
  const { values: table, marks } =
    draws && !asRows
      ? handle.markedView()
      : { values: draws ? handle.view() : handle.readOnlyView(), marks: null };
  const topicCounts = shared.array('topicCounts');
  const lengths = [8 * stride, 2 * words, asRows ? 0 : starts[words] / 2, V, 4 * longest];
  const [perTopic, heads, topics, ownHomes, scratch] = lengths.map((length) =>
    thread.allocate(length, 'i32'),
  );
  const counts = thread.allocate(starts[words], 'f32');
  const slopes = thread.allocate(K, 'f64');
  new Float32Array(perTopic.buffer, perTopic.byteOffset, K).set(alpha);
  perTopic.set(topicCounts.readOnlyView(), stride);
  for (let word = 0; word < words; word++) heads[2 * word] = starts[word];
  ownHomes.set(homes);
  const { beta } = draws ?? round;
  kernels.setBlock(ownHomes.byteOffset, block, isWide(V), scratch.byteOffset, longest);
  kernels.setModel(K, beta, V * beta, thread.random() * 2 ** 53);
  kernels.setArrays(
    perTopic.byteOffset,
    heads.byteOffset,
    topics.byteOffset,
    counts.byteOffset,
    table.byteOffset,
    marks?.byteOffset ?? 0,
    table instanceof Float64Array,
  );
  if (asRows) kernels.prepareRows();
  const tokens = topicCounts.toFloat64Array().reduce((sum, n) => sum + n);
  const tally = thread.allocate(SMALL_COUNTS + Math.ceil(tokens / SMALL_COUNTS) + 1, 'i32');
  const tallies = round.measuresWords && thread.index === block;
  kernels.copyTable(words, asRows, tallies ? tally.byteOffset : 0);
  // Rows that hold the true counts are quicker to write at once than move by move.
  const writesRows = asRows && draws?.echoes === false && table instanceof Float32Array;

  const logLikelihood = shared.scalar('logLikelihood');
  if (tallies) logLikelihood.addUnweighted(wordTerms(tally, round.beta));
  return {
    inBlocks: true,
    process({ indices, offsets, count }) {
      const product = kernels.sweep(
        indices?.byteOffset ?? 0,
        z.values.byteOffset + 2 * z.start,
        offsets.byteOffset,
        count,
        turn === 0,
        learnsAlpha ? slopes.byteOffset : 0,
        draws !== null,
        writesRows ? 0 : weight,
        draws?.echoes ?? false,
      );
      logLikelihood.addUnweighted(Math.log(product) + Math.LN2 * kernels.lastExponent());
    },
    close() {
      if (writesRows) kernels.writeRows(words, weight);
      shared.addUnweightedArray('topicCounts', perTopic.subarray(2 * stride, 2 * stride + K));
      if (learnsAlpha) shared.addUnweightedArray('slopes', slopes);
    },
  };
}

/** Σ ln Γ(n_wk + β)/Γ(β), from the kernel's tally. */
function wordTerms(tally: Int32Array, beta: number): number {
  const ofZero = logGamma(beta);
  let sum = 0;
  for (let n = 1; n < SMALL_COUNTS; n++)
    if (tally[n] > 0) sum += tally[n] * (logGamma(beta + n) - ofZero);
  for (let at = SMALL_COUNTS; tally[at] > 0; at++) sum += logGamma(beta + tally[at]) - ofZero;
  return sum;
}

export interface Start extends CountLayout {
  key: number;
  /** Each token's first topic, or −1, and where each document's tokens start. */
  given?: { topics: Int32Array; offsets: Uint32Array } | undefined;
}

/**
 * Gives each document its first assignments, and counts them. A word's tokens in a document start
 * together, which is nearer to where they end up. A row's label is its number.
 */
export function startTopics(
  { key, given, homes, starts }: Start,
  shared: SharedVariableSet,
  thread: Thread,
): Processor<ArenaRow> {
  const z = thread.localArray(ASSIGNMENTS, 'indices', 'u16');
  const tables = starts.map((_, block) => shared.array(tableOf(block)).markedView());
  const Words = isWide(homes.length) ? Int32Array : Uint16Array;
  const totals = shared.array('topicCounts').view();
  const K = totals.length;
  return {
    process({ label: document, indices, indexCount }, m) {
      const words = new Words(thread.allocate(0, 'i32').buffer as ArrayBuffer, indices, indexCount);
      const own = subKey(key, document);
      for (let token = 0; token < indexCount; token++) {
        let k = given ? given.topics[given.offsets[document] + token] : -1;
        if (k < 0) k = Math.floor(K * uniformAt(own, words[token]));
        const home = homes[words[token]];
        const { values: table, marks } = tables[blockOf(home)];
        const entry = entryOf(home, k, K);
        z.values[z.start + token] = k;
        table[entry] += m;
        marks[entry >>> 5] |= 1 << entry;
        totals[k] += m;
      }
    },
  };
}
