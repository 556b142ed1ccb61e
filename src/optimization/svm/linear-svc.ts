// spark.ml's LinearSVC, in which σⱼ is feature j's standard deviation and the intercept b is free:
//
//     minimise (λ/2)·Σⱼ (σⱼwⱼ)² + mean max(0, 1 − y·(w·x + b))
//
// This is the SVM's own problem on the features xⱼ / (B·σⱼ) with λ / B², but for a penalty of (λ/2)·(b/B)²
// on the intercept, which a large B makes negligible.
import { withContext } from '../../core';
import type { PackedRows } from '../../linalg/packed-rows';
import { sharedArray } from '../../linalg/typed-arrays';
import { readRows, type SummarizedRows } from '../../supervised/training/rows';
import { columnSpread, deviationsOf } from '../../supervised/training/summary';

/** B over the size that the features' means give the intercept. */
const STRETCH = 1000;

/** Spark's figures are compared digit by digit. */
export const LINEAR_SVC_TOLERANCE = 1e-5;

export interface ScaledRows extends SummarizedRows {
  /** What each feature was multiplied by, and what λ is to be. */
  factors?: { features: Float64Array; penalty: number };
}

export async function asLinearSvc(
  { rows, summary }: ScaledRows,
  signal: AbortSignal | undefined,
): Promise<ScaledRows> {
  // As in Spark, a constant feature gets a weight of 0.
  const inverses = deviationsOf(summary, true).map((deviation) => deviation && 1 / deviation);
  const squaredMean = inverses.reduce(
    (sum, inverse, j) => sum + (inverse && inverse * columnSpread(summary, j).mean) ** 2,
    0,
  );
  const B = STRETCH * Math.sqrt(1 + squaredMean);
  const features = inverses.map((inverse) => inverse / B);
  const scaled = await readRows(rows.mapRows(withContext(features, scaleFeatures)), signal);
  return { ...scaled, factors: { features, penalty: 1 / B ** 2 } };
}

export function scaleFeatures(factors: Float64Array, rows: PackedRows): PackedRows {
  const { count, indices, values } = rows;
  const data = sharedArray(Float64Array, values.data.length);
  for (let row = 0; row < count; row++) {
    const start = values.offsets[row];
    const length = values.offsets[row + 1] - start;
    for (let k = 0; k < length; k++) {
      const j = indices ? indices.data[indices.offsets[row] + k] : k;
      data[start + k] = values.data[start + k] * factors[j];
    }
  }
  return { ...rows, values: { data, offsets: values.offsets } };
}
