// The rows in a random order, for solvers that visit them one by one. A merge of threads' changes needs
// each thread to see a fair sample. Where the partitions are such samples already, no row leaves its own.
import type { Dataset } from '../../core';
import type { LabeledPoint } from '../../linalg/vector';
import { hasAlikePartitions } from './homogeneity';
import type { Problem } from './problem';

export function mixedRows(
  problem: Pick<Problem, 'data' | 'summary'>,
  partitions: number,
  seed: number,
): Dataset<LabeledPoint> {
  const { data } = problem;
  return data.numPartitions === partitions && hasAlikePartitions(problem)
    ? data.shuffledWithin(seed)
    : data.repartition(partitions, { seed });
}
