// Learning what users choose: the rounds of choice-step.ts, on items and on users in turn.
import { subKey } from '../../base/random';
import type { Summand } from '../../core';
import { factorize, solveFactored } from '../../linalg/cholesky';
import type { SideName } from '../model/factorization';
import type { Penalties } from './choice-penalties';
import { choiceStep, type ChoiceSums } from './choice-step';
import { dueIn, type Table } from './half';
import { BATCH } from './kernels/factors';
import { copyVectors, symmetric, type Context, type Schedule, type Stage } from './problem';

export interface ChoiceSettings extends Schedule, Penalties {
  hasStrengths: boolean;
  key: number;
  /** The first users' factors in the model to go on from. */
  earlier: Float32Array | undefined;
}

/** The fewest passes of a fit that is left to end by itself, and the most. */
export const CHOICE_PASSES = 4;
const MAX_PASSES = 15;
/** It ends when a pass lowers the loss by less than this part. Lists gain nothing from further ones. */
const TOLERANCE = 0.02;

export class ChoiceStage implements Stage {
  readonly factors: Record<SideName, Table>;
  /** Round 0 gives the users their first factors. Then an iteration has a round of items and one of users. */
  readonly state = { round: 0, penalty: 0, passLoss: 0, lossBefore: Infinity, converged: false };
  private readonly sums: ChoiceSums;
  private readonly inverse: Float32Array;
  private readonly batch: number;

  constructor(
    private readonly context: Context,
    private readonly settings: ChoiceSettings,
    private readonly report: (loss: number, iterations: number) => void,
  ) {
    const { thread, users, items, workspace } = context;
    const { stride, floats, kernels } = workspace;
    this.factors = { users: users.newTable(stride), items: items.newTable(stride) };
    const [gram, loss] = [stride * stride, 1].map((length) =>
      thread.keep(thread.allocate(Float64Array, length)),
    );
    this.sums = { gram, loss };
    thread.keep(this.state);
    this.inverse = floats(stride * stride);
    this.batch = floats(BATCH * stride).byteOffset;
    kernels.setChoices(this.inverse.byteOffset, settings.alpha, workspace.list());
  }

  solve(): void {
    const { context, settings, side, iteration, sums } = this;
    const { workspace, rank } = context;
    const { dataPerIteration: part, alpha, lambda, hasStrengths } = settings;
    // A row's system has a condition number of at most about 1 + α. It pays to solve it closely only
    // once the other side has settled.
    const steps =
      Math.ceil(Math.sqrt(alpha) / 2) +
      Number(settings.isRough) +
      Math.floor((iteration * part) / CHOICE_PASSES);
    const isOpening = this.state.round === 0;
    if (isOpening) this.startUsers();
    else invert(sums.gram, workspace.stride, lambda, this.inverse);
    const { weights, first } = context[side];
    const round = {
      p: this.factors[side],
      weights,
      first,
      hasStrengths,
      steps: isOpening ? 0 : Math.min(steps, rank),
      due: dueIn(iteration, part),
    };
    context[side].sweep(choiceStep(workspace, round, sums, this.batch));
  }

  summands(): Summand[] {
    const { context, side } = this;
    const half = context[side];
    return [
      ...Object.values(this.sums).map((values) => ({ values })),
      ...half.published(context.workspace, this.factors[side].values, half.weights),
    ];
  }

  learn(): boolean {
    const { state, side, iteration, sums, context } = this;
    const { numIterations, dataPerIteration: part, lambda } = this.settings;
    if (side === 'items') state.penalty = lambda * traceOf(sums.gram, context.workspace.stride);
    if (state.round++ === 0 || side === 'items') return false;
    const iterations = numIterations ?? Math.round(MAX_PASSES / part);
    const perPass = Math.round(1 / part);
    const loss = sums.loss[0] / dueIn(iteration, part).part + state.penalty;
    this.report(loss / context.count, iterations);
    state.passLoss += iteration === 0 ? loss : loss / perPass;
    if (iteration % perPass === 0) {
      const isLevel = state.passLoss >= (1 - TOLERANCE) * state.lossBefore;
      state.converged = iteration / perPass + 1 >= CHOICE_PASSES && isLevel;
      [state.passLoss, state.lossBefore] = [0, state.passLoss];
    }
    const isDone = state.converged && numIterations === undefined;
    return isDone || iteration + 1 >= iterations || !Number.isFinite(loss);
  }

  private get side(): SideName {
    return this.state.round % 2 === 0 ? 'users' : 'items';
  }

  private get iteration(): number {
    return (this.state.round - 1) >> 1;
  }

  /** The initial model's factors, or random ones whose Gram matrix outweighs λ. */
  private startUsers(): void {
    const { users, rank, workspace } = this.context;
    const { earlier = new Float32Array(0), noiseNorm, key } = this.settings;
    const { values } = this.factors.users;
    const own = earlier.subarray(rank * users.first, rank * (users.first + users.count));
    copyVectors(own, rank, values, workspace.stride);
    const step = (8 * Math.sqrt(noiseNorm / users.total)) / 2 ** 32;
    for (let row = own.length / rank; row < users.count; row++) {
      if (users.lengths[row] === 0) continue;
      const ownKey = subKey(key, users.first + row);
      for (let j = 0; j < rank; j++) values[row * workspace.stride + j] = step * subKey(ownKey, j);
    }
  }
}

function traceOf(matrix: Float64Array, size: number): number {
  let trace = 0;
  for (let j = 0; j < size; j++) trace += matrix[j * size + j];
  return trace;
}

/** (G + λI)⁻¹, with λ no less than 32 bits need. Of G the lower triangle is given. */
function invert(lower: Float64Array, size: number, lambda: number, inverse: Float32Array): void {
  const gram = symmetric(lower, size, size);
  const ridge = Math.max(lambda, 1e-5 * traceOf(gram, size), 1e-20);
  for (let j = 0; j < size; j++) gram[j * size + j] += ridge;
  factorize(gram, size);
  const column = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    column.fill(0)[j] = 1;
    inverse.set(solveFactored(gram, column), j * size);
  }
}
