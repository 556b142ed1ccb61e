// SDCA needs the same penalty on every weight, (λ/2)‖v‖², so each slot is scaled by its own factor.
//
// The intercept has no penalty, and a column in large units or a frequent word so little that it makes all
// rows look alike, and each step undo the last. Such a loose slot is scaled as if it had more, and keeps only a part ρ of it. The rest pulls the
// weight towards where the last pass left it, c, and so vanishes in the end (the proximal point method):
//
//     v = Σ β·z + (1 − ρ)·c
import type { SharedVariableSet } from '../../core';
import { layOut, type Layout } from '../problem/layout';
import { meanSquares, withUnits } from '../problem/standardized';
import type { Problem } from '../problem/problem';
import { placeOf, slotPenalty, type Shape } from '../problem/weights';
import type { SdcaSettings } from './sdca';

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
  /** What its last move adds to v. */
  shift: SdcaSettings['shift'];
  private readonly rho: Float64Array;
  private readonly c: Float64Array;

  constructor(shape: Shape, loose: LooseSlot[]) {
    const { blocks } = shape;
    const places = new Int32Array(blocks * loose.length);
    [this.rho, this.c] = [0, 1].map(() => new Float64Array(places.length));
    loose.forEach(({ slot, rho }, i) => {
      for (let k = 0; k < blocks; k++) places[i * blocks + k] = placeOf(shape, k, slot);
      this.rho.fill(rho, i * blocks, (i + 1) * blocks);
    });
    this.shift = { places, amounts: this.c.slice() };
  }

  /** c ← v. Gives about how far above its minimum the pull has held the objective, over λ. */
  moveTo(shared: SharedVariableSet): number {
    const { rho, c } = this;
    const { places } = this.shift;
    const amounts = new Float64Array(c.length);
    this.shift = { places, amounts };
    const v = shared.getArrayElements('v', places);
    let excess = 0;
    for (let i = 0; i < c.length; i++) {
      amounts[i] = (1 - rho[i]) * (v[i] - c[i]);
      excess += amounts[i] ** 2 / (2 * Math.max(MIN_RHO, rho[i]));
      c[i] = v[i];
    }
    return excess;
  }
}
