// Plans the chain of chain.ts for a corpus, runs it, and puts its threads' results together.
import { SplashError } from '../../base/errors';
import { MAX_DIMENSION } from '../../base/limits';
import { keyOfSeed } from '../../base/random';
import { defaultPartitions, runInLockstep, threadsThatPay, withContext } from '../../core';
import type { ArenaRow, Dataset } from '../../core';
import type { PackedRows } from '../../linalg/packed-rows';
import { joined } from '../../linalg/typed-arrays';
import type { Tokens } from '../data/tokens';
import { forEachCount, type TopicCounts } from '../model/topic-counts';
import { gibbsChain, type ChainEnd, type ChainSettings } from './chain';
import { MAX_BLOCKS, inWordOrder, layOut } from './count-layout';
import { stacked } from './counting';
import type { Lengths } from './priors';

export interface SamplerSettings extends Pick<
  ChainSettings,
  'alpha' | 'beta' | 'earlier' | 'sweeps' | 'warmUp' | 'learnsFrom' | 'gives'
> {
  /** The size of the vocabulary. */
  V: number;
  /** Each token's first topic. Where there is none or −1, it is random. */
  given?: Int32Array | undefined;
  /** 0 is the default. */
  maxThreadNum: number;
  seed: number;
  signal: AbortSignal | undefined;
}

export interface Sampled {
  alpha: Float64Array;
  byWord: TopicCounts;
  /** These two are empty unless they were asked for. */
  byDocument: TopicCounts;
  assignments: Uint16Array;
}

/** The number of tokens that pays for one more logical thread. */
const TOKENS_PER_THREAD = 100_000;
/** Threads that share words each go through all the counts in a round, about so many in the time of one token. */
const COUNTS_PER_TOKEN = 16;
/** About how many tokens a thread draws in a millisecond. */
const TOKENS_PER_MILLI = 20_000;
/** While they warm up, threads that share words hear of one another this often in a sweep. */
const EARLY_ROUNDS = 4;

/** `report` gets ln p(words, topics) for each token after each sweep, and the number of logical threads. */
export async function sampleTopics(
  tokens: Tokens,
  settings: SamplerSettings,
  report: (logLikelihood: number, threads: number) => void,
): Promise<Sampled> {
  const { maxThreadNum, sweeps, signal } = settings;
  const { documents, chain } = await planChain(tokens, settings);
  const { starts, threads } = chain;
  const roundMillis = tokens.numTokens / starts.length / TOKENS_PER_MILLI;
  const ends: ChainEnd[] = [];
  await runInLockstep(documents, withContext(chain, gibbsChain), {
    shares: threads,
    threads: maxThreadNum || threadsThatPay(tokens.engine, roundMillis),
    cost: 3 * sweeps,
    onCommit: (logLikelihood) => report(logLikelihood / chain.allTokens, threads),
    onResult: (end) => ends.push(end),
    signal,
  });
  const byWord = ends.flatMap((end) => end.byWord);
  return {
    alpha: ends[0].alpha,
    byWord: inWordOrder(chain, byWord),
    byDocument: stacked(ends.flatMap((end) => end.byDocument)),
    assignments: joined(
      Uint16Array,
      ends.flatMap((end) => end.assignments),
    ),
  };
}

export async function planChain(
  tokens: Tokens,
  { V, given, maxThreadNum, seed, signal, ...settings }: SamplerSettings,
): Promise<{ documents: Dataset<ArenaRow>; chain: ChainSettings }> {
  const { alpha, beta, earlier, sweeps } = settings;
  const { offsets, numTokens } = tokens;
  const K = alpha.length;
  checkTableSize(V, K);
  const sharing = Math.max(MAX_BLOCKS, Math.floor((COUNTS_PER_TOKEN * numTokens) / (V * K)));
  const threads =
    maxThreadNum ||
    Math.min(sharing, defaultPartitions(tokens.engine, numTokens, TOKENS_PER_THREAD));
  const documents = tokens.split(threads, 1 + K / 100, V).cache();
  // The cost is that of all that follows, so that workers start now if they ever will.
  const parts = await documents.summarizeRows(withContext(V, countWords), { signal, cost: sweeps });
  const frequencies = parts.reduce((sum, part) => sum.map((n, word) => n + part[word]));
  if (earlier) forEachCount(earlier, (word, _, count) => (frequencies[word] += count));

  const lengths: Lengths = new Map();
  for (let d = 1; d < offsets.length; d++) {
    const length = offsets[d] - offsets[d - 1];
    lengths.set(length, (lengths.get(length) ?? 0) + 1);
  }
  const isOwner = threads <= MAX_BLOCKS;
  const affordable = Math.floor(numTokens / threads / (10_000 + (V * K) / COUNTS_PER_TOKEN));
  const chain = {
    ...settings,
    ...layOut(frequencies, K, isOwner ? threads : 1),
    threads,
    lengths,
    longest: [...lengths.keys()].reduce((a, b) => Math.max(a, b)),
    allTokens: frequencies.reduce((sum, n) => sum + n, 0),
    firstBeta: Math.max(beta, numTokens / (V * K)),
    earlyParts: isOwner ? 1 : Math.max(1, Math.min(EARLY_ROUNDS, affordable)),
    key: keyOfSeed(seed),
    given: given && { topics: given, offsets },
  };
  return { documents, chain };
}

function checkTableSize(V: number, K: number): void {
  if (V * K <= MAX_DIMENSION) return;
  throw new SplashError(
    `${V} words × ${K} topics is over the limit of ${MAX_DIMENSION} counts; use fewer topics, or leave out rare words with minDocFreq`,
  );
}

export function countWords(V: number, rows: PackedRows): Int32Array {
  const frequencies = new Int32Array(V);
  const words = rows.indices?.data ?? [];
  for (let token = 0; token < words.length; token++) frequencies[words[token]]++;
  return frequencies;
}
