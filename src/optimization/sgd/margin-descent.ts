// AdaGrad's terms for a loss of the margins, in 32 bits, by kernels over rows z in a layout. Block k's
// gradient is rₖ·z, for the residual rₖ, and the blocks share one G for each slot.
//
// The head gets its L2 penalty every few rows. A tail slot gets its penalty when a row has the slot,
// made stronger by the slot's rarity.
import { SplashError } from '../../base/errors';
import { withContext } from '../../core';
import type { ArenaRow, SharedVariableSet, Thread } from '../../core';
import { sharedArray, type FloatArray } from '../../linalg/typed-arrays';
import type { Loss } from '../../loss/loss';
import { linearKernels } from '../kernels/linear';
import { rowLoss } from '../kernels/row-loss';
import { layOut, type Layout } from '../problem/layout';
import { meanSquaredNorm, meanSquares, shrunk, withUnits } from '../problem/standardized';
import { packInLayout } from '../problem/pack';
import type { Penalty, Problem } from '../problem/problem';
import { fromLayout, placeOf, shapeOf } from '../problem/weights';
import { slotPenalty, smoothPenalty, toLayout } from '../problem/weights';
import type { Shape } from '../problem/weights';
import { PRIOR, cumulativeL1, firstStep, type Descent, type Standardised } from './adagrad';

/** Of several blocks, one whose residual is under this part of the mean loss is not updated. */
const NEGLIGIBLE_RESIDUAL = 3e-3;
/** Stronger penalties than this all give a weight of 0, and this one leaves room in 32 bits. */
const MAX_STRENGTH = 1e20;

/** A `start` of null is zeros. */
export function standardiseRows(
  problem: Problem,
  start: Float64Array | null,
  threads: number,
): Standardised<ArenaRow> & { penaltyOf(penalty: Penalty): (v: FloatArray) => number } {
  const { summary, loss, blocks, penalty } = problem;
  const standard = withUnits(problem, layOut(problem, 'f32', true));
  // The features share the work of moving a margin, but the constant column must go its whole way
  // alone. Rows of unit length make the distances, and so the right step sizes, alike.
  const squaredNorm = meanSquaredNorm(problem, standard);
  const layout = shrunk(standard, Math.sqrt(squaredNorm));
  const shape = shapeOf(layout, blocks);
  const isWarm = start !== null && start.some((weight) => weight !== 0);
  const shrinkEvery = Math.max(1, Math.min(32, Math.floor(summary.rows / threads / 256)));
  const unit = layout.labelScale * layout.marginScale;
  return {
    rows: problem.data.packRows(withContext(layout, packInLayout)),
    loss: (ofHeldOut) => withContext({ loss, shape, type: layout.type, ofHeldOut }, rowLoss),
    unit,
    setStart(shared) {
      shared.declareArray('v', shape.length, 'f32');
      // In a layout, zeros are the best constant prediction: a better start than the user's zeros.
      if (isWarm) shared.setArray('v', toLayout(layout, shape, start));
    },
    async scalesOf(lossAtStart) {
      // Given weights count as a pass already made, so that the first steps do not throw them away.
      const startLoss = isWarm ? await lossAtStart() : 0;
      if (!Number.isFinite(startLoss)) {
        const advice = 'start from zeros';
        throw new SplashError(`the initial weights give margins too large for 32 bits; ${advice}`);
      }
      const { squaredResidual, distance } = sizesAt(loss, startLoss);
      const G = meanSquares(problem, layout).map(
        (square) => PRIOR / squaredNorm + summary.rows * squaredResidual * square,
      );
      const setPrior = (shared: SharedVariableSet): void => {
        shared.declareArray('G', G.length, 'f32');
        shared.setArray('G', G);
      };
      const step = Math.max(1, distance) * firstStep(squaredNorm) * Math.sqrt(squaredNorm);
      return { setPrior, step };
    },
    descent(given) {
      const constants = {
        loss,
        shape,
        penalty: lazyPenalty({ ...problem, penalty: given }, layout),
        shrinkEvery,
      };
      return (lastLoss) => {
        const negligible = blocks > 1 ? NEGLIGIBLE_RESIDUAL * Math.min(1, lastLoss) : 0;
        return withContext({ ...constants, negligible }, marginDescent);
      };
    },
    penaltyOf(given) {
      const terms = slotPenalty({ ...problem, penalty: given }, layout);
      return (v) => unit * smoothPenalty(shape, terms, v);
    },
    weightsOf: (v) =>
      fromLayout(layout, shape, v, penalty.l1 + penalty.l2 > 0 ? undefined : start?.slice()),
  };
}

/** Where the mean loss is this: about the mean squared residual, and how far the margins are off. */
function sizesAt(loss: Loss, value: number): { squaredResidual: number; distance: number } {
  // A class's residual is at most 1, and its loss grows as the margin does.
  if (loss.hasClasses) return { squaredResidual: Math.min(1, value / 2), distance: value };
  const distance = loss.link(1 + Math.sqrt(2 * value)) - loss.link(1);
  return { squaredResidual: 2 * value, distance };
}

