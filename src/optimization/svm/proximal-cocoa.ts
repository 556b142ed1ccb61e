// The default method: passes of kernels/coordinate-step.as.ts, with proximal-point.ts between them. With several
// blocks a pass is a round. A class that has one block to itself needs no merge, and so no rounds.
import { withContext } from '../../core';
import type { ArenaBlock, Processor, SharedVariableSet, Thread } from '../../core';
import { coordinatePasses } from './coordinate-passes';
import type { DualProblem, RowSettings } from './dual-problem';
import { gapOf, type Goal, type Solution } from './duality';
import { NO_SUMS, ProximalPoint } from './proximal-point';
import type { PassStart, PassSums, ProximalSettings } from './proximal-point';

const SUMS = Object.keys(NO_SUMS) as (keyof PassSums)[];

export async function solveInRounds(
  problem: DualProblem,
  settings: ProximalSettings,
  goal: Goal,
): Promise<Solution> {
  const { rows, blocks, localIterations, rowSettings } = problem;
  const passesPerRound = localIterations ? (localIterations * blocks) / rows : 1;
  const conf = problem.newConf();
  if (passesPerRound < 1) conf.set('data.per.iteration', passesPerRound);
  else conf.set('draws.per.thread', localIterations ?? 0);

  const point = new ProximalPoint(settings, (length) => new Float64Array(length));
  const { w, mean, inverseH } = point;
  let [sums, visits, partOfPass, isDone] = [{ ...NO_SUMS }, 0, 0, false];
  for (let round = 1; ; round++) {
    const { drift, visitsAll } = point;
    const step = withContext({ ...rowSettings, drift, visitsAll }, oneRound);
    const merged = await problem.round(step, conf, { w, mean, inverseH });
    w.set(merged.array('w').toFloat64Array());
    for (const key of SUMS) sums[key] += merged.get(key);
    visits += merged.get('visits');
    if ((partOfPass += passesPerRound) >= 1) {
      // Random draws do not meet each row once, so their slack says nothing.
      isDone = point.endPass(sums, localIterations && (await problem.objective(mean)));
      [sums, partOfPass] = [{ ...NO_SUMS }, partOfPass % 1];
    }
    if (!isDone && round === goal.maxIterations)
      return measured(problem, goal, point.passes > 0 ? mean : w, point.bound, visits);
    goal.report(point.objective);
    if (isDone) return { w: mean, gap: point.gap, visits };
  }
}

export function oneRound(
  settings: RowSettings & Pick<PassStart, 'drift' | 'visitsAll'>,
  shared: SharedVariableSet,
  thread: Thread,
): Processor<ArenaBlock> {
  const pass = {
    w: shared.array('w').view() as Float64Array,
    mean: shared.array('mean').readOnlyView() as Float64Array,
    inverseH: shared.array('inverseH').readOnlyView() as Float64Array,
    drift: settings.drift,
    visitsAll: settings.visitsAll,
  };
  const { processor, startPass, finishPass } = coordinatePasses(settings, pass, thread);
  function close(): void {
    const sums = finishPass();
    for (const key of SUMS) shared.addUnweighted(key, sums[key]);
  }
  startPass();
  return { ...processor, close };
}

export async function solveInOneBlock(
  problem: DualProblem,
  settings: ProximalSettings,
  goal: Goal,
): Promise<Solution> {
  const draws = Math.min(problem.rows * goal.maxIterations, Number.MAX_SAFE_INTEGER);
  const conf = problem.newConf().set('draws.per.thread', draws);
  const step = withContext({ ...problem.rowSettings, ...settings }, allPasses);
  const result = await problem.round(step, conf, {});
  const [w, history] = ['w', 'history'].map((key) => result.array(key).toFloat64Array());
  const [bound, visits, isDone] = ['bound', 'visits', 'isDone'].map((key) => result.get(key));
  history.subarray(0, isDone ? undefined : -1).forEach((objective) => goal.report(objective));
  if (!isDone) return measured(problem, goal, w, bound, visits);
  return { w, gap: gapOf(history[history.length - 1], bound), visits };
}

export function allPasses(
  settings: RowSettings & ProximalSettings,
  shared: SharedVariableSet,
  thread: Thread,
): Processor<ArenaBlock> {
  const point = new ProximalPoint(settings, (length) => thread.allocate(length, 'f64'));
  const { processor, startPass, finishPass } = coordinatePasses(settings, point, thread);
  const history: number[] = [];
  function endPass(): boolean {
    const sums = finishPass();
    const isDone = point.endPass(sums);
    history.push(point.objective);
    shared.add('visits', sums.visits);
    shared.add('isDone', Number(isDone));
    if (!isDone) startPass();
    return isDone;
  }
  function close(): void {
    shared.add('bound', point.bound);
    for (const [key, values] of Object.entries({ w: point.mean, history })) {
      shared.declareArray(key, values.length);
      shared.array(key).view().set(values);
    }
  }
  startPass();
  return { ...processor, endPass, close };
}

/** The end of the last iteration that is allowed. */
async function measured(
  problem: DualProblem,
  goal: Goal,
  w: Float64Array,
  bound: number,
  visits: number,
): Promise<Solution> {
  const objective = await problem.objective(w);
  goal.report(objective);
  return { w, gap: gapOf(objective, bound), visits };
}
