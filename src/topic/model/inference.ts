// A new document's topics, with the model's counts fixed. Each word's tokens are shared out over the
// topics in proportion to φ_wk·(n_dk + αₖ) until n_dk settles, so no chance is involved.
import type { Vector, VectorLike } from '../../linalg/vector';
import type { Topics } from './topic-counts';

/** How often a document has each word, by the word's index: alone, or as MLlib and spark.ml pair it. */
export type WordCounts =
  VectorLike | readonly [id: unknown, counts: Vector] | { features: VectorLike };

/** What inference needs of a model. */
export type WordTopics = Omit<Topics, 'byDocument' | 'numDocuments' | 'vocabulary'> & {
  vocabulary: { length: number };
};

const MAX_STEPS = 200;
/** It has settled once less than this part of the tokens moves in a step. */
const TOLERANCE = 1e-4;

/** `words` are sorted. */
export function inferTopics(model: WordTopics, words: ArrayLike<number>): Float64Array {
  const { alpha, beta } = model;
  const { offsets, topics, counts } = model.byWord;
  const K = alpha.length;
  const inverses = inversesOf(model);
  const [a, pulls] = [new Float64Array(K), new Float64Array(K)];
  const n = new Float64Array(K).fill(words.length / K);
  for (
    let step = 0, moved = Infinity;
    step < MAX_STEPS && moved > TOLERANCE * words.length;
    step++
  ) {
    let [smoothing, smoothed] = [0, 0];
    for (let k = 0; k < K; k++) smoothing += beta * (a[k] = (n[k] + alpha[k]) * inverses[k]);
    pulls.fill(0);
    for (let from = 0, to = 0; from < words.length; from = to) {
      const word = words[from];
      while (to < words.length && words[to] === word) to++;
      const end = offsets[word + 1];
      let mass = smoothing;
      for (let j = offsets[word]; j < end; j++) mass += counts[j] * a[topics[j]];
      const part = (to - from) / mass;
      for (let j = offsets[word]; j < end; j++) pulls[topics[j]] += part * counts[j];
      smoothed += part * beta;
    }
    moved = 0;
    for (let k = 0; k < K; k++) moved += Math.abs(n[k] - (n[k] = a[k] * (pulls[k] + smoothed)));
  }
  return withPrior(n, alpha);
}

/** Turns a document's counts, in place, into its topics' probabilities. */
export function withPrior(counts: Float64Array, alpha: Float64Array): Float64Array {
  let total = 0;
  for (let k = 0; k < alpha.length; k++) total += counts[k] += alpha[k];
  for (let k = 0; k < alpha.length; k++) counts[k] /= total;
  return counts;
}

/** 1 / (nₖ + Vβ), so that φ_wk is (n_wk + β) times it. */
export function inversesOf({ totals, beta, vocabulary }: WordTopics): Float64Array {
  return totals.map((total) => 1 / (total + vocabulary.length * beta));
}
