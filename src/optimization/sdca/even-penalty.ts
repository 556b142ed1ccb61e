// SDCA needs the same penalty on every weight, (λ/2)‖v‖², so each slot is scaled by its own factor.
//
// The intercept has no penalty, and a column in large units or a frequent word so little that it makes all
// rows look alike, and each step undo the last. Such a loose slot is scaled as if it had more, and keeps only a part ρ of it. The rest pulls the
// weight towards where the last pass left it, c, and so vanishes in the end (the proximal point method):
//
//     v = Σ β·z + (1 − ρ)·c
import type { LockstepThread } from '../../core';
import { layOut, type Layout } from '../problem/layout';
import { meanSquares, withUnits } from '../problem/standardized';
import type { Problem } from '../problem/problem';
import { placeOf, slotPenalty, type Shape } from '../problem/weights';

export interface LooseSlot {
  slot: number;
  rho: number;
}

/**
 * A slot is loose beyond one part in so many of the tail's ‖z‖²/λ, but there are fewer parts than slots. In
 * that norm, no slot counts for more than one part in `robust`.
 */
const PARTS = { max: 1000, perSlot: 1 / 10, robust: 50 };
/** The limits of that cap on z²/λ. Below the least, the intercept would take many passes to move. */
const CAP = { min: 2, max: 1e30 };

/** The most z²/λ of a slot. Dense rows are taken to have no head. */
function capOf(squares: Float64Array, l2: Float64Array, head: number): number {
  const { max, perSlot, robust } = PARTS;
  let norm = CAP.min * robust;
  for (let last = 0; norm > 1.1 * last && norm < CAP.max;) {
    [last, norm] = [norm, 0];
    for (let slot = head; slot < l2.length; slot++)
      norm += Math.min(last / robust, squares[slot] / l2[slot] || 0);
  }
  const parts = Math.max(head, Math.min(max, perSlot * (l2.length - head)));
  return Math.max(CAP.min, norm / parts);
}

/** The layout, and the λ that stands in it for the problem's. */
export function evenLayout(problem: Problem): {
  layout: Layout;
  lambda: number;
  loose: LooseSlot[];
} {
  // Without an intercept, centring would tie the head's penalties together.
  const layout = withUnits(problem, layOut(problem, 'f32', problem.intercept !== null));
  const { scales, head, tail } = layout;
  const { l2 } = slotPenalty(problem, layout);
  const squares = meanSquares(problem, layout);
  const cap = capOf(squares, l2, head > tail ? 0 : head);
  const loose: LooseSlot[] = [];
  for (let slot = 0; slot < scales.length; slot++) {
    const isLoose = squares[slot] > cap * l2[slot];
    if (isLoose) loose.push({ slot, rho: (cap * l2[slot]) / squares[slot] });
    scales[slot] *= Math.sqrt(isLoose ? squares[slot] : cap * l2[slot]) || 1;
  }
  return { layout, lambda: 1 / cap, loose };
}

/** The rows stiffen a loose weight at least about as much as this part of the penalty would. */
const MIN_RHO = 0.03;

/** The c of the loose slots' weights. */
export class Centre {
  private readonly places: Int32Array;
  private readonly rho: Float64Array;
  private readonly c: Float64Array;
  /** What its last move adds to v. */
  private readonly amounts: Float64Array;

  constructor(shape: Shape, loose: LooseSlot[], thread: LockstepThread<unknown>) {
    const { blocks } = shape;
    const length = blocks * loose.length;
    [this.places, this.rho] = [new Int32Array(length), new Float64Array(length)];
    [this.c, this.amounts] = [0, 1].map(() => thread.keep(new Float64Array(length)));
    loose.forEach(({ slot, rho }, i) => {
      for (let k = 0; k < blocks; k++) this.places[i * blocks + k] = placeOf(shape, k, slot);
      this.rho.fill(rho, i * blocks, (i + 1) * blocks);
    });
  }

  /** c ← v. Gives about how far above its minimum the pull has held the objective, over λ. */
  moveTo(v: Float32Array): number {
    const { places, rho, c, amounts } = this;
    let excess = 0;
    for (let i = 0; i < c.length; i++) {
      amounts[i] = (1 - rho[i]) * (v[places[i]] - c[i]);
      excess += amounts[i] ** 2 / (2 * Math.max(MIN_RHO, rho[i]));
      c[i] = v[places[i]];
    }
    return excess;
  }

  /** Brings v in line with the last move. */
  shift(v: Float32Array): void {
    const { places, amounts } = this;
    for (let i = 0; i < places.length; i++) v[places[i]] += amounts[i];
  }
}
