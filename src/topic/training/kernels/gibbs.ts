import type { LockstepThread } from '../../../core';
import binary from './gibbs.wasm';

/** A byte offset in the arena. */
type At = number;
/** Some documents' words, topics and offsets, as in share.ts, and their number. */
type Run = [words: At, topics: At, offsets: At, count: number];

/** The exports of gibbs.as.ts. It and its parts say what each does. */
export interface GibbsKernels {
  setModel(
    K: number,
    rowLength: number,
    perTopic: At,
    asRows: boolean,
    topics: number,
    heads: number,
  ): void;
  setDocuments(blocks: number, isWide: boolean, scratch: At, longest: number): void;
  setCounts(counts: At): void;
  setRound(block: number, beta: number, betaSum: number, seed: number, changes: At): void;
  countFirst(...run: Run): void;
  sweep(...given: [...Run, measures: boolean, slopes: At, draws: boolean, echoes: boolean]): number;
  lastExponent(): number;
  absorb(words: number, changes: At): void;
  tallyCounts(from: number, to: number, tally: At): number;
  tidyLists(words: number): void;
}

export function gibbsKernels(thread: LockstepThread<unknown>): GibbsKernels {
  return thread.instantiate<GibbsKernels>(binary);
}
