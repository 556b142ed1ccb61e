import { check, checkBoolean, checkFraction, checkOptions } from '../../base/checks';
import { checkInteger, checkNoSurplus, checkNonNegative, checkPositive } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { MAX_DIMENSION, MAX_RANK } from '../../base/limits';
import { keyOfSeed } from '../../base/random';
import { Dataset, defaultPartitions } from '../../core';
import { RATINGS_PER_PARTITION } from '../../io/ratings-reader';
import { Trainer } from '../../model/trainer';
import { warn } from '../../platform/scheduling';
import { numberingOf } from '../data/numbering';
import type { ItemRows } from '../model/bulk';
import type { Factorization } from '../model/factorization';
import { IdIndex } from '../model/ids';
import { MatrixFactorizationModel } from '../model/model';
import type { Ratings } from '../model/ratings';
import {
  itemsIn,
  learnEncodingOf,
  warnOfLostItems,
  withCatalogue,
  withNewItems,
} from './catalogue';
import { factorize } from './factorize';
import { strideOf } from './kernels/factors';
import { updated } from './update';

const DEFAULT_RANK = { ratings: 32, clicks: 64 };
/** The default rank is halved while the users and items would have more factors than this. */
const MAX_DEFAULT_FACTORS = 2 ** 27;
/** A thread holds the factors of all users, in under 4 GiB. */
const MAX_USER_FACTORS = 800_000_000;
/** `autoThread` gives a thread at least this many ratings. */
const RATINGS_PER_THREAD = 10_000;
/** New ratings up to this part of a model's are added without training all of it again. */
const MAX_UPDATE_PART = 0.01;
/** Only lengthened steps can overshoot. A loss that has then grown this many times over has diverged. */
const MAX_GROWTH = 10;

/**
 * A recommender by matrix factorisation, for ratings or for implicit feedback. From ratings it learns both
 * what users choose and how they rate it. Its penalties follow from the data.
 */
export class CollaborativeFiltering extends Trainer {
  private readonly own: {
    rank?: number;
    regParam?: number;
    alpha?: number;
    implicitPrefs?: boolean;
    keepRatings?: boolean;
    initialModel?: MatrixFactorizationModel;
    itemFeatures?: { rows: ItemRows; id: string | undefined };
    stepSize: number;
    dataPerIteration: number;
    autoThread: boolean;
  } = { stepSize: 1, dataPerIteration: 1, autoThread: true };

  /** The number of factors for each user and item: 1 to 1,024. Default 32, and 64 for implicit feedback. */
  setRank(rank: number): this {
    checkInteger('rank', rank, 1);
    this.own.rank = checkInteger('rank', rank, 1, MAX_RANK);
    return this;
  }

  /** λ, the penalty on the factors: 0 or more. Default: from the data. */
  setRegParam(regParam: number): this {
    this.own.regParam = checkNonNegative('regParam', regParam);
    return this;
  }

  /** Whether the numbers are counts of clicks, plays or purchases. Default: true if there are none, or all are 1. */
  setImplicitPrefs(implicitPrefs: boolean): this {
    this.own.implicitPrefs = checkBoolean('implicitPrefs', implicitPrefs);
    return this;
  }

  /** For implicit feedback, the confidence that a typical count adds: positive. Default: from the data. */
  setAlpha(alpha: number): this {
    this.own.alpha = checkPositive('alpha', alpha);
    return this;
  }

  /** For ratings, lengthens or shortens each step toward the optimum: a positive number. Default 1. */
  setStepSize(stepSize: number): this {
    this.own.stepSize = checkPositive('stepSize', stepSize);
    return this;
  }

  /** The part of the users and items that an iteration updates: above 0 and at most 1. Default 1. */
  setDataPerIteration(dataPerIteration: number): this {
    this.own.dataPerIteration = checkFraction('dataPerIteration', dataPerIteration);
    return this;
  }

  /** Whether to use fewer threads than the maximum where the data is small. Default true. */
  setAutoThread(autoThread: boolean): this {
    this.own.autoThread = checkBoolean('autoThread', autoThread);
    return this;
  }

  /**
   * Whether the model keeps its training ratings, which it needs to leave seen items out of its lists and
   * to be an initial model. Default: true, but false for over 50 million on a cluster.
   */
  setKeepRatings(keepRatings: boolean): this {
    this.own.keepRatings = checkBoolean('keepRatings', keepRatings);
    return this;
  }

  /**
   * Goes on from this model's factors and settings. It remembers its ratings, so give `fit` only the
   * new ones, which may have new users and items. With up to a hundredth as many as it has, and no penalty or
   * number of iterations set, only the users and items that they touch are trained.
   */
  setInitialModel(model: MatrixFactorizationModel): this {
    const holds = model instanceof MatrixFactorizationModel;
    this.own.initialModel = check('the initial model', model, holds, 'a MatrixFactorizationModel');
    return this;
  }

  /**
   * A catalogue with a row for each item, from which new and rare items get their places. `id` names its column of ids.
   * Default: one with a name such as `sku` or `movieId`, or the first.
   */
  setItemFeatures(rows: ItemRows, options: { id?: string } = {}): this {
    check(
      'the item features',
      rows,
      rows instanceof Dataset || Array.isArray(rows),
      'a table, or an array of objects',
    );
    const { id } = checkOptions(options, ['id']);
    this.own.itemFeatures = {
      rows,
      id: check('id', id, id === undefined || typeof id === 'string', "a column's name"),
    };
    return this;
  }

  /** The same as `fit`, under Splash's name. */
  train(data: Ratings, ...surplus: never[]): Promise<MatrixFactorizationModel> {
    return this.fit(data, ...surplus);
  }

