// Learning how users rate: the rounds of rating-step.ts, on users and on items in turn.
import type { Summand } from '../../core';
import { mlMatrix } from '../../linalg/matrix';
import type { RatingPrior, Side, SideName } from '../model/factorization';
import { dueIn, type Table } from './half';
import { BATCH, LANES, strideOf, type At } from './kernels/factors';
import { Prior, type RowsByLength } from './prior';
import { copyVectors, type Context, type Schedule, type Stage } from './problem';
import { ratingStep, type RatingSums, type RowPrior } from './rating-step';

export interface RatingSettings extends Schedule {
  lambda: number | undefined;
  stepSize: number;
  /** Of all the ratings. */
  mean: number;
  spread: number;
  rowsByLength: Record<SideName, RowsByLength>;
  /** The first items, and σ², in the model to go on from. */
  earlier: (Omit<Side, 'index'> & { noise: number | undefined }) | undefined;
}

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

export class RatingStage implements Stage {
  /** They are standardised. */
  readonly tables: Record<SideName, { p: Table; bias: Table }>;
  /** Round 0 gives the items their first factors. Then an iteration has a round of users and one of items. */
  readonly state = {
    round: 0,
    noise: NOISE.first,
    divergence: 0,
    loss: Infinity,
    prunes: false,
    prunedPasses: 0,
    converged: false,
  };
  private readonly priors: Record<SideName, Prior>;
  private readonly sums: RatingSums;
  /** In the kernel's memory. */
  private readonly prior: Float32Array[];
  private readonly rotation: Float32Array;
  private readonly scratch: { batches: At[]; deviations: Float32Array };

  /** The directions of the items' `choices` are where their factors start. */
  constructor(
    private readonly context: Context,
    private readonly settings: RatingSettings,
    private readonly choices: Record<SideName, Table>,
    private readonly report: (loss: number, iterations: number) => void,
  ) {
    const { thread, rank, workspace } = context;
    const { stride, floats, kernels } = workspace;
    const wide = stride + LANES;
    const [users, items] = [context.users, context.items].map((half) => {
      return { p: half.newTable(stride), bias: half.newTable(1) };
    });
    this.tables = { users, items };
    const priorOf = (side: SideName): Prior =>
      new Prior(settings.rowsByLength[side], rank, (state) => thread.keep(state));
    this.priors = { users: priorOf('users'), items: priorOf('items') };
    const [features, targets, moments, deviations, errors] = [2, 2, 2, 1, 0].map((power) =>
      thread.keep(thread.allocate(Float64Array, wide ** power)),
    );
    this.sums = { features, targets, moments, deviations, errors };
    this.state.noise = settings.earlier?.noise ?? NOISE.first;
    thread.keep(this.state);

    this.prior = [(stride + 2) * wide, wide, wide, wide].map(floats);
    this.rotation = floats(stride * stride);
    const batches = [0, 1, 2].map(() => floats(BATCH * wide).byteOffset);
    this.scratch = { batches, deviations: floats(wide) };
    const [W, pi, u, m] = this.prior.map(({ byteOffset }) => byteOffset);
    kernels.setPrior(W, pi, u, m, this.scratch.deviations.byteOffset);
    // Steps to twice the minimum along a line or beyond diverge, and the root keeps usual sizes short of that.
    const { mean, spread, stepSize } = settings;
    kernels.setRatings(1 / spread, -mean / spread, stepSize ** 0.25);
  }

  solve(): void {
    if (this.state.round === 0) return this.startItems();
    const { context, settings, side, iteration } = this;
    const turns = side === 'users' && iteration > 0;
    if (turns) this.turnItems();
    this.priorOf(side).forEach((values, k) => this.prior[k].set(values));
    const round = {
      ...this.tables[side],
      choice: this.choices[side],
      typicalLength: this.priors[side].typicalLength,
      turn: turns ? this.rotation.byteOffset : 0,
      // The rows start at zero, and so have further to go to an initial model's accuracy.
      steps: settings.earlier && iteration === 0 ? 4 * CG_STEPS : CG_STEPS,
      due: dueIn(iteration, settings.dataPerIteration),
    };
    context[side].sweep(ratingStep(context.workspace, round, this.sums, this.scratch));
  }

  summands(): Summand[] {
    const { context, side } = this;
    const { p, bias } = this.tables[side];
    return [
      ...Object.values(this.sums).map((values) => ({ values })),
      ...context[side].published(context.workspace, p.values, bias.values),
    ];
  }

