// CoCoA (Jaggi et al., 2014, arXiv 1409.1458) for the soft-margin SVM, with labels y = ±1:
//
//     minimise P(w) = (λ/2)‖w‖² + mean max(0, 1 − y·w·x),     w = Σ α·y·x / λn,   0 ≤ α ≤ 1
//
// Each of K blocks runs dual coordinate ascent on its own rows and its own copy of w:
//
//     α′ = clip(α + λn·(1 − y·w·x) / ‖x‖²)       w ← w + (α′ − α)·y·x / λn
//
// and the merge keeps stepsize / K of every block's changes. A sample weight is its row's bound on α.
import { withContext } from '../../core';
import type { ArenaRow, Processor, SharedVariableSet, Thread } from '../../core';
import { addScaled, inner } from '../../linalg/dense';
import { linearKernels } from '../kernels/linear';
import type { DualProblem, RowSettings } from './dual-problem';
import { gapOf, type Goal, type Solution } from './duality';

/** A row's local variables: α as the merge will leave it, the rest of its change, and in which round. */
const [KEPT, REST, ROUND, LOCALS] = [0, 1, 2, 3];

export function cocoaStep(
  settings: RowSettings & { lambdaN: number; keep: number; round: number },
  shared: SharedVariableSet,
  thread: Thread,
): Processor<ArenaRow> {
  const { shape, positive, lambdaN, keep, round } = settings;
  const { margins64, addRow64, squaredNorm64, perBlock } = linearKernels(thread, shape, 'f64');
  const w = shared.array('w').view().byteOffset;
  const alphaSum = shared.scalar('alphaSum');
  const locals = thread.localArray('dual', LOCALS);

  function process({ label, weight, values: x, indices, indexCount }: ArenaRow): void {
    const { values: own, start: at } = locals;
    const y = label === positive ? 1 : -1;
    const rest = own[at + ROUND] === round ? own[at + REST] : 0;
    const alpha = own[at + KEPT] + rest;
    margins64(w, x, indices, indexCount);
    const best = alpha + (lambdaN * (1 - y * perBlock[0])) / squaredNorm64(x, indexCount);
    const change = Math.min(weight, Math.max(0, best)) - alpha;
    if (change === 0) return;
    perBlock[0] = (change * y) / lambdaN;
    addRow64(w, x, indices, indexCount);
    own[at + KEPT] += keep * change;
    own[at + REST] = rest + (1 - keep) * change;
    own[at + ROUND] = round;
    alphaSum.addUnweighted(keep * change);
  }
  return { process };
}

/** FlinkML's algorithm. Its answer is the last w. */
export async function plainCocoa(
  problem: DualProblem,
  stepsize: number,
  goal: Goal,
): Promise<Solution> {
  const { rows, blocks, lambda, localIterations, shape, rowSettings } = problem;
  const constants = { ...rowSettings, lambdaN: lambda * rows, keep: stepsize / blocks };
  const conf = problem.newConf().set('draws.per.thread', localIterations ?? 0);
  const visitsPerRound = localIterations ? localIterations * Math.min(blocks, rows) : rows;
  const w = new Float64Array(shape.length);
  for (let round = 1, alphaSum = 0; ; round++) {
    const merged = await problem.round(withContext({ ...constants, round }, cocoaStep), conf, {
      w,
    });
    addScaled(w, stepsize, addScaled(merged.array('w').toFloat64Array(), -1, w));
    alphaSum += merged.get('alphaSum');
    // A step beyond the number of blocks takes α out of its bounds, and then it proves nothing.
    const bound = stepsize > blocks ? 0 : alphaSum / rows - (lambda / 2) * inner(w, w);
    const objective = await problem.objective(w);
    goal.report(objective);
    const gap = gapOf(objective, bound);
    if (gap <= goal.tolerance || round === goal.maxIterations)
      return { w, gap, visits: round * visitsPerRound };
  }
}
