// Learning how users rate: the rounds of rating-step.ts, on users and on items in turn.
import { mlMatrix } from '../../linalg/matrix';
import { sharedArray } from '../../linalg/typed-arrays';
import type { Factorization, RatingPrior, Side } from '../model/factorization';
import { dueIn, type Half } from './half';
import { LANES, strideOf, type Others } from './kernels/factors';
import { Prior } from './prior';
import { copyVectors, unpadded, type Problem, type Schedule } from './problem';
import { BIAS, FACTORS, ratingStep, type RatingRound } from './rating-step';
import { momentsOf } from './values';

export interface RatingSettings extends Schedule {
  lambda: number | undefined;
  stepSize: number;
}

export interface FittedRatings extends Pick<Factorization, 'mean' | 'range'> {
  users: Omit<Side, 'index'>;
  items: Omit<Side, 'index'>;
  prior: RatingPrior;
  /** The mean of u, in standardised units. */
  lambda: number;
  converged: boolean;
}

/** What changes from round to round. */
type Varying = Pick<RatingRound, 'others' | 'steps' | 'due' | 'rotation'>;

/** σ², of standardised ratings. */
const NOISE = { first: 0.7, min: 1e-6, max: 1 };
/**
 * The factors grow for at least this many passes, until one lowers the loss by less than `gain`. Only then
 * are the useless ones pruned. Till then those inflate the posterior's variance, of which σ² takes a `part`.
 */
const GROWTH = { passes: 3, gain: 0.015, part: 0.25 };
/** Training ends when a pass, after the first that prunes, changes the loss by less than this part. */
const TOLERANCE = 0.005;
const MAX_PASSES = 60;
const CG_STEPS = 2;

/** `choices` are the items' choice factors, whose directions are where their factors start. */
export async function fitRatings(
  problem: Problem,
  choices: Float32Array,
  settings: RatingSettings,
): Promise<FittedRatings> {
  const { users, items, rank, initial } = problem;
  const { lambda, dataPerIteration: part } = settings;
  const { mean, spread, range } = await momentsOf(problem.ratings);
  const { count } = problem.ratings;
  const stride = strideOf(rank);
  const [wide, square] = [stride + LANES, (stride + LANES) ** 2];
  const lengths = {
    features: square,
    targets: square,
    moments: square,
    deviations: wide,
    errors: 1,
  };
  const [ofUsers, ofItems] = [users, items].map((half) => new Prior(half.lengths, rank));
  // Steps to twice the minimum along a line or beyond diverge, and the root keeps usual sizes short of that.
  const shape = { scale: 1 / spread, shift: -mean / spread, relaxation: settings.stepSize ** 0.25 };
  let noise = initial?.choices?.prior.noise ?? NOISE.first;
  let [prunes, prunedPasses, converged] = [false, 0, false];

  /** Writes the half's new factors and biases, and gives the expected squared error. */
  async function update(
    half: Half,
    [own, other]: Prior[],
    round: Varying,
    { factors, scalars }: Others,
  ): Promise<number> {
    const prior = own.against(other, noise, lambda);
    const whole = { ...shape, ...round, prior, typicalLength: own.typicalLength };
    const sums = await half.run(ratingStep, whole, lengths, {
      [FACTORS]: factors,
      [BIAS]: scalars,
    });
    // A given λ is what holds the factors back, and pruning on top of it would leave none.
    own.learn(sums, prior, noise, prunes && lambda === undefined);
    const [errors, variance] = [sums.errors[0] / count, varianceOfPredictions(own, other)];
    noise = Math.min(
      NOISE.max,
      Math.max(NOISE.min, errors + (prunes ? 1 : GROWTH.part) * variance),
    );
    return errors + variance;
  }

  const p = { factors: users.newTable(), scalars: users.newTable(1) };
  const q = startingItems(problem, choices, spread, ofItems);
  let loss = Infinity;
  const iterations = settings.numIterations ?? Math.round(MAX_PASSES / part);
  for (let iteration = 0; iteration < iterations; iteration++) {
    const matrix = iteration > 0 ? alignAxes(ofUsers, ofItems, rank) : undefined;
    // The rows start at zero, and so have further to go to an initial model's accuracy.
    const steps = initial && iteration === 0 ? 4 * CG_STEPS : CG_STEPS;
    const roundOf = (others: Others, ofOthers: boolean): Varying => {
      return {
        others,
        steps,
        due: dueIn(iteration, part),
        rotation: matrix && { matrix, ofOthers },
      };
    };
    await update(users, [ofUsers, ofItems], roundOf(q, true), p);
    const squares = await update(items, [ofItems, ofUsers], roundOf(p, false), q);
    // The free energy, as the RMSE that would cost as much with nothing learned.
    const complexity = (ofUsers.divergence + ofItems.divergence) / count;
    const before = loss;
    loss = spread * Math.sqrt(squares) * Math.exp(complexity);
    settings.afterIteration(loss, iterations);
    const gain = Math.log(before / loss) / part;
    converged = prunes && ++prunedPasses * part > 1 && Math.abs(gain) < TOLERANCE;
    if (converged && settings.numIterations === undefined) break;
    prunes ||= (iteration + 1) * part >= GROWTH.passes && gain < GROWTH.gain;
  }

  const sideOf = ({ factors, scalars }: Others): Omit<Side, 'index'> => ({
    factors: unpadded(factors, stride, rank, Math.sqrt(spread)),
    biases: unpadded(scalars, 1, 1, spread),
  });
  const [W, pi, u] = ofUsers.against(ofItems, noise, lambda);
  const { places, typicalLength } = ofUsers;
  const features = [...places, stride + 1];
  const prior = {
    regression: Float32Array.from(features.flatMap((j) => places.map((k) => W[j * wide + k]))),
    precisions: places.map((k) => pi[k]),
    penalties: places.map((k) => u[k]),
    typicalLength,
    spread,
    noise,
  };
  const meanPenalty = u.reduce((sum, penalty) => sum + penalty) / rank;
  return {
    users: sideOf(p),
    items: sideOf(q),
    mean,
    range,
    prior,
    lambda: lambda ?? meanPenalty,
    converged,
  };
}

