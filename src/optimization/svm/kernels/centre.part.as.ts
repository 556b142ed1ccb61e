// AssemblyScript. The two loops over all slots between passes, in the symbols of proximal-point.ts. The arrays
// are padded with zeros to whole vectors.
import { total } from '../../kernels/row.part.as';

let bytes: usize = 0;
let lambda: f64 = 0;
let w: usize = 0;
let mean: usize = 0;
let inverseH: usize = 0;
let c: usize = 0;
let s: usize = 0;
let squares: usize = 0;

/** The six arrays lie one after another, in the order above, and each has an even `length`. */
export function setCentre(first: usize, length: usize, penalty: f64): void {
  bytes = 8 * length;
  lambda = penalty;
  w = first;
  mean = first + bytes;
  inverseH = first + 2 * bytes;
  c = first + 3 * bytes;
  s = first + 4 * bytes;
  squares = first + 5 * bytes;
}

/** mean += rate·(stretch·w − mean). Writes κ·Σ s·(w − c)², ‖u‖², and (λ/2)‖mean‖² − u·mean. */
export function updateMean(kappa: f64, rate: f64, stretch: f64, sums: usize): void {
  const kappas = f64x2.splat(kappa);
  const lambdas = f64x2.splat(lambda);
  const halves = f64x2.splat(lambda / 2);
  const rates = f64x2.splat(rate);
  const stretches = f64x2.splat(stretch);
  let squaredMove = f64x2.splat(0);
  let uSquared = squaredMove;
  let meanTerms = squaredMove;
  for (let at: usize = 0, end = bytes; at < end; at += 16) {
    const own = v128.load(w + at);
    const move = f64x2.sub(own, v128.load(c + at));
    const pull = f64x2.mul(f64x2.mul(kappas, v128.load(s + at)), move);
    const u = f64x2.add(f64x2.mul(lambdas, own), pull);
    const old = v128.load(mean + at);
    const next = f64x2.add(old, f64x2.mul(rates, f64x2.sub(f64x2.mul(stretches, own), old)));
    v128.store(mean + at, next);
    squaredMove = f64x2.add(squaredMove, f64x2.mul(pull, move));
    uSquared = f64x2.add(uSquared, f64x2.mul(u, u));
    meanTerms = f64x2.add(meanTerms, f64x2.mul(f64x2.sub(f64x2.mul(halves, next), u), next));
  }
  store<f64>(sums, total<f64>(squaredMove));
  store<f64>(sums, total<f64>(uSquared), 8);
  store<f64>(sums, total<f64>(meanTerms), 16);
}

/** c ← w, and w becomes that of the new κ for the same α. Gives Σ squares·(w − c)² from before. */
export function moveCentre(oldKappa: f64, kappa: f64): f64 {
  const olds = f64x2.splat(oldKappa);
  const kappas = f64x2.splat(kappa);
  const lambdas = f64x2.splat(lambda);
  const ones = f64x2.splat(1);
  let moved = f64x2.splat(0);
  for (let at: usize = 0, end = bytes; at < end; at += 16) {
    const own = v128.load(w + at);
    const scale = v128.load(s + at);
    const move = f64x2.sub(own, v128.load(c + at));
    const u = f64x2.add(f64x2.mul(lambdas, own), f64x2.mul(f64x2.mul(olds, scale), move));
    const stiffness = f64x2.mul(kappas, scale);
    const inverse = f64x2.div(ones, f64x2.add(lambdas, stiffness));
    moved = f64x2.add(moved, f64x2.mul(f64x2.mul(v128.load(squares + at), move), move));
    v128.store(inverseH + at, inverse);
    v128.store(c + at, own);
    v128.store(w + at, f64x2.mul(f64x2.add(u, f64x2.mul(stiffness, own)), inverse));
  }
  return total<f64>(moved);
}
