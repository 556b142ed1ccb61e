// A model of how large a regression's errors are: ln σ is a sum of stumps, found one by one. The errors are taken to
// be exponential with the mean σ, and a stump is added only if it raises their likelihood by more than chance would.
import { sumOf } from '../../linalg/sum';
import type { Vector } from '../../linalg/vector';

export interface HeldOutError {
  x: Vector;
  prediction: number;
  /** The error's size. */
  size: number;
  weight: number;
}

const BINS = 16;
const MAX_STUMPS = 24;
/** A side of a stump has at least so many rows. */
const MIN_ROWS = 20;
/** Only so many features, those with the best first stumps, are looked at again. */
const MAX_CANDIDATES = 16;
/** An error counts as at most so many times σ, so that a few outliers earn no stump. */
const MAX_RATIO = 8;

interface Candidate {
  feature: number;
  thresholds: number[];
  bins: Uint8Array;
}

/** Gives stumps as a `Calibration` has them. */
export function fitNoise(errors: HeldOutError[]): number[] {
  const meanWeight = sumOf(errors.map(({ weight }) => weight)) / errors.length;
  const weights = Float64Array.from(errors, ({ weight }) => weight / meanWeight);
  const mean = sumOf(errors.map(({ size }, row) => size * weights[row])) / errors.length;
  if (!(mean > 0) || errors.length < 2 * MIN_ROWS) return [];
  const ratios = Float64Array.from(errors, ({ size }) => size / mean);
  let candidates = candidatesOf(errors);
  const byChance = 1 + Math.log(candidates.length * BINS) / 2;
  const stumps: number[] = [];
  while (stumps.length < 3 * MAX_STUMPS) {
    const found = candidates.map((candidate) => ({
      candidate,
      ...bestStump(candidate, ratios, weights),
    }));
    found.sort((a, b) => b.gain - a.gain);
    candidates = found.slice(0, MAX_CANDIDATES).map(({ candidate }) => candidate);
    const [{ candidate, gain, bin, means }] = found;
    if (gain <= byChance) break;
    stumps.push(candidate.feature, candidate.thresholds[bin], Math.log(means[1] / means[0]));
    for (let row = 0; row < ratios.length; row++)
      ratios[row] /= means[Number(candidate.bins[row] > bin)];
  }
  return stumps;
}

/** The prediction, and each feature that enough rows have. */
function candidatesOf(errors: HeldOutError[]): Candidate[] {
  const counts = new Map<number, number>();
  for (const { x } of errors)
    x.forEachActive((feature) => counts.set(feature, (counts.get(feature) ?? 0) + 1));
  const least = Math.max(MIN_ROWS, errors.length / 20);
  const columns = new Map([[-1, Float64Array.from(errors, ({ prediction }) => prediction)]]);
  for (const [feature, count] of counts)
    if (count >= least) columns.set(feature, new Float64Array(errors.length));
  errors.forEach(({ x }, row) =>
    x.forEachActive((feature, value) => {
      const column = columns.get(feature);
      if (column) column[row] = Number.isNaN(value) ? -Number.MAX_VALUE : value;
    }),
  );
  const stride = Math.ceil(errors.length / 256);
  return Array.from(columns, ([feature, values]) => {
    const sorted = values.filter((_, row) => row % stride === 0).sort();
    const thresholds = [
      ...new Set(
        Array.from(
          { length: BINS - 1 },
          (_, k) => sorted[Math.floor(((k + 1) * sorted.length) / BINS)],
        ),
      ),
    ];
    const bins = new Uint8Array(values.length);
    for (const threshold of thresholds)
      for (let row = 0; row < bins.length; row++) bins[row] += +(values[row] > threshold);
    return { feature, thresholds, bins };
  });
}

/** The last bin of the lower side, each side's mean ratio, and the gain in log-likelihood. */
function bestStump(
  { bins, thresholds }: Candidate,
  ratios: Float64Array,
  weights: Float64Array,
): { gain: number; bin: number; means: number[] } {
  const [sums, totals] = [new Float64Array(BINS), new Float64Array(BINS)];
  for (let row = 0; row < bins.length; row++) {
    sums[bins[row]] += weights[row] * Math.min(MAX_RATIO, ratios[row]);
    totals[bins[row]] += weights[row];
  }
  const [sum, total] = [sumOf(sums), sumOf(totals)];
  let best = { gain: 0, bin: 0, means: [1, 1] };
  for (let bin = 0, lowSum = 0, low = 0; bin < thresholds.length; bin++) {
    lowSum += sums[bin];
    low += totals[bin];
    if (Math.min(low, total - low) < MIN_ROWS) continue;
    // One more row of ratio 1 keeps a side of exact predictions from a σ of 0.
    const means = [(lowSum + 1) / (low + 1), (sum - lowSum + 1) / (total - low + 1)];
    const gain =
      total * Math.log((sum + 2) / (total + 2)) -
      low * Math.log(means[0]) -
      (total - low) * Math.log(means[1]);
    if (gain > best.gain) best = { gain, bin, means };
  }
  return best;
}
