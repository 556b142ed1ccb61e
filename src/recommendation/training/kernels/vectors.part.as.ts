// AssemblyScript. Vectors of 32-bit floats, padded with zeros to whole lanes. Lengths are in bytes.

/** The length of a vector of factors. */
export let rowBytes: usize = 0;
/** For each column: a vector of factors, and one more number. */
export let others: usize = 0;
export let scalars: usize = 0;
/** The integers 0, 1, 2…, as the columns of a dense matrix. */
let counting: usize = 0;
/** Two numbers for each entry of a row. */
export let scores: usize = 0;
export let weights: usize = 0;
let scratch: usize = 0;

export function setTables(
  bytes: usize,
  factorTable: usize,
  scalarTable: usize,
  integers: usize,
  firstList: usize,
  secondList: usize,
  spare: usize,
): void {
  rowBytes = bytes;
  others = factorTable;
  scalars = scalarTable;
  counting = integers;
  scores = firstList;
  weights = secondList;
  scratch = spare;
}

/** One of six vectors of scratch, each with a lane more than the factors. */
export function vector(index: usize): usize {
  return scratch + index * (rowBytes + 16);
}

/** The length of a list of `count` floats, whose padding this clears. */
export function padded(list: usize, count: i32): usize {
  v128.store(list + 4 * count, f32x4.splat(0));
  return (4 * count + 15) & ~15;
}

function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

function total(lanes: v128): f32 {
  const pairs = f32x4.add(lanes, f32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.add(pairs, f32x4.shuffle(pairs, pairs, 1, 0, 3, 2)), 0);
}

export function fill(y: usize, value: f32, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(y + at, f32x4.splat(value));
}

export function dot(x: usize, y: usize, bytes: usize): f32 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16)
    sum = plusProduct(sum, v128.load(x + at), v128.load(y + at));
  return total(sum);
}

export function sum(x: usize, bytes: usize): f32 {
  let lanes = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) lanes = f32x4.add(lanes, v128.load(x + at));
  return total(lanes);
}

/** y ← a·x */
export function scaled(y: usize, a: f32, x: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(y + at, f32x4.mul(f32x4.splat(a), v128.load(x + at)));
}

/** y ← keep·y + a·x */
export function blend(y: usize, keep: f32, a: f32, x: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const kept = f32x4.mul(f32x4.splat(keep), v128.load(y + at));
    v128.store(y + at, plusProduct(kept, f32x4.splat(a), v128.load(x + at)));
  }
}

/** y ← a∘x, entry by entry */
export function times(y: usize, a: usize, x: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(y + at, f32x4.mul(v128.load(a + at), v128.load(x + at)));
}

// The next two take 32 factors at a time while they can, which is what the registers hold.

/** out += Σ cⱼ·(row `columns[j]` of the table). The rows are `pitch` apart, and the cⱼ are `step` apart. */
function addRows(
  out: usize,
  bytes: usize,
  table: usize,
  pitch: usize,
  columns: usize,
  coefficients: usize,
  step: usize,
  count: i32,
): void {
  const last = columns + 4 * count;
  const end = out + bytes;
  for (; out + 128 <= end; out += 128, table += 128) {
    let s0 = v128.load(out);
    let s1 = v128.load(out, 16);
    let s2 = v128.load(out, 32);
    let s3 = v128.load(out, 48);
    let s4 = v128.load(out, 64);
    let s5 = v128.load(out, 80);
    let s6 = v128.load(out, 96);
    let s7 = v128.load(out, 112);
    for (let j = columns, from = coefficients; j < last; j += 4, from += step) {
      const row = table + load<usize>(j) * pitch;
      const c = v128.load32_splat(from);
      s0 = plusProduct(s0, c, v128.load(row));
      s1 = plusProduct(s1, c, v128.load(row, 16));
      s2 = plusProduct(s2, c, v128.load(row, 32));
      s3 = plusProduct(s3, c, v128.load(row, 48));
      s4 = plusProduct(s4, c, v128.load(row, 64));
      s5 = plusProduct(s5, c, v128.load(row, 80));
      s6 = plusProduct(s6, c, v128.load(row, 96));
      s7 = plusProduct(s7, c, v128.load(row, 112));
    }
    v128.store(out, s0);
    v128.store(out, s1, 16);
    v128.store(out, s2, 32);
    v128.store(out, s3, 48);
    v128.store(out, s4, 64);
    v128.store(out, s5, 80);
    v128.store(out, s6, 96);
    v128.store(out, s7, 112);
  }
  for (; out < end; out += 16, table += 16) {
    let s = v128.load(out);
    for (let j = columns, from = coefficients; j < last; j += 4, from += step)
      s = plusProduct(s, v128.load32_splat(from), v128.load(table + load<usize>(j) * pitch));
    v128.store(out, s);
  }
}

