// The default method, in lockstep: passes of coordinate-passes.ts, with proximal-point.ts between them.
import { runInLockstep, withContext } from '../../core';
import type { ArenaRow, Dataset, LockstepThread, Summand } from '../../core';
import { inner, scale } from '../../linalg/dense';
import { diverged } from '../problem/weights';
import { CoordinatePasses, type PassSettings } from './coordinate-passes';
import type { Goal, Solution } from './duality';
import { NO_SUMS, ProximalPoint, type PassSums, type ProximalSettings } from './proximal-point';

type Settings = PassSettings & ProximalSettings & Pick<Goal, 'classes' | 'maxIterations'>;

/** The end of a round. The last of a class has its solution. */
interface Iteration {
  objective: number;
  solution: Solution | null;
}

const SUMS = Object.keys(NO_SUMS) as (keyof PassSums)[];
/** A class's few passes in the kernel take about this part of the time of a plain pass in JavaScript. */
const COST = 0.5;

export async function proximalCocoa(
  data: Dataset<ArenaRow>,
  given: Omit<Settings, keyof Goal> & { threads: number },
  { classes, tolerance, maxIterations, signal, report }: Goal,
): Promise<void> {
  const { threads, ...settings } = { ...given, classes, tolerance, maxIterations };
  let solved = 0;
  await runInLockstep(data, withContext(settings, solveClasses), {
    shares: settings.blocks,
    threads,
    cost: COST * classes.length,
    onCommit({ objective, solution }) {
      report(classes[solved], objective, solution);
      if (solution) solved++;
    },
    signal,
  });
}

const START = {
  /** The rounds that have ended, and how far through a pass they have come. */
  round: 0,
  partOfPass: 0,
  visits: 0,
  /** Whether the iterations are used up, and this round only measures the answer. */
  isLast: false,
};

/** Each of the classes against the rest, one after another. */
export function* solveClasses(
  settings: Settings,
  thread: LockstepThread<Iteration>,
): Generator<Summand[], void, void> {
  const { classes, rows, blocks, lambda, localIterations, maxIterations } = settings;
  const point = new ProximalPoint(settings, thread);
  const passes = new CoordinatePasses(settings, point, thread);
  const { w, mean } = point;
  const passesPerRound = localIterations ? (localIterations * blocks) / rows : 1;
  const at = thread.keep({ ...START, solved: 0, hasRun: false as boolean });
  const sums = thread.keep({ ...NO_SUMS });

  /** Says whether the class is solved. */
  function endRound(measured: number | undefined): boolean {
    if (at.isLast) {
      point.state.objective = measured as number;
      return true;
    }
    if (blocks > 1) scale(w, 1 / blocks);
    SUMS.forEach((key, k) => (sums[key] += passes.sums[k]));
    at.visits += passes.sums[0];
    let isDone = false;
    if ((at.partOfPass += passesPerRound) >= 1) {
      isDone = point.endPass(sums, measured);
      Object.assign(sums, NO_SUMS);
      at.partOfPass %= 1;
    }
    at.isLast = ++at.round === maxIterations && !isDone;
    if (at.isLast && point.state.passes === 0) mean.set(w);
    return isDone;
  }

  while (at.solved < classes.length) {
    // With `localIterations`, a pass does not meet each row once, so its slack says nothing.
    const measures =
      at.isLast || (localIterations !== undefined && at.partOfPass + passesPerRound >= 1);
    if (!at.hasRun) {
      if (at.round === 0) [point, passes].forEach((part) => part.start());
      passes.run({ positive: classes[at.solved], round: at.round, steps: !at.isLast, measures });
    }
    at.hasRun = true;
    yield [{ values: w }, { values: passes.sums }];
    at.hasRun = false;

    const loss = passes.sums[SUMS.length] / rows;
    const isSolved = endRound(measures ? (lambda / 2) * inner(mean, mean) + loss : undefined);
    const { objective } = point.state;
    if (Number.isNaN(objective) || (isSolved && objective === Infinity)) throw diverged();
    if (!isSolved && at.isLast) continue;
    const solution = isSolved ? { w: mean.slice(), gap: point.gap, visits: at.visits } : null;
    thread.commit({ objective, solution });
    if (!isSolved) continue;
    Object.assign(at, START, { solved: at.solved + 1 });
    Object.assign(sums, NO_SUMS);
  }
}
