// The methods that need data sets: see src/model/bulk.ts.
import type { Dataset } from '../../core';
import type { TableRow } from '../../io/table/table';
import { BulkMethods } from '../../model/bulk';
import type { Factorization } from './factorization';
import type { Ratings } from './ratings';
import type { Pair, Recommendation } from './scoring';

/** Settings of a recommender's `evaluate`. */
export interface RecommenderEvaluationOptions<K extends number = number> {
  /** The length of the lists that are judged. Default 10. */
  k?: K;
  /** The lowest rating that makes an item relevant. Default: any rating, or any count above 0. */
  minRating?: number;
  /** Whether the lists may have what a user rated in training. Default false. */
  includeSeen?: boolean;
  /** Stops the evaluation. */
  signal?: AbortSignal;
}

/** A recommender's metrics, such as `precisionAt10`. `rmse` needs ratings, in the model and the data. */
export type RecommenderEvaluation<K extends number = 10> = {
  /** The root mean squared error of the predictions. */
  rmse?: number;
} & Record<`${'precision' | 'recall' | 'ndcg' | 'map'}At${K}`, number>;

/** A catalogue: a table, or plain objects, with a row for each item. */
export type ItemRows = Dataset<TableRow> | readonly object[];

export const RECOMMENDER_BULK = new BulkMethods<{
  withItems(model: Factorization, rows: ItemRows): Promise<Factorization>;
  predictAll(model: Factorization, pairs: Dataset<Pair>): Dataset<Recommendation>;
  evaluate<K extends number>(
    model: Factorization,
    data: Ratings,
    options: RecommenderEvaluationOptions<K>,
  ): Promise<RecommenderEvaluation<K>>;
}>();
