// A whole fit as one program in lockstep: the stage of choices, and for ratings then that of ratings.
import { runInLockstep, threadsThatPay, withContext } from '../../core';
import type { LockstepThread, Summand } from '../../core';
import { joined } from '../../linalg/typed-arrays';
import type { SideName } from '../model/factorization';
import { CHOICE_PASSES, ChoiceStage, type ChoiceSettings } from './choices';
import { Half } from './half';
import { strideOf, workspaceOf } from './kernels/factors';
import type { Problem } from './problem';
import { RatingStage, type RatingSettings } from './ratings';

export interface Stages {
  choices: ChoiceSettings;
  ratings?: RatingSettings;
}

interface Plan extends Stages {
  edges: Record<SideName, number[]>;
  rank: number;
  /** The number of ratings, and the most in a row. */
  count: number;
  longest: number;
}

/** Vectors are padded to the stride. Without a stage of ratings there are only `choices`. */
type Vectors = Record<'choices' | 'factors' | 'biases', Float32Array>;

export interface Alternated extends Record<SideName, Vectors> {
  learned: ReturnType<RatingStage['learned']> | undefined;
  converged: boolean;
}

type Progress = [loss: number, iterations: number];

/** About how many ratings times factors a thread goes through in a millisecond of a round. */
const FACTORS_PER_MILLI = 1_000_000;

/** `afterIteration` hears of the last stage. */
export async function alternate(
  { ratings: rows, data, users, items, rank, maxThreadNum }: Problem,
  stages: Stages,
  afterIteration?: (...progress: Progress) => void,
): Promise<Alternated> {
  const { engine, signal } = rows.place;
  const stride = strideOf(rank);
  const [ofUsers, ofItems] = [users, items].map(({ lengths }) =>
    lengths.reduce((a, b) => Math.max(a, b)),
  );
  const plan: Plan = {
    ...stages,
    edges: { users: users.edges, items: items.edges },
    rank,
    count: rows.count,
    longest: Math.max(ofUsers, ofItems),
  };
  const passes =
    (stages.choices.numIterations ?? CHOICE_PASSES) +
    (stages.ratings ? (stages.ratings.numIterations ?? 2 * CHOICE_PASSES) : 0);
  const ends: Alternated[] = [];
  await runInLockstep(data, withContext(plan, alternation), {
    shares: users.edges.length - 1,
    threads: maxThreadNum || threadsThatPay(engine, (rows.count * stride) / FACTORS_PER_MILLI),
    // Understated, since new workers take as long to warm up as a fit of 100,000 ratings.
    cost: (passes * stride) / 128,
    onCommit: (progress) => afterIteration?.(...progress),
    onResult: (end) => ends.push(end),
    signal,
  });
  const vectorsOf = (side: SideName): Vectors => {
    if (ends.length === 1) return ends[0][side];
    const all = (name: keyof Vectors): Float32Array =>
      joined(
        Float32Array,
        ends.map((end) => end[side][name]),
      );
    return { choices: all('choices'), factors: all('factors'), biases: all('biases') };
  };
  return { ...ends[0], users: vectorsOf('users'), items: vectorsOf('items') };
}

export function* alternation(
  plan: Plan,
  thread: LockstepThread<Progress>,
): Generator<Summand[], Alternated, void> {
  const { edges, rank, count, longest } = plan;
  const users = new Half(thread, 'users', edges.users);
  const items = new Half(thread, 'items', edges.items);
  const columns = Math.max(users.total, items.total);
  const workspace = workspaceOf(thread, strideOf(rank), columns, longest);
  const context = { thread, workspace, users, items, rank, count };
  const report = (...progress: Progress): void => thread.commit(progress);
  const choices = new ChoiceStage(context, plan.choices, plan.ratings ? () => undefined : report);
  const ratings = plan.ratings && new RatingStage(context, plan.ratings, choices.factors, report);

  const stages = ratings ? [choices, ratings] : [choices];
  const at = thread.keep({ stage: 0, isSolved: false as boolean });
  while (at.stage < stages.length) {
    const stage = stages[at.stage];
    if (!at.isSolved) stage.solve();
    at.isSolved = true;
    yield stage.summands();
    at.isSolved = false;
    if (stage.learn()) at.stage++;
  }

  const vectorsOf = (side: SideName): Vectors => ({
    choices: choices.factors[side].values,
    factors: ratings?.tables[side].p.values ?? new Float32Array(0),
    biases: ratings?.tables[side].bias.values ?? new Float32Array(0),
  });
  return {
    users: vectorsOf('users'),
    items: vectorsOf('items'),
    learned: ratings?.learned(),
    converged: (ratings ?? choices).state.converged,
  };
}