/**
 * A step on one row may go so many times as far as to where the tangent of its loss is zero. Beyond that
 * point a curved loss of classes only flattens out, and one of numbers may grow exponentially.
 */
function roomOf({ curvature, hasClasses }: Loss): number {
  return !curvature ? 2 : hasClasses ? 4 : 1;
}

/** As `SlotPenalty`, but with the tail's strengths divided by each slot's density. */
interface LazyPenalty {
  l2: Float32Array | null;
  l1: Float32Array | null;
  a: Float64Array;
  b: number;
  tied: number;
}

function lazyPenalty(problem: Problem, layout: Layout): LazyPenalty {
  const { rows, nonZeros } = problem.summary;
  const { l2, l1, a, b, tied } = slotPenalty(problem, layout);
  const lazy = (strengths: Float64Array): Float32Array => {
    const raised = sharedArray(Float32Array, strengths.length);
    for (let slot = 0; slot < raised.length; slot++) {
      const rarity = slot < layout.head ? 1 : rows / nonZeros[layout.columns[slot]];
      raised[slot] = Math.min(MAX_STRENGTH, rarity * strengths[slot]);
    }
    return raised;
  };
  const strengths = { l2: problem.penalty.l2 > 0 ? lazy(l2) : null, l1: l1 && lazy(l1) };
  return { ...strengths, a, b, tied: Math.min(MAX_STRENGTH, tied) };
}

interface Settings {
  loss: Loss;
  shape: Shape;
  penalty: LazyPenalty;
  /** The head is shrunk after this many rows. */
  shrinkEvery: number;
  /** A block with a smaller residual than this is left as it is. */
  negligible: number;
}

export function marginDescent(
  { loss, shape, penalty, shrinkEvery, negligible }: Settings,
  shared: SharedVariableSet,
  thread: Thread,
): Descent<ArenaRow> {
  const kernels = linearKernels(thread, shape, 'f32');
  const { margins32, addRow32, adapt, shrinkHead, shrinkTail, perBlock: r } = kernels;
  const { blocks, head } = shape;
  const { at: lossAt } = loss;
  const room = roomOf(loss);
  const [weights, squares] = [shared.array('v').view(), shared.array('G').view()];
  const [v, G] = [weights.byteOffset, squares.byteOffset];
  const direction = thread.allocate(squares.length + head, 'f32').byteOffset;
  const [l2, a] = [penalty.l2 ?? [], penalty.a].map((values) => {
    const copy = thread.allocate(values.length, 'f32');
    copy.set(values);
    return copy.byteOffset;
  });
  const { l1, b, tied } = penalty;
  const hasL2 = penalty.l2 !== null;
  const pay = l1 && cumulativeL1(weights, thread);
  const state = { squaredResidual: -0, owedRate: -0, owedRows: 0 };

  function payL1(slot: number, rate: number): void {
    for (let k = 0; l1 && pay && k < blocks; k++)
      pay(placeOf(shape, k, slot), (rate * l1[slot]) / Math.sqrt(squares[slot]));
  }

  function settleHead(): void {
    if (hasL2 && state.owedRate > 0) shrinkHead(v, G, l2, state.owedRate, a, b, tied, direction);
    for (let slot = 0; l1 && slot < head; slot++) payL1(slot, state.owedRate);
    state.owedRate = state.owedRows = 0;
  }

  return {
    measure(row) {
      margins32(v, row.values, row.indices, row.indexCount);
      const value = lossAt(r, blocks, row.label);
      let sum = 0;
      for (let k = 0; k < blocks; k++) {
        if (Math.abs(r[k]) < negligible) r[k] = 0;
        sum += r[k] * r[k];
      }
      state.squaredResidual = sum;
      return value;
    },
    adapt({ values, indices, indexCount }, m, weight, value) {
      const { squaredResidual } = state;
      if (!(squaredResidual > 0)) return Infinity;
      const gain = m * weight * weight * squaredResidual;
      const reach = adapt(G, gain, values, indices, indexCount, direction);
      return (squaredResidual * reach) / (room * value);
    },
    move(row, step) {
      if (!(step > 0)) return;
      for (let k = 0; k < blocks; k++) r[k] *= -step;
      addRow32(v, direction, row.indices, row.indexCount);
    },
    shrink({ indices, indexCount }, rate) {
      if (hasL2 && indexCount > 0) shrinkTail(v, G, l2, rate, indices, indexCount);
      for (let i = 0; l1 && i < indexCount; i++) payL1(head + kernels.indexAt(indices, i), rate);
      state.owedRate += rate;
      if (++state.owedRows === shrinkEvery) settleHead();
    },
    close: settleHead,
  };
}
