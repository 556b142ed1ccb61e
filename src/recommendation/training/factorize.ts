// From a matrix of ratings or of counts to a factorisation.
import { splitForThreads, type RatingRows } from '../data/rating-rows';
import { rowWeights, type Factorization, type Side, type SideName } from '../model/factorization';
import type { IdIndex } from '../model/ids';
import { alternate } from './alternation';
import { penaltiesFor } from './choice-penalties';
import { CHOICE_PASSES } from './choices';
import { strideOf } from './kernels/factors';
import { rowsByLengthOf } from './prior';
import { unpadded, type Problem, type Schedule } from './problem';
import { searchChoices } from './search';
import { momentsOf, strengthsOf, typicalCount } from './values';

export interface Given extends Pick<Problem, 'ratings' | 'rank'> {
  users: IdIndex;
  items: IdIndex;
  implicit: boolean;
  hasTimes: boolean;
  /** The model to go on from. Its users and its items are the first ones here, in the same order. */
  initial: Factorization | null;
}

export interface Settings extends Schedule, Pick<Problem, 'maxThreadNum'> {
  /** The number of logical threads. */
  threads: number;
  signal: AbortSignal | undefined;
  keepRatings: boolean;
  regParam?: number;
  alpha?: number;
  stepSize: number;
  key: number;
  afterIteration(loss: number, iterations: number): void;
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
  const { threads, maxThreadNum, numIterations, dataPerIteration, afterIteration } = settings;
  const problemOf = async (rows: RatingRows): Promise<Problem> => {
    const sides = [rows, await rows.transposed()];
    const weights = [halfAt?.users, halfAt?.items].map((at, s) => rowWeights(sides[s].lengths, at));
    // A row's products with matrices cost as much as `stride` of its entries.
    const { data, edges } = await splitForThreads(sides, weights, threads, stride);
    const [users, items] = sides.map(({ lengths }, s) => ({ lengths, edges: edges[s] }));
    return { ratings: rows, data, users, items, rank, maxThreadNum };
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
    earlier: initial?.objective.implicit ? initial.users.factors : initial?.choices?.users,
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
    const choices = { ...quiet, lambda, numIterations, dataPerIteration };
    const { converged, ...fitted } = await alternate(problem, { choices }, afterIteration);
    const sideOf = (name: SideName): Side => ({
      index: given[name],
      factors: unpadded(fitted[name].choices, stride, rank),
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

  const hasSchedule = numIterations !== undefined;
  const { lambda: choiceLambda, recency = initial?.recency } = await searched(
    hasSchedule ? penalties.lambda : undefined,
  );
  const { mean, spread, range } = await momentsOf(problem.ratings);
  const passes = Math.min(CHOICE_PASSES, numIterations ?? Infinity);
  const stages = {
    choices: { ...quiet, lambda: choiceLambda, numIterations: passes },
    ratings: {
      numIterations,
      dataPerIteration,
      lambda: settings.regParam,
      stepSize: settings.stepSize,
      mean,
      spread,
      rowsByLength: {
        users: rowsByLengthOf(problem.users.lengths),
        items: rowsByLengthOf(problem.items.lengths),
      },
      earlier: initial
        ? {
            factors: initial.items.factors,
            biases: initial.items.biases,
            noise: initial.choices?.prior.noise,
          }
        : undefined,
    },
  };
  const { learned, converged, ...fitted } = await alternate(problem, stages, afterIteration);
  const { prior, lambda } = learned as NonNullable<typeof learned>;
  const sideOf = (name: SideName): Side => ({
    index: given[name],
    factors: unpadded(fitted[name].factors, stride, rank, Math.sqrt(spread)),
    biases: unpadded(fitted[name].biases, 1, 1, spread),
  });
  const factorization: Factorization = {
    ...common,
    mean,
    range,
    users: sideOf('users'),
    items: sideOf('items'),
    objective: { implicit },
    recency,
    choices: {
      lambda: choiceLambda,
      alpha,
      ...weighting,
      users: unpadded(fitted.users.choices, stride, rank),
      items: unpadded(fitted.items.choices, stride, rank),
      prior,
    },
  };
  return { factorization, converged, chosen: { regParam: lambda } };
}
