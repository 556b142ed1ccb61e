// Whether partitions could pass for random samples of the same rows, by Pearson's χ² for how often each
// class and each column occurs, and by the like sum of squares for the means. A wrong "no" costs a shuffle.
import { MAX_CLASSES } from '../../base/limits';
import { sumOf } from '../../linalg/sum';
import { countIn, meanIn, pool, sumsOfCounts } from '../../supervised/training/moments';
import type { Moments } from '../../supervised/training/moments';
import type { PartSummary } from '../../supervised/training/summary';
import type { Problem } from './problem';

/** Fewer rows than this in a partition show too little. */
const MIN_ROWS = 1000;
/** The largest partition may exceed the mean by this factor. */
const MAX_IMBALANCE = 1.05;
/** The differences that no fit feels: χ² over the count, for one column and for all together. */
const HARMLESS_CHI_SQUARED = { one: 0.02, all: 0.002 };
/** Chance may put χ² this many standard deviations above its mean. */
const MAX_DEVIATIONS = 8;
/** A column that a partition should have less often than this is judged only with all the others. */
const MIN_EXPECTED = 20;

export function hasAlikePartitions({ data, summary }: Pick<Problem, 'data' | 'summary'>): boolean {
  const { parts, rows, classWeights, totalWeight, totalSquaredWeight } = summary;
  const largest = (MAX_IMBALANCE * rows) / data.numPartitions;
  if (parts.length < 2 || parts.some((part) => part.rows < MIN_ROWS || part.rows > largest))
    return false;
  const weights = parts.map((part) => part.totalWeight);
  const areAlike = (sums: Float64Array[], pooled = pool(sums)): boolean =>
    areHomogeneous(sums, pooled, weights, totalSquaredWeight / totalWeight);
  // Named labels are numbered by each partition for itself, and numbers past the limit are not counted.
  const classes = [...classWeights.keys()];
  const countsIn = (part: PartSummary): number[] =>
    classes.map((label) => part.classWeights.get(label) ?? 0);
  return (
    (classes.length > MAX_CLASSES || areAlike(parts.map((part) => sumsOfCounts(countsIn(part))))) &&
    (typeof classes[0] !== 'number' || areAlike(parts.map((part) => part.labelSums))) &&
    areAlike(
      parts.map((part) => part.columnSums),
      summary.columns,
    )
  );
}

/** `weights` are the parts', and `unit` is the weight that counts as one observation. */
function areHomogeneous(
  sums: Float64Array[],
  { counts, means, variances }: Moments,
  weights: number[],
  unit: number,
): boolean {
  const whole = sumOf(weights);
  const parts = weights.length;
  const isChance = (chiSquared: number, freedom: number, harmless: number): boolean =>
    chiSquared <= freedom + MAX_DEVIATIONS * Math.sqrt(2 * freedom) + harmless;
  let [allSquares, allFreedom, allCounts] = [0, 0, 0];
  for (let j = 0; j < counts.length; j++) {
    const total = counts[j];
    if (total === 0) continue;
    const variance = variances[j];
    let squares = 0;
    for (let p = 0; p < parts; p++) {
      const count = countIn(sums[p], j);
      const expected = (total * weights[p]) / whole;
      squares += (count - expected) ** 2 / expected;
      if (variance > 0 && count > 0)
        squares += (count * (meanIn(sums[p], j) - means[j]) ** 2) / variance;
    }
    const freedom = (parts - 1) * (variance > 0 ? 2 : 1);
    const seen = total / unit;
    if (
      seen >= MIN_EXPECTED * parts &&
      !isChance(squares / unit, freedom, HARMLESS_CHI_SQUARED.one * seen)
    )
      return false;
    allSquares += squares / unit;
    allFreedom += freedom;
    allCounts += seen;
  }
  return isChance(allSquares, allFreedom, HARMLESS_CHI_SQUARED.all * allCounts);
}
