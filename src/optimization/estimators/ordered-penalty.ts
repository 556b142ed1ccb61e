// For a table with a time or a group, λ is chosen by rows that are held out in that way.
import { SplashError } from '../../base/errors';
import { Dataset } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import { orderIn, splitByOrder } from '../../io/table/row-order';
import type { Model } from '../../model/model';
import type { EstimatorSettings } from './estimator';

const HELD_OUT_PART = 0.2;

/**
 * The settings, with the λ that a trial `fit` on the earlier rows, or on the other groups, found. Its features are
 * learnt from those rows alone. `searches` says whether the estimator has no λ of its own.
 */
export async function withOrderedPenalty(
  data: TrainingData,
  settings: EstimatorSettings,
  searches: boolean,
  fit: (data: TrainingData, settings: EstimatorSettings) => Promise<Model>,
): Promise<EstimatorSettings> {
  const { regParam, validation, compatibility, features, elasticNetParam, seed, signal } = settings;
  const isOpen =
    regParam === undefined &&
    !validation &&
    !compatibility &&
    (searches || features === 'auto' || Boolean(elasticNetParam));
  const order = isOpen && data instanceof Dataset && orderIn(data.schema);
  if (!order) return settings;
  const stored = Dataset.of<never>(data.engine, await data.planStoring(signal)());
  const [training, held] = splitByOrder(stored, order, HELD_OUT_PART, seed).map((part) =>
    part.cache(),
  );
  try {
    const trial = await fit(training, {
      ...settings,
      validation: held,
      isTrial: true,
      numIterations: 1,
      listener: undefined,
    });
    const { regParam: found, standardization } = trial.settings as {
      regParam: number;
      standardization: boolean;
    };
    return {
      ...settings,
      regParam: found * (1 - HELD_OUT_PART),
      ...(features !== 'auto' && { standardization }),
    };
  } catch (error) {
    // One group, say, or a class that only the held-out rows have. What is wrong with all rows will be met again.
    if (error instanceof SplashError) return settings;
    throw error;
  }
}
