// AssemblyScript. SDCA's step on one row, in the symbols of sdca.ts.
import { addRow, blocks, margins, perBlock, squaredNorm, total } from '../../kernels/row.part.as';
import { plusProduct } from '../../kernels/row.part.as';
import { implicitStep, lossAt } from './implicit-steps.part.as';

export { setShape } from '../../kernels/row.part.as';
export { implicitStep, lossAt, setLoss } from './implicit-steps.part.as';

let v: usize = 0;
let m: f64 = 1;
let lambdaN: f64 = 1;
/** As long as `perBlock`: the margins without the row's own part, and its β. */
let without: usize = 0;
let beta: usize = 0;
/** Σ ℓ, Σ ℓ*(r) and Σ β·(v·z). */
let sums: usize = 0;

/** `scratch` has room for twice the padded margins. */
export function setPass(
  weights: usize,
  threads: f64,
  penalty: f64,
  scratch: usize,
  out: usize,
): void {
  v = weights;
  m = threads;
  lambdaN = penalty;
  without = scratch;
  beta = scratch + ((4 * blocks + 15) & ~15);
  sums = out;
}

function addToSum(index: usize, term: f64): void {
  store<f64>(sums + 8 * index, load<f64>(sums + 8 * index) + term);
}

/** `locals` has the row's β, and then its ℓ*(r). */
export function step(
  z: usize,
  indices: usize,
  count: usize,
  label: f64,
  weight: f64,
  locals: usize,
): void {
  const r = perBlock;
  const bytes: usize = 4 * blocks;
  margins<f32>(v, z, indices, count, r);
  const q = max(m * squaredNorm<f32>(z, count), f64.EPSILON);
  for (let at: usize = 0; at < bytes; at += 4) store<f32>(beta + at, load<f32>(locals + at));
  let products = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    products = plusProduct<f32>(products, v128.load(beta + at), v128.load(r + at));
    v128.store(
      without + at,
      plusProduct<f32>(v128.load(r + at), f32x4.splat(f32(-q)), v128.load(beta + at)),
    );
  }
  addToSum(0, weight * lossAt(r, label));
  addToSum(1, weight * load<f32>(locals + bytes));
  addToSum(2, total<f32>(products));

  for (let at: usize = 0; at < bytes; at += 16) v128.store(r + at, v128.load(without + at));
  const rate = weight / lambdaN;
  const loss = implicitStep(r, label, q * rate);
  products = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const next = f32x4.mul(f32x4.splat(f32(-rate)), v128.load(r + at));
    const there = plusProduct<f32>(v128.load(without + at), f32x4.splat(f32(q)), next);
    products = plusProduct<f32>(products, v128.load(r + at), there);
    v128.store(r + at, f32x4.mul(f32x4.splat(f32(m)), f32x4.sub(next, v128.load(beta + at))));
    v128.store(without + at, next);
  }
  for (let at: usize = 0; at < bytes; at += 4) store<f32>(locals + at, load<f32>(without + at));
  store<f32>(locals + bytes, f32(total<f32>(products) - loss));
  addRow<f32>(v, z, indices, count, r);
}

/** The weights take so many bytes, and are padded to whole vectors. */
export function divideWeights(bytes: usize, divisor: f32): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(v + at, f32x4.div(v128.load(v + at), f32x4.splat(divisor)));
}

export function setMargins(z: usize, indices: usize, count: usize): void {
  margins<f32>(v, z, indices, count, perBlock);
}

/** The loss at b + multiple·(z − b), for the margins z that were set. */
export function lossAtMultiple(multiple: f32, b: usize, label: f64): f64 {
  for (let at: usize = 0; at < 4 * blocks; at += 16) {
    const evidence = f32x4.sub(v128.load(perBlock + at), v128.load(b + at));
    v128.store(without + at, plusProduct<f32>(v128.load(b + at), f32x4.splat(multiple), evidence));
  }
  return lossAt(without, label);
}
