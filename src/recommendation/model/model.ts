import { checkOptions } from '../../base/checks';
import type { Dataset } from '../../core';
import type { Id } from '../../io/ratings-reader';
import { matrixOf, type Matrix } from '../../linalg/matrix';
import { isDataset } from '../../model/bulk';
import { Model, readRecord, type ModelContents } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import { RECOMMENDER_BULK } from './bulk';
import type { ItemRows, RecommenderEvaluation, RecommenderEvaluationOptions } from './bulk';
import { filterOf, listOf, type Candidates } from './candidates';
import { indexOf, type Factorization, type SideName } from './factorization';
import { foldIn, type Newcomer } from './fold-in';
import { contentsOf, factorizationIn } from './model-contents';
import { product } from './ranking';
import type { ItemRating, Ratings } from './ratings';
import { best, busiest, predictPair, predictionFor, tasteAt, tasteOf } from './scoring';
import { topItems, vectorOf, type Pair, type Recommendation } from './scoring';

/** An item or a user that is like another. */
export interface Similar {
  /** Its id. */
  id: Id;
  /** The cosine of the two vectors of factors, from −1 to 1. */
  similarity: number;
}

/** A recommender. It predicts and ranks on the calling thread, with no worker. */
export class MatrixFactorizationModel extends Model {
  readonly kind = 'recommender';

  /** @internal */
  constructor(
    /** @internal */
    readonly factorization: Factorization,
  ) {
    super();
  }

  /** The number of factors. */
  get rank(): number {
    return this.factorization.rank;
  }

  /** The users' ids, in the order of the rows of `userFactors`. */
  get users(): Id[] {
    return [...this.factorization.users.index.ids];
  }

  /** The items' ids, in the order of the rows of `itemFactors`. */
  get items(): Id[] {
    return [...this.factorization.items.index.ids];
  }

  /** A row of factors for each user. */
  get userFactors(): Matrix {
    const { factors, biases } = this.factorization.users;
    return matrixOf(biases.length, this.rank, factors);
  }

  /** A row of factors for each item. */
  get itemFactors(): Matrix {
    const { factors, biases } = this.factorization.items;
    return matrixOf(biases.length, this.rank, factors);
  }

  /** The mean rating; 0 for implicit feedback, as are all the biases. */
  get globalBias(): number {
    return this.factorization.mean;
  }

  /** The bias of each user. */
  get userBiases(): number[] {
    return [...this.factorization.users.biases];
  }

  /** The bias of each item. */
  get itemBiases(): number[] {
    return [...this.factorization.items.biases];
  }

  /**
   * The rating, within the range of those in training; for implicit feedback, a preference from 0 to 1.
   * With an unknown user or item it is made of the biases that are known.
   */
  predict(user: Id | Newcomer, item: Id): number;
  /** The rating for each pair. */
  predict(pairs: readonly Pair[]): number[];
  /** Lazily, each pair with its rating. */
  predict(pairs: Dataset<Pair>): Dataset<Recommendation>;
  predict(first: Id | Newcomer | readonly Pair[] | Dataset<Pair>, item?: Id): unknown {
    const { factorization: model } = this;
    if (isDataset(first))
      return RECOMMENDER_BULK.neededBy('predict on a Dataset').predictAll(model, first);
    if (Array.isArray(first)) return first.map((pair: Pair) => predictPair(model, pair).rating);
    return predictionFor(model, tasteOf(model, first as Id), indexOf(model, 'items', item as Id));
  }

  /**
   * The `n` items that the user is most likely to choose and to like, best first. An unknown user gets
   * those with the most ratings.
   */
  recommend<User extends Id | Newcomer>(
    user: User,
    n = 10,
    candidates: Candidates = {},
  ): Recommendation<User>[] {
    return this.listFor(user, 'choice', n, candidates);
  }

  /** As `recommend`, but in MLlib's order: by the predicted rating alone, however obscure the item. */
  recommendProducts<User extends Id | Newcomer>(
    user: User,
    n = 10,
    candidates: Candidates = {},
  ): Recommendation<User>[] {
    return this.listFor(user, 'rating', n, candidates);
  }

  /** `recommendProducts` for every user. */
  recommendProductsForUsers(n = 10, candidates: Candidates = {}): Map<Id, Recommendation[]> {
    const { allow, deny } = candidates;
    const again = {
      ...candidates,
      allow: typeof allow === 'object' ? new Set(listOf('allow', allow)) : allow,
      deny: typeof deny === 'object' ? new Set(listOf('deny', deny)) : deny,
    };
    return new Map(this.users.map((user) => [user, this.recommendProducts(user, n, again)]));
  }