/** The mean variance of a training rating's prediction, under the posterior. */
function varianceOfPredictions(a: Prior, b: Prior): number {
  const bias = a.places[a.places.length - 1];
  let variance = a.uncertainty[bias] + b.uncertainty[bias];
  for (const k of a.places.slice(0, -1))
    variance +=
      a.uncertainty[k] * (b.moments[k] + b.uncertainty[k]) + a.moments[k] * b.uncertainty[k];
  return variance;
}

/**
 * Turns both priors to the principal axes of the factors, and gives the matrix that turns the factors. That
 * changes no prediction, and lets a variance for each axis tell the useful directions from the others.
 */
function alignAxes(users: Prior, items: Prior, rank: number): Float32Array {
  const { Matrix, EigenvalueDecomposition } = mlMatrix();
  const both = users.covariance.map((sum, j) => sum + items.covariance[j]);
  const matrix = Matrix.from1DArray(rank, rank, both as unknown as number[]);
  const { eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const axes = eigenvectorMatrix.transpose().to2DArray().reverse();
  users.rotate(axes);
  items.rotate(axes);
  const stride = strideOf(rank);
  const rotation = new Float32Array(stride * stride);
  axes.forEach((axis, k) => axis.forEach((a, j) => (rotation[j * stride + k] = a)));
  return rotation;
}

/** The items' first factors and biases, whose mean squares go to their prior. */
function startingItems(
  { items: { lengths }, ratings, rank, initial }: Problem,
  choices: Float32Array,
  spread: number,
  { moments }: Prior,
): Others {
  const stride = strideOf(rank);
  const factors = sharedArray(Float32Array, choices.length);
  const scalars = sharedArray(Float32Array, lengths.length);
  if (initial) {
    copyVectors(initial.items.factors, rank, factors, stride, 1 / Math.sqrt(spread));
    copyVectors(initial.items.biases, 1, scalars, 1, 1 / spread);
  }
  const known = initial?.items.biases.length ?? 0;
  for (let item = 0, at = 0; item < lengths.length; item++, at += stride) {
    let squares = 1e-36;
    for (let k = 0; k < rank; k++) squares += choices[at + k] * choices[at + k];
    const [scale, share] = [1 / Math.sqrt(squares), lengths[item] / ratings.count];
    for (let k = 0; k < rank; k++) {
      if (item >= known) factors[at + k] = scale * choices[at + k];
      moments[k] += share * factors[at + k] * factors[at + k];
    }
  }
  return { factors, scalars };
}
