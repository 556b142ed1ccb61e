// Collapsed Gibbs sampling for LDA (Griffiths and Steyvers, 2004), in lockstep. A token of word w in
// document d gets topic k with chance
//
//     ∝ (n_wk + β)·aₖ,      aₖ = (n_dk + αₖ) / (nₖ + Vβ)
//
// where the counts n leave that token out. With many topics most n_wk are 0, so a draw goes through a
// list of the word's own topics, and only with the small chance β·Σa through all of them.
//
// Each partition of the documents is a logical thread. Threads that draw for one word at the same time each
// follow where the other's tokens were, and its topics settle more slowly. So a few threads divide the words
// into blocks, and each owns a block for a round and then hands it on. Many threads all start a round from
// the same counts, and add up their changes. Either way the counts are then exactly those of the tokens' topics.
import { subKey, uniformAt } from '../../base/random';
import type { LockstepThread, Summand } from '../../core';
import { copyBytes } from '../../platform/copy';
import { forEachCount, type TopicCounts } from '../model/topic-counts';
import { blockOf, numberInBlock, partsOf, rowLength } from './count-layout';
import { countRuns } from './counting';
import { learntAlpha, normalizers, type Lengths } from './priors';
import { roundsOf, type Round, type Schedule } from './schedule';
import { Share, type Start } from './share';
import { Sweeper, type SweeperSettings } from './sweeper';

export interface ChainSettings extends SweeperSettings, Schedule, Start {
  alpha: Float64Array;
  /** The number of logical threads. */
  threads: number;
  lengths: Lengths;
  /** The words' counts from earlier documents, which stay as they are. */
  earlier: TopicCounts | undefined;
  /** What to give of the documents at the end. */
  gives: 'counts' | 'assignments' | null;
}

/** What a thread has at the end. Its lists are in the order of the blocks, and of the shares. */
export interface ChainEnd {
  alpha: Float64Array;
  byWord: TopicCounts[];
  byDocument: TopicCounts[];
  assignments: Uint16Array[];
}

/** Commits ln p(words, topics) after each sweep. */
export function* gibbsChain(
  settings: ChainSettings,
  thread: LockstepThread<number>,
): Generator<Summand[], ChainEnd, void> {
  const chain = new Chain(settings, thread);
  const worked = thread.keep({ rounds: 0 });
  let number = 0;
  for (const round of roundsOf(settings, settings.starts.length)) {
    if (++number < worked.rounds) continue;
    if (number > worked.rounds) chain.work(round, subKey(settings.key, -number));
    worked.rounds = number;
    yield chain.summands(round);
    const logLikelihood = chain.merge(round);
    if (round.isLast && round.pass > 1) thread.commit(logLikelihood);
  }
  return chain.end();
}

export class Chain {
  private readonly sweeper: Sweeper;
  private readonly shares: Share[];
  private readonly isOwner: boolean;
  /** The counts of the blocks that the shares own, which move up by one at each turn; or of the only block. */
  private readonly held: Int32Array[];
  /** The counts that a share draws from, where it must not write to the true ones. */
  private readonly copy: Int32Array;
  /** A row for each word of a block. An owner of rows needs none. */
  private readonly changes: Int32Array;
  private readonly alpha: Float64Array;
  /** nₖ, and how this round has changed it. */
  private readonly totals: Int32Array;
  private readonly gains: Int32Array;
  /** The sums of a pass. Each logical thread has its own, so that they are added in one order on any machine. */
  private readonly sums: Float64Array;

  constructor(
    private readonly settings: ChainSettings,
    private readonly thread: LockstepThread<number>,
  ) {
    const { K, starts, asRows, threads } = settings;
    const { length, words, heads } = partsOf(settings);
    this.sweeper = new Sweeper(settings, thread);
    this.shares = thread.shares.map(({ ranges }) => new Share(ranges[0]?.rows, settings, settings));
    for (const { topics } of this.shares) thread.keep(topics);
    this.isOwner = threads === starts.length;
    this.held = (this.isOwner ? thread.shares : [{ index: 0 }]).map(({ index: block }) => {
      const counts = thread.allocate(Int32Array, length);
      for (let word = 0; !asRows && word + 1 < starts[block].length; word++)
        counts[heads + 2 * word] = starts[block][word];
      return thread.keep(counts);
    });
    this.copy = thread.allocate(Int32Array, length);
    this.changes = thread.allocate(Int32Array, this.isOwner && asRows ? 0 : words * rowLength(K));
    this.alpha = thread.keep(settings.alpha.slice());
    [this.totals, this.gains] = [0, 1].map(() => thread.keep(new Int32Array(K)));
    this.sums = thread.keep(new Float64Array(threads * sumsPerThread(settings)));
  }