  /** Trains a model. Of a repeated pair the last rating wins; implicit counts add up. */
  async fit(data: Ratings, ...surplus: never[]): Promise<MatrixFactorizationModel> {
    checkNoSurplus('fit', surplus, 'settings go through setters, such as setRank');
    const settings = { ...this.common, ...this.own };
    const { signal, seed, initialModel } = settings;
    let initial = initialModel?.factorization ?? null;
    if (initial && !initial.ratings) {
      const advice = 'train it with setKeepRatings(true), or train a new one on all the ratings';
      throw new SplashError(`the initial model has not kept its ratings; ${advice}`);
    }
    const { rows: itemRows, id = initial?.catalogue?.id } = settings.itemFeatures ?? {};
    const catalogue = itemRows && (await itemsIn(itemRows, id, signal));
    if (catalogue && initial?.catalogue) initial = withNewItems(initial, catalogue);
    const known = [initial?.users, initial?.items].map(
      (side) => side?.index.copy() ?? new IdIndex(),
    );
    const numbered = await numberingOf(data, signal, known);
    const { users, items, hasRatings, hasTimes } = numbered;
    const { implicitPrefs = initial?.objective.implicit ?? numbered.areClicks } = settings;
    const rows = users.ids.length + items.ids.length;
    const { rank = initial?.rank ?? defaultRank(implicitPrefs, rows) } = settings;
    if (!implicitPrefs && !hasRatings)
      throw new SplashError('the rows have no ratings, so they can only be implicit feedback');
    if (initial && (rank !== initial.rank || implicitPrefs !== initial.objective.implicit)) {
      throw new SplashError(
        `the initial model has rank ${initial.rank} and implicitPrefs ${initial.objective.implicit}, which cannot change`,
      );
    }
    if (implicitPrefs && settings.stepSize !== 1)
      warn('the step size has no effect on implicit feedback');
    checkSize('items', items.ids.length, rank, MAX_DIMENSION);
    checkSize('users', users.ids.length, rank, MAX_USER_FACTORS);

    const merging = {
      areCounts: implicitPrefs,
      isOrdered: hasTimes || initial?.recency !== undefined,
    };
    const isTuned = [settings.regParam, settings.alpha, settings.numIterations].some(
      (own) => own !== undefined,
    );
    if (
      initial &&
      initialModel &&
      !isTuned &&
      isSmallUpdate(initial, numbered.count, catalogue !== undefined)
    ) {
      const fresh = await (await numbered.byUser({ ...merging, earlier: null })).whole();
      const model = await updated(initial, fresh, numbered, signal);
      const kept = settings.keepRatings === false ? { ...model, ratings: null } : model;
      return new MatrixFactorizationModel(kept).fitted(
        initialModel.training,
        initialModel.settings,
      );
    }
    if (initial?.catalogue) warnOfLostItems(initial, catalogue);
    const encoding = catalogue && (await learnEncodingOf(catalogue, signal));

    const ratings = await numbered.byUser({ ...merging, earlier: initial?.ratings ?? null });
    const { count } = ratings;
    if (count === 0) throw new SplashError('there are no clicks: every count is 0');
    const { engine } = ratings.place;
    const { keepRatings = count <= engine.limits.keptEntries } = settings;
    const most =
      settings.maxThreadNum ||
      (data instanceof Dataset && !initial
        ? data.numPartitions
        : defaultPartitions(engine, count, RATINGS_PER_PARTITION));
    const threads = settings.autoThread
      ? Math.min(most, Math.ceil(count / RATINGS_PER_THREAD))
      : most;

    const lossHistory: number[] = [];
    const afterIteration = (loss: number, iterations: number): void => {
      const hasGrown =
        !implicitPrefs && settings.stepSize > 1 && loss > MAX_GROWTH * lossHistory[0];
      if (hasGrown || !Number.isFinite(loss)) throw diverged();
      const iteration = lossHistory.push(loss);
      settings.listener?.({ iteration, iterations, loss, threads });
    };
    const { factorization, converged, chosen } = await factorize(
      { ratings, users, items, rank, initial, implicit: implicitPrefs, hasTimes },
      { ...settings, keepRatings, threads, key: keyOfSeed(seed), afterIteration },
    );
    signal?.throwIfAborted();
    const training = {
      solver: implicitPrefs ? 'als' : 'variational',
      iterations: lossHistory.length,
      lossHistory,
      converged,
      stopReason: converged ? 'converged' : 'maxIterations',
    } as const;
    const { recency } = factorization;
    const fitted = { rank, ...chosen, ...(recency && { recency }), implicitPrefs, seed };
    const model = encoding
      ? await withCatalogue(factorization, catalogue, encoding, signal)
      : factorization;
    return new MatrixFactorizationModel(model).fitted(training, fitted);
  }
}

/** A model of format 1 has no choices to go by, and one without a catalogue needs a whole fit to get one. */
function isSmallUpdate(
  { ratings, objective, choices, catalogue }: Factorization,
  count: number,
  hasItems: boolean,
): boolean {
  const isReady =
    (objective.implicit || choices !== undefined) && (!hasItems || catalogue !== undefined);
  return isReady && count <= MAX_UPDATE_PART * (ratings?.columns.length ?? 0);
}

function diverged(): SplashError {
  return new SplashError('training diverged; lower the step size, or raise regParam');
}

function defaultRank(implicit: boolean, rows: number): number {
  let rank = DEFAULT_RANK[implicit ? 'clicks' : 'ratings'];
  while (rank > 4 && rank * rows > MAX_DEFAULT_FACTORS) rank /= 2;
  return rank;
}

function checkSize(what: string, count: number, rank: number, limit: number): void {
  if (count * strideOf(rank) <= limit) return;
  throw new SplashError(
    `${count} ${what} at rank ${rank} need more than ${limit} factors, the limit; lower the rank`,
  );
}
