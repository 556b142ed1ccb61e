// AdaGrad's terms for any `Gradient`, in 64 bits. It sees the rows and the weights as the user has them,
// so the step is A·(Aᵀg/√G), with the map A of problem/conditioning.ts. The centred columns' L2 penalty
// is a part of g. Otherwise a weight catches up on the penalty of the rows that have gone by.
import { withContext, type SharedVariableSet, type Thread } from '../../core';
import { rowVector, type PackedRows } from '../../linalg/packed-rows';
import { callerOf, pointLoss, type WeightedPoint } from '../problem/own-gradient';
import type { Gradient } from '../../loss/gradient';
import { Pullback, conditioningOf, type Conditioning } from '../problem/conditioning';
import type { Penalty, Problem } from '../problem/problem';
import { checkConverged } from '../problem/weights';
import { PRIOR, cumulativeL1, firstStep, type Descent, type Standardised } from './adagrad';

const PROBED_ROWS = 128;

interface Settings {
  gradient: Gradient;
  conditioning: Conditioning;
  penalty: Penalty;
}

export function standardiseSteps(
  problem: Problem<Gradient>,
  start: Float64Array,
  signal: AbortSignal | undefined,
): Standardised<WeightedPoint> {
  const { loss: gradient, summary, penalty } = problem;
  const { conditioning, squaredNorm } = conditioningOf(problem, start.length);
  const settings = { gradient, conditioning, penalty };
  const rows = problem.data.cache();
  return {
    rows,
    loss: () => withContext(gradient, pointLoss),
    unit: 1,
    setStart: (shared) => shared.setArray('v', start),
    async scalesOf() {
      const probe = withContext({ ...settings, start }, probeGradient);
      const probes = await rows.summarizeRows(probe, { signal });
      const sum = (key: 'rows' | 'loss' | 'squares'): number =>
        probes.reduce((total, part) => total + part[key], 0);
      // The size of a residual, and how far the margins must move to bring the loss to zero: both
      // are about 1 for a classifier, and have the labels' units for a regression.
      const residual = Math.sqrt(sum('squares') / sum('rows') / squaredNorm) || 1;
      const distance = Math.max(1, sum('loss') / sum('rows') / residual || 1);
      const isWarm = start.some((weight) => weight !== 0);
      const met = PRIOR + (isWarm ? (summary.rows * squaredNorm) / start.length : 0);
      const G = new Float64Array(start.length).fill(residual ** 2 * met);
      const step = distance * firstStep(squaredNorm);
      return { setPrior: (shared) => shared.setArray('G', G), step };
    },
    descent: () => () => withContext(settings, computedDescent),
    weightsOf: (v) => checkConverged(Float64Array.from(v)),
  };
}

/** The sums of the loss and of the squared gradient over a partition's first rows, at the start. */
export function probeGradient(
  { gradient, conditioning, start }: Settings & { start: Float64Array },
  rows: PackedRows,
): { rows: number; loss: number; squares: number } {
  const call = callerOf(gradient, start.slice());
  const g = new Pullback(conditioning);
  const probe = { rows: Math.min(rows.count, PROBED_ROWS), loss: 0, squares: 0 };
  for (let row = 0; row < probe.rows; row++) {
    const [vector, loss] = call({ label: rows.labels?.[row] ?? 0, features: rowVector(rows, row) });
    g.take(vector, 0, start);
    probe.loss += loss;
    for (let k = 0; k < g.count; k++) probe.squares += g.values[k] ** 2;
  }
  return probe;
}

export function computedDescent(
  { gradient, conditioning, penalty: { l1, l2 } }: Settings,
  shared: SharedVariableSet,
  thread: Thread,
): Descent<WeightedPoint> {
  const w = shared.array('v').view() as Float64Array;
  const G = shared.array('G').view();
  const call = callerOf(gradient, w);
  const g = new Pullback(conditioning);
  const { indices, values } = g;
  const { size, scales } = conditioning;
  const isPenalised = l1 + l2 > 0;
  const paid = thread.allocate(isPenalised ? w.length : 0, 'f64');
  const payL1 = l1 > 0 ? cumulativeL1(w, thread) : null;
  let owed = 0;

  function catchUp(j: number): void {
    if (g.places[j] >= 0 || paid[j] === owed) return;
    const stiffness = Math.sqrt(G[j]) * scales[j % size] ** 2;
    w[j] /= 1 + ((owed - paid[j]) * l2) / stiffness;
    payL1?.(j, ((owed - paid[j]) * l1) / stiffness);
    paid[j] = owed;
  }

  return {
    measure(point) {
      const read = isPenalised ? gradient.requestWeightIndices?.(point.features) : null;
      for (let k = 0; read && k < read.length; k++) catchUp(read[k]);
      const [vector, loss] = call(point);
      g.take(vector, l2 / (point.weight || 1), w);
      return loss;
    },
    adapt(_point, m, weight, loss) {
      let reach = 0;
      let height = loss;
      for (let k = 0; k < g.count; k++) {
        const j = indices[k];
        if (k < g.always) height += ((l2 / weight) * w[j] * w[j]) / 2;
        G[j] += m * weight * weight * values[k] * values[k];
        const scaled = values[k] / Math.sqrt(G[j]);
        reach += scaled * values[k];
        values[k] = scaled;
      }
      // A loss that is not positive says nothing about how far the step may go.
      return loss > 0 ? reach / (2 * height) : 0;
    },
    move: (_point, step) => g.push(-step, w),
    shrink(_point, rate) {
      owed += rate;
      for (let k = g.always; isPenalised && k < g.count; k++) catchUp(indices[k]);
    },
    close: () => paid.forEach((_, j) => catchUp(j)),
  };
}