  learn(): boolean {
    const { state, side, iteration, sums, priors } = this;
    const { count, rank } = this.context;
    const { lambda, spread, numIterations, dataPerIteration: part } = this.settings;
    if (state.round++ === 0) {
      priors.items.moments.set(sums.deviations.subarray(0, rank));
      return false;
    }
    // A given λ is what holds the factors back, and pruning on top of it would leave none.
    const prunes = state.prunes && lambda === undefined;
    const divergence = priors[side].learn(sums, this.priorOf(side), state.noise, prunes);
    const errors = sums.errors[0] / count;
    const variance = varianceOfPredictions(priors.users, priors.items);
    const noise = errors + (state.prunes ? 1 : GROWTH.part) * variance;
    state.noise = Math.min(NOISE.max, Math.max(NOISE.min, noise));
    if (side === 'users') {
      state.divergence = divergence;
      return false;
    }
    // The free energy, as the RMSE that would cost as much with nothing learned.
    const complexity = (state.divergence + divergence) / count;
    const loss = spread * Math.sqrt(errors + variance) * Math.exp(complexity);
    const iterations = numIterations ?? Math.round(MAX_PASSES / part);
    this.report(loss, iterations);
    const gain = Math.log(state.loss / loss) / part;
    state.loss = loss;
    state.converged = state.prunes && ++state.prunedPasses * part > 1 && Math.abs(gain) < TOLERANCE;
    state.prunes ||= (iteration + 1) * part >= GROWTH.passes && gain < GROWTH.gain;
    const isDone = state.converged && numIterations === undefined;
    return isDone || iteration + 1 >= iterations || !Number.isFinite(loss);
  }

  /** The users' prior as a model has it, and λ: the mean of u, in standardised units. */
  learned(): { prior: RatingPrior; lambda: number } {
    const { rank, workspace } = this.context;
    const { lambda, spread } = this.settings;
    const wide = workspace.stride + LANES;
    const [W, pi, u] = this.priorOf('users');
    const { places, typicalLength } = this.priors.users;
    const features = [...places, workspace.stride + 1];
    const prior = {
      regression: Float32Array.from(features.flatMap((j) => places.map((k) => W[j * wide + k]))),
      precisions: places.map((k) => pi[k]),
      penalties: places.map((k) => u[k]),
      typicalLength,
      spread,
      noise: this.state.noise,
    };
    return { prior, lambda: lambda ?? u.reduce((sum, penalty) => sum + penalty) / rank };
  }

  private get side(): SideName {
    return this.state.round % 2 === 0 ? 'items' : 'users';
  }

  private get iteration(): number {
    return (this.state.round - 1) >> 1;
  }

  private priorOf(side: SideName): RowPrior {
    const other = this.priors[side === 'users' ? 'items' : 'users'];
    return this.priors[side].against(other, this.state.noise, this.settings.lambda);
  }

  /** Goes over to the principal axes, but for the users' factors, which turn as they are solved. */
  private turnItems(): void {
    const { items, rank, workspace } = this.context;
    const { kernels, others, stride } = workspace;
    this.rotation.set(alignAxes(this.priors.users, this.priors.items, rank));
    kernels.rotate(others.factors.byteOffset, items.total, this.rotation.byteOffset);
    const { values } = this.tables.items.p;
    values.set(others.factors.subarray(stride * items.first).subarray(0, values.length));
  }

  /** The items' first factors and biases. The mean squares of the factors are summed as `deviations`. */
  private startItems(): void {
    const { items, rank, count, workspace } = this.context;
    const { earlier, spread } = this.settings;
    const { stride } = workspace;
    const [factors, biases] = [this.tables.items.p.values, this.tables.items.bias.values];
    const choices = this.choices.items.values;
    if (earlier) {
      const [from, to] = [items.first, items.first + items.count];
      const own = earlier.factors.subarray(rank * from, rank * to);
      copyVectors(own, rank, factors, stride, 1 / Math.sqrt(spread));
      copyVectors(earlier.biases.subarray(from, to), 1, biases, 1, 1 / spread);
    }
    const known = earlier?.biases.length ?? 0;
    const moments = this.sums.deviations;
    items.sweep({
      reads: [],
      writes: [],
      sums: [moments],
      process(row) {
        const at = stride * (row.index - items.first);
        let squares = 1e-36;
        for (let k = 0; k < rank; k++) squares += choices[at + k] * choices[at + k];
        const [scale, share] = [1 / Math.sqrt(squares), row.count / count];
        for (let k = 0; k < rank; k++) {
          if (row.index >= known) factors[at + k] = scale * choices[at + k];
          moments[k] += share * factors[at + k] * factors[at + k];
        }
      },
      flush: () => undefined,
    });
  }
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