/** scoresⱼ += x·qⱼ, with qⱼ the factors of column j. */
export function project(x: usize, columns: usize, count: i32): void {
  const pitch = rowBytes;
  const last = columns + 4 * count;
  const end = x + pitch;
  let table = others;
  for (; x + 128 <= end; x += 128, table += 128) {
    const x0 = v128.load(x);
    const x1 = v128.load(x, 16);
    const x2 = v128.load(x, 32);
    const x3 = v128.load(x, 48);
    const x4 = v128.load(x, 64);
    const x5 = v128.load(x, 80);
    const x6 = v128.load(x, 96);
    const x7 = v128.load(x, 112);
    for (let j = columns, to = scores; j < last; j += 4, to += 4) {
      const row = table + load<usize>(j) * pitch;
      const a = plusProduct(f32x4.mul(x0, v128.load(row)), x1, v128.load(row, 16));
      const b = plusProduct(f32x4.mul(x2, v128.load(row, 32)), x3, v128.load(row, 48));
      const c = plusProduct(f32x4.mul(x4, v128.load(row, 64)), x5, v128.load(row, 80));
      const d = plusProduct(f32x4.mul(x6, v128.load(row, 96)), x7, v128.load(row, 112));
      store<f32>(to, load<f32>(to) + total(f32x4.add(f32x4.add(a, b), f32x4.add(c, d))));
    }
  }
  if (x == end) return;
  for (let j = columns, to = scores; j < last; j += 4, to += 4)
    store<f32>(to, load<f32>(to) + dot(x, table + load<usize>(j) * pitch, end - x));
}

/** out += Σ cⱼ·qⱼ */
export function spread(out: usize, coefficients: usize, columns: usize, count: i32): void {
  addRows(out, rowBytes, others, rowBytes, columns, coefficients, 4, count);
}

/** out ← Σ xⱼ·(row j of the matrix), over `count` rows of `bytes`. */
export function multiply(out: usize, bytes: usize, matrix: usize, x: usize, count: i32): void {
  fill(out, 0, bytes);
  addRows(out, bytes, matrix, bytes, counting, x, 4, count);
}

/** out += LᵀR, in 64 bits. L and R have `count` rows of `bytes`, and of L `height` columns count. */
export function addProducts(
  out: usize,
  left: usize,
  right: usize,
  bytes: usize,
  height: i32,
  count: i32,
): void {
  const row = vector(0);
  for (let k = 0; k < height; k++, out += 2 * bytes) {
    // Of a symmetric product the lower triangle is enough.
    const needed = left == right ? min(bytes, (<usize>(4 * k + 128)) & ~127) : bytes;
    fill(row, 0, needed);
    addRows(row, needed, right, bytes, counting, left + 4 * k, bytes, count);
    for (let at: usize = 0; at < needed; at += 8) {
      const pair = f64x2.promote_low_f32x4(v128.load64_zero(row + at));
      v128.store(out + 2 * at, f64x2.add(v128.load(out + 2 * at), pair));
    }
  }
}
