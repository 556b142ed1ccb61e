// AssemblyScript. The inner loops of the solvers that step after each row, as row.part.as.ts lays it out.
import { blocks, headBytes, perBlock, strideBytes } from './row.part.as';
import { addRow, headDot, margins, plusProduct, squaredNorm, total } from './row.part.as';

export { setShape } from './row.part.as';

export function margins32(w: usize, x: usize, indices: usize, count: usize): void {
  margins<f32>(w, x, indices, count, perBlock);
}

export function margins64(w: usize, x: usize, indices: usize, count: usize): void {
  margins<f64>(w, x, indices, count, perBlock);
}

export function addRow32(w: usize, x: usize, indices: usize, count: usize): void {
  addRow<f32>(w, x, indices, count, perBlock);
}

export function addRow64(w: usize, x: usize, indices: usize, count: usize): void {
  addRow<f64>(w, x, indices, count, perBlock);
}

export function indexAt(indices: usize, i: usize): i32 {
  return load<i32>(indices + 4 * i);
}

export function squaredNorm64(x: usize, count: usize): f64 {
  return squaredNorm<f64>(x, count);
}

// AdaGrad, in 32 bits. `G` and `l2` have one number for each slot.

/** Halving a float's bits halves its exponent, which gives 1/√g to 4%: enough for a step size. */
const ROOT_BITS: i32 = 0x5f37642f;

function inverseRoots(g: v128): v128 {
  return i32x4.sub(i32x4.splat(ROOT_BITS), i32x4.shr_u(g, 1));
}

function inverseRoot(g: f32): f32 {
  return reinterpret<f32>(ROOT_BITS - (reinterpret<i32>(g) >>> 1));
}

/** G += gain·x², and then `direction` = x / √G, as a row. Gives x·direction. */
export function adapt(
  G: usize,
  gain: f32,
  x: usize,
  indices: usize,
  count: usize,
  direction: usize,
): f32 {
  const head = headBytes;
  const gains = f32x4.splat(gain);
  let sums = f32x4.splat(0);
  for (let at: usize = 0; at < head; at += 16) {
    const values = v128.load(x + at);
    const g = plusProduct<f32>(v128.load(G + at), f32x4.mul(values, values), gains);
    const scaled = f32x4.mul(values, inverseRoots(g));
    v128.store(G + at, g);
    v128.store(direction + at, scaled);
    sums = plusProduct<f32>(sums, scaled, values);
  }
  let sum = total<f32>(sums);
  for (let at = head, end = head + 4 * count; at < end; at += 4, indices += 4) {
    const place = G + head + 4 * <usize>load<i32>(indices);
    const value = load<f32>(x + at);
    const g = load<f32>(place) + value * value * gain;
    const scaled = value * inverseRoot(g);
    store<f32>(place, g);
    store<f32>(direction + at, scaled);
    sum += scaled * value;
  }
  return sum;
}

/** For each slot s of the row's tail, w /= 1 + rate·l2ₛ/√Gₛ. */
export function shrinkTail(
  w: usize,
  G: usize,
  l2: usize,
  rate: f32,
  indices: usize,
  count: usize,
): void {
  const head = headBytes;
  const stride = strideBytes;
  w += blocks * head;
  for (const end = indices + 4 * count; indices < end; indices += 4) {
    const slot = <usize>load<i32>(indices);
    const pull =
      rate * load<f32>(l2 + head + 4 * slot) * inverseRoot(load<f32>(G + head + 4 * slot));
    const weights = w + slot * stride;
    if (stride == 4) {
      store<f32>(weights, load<f32>(weights) / (<f32>1 + pull));
      continue;
    }
    const factor = f32x4.splat(<f32>1 / (<f32>1 + pull));
    for (let at: usize = 0; at < stride; at += 16) {
      v128.store(weights + at, f32x4.mul(v128.load(weights + at), factor));
    }
  }
}

/**
 * The exact proximal step, with step sizes h = rate/√G, of the head's penalty
 * Σ (l2ₛ/2)·wₛ² + (tied/2)·(a·w + b)². By Sherman and Morrison it is a shrinking of each weight,
 * and then a move along h·a shrunk likewise. `scratch` has room for two heads.
 */
export function shrinkHead(
  w: usize,
  G: usize,
  l2: usize,
  rate: f32,
  a: usize,
  b: f32,
  tied: f32,
  scratch: usize,
): void {
  const head = headBytes;
  const move = scratch + head;
  const one = f32x4.splat(1);
  for (let at: usize = 0; at < head; at += 16) {
    const h = f32x4.mul(f32x4.splat(rate), inverseRoots(v128.load(G + at)));
    const factors = f32x4.div(one, plusProduct<f32>(one, h, v128.load(l2 + at)));
    v128.store(scratch + at, factors);
    v128.store(move + at, f32x4.mul(f32x4.mul(h, factors), v128.load(a + at)));
  }
  const stiffness = <f32>1 / tied + headDot<f32>(move, a);
  for (let k: usize = 0; k < blocks; k++, w += head) {
    for (let at: usize = 0; at < head; at += 16) {
      v128.store(w + at, f32x4.mul(v128.load(w + at), v128.load(scratch + at)));
    }
    if (tied == 0) continue;
    const amount = f32x4.splat(-(headDot<f32>(w, a) + b) / stiffness);
    for (let at: usize = 0; at < head; at += 16) {
      v128.store(w + at, plusProduct<f32>(v128.load(w + at), v128.load(move + at), amount));
    }
  }
}
