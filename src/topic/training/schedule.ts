// The rounds of a fit. A pass takes each thread through its documents: once for each block of words, since
// the threads take turns at the blocks.

export interface Schedule {
  /** How many sweeps there are, and how many of the first warm up. */
  sweeps: number;
  warmUp: number;
  /** The first iteration after which α is learnt. */
  learnsFrom: number;
  beta: number;
  /** The β with which the warm-up starts. */
  firstBeta: number;
  /** Into how many parts a sweep of the warm-up is cut. */
  earlyParts: number;
}

export interface Round {
  /** Pass 0 counts the first topics. Each later one measures the topics as it finds them, and all but the last are sweeps. */
  pass: number;
  /** Logical thread i has the block i + `turn`, going round. */
  turn: number;
  /** Which of a thread's documents it takes, as fractions of them. */
  from: number;
  to: number;
  /** The β to draw with, and whether a move counts twice in the thread's copy. Null draws nothing. */
  draws: { beta: number; echoes: boolean } | null;
  /** Whether to sum the likelihood's slope in α. */
  learnsAlpha: boolean;
  /** Whether the threads then hand their blocks on, and whether the pass then ends. */
  handsOn: boolean;
  isLast: boolean;
}

export function* roundsOf(schedule: Schedule, blocks: number): Generator<Round, void, void> {
  const { sweeps, warmUp, learnsFrom, beta, firstBeta, earlyParts } = schedule;
  for (let pass = 0; pass <= sweeps + 1; pass++) {
    const isSweep = pass > 0 && pass <= sweeps;
    // The warm-up is no exact sampler. A β that falls from the mean count of a word in a topic keeps rare
    // words free until the topics have formed, and counting each move twice forms them sooner.
    const echoes = isSweep && pass <= warmUp;
    const heat = echoes ? (firstBeta / beta) ** (1 - (pass - 1) / warmUp) : 1;
    const draws = isSweep ? { beta: beta * heat, echoes } : null;
    const learnsAlpha = isSweep && pass > learnsFrom;
    const [parts, turns] = [echoes ? earlyParts : 1, pass <= sweeps ? blocks : 1];
    for (let part = 0; part < parts; part++) {
      const [from, to] = [part / parts, (part + 1) / parts];
      for (let turn = 0; turn < turns; turn++) {
        const isLast = to === 1 && turn === turns - 1;
        yield { pass, turn, from, to, draws, learnsAlpha, handsOn: turns > 1, isLast };
      }
    }
  }
}
