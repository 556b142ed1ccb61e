// The SVM's problem, for one class against the rest, with labels y = ±1:
//
//     minimise  P(w) = (λ/2)‖w‖² + mean max(0, 1 − y·w·x)
//
// Any α with 0 ≤ α ≤ 1 for each row gives a lower bound on P, the dual objective
//
//     D(α) = mean α − ‖u‖²/2λ,     u = mean α·y·x
//
// and at the optimum w = u/λ and D = P. A row's sample weight takes the place of the 1 that bounds α.

export interface Goal {
  /** In turn, the rows of each of these have y = 1. */
  classes: number[];
  /** The duality gap at which to stop. A negative one is never met. */
  tolerance: number;
  maxIterations: number;
  signal: AbortSignal;
  /** Takes the objective after each iteration, and with a class's last its solution. */
  report(positive: number, objective: number, solution: Solution | null): void;
}

export interface Solution {
  /** With the intercept last. */
  w: Float64Array;
  gap: number;
  /** The number of times that a row was worked on. */
  visits: number;
}

/** The duality gap over the objective. */
export function gapOf(primal: number, dual: number): number {
  return Math.max(0, 1 - dual / primal);
}

/** D(t·α) for the best t up to 1, given mean α and ‖u‖²/λ. */
export function dualObjective(meanAlpha: number, curvature: number): number {
  return curvature > meanAlpha ? meanAlpha ** 2 / (2 * curvature) : meanAlpha - curvature / 2;
}
