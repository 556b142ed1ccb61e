// From a matrix of ratings or of counts to a factorisation.
import { sharedCopy } from '../../linalg/typed-arrays';
import type { RatingRows } from '../data/rating-rows';
import { rowWeights, type Factorization, type Side, type SideName } from '../model/factorization';
import type { IdIndex } from '../model/ids';
import { penaltiesFor } from './choice-penalties';
import { CHOICE_PASSES, fitChoices } from './choices';
import { Half } from './half';
import { strideOf } from './kernels/factors';
import { unpadded, type Problem, type Schedule } from './problem';
import { fitRatings } from './ratings';
import { searchChoices } from './search';
import { strengthsOf, typicalCount } from './values';

export interface Given extends Pick<Problem, 'ratings' | 'rank' | 'initial'> {
  users: IdIndex;
  items: IdIndex;
  implicit: boolean;
  hasTimes: boolean;
}

export interface Settings extends Schedule {
  threads: number;
  signal: AbortSignal | undefined;
  keepRatings: boolean;
  regParam?: number;
  alpha?: number;
  stepSize: number;
  key: number;
}

export interface Factorized {
  factorization: Factorization;
  converged: boolean;
  chosen: { regParam: number; alpha?: number };
}

/** A user, or an item, with this many clicks weighs half as much as one with none. */
export const HALF_WEIGHT_AT = { users: 30, items: 200 };

export async function factorize(given: Given, settings: Settings): Promise<Factorized> {
  const { ratings, rank, initial, implicit } = given;
  const stride = strideOf(rank);
  const unit = implicit ? await typicalCount(ratings) : 0;
  const strengths = implicit ? await strengthsOf(ratings, unit) : null;
  const byUser = strengths ?? ratings;
  const earlier = initial?.objective.implicit ? initial.objective : undefined;
  // A λ that the user gives is that of the plain objective, in which all rows weigh the same.
  const isPlain =
    implicit && (settings.regParam !== undefined || (earlier && !earlier.halfWeightAt));
  const halfAt = isPlain ? undefined : HALF_WEIGHT_AT;
  const halfOf = async (rows: RatingRows, side: SideName): Promise<Half> => {
    const weights = sharedCopy(Float32Array, rowWeights(rows.lengths, halfAt?.[side]));
    // A row's products with matrices cost as much as `stride` of its entries.
    const data = await rows.split(settings.threads, stride, new Float64Array(weights));
    return new Half(data, rows, weights, stride);
  };
  const problemOf = async (rows: RatingRows): Promise<Problem> => {
    const users = await halfOf(rows, 'users');
    const items = await halfOf(await rows.transposed(), 'items');
    return { ratings: rows, users, items, rank, initial };
  };
  const problem = await problemOf(byUser);
  const common = {
    rank,
    ratings: settings.keepRatings ? await ratings.whole() : null,
    activity: new Int32Array(ratings.lengths),
    popularity: new Int32Array(problem.items.lengths),
  };

  const penalties = penaltiesFor(problem, settings.alpha ?? earlier?.alpha);
  const quiet = {
    ...penalties,
    hasStrengths: strengths !== null,
    key: settings.key,
    dataPerIteration: 1,
    afterIteration: () => undefined,
  };
  const searched = (lambda: number | undefined): ReturnType<typeof searchChoices> =>
    searchChoices(
      problem,
      { ...quiet, lambda: lambda ?? penalties.lambda },
      {
        lambda: lambda === undefined && penalties.isRough,
        recency: given.hasTimes && !initial?.recency,
        problemOf,
        halfWeightAt: halfAt?.items,
        signal: settings.signal,
      },
    );
  const { alpha } = penalties;
  const weighting = halfAt && { halfWeightAt: halfAt.items };

  if (implicit) {
    const { lambda, recency = initial?.recency } = await searched(
      settings.regParam ?? earlier?.lambda,
    );
    const { converged, ...fitted } = await fitChoices(problem, {
      ...quiet,
      ...settings,
      lambda,
      alpha,
    });
    const sideOf = (name: SideName): Side => ({
      index: given[name],
      factors: unpadded(fitted[name], stride, rank),
      biases: new Float32Array(given[name].ids.length),
    });
    const objective = { implicit, lambda, alpha, unit, ...weighting };
    const sides = { users: sideOf('users'), items: sideOf('items') };
    return {
      factorization: { ...common, ...sides, mean: 0, range: [0, 1], objective, recency },
      converged,
      chosen: { regParam: lambda, alpha },
    };
  }

  const hasSchedule = settings.numIterations !== undefined;
  const { lambda: choiceLambda, recency = initial?.recency } = await searched(
    hasSchedule ? penalties.lambda : undefined,
  );
  const choices = await fitChoices(problem, {
    ...quiet,
    lambda: choiceLambda,
    numIterations: Math.min(CHOICE_PASSES, settings.numIterations ?? Infinity),
  });
  const { prior, lambda, converged, ...fitted } = await fitRatings(problem, choices.items, {
    ...settings,
    lambda: settings.regParam,
  });
  const factorization: Factorization = {
    ...common,
    ...fitted,
    users: { index: given.users, ...fitted.users },
    items: { index: given.items, ...fitted.items },
    objective: { implicit },
    recency,
    choices: {
      lambda: choiceLambda,
      alpha,
      ...weighting,
      users: unpadded(choices.users, stride, rank),
      items: unpadded(choices.items, stride, rank),
      prior,
    },
  };
  return { factorization, converged, chosen: { regParam: lambda } };
}
