// The rounds of gibbs-step.ts, and what happens between them: the likelihood, and learning α.
import { SplashError } from '../../base/errors';
import { MAX_DIMENSION } from '../../base/limits';
import { keyOfSeed } from '../../base/random';
import { ParametrizedRDD, SplashConf, withContext, type ArenaRow, type Dataset } from '../../core';
import type { LocalVariableSet } from '../../core';
import type { PackedRows } from '../../linalg/packed-rows';
import type { Tokens } from '../data/tokens';
import { forEachCount, type TopicCounts } from '../model/topic-counts';
import { MAX_BLOCKS, blockOf, entryOf, layOut, tableOf, type CountLayout } from './count-layout';
import { countRuns, countsInTable, countsOfPairs } from './counting';
import { digamma, logGamma } from './gamma';
import { ASSIGNMENTS, gibbsStep, startTopics, type GibbsRound } from './gibbs-step';

export interface SamplerSettings {
  alpha: Float64Array;
  beta: number;
  /** The size of the vocabulary. */
  V: number;
  /** The words' counts from earlier documents, which stay as they are. */
  earlier: TopicCounts | undefined;
  threads: number;
  /** How many sweeps there will be, and how many of the first warm up. */
  sweeps: number;
  warmUp: number;
  seed: number;
  signal: AbortSignal | undefined;
}

/** The range of α and β in which 32 bits hold every product. */
export const PRIOR_RANGE = [1e-8, 1e6];

/** While they warm up, threads that share words hear of one another this often in a sweep. */
const EARLY_ROUNDS = 4;

export function checkTableSize(V: number, K: number): void {
  if (V * K <= MAX_DIMENSION) return;
  throw new SplashError(
    `${V} words × ${K} topics is over the limit of ${MAX_DIMENSION} counts; use fewer topics, or leave out rare words with minDocFreq`,
  );
}

export class Sampler {
  readonly rdd: ParametrizedRDD<ArenaRow>;
  alpha: Float64Array;
  private sweeps = 0;
  private readonly layout: CountLayout & { longest: number };
  /** How many documents have each length. */
  private readonly lengths = new Map<number, number>();

  static async create(tokens: Tokens, settings: SamplerSettings): Promise<Sampler> {
    const { V, earlier, threads, alpha, signal } = settings;
    const { offsets } = tokens;
    const rowCost = 1 + alpha.length / 100;
    const documents = tokens.split(threads, rowCost, V).cache();
    // The cost is that of all that follows, so that workers start now if they ever will.
    const job = { signal, cost: settings.sweeps };
    const parts = await documents.summarizeRows(withContext(V, countWords), job);
    const frequencies = parts.reduce((sum, part) => sum.map((n, word) => n + part[word]));
    if (earlier) forEachCount(earlier, (word, _, count) => (frequencies[word] += count));
    return new Sampler(documents, offsets, frequencies, settings);
  }

  private constructor(
    documents: Dataset<ArenaRow>,
    private readonly offsets: Uint32Array,
    frequencies: Int32Array,
    private readonly settings: SamplerSettings,
  ) {
    const { earlier, threads, alpha } = settings;
    const K = (this.alpha = alpha).length;
    for (let d = 1; d < offsets.length; d++) {
      const length = offsets[d] - offsets[d - 1];
      this.lengths.set(length, (this.lengths.get(length) ?? 0) + 1);
    }
    const longest = [...this.lengths.keys()].reduce((a, b) => Math.max(a, b));
    const blocks = threads <= MAX_BLOCKS ? threads : 1;
    const { homes, starts } = (this.layout = { ...layOut(frequencies, K, blocks), longest });
    this.rdd = new ParametrizedRDD(documents).setSignal(settings.signal);
    // A 32-bit float holds whole numbers up to 2²⁴, and a count may grow by m times the word's tokens.
    const isExact = frequencies.every((n) => n * (threads + 1) < 2 ** 24);
    this.rdd.updateSharedVariable((shared) => {
      starts.forEach(({ length }, block) =>
        shared.declareArray(tableOf(block), (length - 1) * K, isExact ? 'f32' : 'f64'),
      );
      shared.declareArray('topicCounts', K);
      if (earlier === undefined) return;
      const tables = starts.map((_, block) => shared.array(tableOf(block)));
      const totals = shared.array('topicCounts');
      forEachCount(earlier, (word, k, count) => {
        tables[blockOf(homes[word])].add(entryOf(homes[word], k, K), count);
        totals.add(k, count);
      });
    });
  }

  /** Starts from these topics, and where there is none or −1 from random ones. */
  async start(topics?: Int32Array): Promise<void> {
    const given = topics && { topics, offsets: this.offsets };
    await this.rdd
      .setProcessFactory(
        withContext({ ...this.layout, key: keyOfSeed(this.settings.seed), given }, startTopics),
      )
      .run();
  }

