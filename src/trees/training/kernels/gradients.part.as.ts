// AssemblyScript. From margins to each row's gradient g and Hessian h, as two integers in one word.
// Arrays of rows are 32-bit floats, padded to whole vectors. A held-out row has a negative weight.

/** Sums are of whole multiples of 1 / GRID, which makes them exact in any order. */
const GRID: f32 = 16777216;

function splat(value: f32): v128 {
  return f32x4.splat(value);
}

/** a·x + b */
function line(a: v128, x: v128, b: f32): v128 {
  return f32x4.add(f32x4.mul(a, x), splat(b));
}

/** eˣ for x ≤ 0, as 2ᵏ times Taylor's series for the remainder. */
function exp(given: v128): v128 {
  const x = f32x4.pmax(given, splat(-60));
  const k = f32x4.nearest(f32x4.mul(x, splat(1.442695)));
  const r = f32x4.sub(x, f32x4.mul(k, splat(0.6931472)));
  const high = line(line(line(splat(1.0 / 720), r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
  const series = line(line(line(high, r, 0.5), r, 1), r, 1);
  // Adding 1.5 · 2²³ leaves k in the lowest bits.
  return i32x4.add(series, i32x4.shl(f32x4.add(k, splat(12582912)), 23));
}

/** ln x for x ≥ 1, as k·ln 2 + 2·artanh((m − 1) / (m + 1)), where x = 2ᵏ·m and m is near 1. */
function log(x: v128): v128 {
  const k = i32x4.shr_s(i32x4.sub(x, splat(0.70710678)), 23);
  const m = i32x4.sub(x, i32x4.shl(k, 23));
  const s = f32x4.div(f32x4.sub(m, splat(1)), f32x4.add(m, splat(1)));
  const s2 = f32x4.mul(s, s);
  const series = line(line(line(splat(2.0 / 7), s2, 2.0 / 5), s2, 2.0 / 3), s2, 2);
  return f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(k), splat(0.6931472)), f32x4.mul(s, series));
}

/** These three do what the files of the same names in loss/ do, for four rows at once. */
export function squared(
  margins: usize,
  labels: usize,
  g: usize,
  h: usize,
  losses: usize,
  bytes: usize,
): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const residual = f32x4.sub(v128.load(margins + at), v128.load(labels + at));
    v128.store(g + at, residual);
    v128.store(h + at, splat(1));
    v128.store(losses + at, f32x4.mul(f32x4.mul(residual, residual), splat(0.5)));
  }
}

export function logistic(
  margins: usize,
  labels: usize,
  g: usize,
  h: usize,
  losses: usize,
  bytes: usize,
): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const sign = line(splat(-2), v128.load(labels + at), 1);
    const wrongness = f32x4.mul(sign, v128.load(margins + at));
    const small = exp(f32x4.neg(f32x4.abs(wrongness)));
    const sum = f32x4.add(small, splat(1));
    const high = f32x4.div(splat(1), sum);
    const low = f32x4.mul(small, high);
    v128.store(g + at, f32x4.mul(sign, v128.bitselect(high, low, f32x4.gt(wrongness, splat(0)))));
    v128.store(h + at, f32x4.mul(low, high));
    v128.store(losses + at, f32x4.add(log(sum), f32x4.pmax(wrongness, splat(0))));
  }
}

/** The classes' arrays lie end to end. The Hessian has Friedman's factor K / (K − 1). */
export function softmax(
  margins: usize,
  labels: usize,
  g: usize,
  h: usize,
  losses: usize,
  bytes: usize,
  classes: i32,
): void {
  const end = bytes * classes;
  const factor = splat(<f32>classes / <f32>(classes - 1));
  for (let row: usize = 0; row < bytes; row += 16) {
    let top = v128.load(margins + row);
    for (let at = row; at < end; at += bytes) top = f32x4.pmax(top, v128.load(margins + at));
    let sum = splat(0);
    for (let at = row; at < end; at += bytes) {
      const odds = exp(f32x4.sub(v128.load(margins + at), top));
      v128.store(g + at, odds);
      sum = f32x4.add(sum, odds);
    }
    let label = v128.load(labels + row);
    let own = splat(0);
    for (let at = row; at < end; at += bytes) {
      const isOwn = f32x4.eq(label, splat(0));
      const p = f32x4.div(v128.load(g + at), sum);
      own = v128.bitselect(v128.load(margins + at), own, isOwn);
      v128.store(g + at, f32x4.sub(p, v128.and(isOwn, splat(1))));
      v128.store(h + at, f32x4.mul(f32x4.mul(p, factor), f32x4.sub(splat(1), p)));
      label = f32x4.sub(label, splat(1));
    }
    v128.store(losses + row, f32x4.add(log(sum), f32x4.sub(top, own)));
  }
}

