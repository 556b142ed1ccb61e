// What the Dirichlet priors add to the likelihood, and learning α.
import { digamma, logGamma } from './gamma';

/** The range of α and β in which 32 bits hold every product. */
export const PRIOR_RANGE = [1e-8, 1e6];

/** How many documents have each length. */
export type Lengths = Map<number, number>;

interface Corpus {
  lengths: Lengths;
  /** An entry for each word. */
  homes: Int32Array;
  beta: number;
}

/** The terms of −ln p(words, topics) that depend only on the sizes of documents and topics. */
export function normalizers(
  { lengths, homes, beta }: Corpus,
  alpha: Float64Array,
  totals: Int32Array,
): number {
  const betaSum = homes.length * beta;
  let sum = sumOverDocuments(lengths, alpha, logGamma);
  for (const total of totals) sum += logGamma(betaSum + total) - logGamma(betaSum);
  return sum;
}

/** One step of Minka's fixed point ("Estimating a Dirichlet distribution", 2000). */
export function learntAlpha(
  { lengths }: Corpus,
  alpha: Float64Array,
  slopes: Float64Array,
): Float64Array {
  const against = sumOverDocuments(lengths, alpha, digamma);
  return alpha.map((a, k) => Math.min(PRIOR_RANGE[1], Math.max(1e-5, (a * slopes[k]) / against)));
}

/** Of f(Σα + length) − f(Σα). */
function sumOverDocuments(lengths: Lengths, alpha: Float64Array, f: (x: number) => number): number {
  const alphaSum = alpha.reduce((sum, a) => sum + a);
  const ofNone = f(alphaSum);
  let sum = 0;
  lengths.forEach((count, length) => (sum += count * (f(alphaSum + length) - ofNone)));
  return sum;
}