  /** The `n` users who would like the item most. An unknown item gets those with the most ratings. */
  recommendUsers(item: Id, n = 10, candidates: Candidates = {}): Recommendation[] {
    const { factorization: model } = this;
    const { ratings } = model;
    const index = indexOf(model, 'items', item);
    const hasSeen = (user: number): boolean =>
      ratings?.columns.subarray(ratings.offsets[user], ratings.offsets[user + 1]).includes(index) ??
      false;
    const filter = filterOf(model, 'users', n, candidates, ratings || index < 0 ? hasSeen : null);
    const top =
      index < 0
        ? busiest(model, 'users', n, filter)
        : best(model, 'users', vectorOf(model.items.factors, this.rank, index), n, filter);
    return top.map(({ index: user }) => {
      return {
        user: model.users.index.ids[user],
        item,
        rating: predictionFor(model, tasteAt(model, user), index),
      };
    });
  }

  /** The `n` items whose factors point most nearly as those of an item do, or of a basket of them. None for unknown ones. */
  similarItems(
    item: Id | Iterable<Id>,
    n = 10,
    candidates: Omit<Candidates, 'includeSeen'> = {},
  ): Similar[] {
    return this.similar('items', item, n, candidates);
  }

  /** As `similarItems`, for users. */
  similarUsers(
    user: Id | Iterable<Id>,
    n = 10,
    candidates: Omit<Candidates, 'includeSeen'> = {},
  ): Similar[] {
    return this.similar('users', user, n, candidates);
  }

  /**
   * Places a new user from their ratings, or from their items for implicit feedback. The model does not
   * change: pass the result in place of a user's id. Unknown items are passed over. If the model was trained with
   * times, give the oldest first, or give each its `eventTime`.
   */
  foldIn(ratings: Iterable<ItemRating>): Newcomer {
    return foldIn(this.factorization, ratings);
  }

  /**
   * A model that also has the new items among these rows of a catalogue, placed by their features with no training. This
   * one must have been trained with `setItemFeatures`, and does not change.
   */
  async withItems(rows: ItemRows): Promise<MatrixFactorizationModel> {
    const grown = await RECOMMENDER_BULK.neededBy('withItems').withItems(this.factorization, rows);
    return new MatrixFactorizationModel(grown).fitted(this.training, this.settings);
  }

  /** The metrics on ratings that the model was not trained on. docs/recommender.md defines them. */
  async evaluate<K extends number = 10>(
    data: Ratings,
    options: RecommenderEvaluationOptions<K> = {},
  ): Promise<RecommenderEvaluation<K>> {
    return RECOMMENDER_BULK.neededBy('evaluate').evaluate(this.factorization, data, options);
  }

  /** What its file holds. */
  protected contents(): ModelContents {
    return contentsOf(this.factorization);
  }

  private listFor<User extends Id | Newcomer>(
    user: User,
    by: 'rating' | 'choice',
    n: number,
    candidates: Candidates,
  ): Recommendation<User>[] {
    const { factorization: model } = this;
    const taste = tasteOf(model, user);
    return topItems(model, taste, by, n, candidates).map((index) => {
      const rating = predictionFor(model, taste, index);
      return { user, item: model.items.index.ids[index], rating };
    });
  }

  private similar(
    side: SideName,
    given: Id | Iterable<Id>,
    n: number,
    candidates: Candidates,
  ): Similar[] {
    const { factorization: model } = this;
    const { factors, index } = model[side];
    const ids =
      Symbol.iterator in Object(given) && typeof given !== 'string'
        ? listOf(side, given as Iterable<Id>)
        : [given as Id];
    const own = new Set(ids.map((id) => indexOf(model, side, id)).filter((row) => row >= 0));
    checkOptions(candidates, ['allow', 'deny']);
    const filter = filterOf(model, side, n, candidates, (row) => own.has(row));
    if (own.size === 0) return [];
    // Each of a basket counts alike, however popular.
    const query = new Float64Array(this.rank);
    for (const row of own) {
      const vector = vectorOf(factors, this.rank, row);
      const scale = own.size > 1 ? Math.sqrt(product(vector, factors, row)) || 1 : 1;
      vector.forEach((factor, j) => (query[j] += factor / scale));
    }
    const length = Math.sqrt(query.reduce((sum, factor) => sum + factor * factor, 0)) || 1;
    return best(model, side, query, n, filter, true).map(({ index: row, score }) => {
      return { id: index.ids[row], similarity: Math.max(-1, Math.min(1, score / length)) };
    });
  }
}

export function readRecommender(file: ModelFile): MatrixFactorizationModel {
  return new MatrixFactorizationModel(factorizationIn(file)).fitted(...readRecord(file));
}
