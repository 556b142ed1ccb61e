// From a matrix of ratings or of counts to a factorisation.
import { subKey } from '../../base/random';
import { sharedCopy } from '../../linalg/typed-arrays';
import type { RatingRows } from '../data/rating-rows';
import { rowWeights, type Factorization, type Side, type SideName } from '../model/factorization';
import type { IdIndex } from '../model/ids';
import { bestMultiple, heldOutNdcg, holdOut, penaltiesFor } from './choice-penalties';
import { CHOICE_PASSES, fitChoices } from './choices';
import { Half } from './half';
import { strideOf } from './kernels/factors';
import { unpadded, type Problem, type Schedule } from './problem';
import { fitRatings } from './ratings';
import { strengthsOf, typicalCount } from './values';

export interface Given extends Pick<Problem, 'ratings' | 'rank' | 'initial'> {
  users: IdIndex;
  items: IdIndex;
  implicit: boolean;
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
const HALF_WEIGHT_AT = { users: 30, items: 200 };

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
  async function searchedLambda(): Promise<number> {
    const split = penalties.isRough && (await holdOut(byUser, subKey(settings.key, 1)));
    if (!split) return penalties.lambda;
    // An initial model has seen the held-out clicks.
    const trial = { ...(await problemOf(split.training)), initial: null };
    const { lambda } = penaltiesFor(trial, penalties.alpha);
    const multiple = await bestMultiple(async (multiple) => {
      const schedule = { lambda: multiple * lambda, numIterations: CHOICE_PASSES - 1 };
      const factors = await fitChoices(trial, { ...quiet, ...schedule });
      return heldOutNdcg(split, factors, stride, settings.signal);
    });
    return multiple * penalties.lambda;
  }
  const { alpha } = penalties;
  const weighting = halfAt && { halfWeightAt: halfAt.items };

  if (implicit) {
    const lambda = settings.regParam ?? earlier?.lambda ?? (await searchedLambda());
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
      factorization: { ...common, ...sides, mean: 0, range: [0, 1], objective },
      converged,
      chosen: { regParam: lambda, alpha },
    };
  }

  const hasSchedule = settings.numIterations !== undefined;
  const choiceLambda = hasSchedule ? penalties.lambda : await searchedLambda();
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
