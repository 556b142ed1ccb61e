// Learning what users choose: the rounds of choice-step.ts, on items and on users in turn.
import { Random } from '../../base/random';
import { sharedArray } from '../../linalg/typed-arrays';
import { factorize, solveFactored } from '../../linalg/cholesky';
import type { Penalties } from './choice-penalties';
import { CHOICES, choiceStep, type ChoiceRound } from './choice-step';
import { dueIn } from './half';
import { strideOf } from './kernels/factors';
import { copyVectors, symmetric, type Problem, type Schedule } from './problem';

export interface ChoiceSettings extends Schedule, Penalties {
  hasStrengths: boolean;
  key: number;
}

/** The factors are padded to the stride. */
export interface FittedChoices {
  users: Float32Array;
  items: Float32Array;
  converged: boolean;
}

/** The fewest passes of a fit that is left to end by itself, and the most. */
export const CHOICE_PASSES = 4;
const MAX_PASSES = 15;
/** It ends when a pass lowers the loss by less than this part. Lists gain nothing from further ones. */
const TOLERANCE = 0.02;

export async function fitChoices(
  problem: Problem,
  settings: ChoiceSettings,
): Promise<FittedChoices> {
  const { users, items, rank } = problem;
  const { dataPerIteration: part, hasStrengths, lambda, alpha, noiseNorm } = settings;
  const stride = strideOf(rank);
  const clicks = problem.ratings.count;

  const sums = { gram: stride * stride, loss: 1 };
  const none = new Float32Array(0);
  const [p, q] = [startingFactors(problem, noiseNorm, settings.key), items.newTable()];
  const opening = { alpha, hasStrengths, steps: 0, due: dueIn(0, 1), inverse: none, start: p };
  const empty = { factors: none, scalars: none };
  let ofUsers = await users.run<ChoiceRound, 'gram' | 'loss'>(
    choiceStep,
    { ...opening, others: empty },
    sums,
  );

  const iterations = settings.numIterations ?? Math.round(MAX_PASSES / part);
  const perPass = Math.round(1 / part);
  let [passLoss, lossBefore, converged] = [0, Infinity, false];
  for (let iteration = 0; iteration < iterations; iteration++) {
    // A row's system has a condition number of at most about 1 + α. It pays to solve it closely only
    // once the other side has settled.
    const steps =
      Math.ceil(Math.sqrt(alpha) / 2) +
      Number(settings.isRough) +
      Math.floor((iteration * part) / CHOICE_PASSES);
    const round = {
      alpha,
      hasStrengths,
      steps: Math.min(steps, rank),
      due: dueIn(iteration, part),
    };
    const against = (
      factors: Float32Array,
      scalars: Float32Array,
      gram: Float64Array,
    ): Omit<ChoiceRound, 'stride' | 'longest'> => ({
      ...round,
      others: { factors, scalars },
      inverse: inverseOf(symmetric(gram, stride, stride), stride, lambda),
    });
    const { gram } = await items.run(choiceStep, against(p, users.weights, ofUsers.gram), sums, {
      [CHOICES]: q,
    });
    ofUsers = await users.run(choiceStep, against(q, items.weights, gram), sums, { [CHOICES]: p });
    const loss = ofUsers.loss[0] / round.due.part + lambda * traceOf(gram, stride);
    settings.afterIteration(loss / clicks, iterations);
    passLoss += iteration === 0 ? loss : loss / perPass;
    if (iteration % perPass > 0) continue;
    converged =
      iteration / perPass + 1 >= CHOICE_PASSES && passLoss >= (1 - TOLERANCE) * lossBefore;
    if (converged && settings.numIterations === undefined) break;
    [passLoss, lossBefore] = [0, passLoss];
  }
  return { users: p, items: q, converged };
}

/** The users' factors: the initial model's, or random ones whose Gram matrix outweighs λ. */
function startingFactors(
  { users, rank, initial }: Problem,
  noiseNorm: number,
  key: number,
): Float32Array {
  const [stride, count] = [strideOf(rank), users.lengths.length];
  const factors = sharedArray(Float32Array, count * stride);
  const earlier = initial?.objective.implicit ? initial.users.factors : initial?.choices?.users;
  if (earlier) copyVectors(earlier, rank, factors, stride);
  const random = new Random(key);
  const step = (8 * Math.sqrt(noiseNorm / count)) / 2 ** 24;
  for (let user = (earlier?.length ?? 0) / rank; user < count; user++) {
    if (users.lengths[user] === 0) continue;
    for (let j = 0; j < rank; j++)
      factors[user * stride + j] = step * (random.below(2 ** 24) - 2 ** 23);
  }
  return factors;
}

function traceOf(matrix: Float64Array, size: number): number {
  let trace = 0;
  for (let j = 0; j < size; j++) trace += matrix[j * size + j];
  return trace;
}

/** (G + λI)⁻¹, with λ no less than 32 bits need. G is overwritten. */
function inverseOf(gram: Float64Array, size: number, lambda: number): Float32Array {
  const ridge = Math.max(lambda, 1e-5 * traceOf(gram, size), 1e-20);
  for (let j = 0; j < size; j++) gram[j * size + j] += ridge;
  factorize(gram, size);
  const inverse = new Float32Array(size * size);
  const column = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    column.fill(0)[j] = 1;
    inverse.set(solveFactored(gram, column), j * size);
  }
  return inverse;
}
