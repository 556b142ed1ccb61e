import { check, checkInteger, checkOptions, checkSeed } from '../base/checks';
import { MAX_PARTITIONS } from '../base/limits';
import { Dataset } from '../core';
import { allCutsOf, orderIn, rowsIn } from '../io/table/row-order';
import { sumOf } from '../linalg/sum';

/** Settings of {@link crossValidate}. */
export interface CrossValidationOptions {
  /** The number of folds, 2 or more. Default 5. */
  folds?: number;
  /** The seed of the division into folds. Default 0. */
  seed?: number;
}

/** The result of {@link crossValidate}. */
export interface CrossValidation<Metrics> {
  /** Each metric's mean over the folds. One that some fold lacks is left out. */
  mean: Metrics;
  /** Each metric's sample standard deviation over the folds. */
  standardDeviation: Metrics;
  /** The metrics of each fold. */
  folds: Metrics[];
}

/**
 * Fits the estimator once for each fold, on the other folds, and evaluates the model on that fold. A table's groups stay
 * whole. One with a time is cut into one period more than there are folds, and each is predicted from those before it.
 */
export async function crossValidate<T, Metrics extends object>(
  estimator: {
    fit(
      data: Dataset<NoInfer<T>>,
    ): Promise<{ evaluate(data: Dataset<NoInfer<T>>): Promise<Metrics> }>;
  },
  data: Dataset<T> | readonly T[],
  options: CrossValidationOptions = {},
): Promise<CrossValidation<Metrics>> {
  check(
    'estimator',
    estimator,
    typeof estimator?.fit === 'function',
    'an object with a fit method',
  );
  const { folds: count = 5, seed = 0 } = checkOptions(options, ['folds', 'seed']);
  const source = data instanceof Dataset ? data : Dataset.from(data);
  const stored = await withoutWeightless(source);
  const folds: Metrics[] = [];
  for (const [training, test] of await foldsOf(stored, count, seed)) {
    folds.push(await (await estimator.fit(training)).evaluate(test));
  }
  const mean: Record<string, number> = {};
  const standardDeviation: Record<string, number> = {};
  for (const name of Object.keys(folds[0])) {
    const values = folds.map((metrics) => (metrics as Record<string, number>)[name]);
    if (values.some((value) => typeof value !== 'number')) continue;
    mean[name] = sumOf(values) / values.length;
    const squares = sumOf(values.map((value) => (value - mean[name]) ** 2));
    standardDeviation[name] = Math.sqrt(squares / (count - 1));
  }
  return { mean: mean as Metrics, standardDeviation: standardDeviation as Metrics, folds };
}

async function foldsOf<T>(data: Dataset<T>, folds: number, seed: number): Promise<Dataset<T>[][]> {
  const order = orderIn(data.schema);
  if (order === null) return data.kFold(folds, seed);
  const isTime = order.by === 'time';
  const parts = checkInteger('folds', folds, 2, MAX_PARTITIONS) + Number(isTime);
  const shares = Array.from({ length: parts - 1 }, (_, k) => (k + 1) / parts);
  const edges = [-Infinity, ...(await allCutsOf(data, order, shares, checkSeed(seed))), Infinity];
  return Array.from({ length: folds }, (_, fold) => {
    const [low, high] = edges.slice(fold + Number(isTime));
    const training = rowsIn(data, {
      seed,
      ranges: [
        [-Infinity, low],
        [isTime ? Infinity : high, Infinity],
      ],
    });
    return [training, rowsIn(data, { seed, ranges: [[low, high]] })];
  });
}

/** The rows, computed once. One of weight 0 is no row, and must not take a place in a fold. */
async function withoutWeightless<T>(data: Dataset<T>): Promise<Dataset<T>> {
  const partitions = await data.planStoring(undefined)();
  const stored = Dataset.of<T>(data.engine, partitions);
  const [first] = await stored.take(1);
  // Packed rows all have the same fields.
  const mayHaveWeights =
    'weight' in Object(first) || partitions.some(({ format }) => format === 'objects');
  return mayHaveWeights ? stored.filter(hasWeight).cache() : stored;
}

export function hasWeight(row: unknown): boolean {
  const { features, weight } = Object(row) as { features?: unknown; weight?: unknown };
  return features === undefined || weight !== 0;
}
