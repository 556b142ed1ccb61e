// AssemblyScript. The margins of a linear model and their transpose, on one row in the layout of problem/layout.ts:
// `x` points at the head's values and then the tail's, `indices` at the tail's `count` indices.
// T is f32 for SGD and f64 for the other solvers.

export let blocks: usize = 0;
/** In bytes: one block's head, and one tail slot's weights. */
export let headBytes: usize = 0;
export let strideBytes: usize = 0;
/** One number for each block, padded to whole vectors: margins, or coefficients. */
export let perBlock: usize = 0;

export function setShape(count: usize, head: usize, stride: usize, buffer: usize): void {
  blocks = count;
  headBytes = head;
  strideBytes = stride;
  perBlock = buffer;
}

export function total<T>(lanes: v128): T {
  if (sizeof<T>() == 8) return <T>(f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1));
  const pairs = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return <T>(f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1));
}

export function plusProduct<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b));
}

export function headDot<T>(w: usize, x: usize): T {
  const end = headBytes;
  let even = v128.splat<T>(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= end; at += 32) {
    even = plusProduct<T>(even, v128.load(w + at), v128.load(x + at));
    odd = plusProduct<T>(odd, v128.load(w + at, 16), v128.load(x + at, 16));
  }
  if (at < end) even = plusProduct<T>(even, v128.load(w + at), v128.load(x + at));
  return total<T>(v128.add<T>(even, odd));
}

export function squaredNorm<T>(x: usize, count: usize): T {
  let sum = headDot<T>(x, x);
  for (let at = x + headBytes, end = at + count * sizeof<T>(); at < end; at += sizeof<T>()) {
    sum += load<T>(at) * load<T>(at);
  }
  return sum;
}

/** Four blocks at once, so that each value of the row is loaded once for all four. */
function fourHeadDots<T>(w: usize, x: usize, out: usize): void {
  const step = headBytes;
  let a = v128.splat<T>(0);
  let b = a;
  let c = a;
  let d = a;
  for (const end = x + step; x < end; x += 16, w += 16) {
    const values = v128.load(x);
    a = plusProduct<T>(a, v128.load(w), values);
    b = plusProduct<T>(b, v128.load(w + step), values);
    c = plusProduct<T>(c, v128.load(w + 2 * step), values);
    d = plusProduct<T>(d, v128.load(w + 3 * step), values);
  }
  store<T>(out, total<T>(a));
  store<T>(out, total<T>(b), sizeof<T>());
  store<T>(out, total<T>(c), 2 * sizeof<T>());
  store<T>(out, total<T>(d), 3 * sizeof<T>());
}

/** Four entries of the tail at once, so that their cache misses overlap. */
function addFourSlots<T>(w: usize, x: usize, indices: usize, out: usize): void {
  const stride = strideBytes;
  const a = w + <usize>load<i32>(indices) * stride;
  const b = w + <usize>load<i32>(indices, 4) * stride;
  const c = w + <usize>load<i32>(indices, 8) * stride;
  const d = w + <usize>load<i32>(indices, 12) * stride;
  const xa = v128.load_splat<T>(x);
  const xb = v128.load_splat<T>(x + sizeof<T>());
  const xc = v128.load_splat<T>(x + 2 * sizeof<T>());
  const xd = v128.load_splat<T>(x + 3 * sizeof<T>());
  for (let at: usize = 0; at < stride; at += 16) {
    const ab = plusProduct<T>(v128.mul<T>(v128.load(a + at), xa), v128.load(b + at), xb);
    const cd = plusProduct<T>(v128.mul<T>(v128.load(c + at), xc), v128.load(d + at), xd);
    v128.store(out + at, v128.add<T>(v128.load(out + at), v128.add<T>(ab, cd)));
  }
}

/** out[k] = wₖ·x. */
export function margins<T>(w: usize, x: usize, indices: usize, count: usize, out: usize): void {
  const tailWeights = w + blocks * headBytes;
  const tail = x + headBytes;
  if (blocks == 1) {
    let sum = headDot<T>(w, x);
    for (let i: usize = 0; i < count; i++) {
      const slot = <usize>load<i32>(indices + 4 * i);
      sum += load<T>(tailWeights + slot * sizeof<T>()) * load<T>(tail + i * sizeof<T>());
    }
    store<T>(out, sum);
    return;
  }
  const stride = strideBytes;
  v128.store(out + stride - 16, v128.splat<T>(0));
  let k: usize = 0;
  for (; k + 4 <= blocks; k += 4) fourHeadDots<T>(w + k * headBytes, x, out + k * sizeof<T>());
  for (; k < blocks; k++) store<T>(out + k * sizeof<T>(), headDot<T>(w + k * headBytes, x));
  let i: usize = 0;
  for (; i + 4 <= count; i += 4)
    addFourSlots<T>(tailWeights, tail + i * sizeof<T>(), indices + 4 * i, out);
  for (; i < count; i++) {
    const weights = tailWeights + <usize>load<i32>(indices + 4 * i) * stride;
    const value = v128.load_splat<T>(tail + i * sizeof<T>());
    for (let at: usize = 0; at < stride; at += 16) {
      v128.store(out + at, plusProduct<T>(v128.load(out + at), v128.load(weights + at), value));
    }
  }
}

/** wₖ += coefficients[k]·x. */
export function addRow<T>(
  w: usize,
  x: usize,
  indices: usize,
  count: usize,
  coefficients: usize,
): void {
  const head = headBytes;
  for (let k: usize = 0; k < blocks; k++, w += head) {
    const coefficient = load<T>(coefficients + k * sizeof<T>());
    if (coefficient == 0) continue;
    const factor = v128.splat<T>(coefficient);
    for (let at: usize = 0; at < head; at += 16) {
      v128.store(w + at, plusProduct<T>(v128.load(w + at), v128.load(x + at), factor));
    }
  }
  const tail = x + head;
  if (blocks == 1) {
    const coefficient = load<T>(coefficients);
    for (let i: usize = 0; i < count; i++) {
      const weight = w + <usize>load<i32>(indices + 4 * i) * sizeof<T>();
      store<T>(weight, load<T>(weight) + coefficient * load<T>(tail + i * sizeof<T>()));
    }
    return;
  }
  const stride = strideBytes;
  for (let i: usize = 0; i < count; i++) {
    const weights = w + <usize>load<i32>(indices + 4 * i) * stride;
    const value = v128.load_splat<T>(tail + i * sizeof<T>());
    for (let at: usize = 0; at < stride; at += 16) {
      const sum = plusProduct<T>(v128.load(weights + at), v128.load(coefficients + at), value);
      v128.store(weights + at, sum);
    }
  }
}