  get numTokens(): number {
    return this.offsets[this.offsets.length - 1];
  }

  /** Resamples every token. Gives what `measure` would have given before. */
  sweep(learnsAlpha = false): Promise<number> {
    const { threads, V, beta, warmUp } = this.settings;
    const left = 1 - this.sweeps++ / warmUp;
    if (!(left > 0)) return this.pass({ beta, echoes: false }, 1, learnsAlpha);
    // The warm-up is no exact sampler. A β that falls from the mean count of a word in a topic keeps rare
    // words free until the topics have formed, and counting each move twice forms them sooner.
    const entries = V * this.alpha.length;
    const first = Math.max(beta, this.numTokens / entries);
    // A round must be long beside the time in which a thread copies the table.
    const affordable = Math.floor(this.numTokens / threads / (10_000 + entries / 16));
    const parts = threads > MAX_BLOCKS ? Math.max(1, Math.min(EARLY_ROUNDS, affordable)) : 1;
    return this.pass({ beta: beta * (first / beta) ** left, echoes: true }, parts, learnsAlpha);
  }

  /** ln p(words, topics), which the threads sum on their way through the documents. */
  measure(): Promise<number> {
    return this.pass(null, 1, false);
  }

  /** Each token's topic. */
  assignments(): Promise<Uint16Array> {
    return this.rdd.collectLocalArray(ASSIGNMENTS, new Uint16Array(this.numTokens));
  }

  /** With more tokens than `maxFetched`, tasks count them, since the counts are far fewer. */
  async countsByDocument(maxFetched: number): Promise<TopicCounts> {
    if (this.numTokens <= maxFetched)
      return countRuns(this.offsets, await this.assignments(), this.alpha.length);
    const { signal } = this.settings;
    return countsOfPairs(await this.rdd.map(tallyTopics).collectParts({ signal }));
  }

  /** The merged table, which is read where it lies. */
  countsByWord(): TopicCounts {
    const shared = this.rdd.getSharedVariable();
    const K = this.alpha.length;
    const { homes, starts } = this.layout;
    const keys = starts.map((_, block) => tableOf(block));
    return countsInTable(homes.length, K, (word, k) =>
      shared.getArrayElement(keys[blockOf(homes[word])], entryOf(homes[word], k, K)),
    );
  }

  private async pass(
    draws: GibbsRound['draws'],
    parts: number,
    learnsAlpha: boolean,
  ): Promise<number> {
    const { rdd, alpha, layout } = this;
    const { beta, V, seed } = this.settings;
    const alphaSum = alpha.reduce((sum, a) => sum + a);
    let normalizers = 0;
    for (const [length, count] of this.lengths)
      normalizers += count * (logGamma(alphaSum + length) - logGamma(alphaSum));
    for (const total of rdd.getSharedVariable().getArray('topicCounts') ?? [])
      normalizers += logGamma(V * beta + total) - logGamma(V * beta);
    rdd.updateSharedVariable((shared) => {
      shared.set('logLikelihood', 0);
      shared.declareArray('slopes', alpha.length);
    });
    const conf = new SplashConf().set('seed', seed).set('data.per.iteration', 1 / parts);
    const turns = draws ? layout.starts.length : 1;
    for (let r = 0; r < parts * turns; r++) {
      const round = { ...layout, alpha, beta, draws, learnsAlpha };
      const step = { ...round, turn: r % turns, measuresWords: r === 0 };
      await rdd.setProcessFactory(withContext(step, gibbsStep) as never).run(conf);
    }
    const shared = rdd.getSharedVariable();
    if (learnsAlpha) {
      // One step of Minka's fixed point ("Estimating a Dirichlet distribution", 2000).
      let against = 0;
      for (const [length, count] of this.lengths)
        against += count * (digamma(alphaSum + length) - digamma(alphaSum));
      const slopes = shared.array('slopes').toFloat64Array();
      this.alpha = alpha.map((a, k) =>
        Math.min(PRIOR_RANGE[1], Math.max(1e-5, (a * slopes[k]) / against)),
      );
    }
    return shared.get('logLikelihood') - normalizers;
  }
}

export function countWords(V: number, rows: PackedRows): Int32Array {
  const frequencies = new Int32Array(V);
  const words = rows.indices?.data ?? [];
  for (let token = 0; token < words.length; token++) frequencies[words[token]]++;
  return frequencies;
}

/** A document's topics in the order of their first tokens, each followed by its count. */
export function tallyTopics(_row: ArenaRow, _shared: unknown, local: LocalVariableSet): number[] {
  const counts = new Map<number, number>();
  for (const k of local.get<number[]>(ASSIGNMENTS) || []) counts.set(k, (counts.get(k) ?? 0) + 1);
  return [...counts].flat();
}
