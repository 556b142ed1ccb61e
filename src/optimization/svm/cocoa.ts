// CoCoA (Jaggi et al., 2014, arXiv 1409.1458) for the soft-margin SVM, with labels y = ±1:
//
//     minimise P(w) = (λ/2)‖w‖² + mean max(0, 1 − y·w·x),     w = Σ α·y·x / λn,   0 ≤ α ≤ 1
//
// Each of K blocks runs dual coordinate ascent on its own rows and its own copy of w:
//
//     α′ = clip(α + λn·(1 − y·w·x) / ‖x‖²)       w ← w + (α′ − α)·y·x / λn
//
// and the merge keeps stepsize / K of every block's changes. A sample weight is its row's bound on α.
import { ParametrizedRDD, isNaNError, withContext } from '../../core';
import type { ArenaRow, Dataset, ElementFunction, Processor } from '../../core';
import type { SharedVariableSet, Thread } from '../../core';
import { addScaled, inner } from '../../linalg/dense';
import { linearKernels } from '../kernels/linear';
import { shuffledRounds } from '../problem/problem';
import { diverged, type Shape } from '../problem/weights';
import { gapOf, type Goal } from './duality';

interface RowSettings {
  shape: Shape;
  /** The class whose rows have y = 1. */
  positive: number;
}

interface CocoaProblem {
  shape: Shape;
  rows: number;
  blocks: number;
  lambda: number;
  localIterations: number | undefined;
  stepsize: number;
  seed: number;
}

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

export function hingeLoss(
  { shape, positive }: RowSettings,
  shared: SharedVariableSet,
  thread: Thread,
): ElementFunction<ArenaRow, number> {
  const { margins64, perBlock } = linearKernels(thread, shape, 'f64');
  const w = shared.array('w').readOnlyView().byteOffset;
  return (row) => {
    margins64(w, row.values, row.indices, row.indexCount);
    return row.weight * Math.max(0, row.label === positive ? 1 - perBlock[0] : 1 + perBlock[0]);
  };
}

/** FlinkML's algorithm. A class's answer is its last w. */
export async function plainCocoa(
  data: Dataset<ArenaRow>,
  settings: CocoaProblem,
  goal: Goal,
): Promise<void> {
  for (const positive of goal.classes) await solveClass(data, settings, positive, goal);
}

async function solveClass(
  data: Dataset<ArenaRow>,
  { shape, rows, blocks, lambda, localIterations, stepsize, seed }: CocoaProblem,
  positive: number,
  { tolerance, maxIterations, signal, report }: Goal,
): Promise<void> {
  const constants = { shape, positive, lambdaN: lambda * rows, keep: stepsize / blocks };
  const rdd = new ParametrizedRDD(data)
    .setLossFactory(withContext(constants, hingeLoss))
    .setSignal(signal);
  const conf = shuffledRounds(blocks, seed).set('draws.per.thread', localIterations ?? 0);
  const visitsPerRound = localIterations ? localIterations * Math.min(blocks, rows) : rows;
  const w = new Float64Array(shape.length);
  rdd.updateSharedVariable((shared) => shared.setArray('w', w));
  for (let round = 1; ; round++) {
    rdd.setProcessFactory(withContext({ ...constants, round }, cocoaStep));
    await rdd.run(conf).catch((error: unknown) => {
      throw isNaNError(error) ? diverged(error) : error;
    });
    const merged = rdd.getSharedVariable();
    addScaled(w, stepsize, addScaled(merged.array('w').toFloat64Array(), -1, w));
    const penalty = (lambda / 2) * inner(w, w);
    if (!Number.isFinite(penalty)) throw diverged();
    // A step beyond the number of blocks takes α out of its bounds, and then it proves nothing.
    const bound = stepsize > blocks ? 0 : merged.get('alphaSum') / rows - penalty;
    rdd.updateSharedVariable((shared) => shared.setArray('w', w));
    const objective = penalty + (await rdd.evaluateLoss()) / rows;
    const gap = gapOf(objective, bound);
    const isLast = gap <= tolerance || round === maxIterations;
    report(positive, objective, isLast ? { w, gap, visits: round * visitsPerRound } : null);
    if (isLast) return;
  }
}
