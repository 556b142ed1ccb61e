import type { Thread } from '../../../core';
import binary from './gibbs.wasm';

/** A byte offset in the arena. */
type At = number;

/** The exports of gibbs.as.ts. It and its parts say what each does. */
export interface GibbsKernels {
  setModel(topics: number, beta: number, betaSum: number, seed: number): void;
  setArrays(
    perTopic: At,
    heads: At,
    topics: At,
    counts: At,
    table: At,
    marks: At,
    isDouble: boolean,
  ): void;
  setBlock(homes: At, block: number, isWide: boolean, scratch: At, longest: number): void;
  prepareRows(): void;
  copyTable(words: number, asRows: boolean, tally: At): void;
  writeRows(words: number, m: number): void;
  sweep(
    words: At,
    assignments: At,
    offsets: At,
    count: number,
    measures: boolean,
    slopes: At,
    draws: boolean,
    m: number,
    echoes: boolean,
  ): number;
  lastExponent(): number;
}

export function gibbsKernels(thread: Thread): GibbsKernels {
  return thread.instantiate<GibbsKernels>(binary);
}