/** Σ weight·value over the training rows, or with a `side` of −1 over the held-out ones. Each is rounded up. */
export function weightedSum(
  values: usize,
  weights: usize,
  bytes: usize,
  side: f32,
  ofSizes: bool,
): f64 {
  const mask = i32x4.splat(ofSizes ? 0x7fffffff : -1);
  let low = f64x2.splat(0);
  let high = low;
  for (let at: usize = 0; at < bytes; at += 16) {
    const weight = f32x4.mul(v128.load(weights + at), splat(side));
    const units = f32x4.mul(v128.and(v128.load(values + at), mask), splat(GRID));
    const terms = v128.and(f32x4.ceil(f32x4.mul(units, weight)), f32x4.gt(weight, splat(0)));
    low = f64x2.add(low, f64x2.promote_low_f32x4(terms));
    high = f64x2.add(high, f64x2.promote_low_f32x4(i64x2.shuffle(terms, terms, 1, 0)));
  }
  const sum = f64x2.add(low, high);
  return (f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1)) / <f64>GRID;
}

function scrambled(given: v128): v128 {
  let x = i32x4.mul(v128.xor(given, i32x4.shr_u(given, 16)), i32x4.splat(0x21f0aaad));
  x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 15)), i32x4.splat(0x735a2d97));
  return v128.xor(x, i32x4.shr_u(x, 15));
}

/**
 * weight·x, rounded up with the chance of its fraction so that no sum is biased. A large x is first made
 * whole, which gives a row of weight k just what k copies have.
 */
function rounded(x: v128, weight: v128, uniform: v128): v128 {
  const whole = v128.bitselect(f32x4.nearest(x), x, f32x4.gt(x, splat(256)));
  const product = f32x4.mul(whole, weight);
  const floor = f32x4.floor(product);
  return i32x4.sub(i32x4.trunc_sat_f32x4_s(floor), f32x4.gt(f32x4.sub(product, floor), uniform));
}

/**
 * Draws the rows that a tree learns from, and packs each one's g·gScale over its h·hScale. A row's chance is
 * `even` + `bySize`·(|g|·gScale + h·hScale), and its weight is divided by that. `order` gets those rows, and
 * `rest` the others. Gives the number drawn. The random numbers follow from `key` + the row's number.
 */
export function drawRows(
  g: usize,
  h: usize,
  weights: usize,
  count: i32,
  gScale: f32,
  hScale: f32,
  even: f32,
  bySize: f32,
  key: i32,
  packed: usize,
  order: usize,
  rest: usize,
): i32 {
  let drawn: usize = order;
  let keys = i32x4.add(i32x4.splat(key), i32x4(0, 1, 2, 3));
  for (let row = 0; row < count; row += 4) {
    const at = (<usize>row) << 2;
    const gradient = v128.load(g + at);
    const size = f32x4.mul(f32x4.abs(gradient), splat(gScale));
    const hessian = f32x4.mul(v128.load(h + at), splat(hScale));
    const chance = f32x4.pmin(line(f32x4.add(size, hessian), splat(bySize), even), splat(1));
    const bits = scrambled(keys);
    const first = line(
      f32x4.convert_i32x4_s(i32x4.shr_u(bits, 16)),
      splat(1.0 / 65536),
      0.5 / 65536,
    );
    const second = line(
      f32x4.convert_i32x4_s(v128.and(bits, i32x4.splat(65535))),
      splat(1.0 / 65536),
      0.5 / 65536,
    );
    const given = v128.load(weights + at);
    const isDrawn = v128.and(f32x4.gt(given, splat(0)), f32x4.lt(first, chance));
    const weight = v128.and(f32x4.div(given, chance), isDrawn);
    const sign = i32x4.shr_s(gradient, 31);
    const gs = i32x4.sub(v128.xor(rounded(size, weight, second), sign), sign);
    const hs = rounded(hessian, weight, second);
    v128.store(packed + 2 * at, i32x4.shuffle(hs, gs, 0, 4, 1, 5));
    v128.store(packed + 2 * at, i32x4.shuffle(hs, gs, 2, 6, 3, 7), 16);
    keys = i32x4.add(keys, i32x4.splat(4));
    const marks = i32x4.bitmask(isDrawn);
    for (let lane = 0; lane < 4; lane++) {
      const step = ((marks >> lane) & 1) << 2;
      store<i32>(drawn, row + lane);
      store<i32>(rest, row + lane);
      drawn += step;
      rest += 4 - step;
    }
  }
  return <i32>((drawn - order) >> 2);
}

/** Writes the sum of the listed rows' packed words. */
export function sumRows(list: usize, end: usize, packed: usize, total: usize): void {
  let sum: i64 = 0;
  for (; list < end; list += 4) sum += load<i64>(packed + (load<u32>(list) << 3));
  store<i64>(total, sum);
}

export function addToMargins(list: usize, end: usize, margins: usize, value: f32): void {
  for (; list < end; list += 4) {
    const at = margins + (load<u32>(list) << 2);
    store<f32>(at, load<f32>(at) + value);
  }
}
