// The proximal Newton step (Lee, Sun and Saunders, 2014): the d that minimises
//
//     g·d + dᵀHd/2 + Σ l1ᵢ·|vᵢ + dᵢ|
//
// Coordinate descent, as in glmnet, finds which weights are zero. It crawls where columns are
// correlated, so after every few sweeps one linear system moves all the others at once.
import { addScaled, inner } from '../../linalg/dense';
import { softThreshold, type Point, type Step } from './objective';
import { factorize, rowStart, solveFactored, times, triangleLength } from './triangle';

const SWEEPS = { max: 1000, betweenSystems: 4 };
/** The step is found once a sweep gains less than this part of what all have. */
const SWEEP_TOLERANCE = 1e-10;

/** What gives the step from a point, for the Hessian H as a triangle. */
export function proximalNewton(triangle: Float64Array, l1: Float64Array): (point: Point) => Step {
  const n = l1.length;
  const H = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0, row = rowStart(i); j <= i; j++) H[i * n + j] = H[j * n + i] = triangle[row + j];
  }
  return ({ v, value, gradient }) => {
    const model = new Quadratic(H, l1, v, gradient);
    for (let sweep = 1, total = SWEEP_TOLERANCE * value; sweep <= SWEEPS.max; sweep++) {
      if (sweep % SWEEPS.betweenSystems === 0) model.solveForNonZeros();
      const gain = model.sweep();
      if (gain <= SWEEP_TOLERANCE * (total += gain)) break;
    }
    const direction = addScaled(model.x.slice(), -1, v);
    let slope = inner(gradient, direction);
    for (let i = 0; i < v.length; i++) slope += l1[i] * (Math.abs(model.x[i]) - Math.abs(v[i]));
    return { direction, slope: Math.min(0, slope), crossesZero: true };
  };
}

class Quadratic {
  /** v + d, and the gradient of the smooth part there. */
  readonly x: Float64Array;
  private readonly g: Float64Array;

  constructor(
    private readonly H: Float64Array,
    private readonly l1: Float64Array,
    v: Float64Array,
    gradient: Float64Array,
  ) {
    this.x = v.slice();
    this.g = gradient.slice();
  }

  /** Minimises over each weight in turn. Gives about twice the gain. */
  sweep(): number {
    const { H, l1, x, g } = this;
    let gain = 0;
    for (let i = 0; i < x.length; i++) {
      const curvature = H[i * x.length + i];
      const best = softThreshold(x[i] - g[i] / curvature, l1[i] / curvature);
      gain += curvature * (best - x[i]) ** 2;
      this.move(i, best);
    }
    return gain;
  }

  /**
   * Goes to the minimum for the present signs. Where the way there takes a weight to zero, that one
   * stays, and the others' minimum is found again.
   */
  solveForNonZeros(): void {
    const { H, l1, x, g } = this;
    for (let isBlocked = true; isBlocked;) {
      const free = Int32Array.from(x.keys()).filter((i) => x[i] !== 0 || l1[i] === 0);
      const d = Float64Array.from(free, (i) => -g[i] - l1[i] * Math.sign(x[i]));
      const slopes = d.slice();
      const part = submatrix(H, x.length, free);
      solveFactored(factorize(part.slice(), free.length), d);
      const limits = d.map((change, k) =>
        l1[free[k]] > 0 && x[free[k]] * change < 0 ? -x[free[k]] / change : Infinity,
      );
      const first = Math.min(1, ...limits);
      isBlocked = first < 1;
      // A longer step stops many weights at once, and is taken if it gains as much.
      const gainAt = (step: number): number => {
        const e = d.map((change, k) => Math.min(step, limits[k]) * change);
        return inner(slopes, e) - inner(e, times(part, e)) / 2;
      };
      const least = isBlocked ? gainAt(first) : 0;
      let step = 1;
      while (step > first && !(gainAt(step) >= least)) step = Math.max(first, step / 4);
      free.forEach((i, k) => this.move(i, limits[k] <= step ? 0 : x[i] + step * d[k]));
    }
  }

  private move(i: number, to: number): void {
    const { H, x, g } = this;
    const change = to - x[i];
    if (change === 0) return;
    x[i] = to;
    for (let j = 0, row = i * g.length; j < g.length; j++) g[j] += change * H[row + j];
  }
}

/** Some rows and the same columns of an n × n matrix, as a triangle. */
function submatrix(H: Float64Array, n: number, chosen: Int32Array): Float64Array {
  const part = new Float64Array(triangleLength(chosen.length));
  for (let i = 0; i < chosen.length; i++) {
    for (let j = 0, row = rowStart(i); j <= i; j++) part[row + j] = H[chosen[i] * n + chosen[j]];
  }
  return part;
}