  /** This thread's part of a round. */
  work(round: Round, key: number): void {
    const { sweeper, settings, totals, gains, sums, isOwner } = this;
    const { pass, turn, from, draws, learnsAlpha } = round;
    const { K, starts, threads, beta } = settings;
    const isFirst = turn === 0 && from === 0;
    const width = sumsPerThread(settings);
    if (isFirst) sums.fill(0);
    gains.fill(0);
    sweeper.alpha.set(this.alpha);
    this.thread.shares.forEach(({ index }, s) => {
      const block = (index + turn) % starts.length;
      const counts = this.countsOf(s, round);
      if (isFirst && pass > 0) {
        const words = starts[block].length - 1;
        const edge = (t: number): number => Math.floor((words * t) / threads);
        const [low, high] = isOwner ? [0, words] : [edge(index), edge(index + 1)];
        if (isOwner) sweeper.tidy(counts, block);
        sums[index * width] += sweeper.wordTerms(counts, low, high, beta);
        if (index === 0) sums[0] -= normalizers(settings, this.alpha, totals);
      }

      const isInPlace = pass > 0 && (!draws || (isOwner && !draws.echoes));
      const changes = isInPlace ? null : this.changes.length > 0 ? this.changes : counts;
      if (draws && !isInPlace) copyBytes(this.copy, counts);
      sweeper.totals.set(totals);
      sweeper.slopes.fill(0);
      if (changes && isFirst && pass === 0 && index === block) this.addEarlier(block, changes);
      const own = {
        counts: isInPlace ? counts : this.copy,
        changes,
        seed: 2 ** 53 * uniformAt(key, index),
      };
      sums[index * width] += sweeper.sweep(this.shares[s], block, round, own);
      for (let k = 0; k < K; k++) gains[k] += sweeper.totals[k] - totals[k];
      for (let k = 0; learnsAlpha && k < K; k++) sums[index * width + 1 + k] += sweeper.slopes[k];
      if (isOwner && changes === this.changes) sweeper.absorb(counts, block, changes);
    });
  }

  summands(round: Round): Summand[] {
    const { pass, draws, handsOn, isLast } = round;
    const { count } = this.thread;
    const summands: Summand[] = [{ values: this.gains }];
    if (isLast) summands.push({ values: this.sums });
    if (!this.isOwner && (draws || pass === 0)) summands.push({ values: this.changes });
    // The first share's block goes to the thread before, and the last share's next one takes its place.
    const values = this.countsOf(0, round);
    for (let source = 0; handsOn && count > 1 && source < count; source++)
      summands.push({ values, source, owner: (source + count - 1) % count });
    return summands;
  }

  /** Takes in the round's sums. At the end of a pass, gives the likelihood of the topics from which it started. */
  merge(round: Round): number {
    const { settings, totals, gains } = this;
    for (let k = 0; k < settings.K; k++) totals[k] += gains[k];
    if (!this.isOwner && (round.draws || round.pass === 0))
      this.sweeper.absorb(this.held[0], 0, this.changes);
    if (!round.isLast) return NaN;
    const sums = new Float64Array(sumsPerThread(settings));
    this.sums.forEach((term, at) => (sums[at % sums.length] += term));
    if (round.learnsAlpha) this.alpha.set(learntAlpha(settings, this.alpha, sums.subarray(1)));
    return sums[0];
  }

  end(): ChainEnd {
    const { settings, thread, shares } = this;
    const { K, gives, sweeps } = settings;
    const last = { pass: sweeps + 1, turn: 0 };
    const blocks = thread.shares.filter(({ index }) => index < settings.starts.length);
    return {
      alpha: this.alpha,
      byWord: blocks.map(({ index }, s) => this.sweeper.read(this.countsOf(s, last), index)),
      byDocument:
        gives === 'counts'
          ? shares.map((own) => countRuns(own.documentOffsets, own.topics, K))
          : [],
      assignments: gives === 'assignments' ? shares.map((own) => own.assignments()) : [],
    };
  }

  /** The counts that this thread's share `s` has in a round. */
  private countsOf(s: number, { pass, turn }: Pick<Round, 'pass' | 'turn'>): Int32Array {
    return this.held[(s + pass * this.settings.starts.length + turn) % this.held.length];
  }

  private addEarlier(block: number, changes: Int32Array): void {
    const { K, homes, earlier } = this.settings;
    if (earlier === undefined) return;
    forEachCount(earlier, (word, k, count) => {
      if (blockOf(homes[word]) !== block) return;
      changes[numberInBlock(homes[word]) * rowLength(K) + k] += count;
      this.sweeper.totals[k] += count;
    });
  }
}

/** The likelihood, and if α is ever learnt its slope in each αₖ. */
function sumsPerThread({ K, learnsFrom, sweeps }: ChainSettings): number {
  return learnsFrom < sweeps ? 1 + K : 1;
}
