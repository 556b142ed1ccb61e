// AssemblyScript. eˣ and its kin to about seven digits, with no table, since a kernel has no data of its own.
import { plusProduct } from '../../kernels/row.part.as';

/** For x up to 700. */
export function exp(x: f64): f64 {
  if (x < -700) return 0;
  const n = nearest(x * Math.LOG2E);
  const r = x - n * Math.LN2;
  const square = r * r;
  const high = 1.0 / 24 + r * (1.0 / 120) + square * (1.0 / 720 + r * (1.0 / 5040));
  const series = 1 + r + square * (0.5 + r * (1.0 / 6) + square * high);
  return series * reinterpret<f64>((i64(n) + 1023) << 52);
}

/** ln((1 + t) / (1 − t)), for t up to a third. */
function logOfRatio(t: f64): f64 {
  const s = t * t;
  const high = 1.0 / 7 + s * (1.0 / 9) + s * s * (1.0 / 11 + s * (1.0 / 13));
  return 2 * t * (1 + s * (1.0 / 3 + s * (0.2 + s * high)));
}

/** For x above 0. */
export function log(x: f64): f64 {
  const bits = reinterpret<u64>(x);
  const mantissa = reinterpret<f64>((bits & 0xfffffffffffff) | 0x3ff0000000000000);
  return f64(i32(bits >> 52) - 1023) * Math.LN2 + logOfRatio((mantissa - 1) / (mantissa + 1));
}

/** 1 / (1 + e⁻ˢ). */
export function sigmoid(s: f64): f64 {
  const small = exp(-abs(s));
  return select<f64>(1, small, s > 0) / (1 + small);
}

/** ln(1 + eˢ). */
export function softPlus(s: f64): f64 {
  const small = exp(-abs(s));
  return logOfRatio(small / (2 + small)) + max(0.0, s);
}

/** The w with w·eʷ = eᵃ, Wright's omega function, to about four digits. */
export function omega(a: f64): f64 {
  if (a < -1.5) {
    const x = exp(a);
    return (x * (1 + x * (4.0 / 3))) / (1 + x * (7.0 / 3 + x * (5.0 / 6)));
  }
  const guess = a > 2 ? a - log(a) * (1 - 1 / a) : 0.567 + a * (0.357 + a * 0.07);
  return (guess * (1 + a - log(guess))) / (1 + guess);
}

/** eˣ of four numbers up to 0. Below e⁻⁶⁰ it is 0, since arithmetic near the least float is slow. */
export function expOfFour(given: v128): v128 {
  const x = f32x4.pmax(given, f32x4.splat(-60));
  // Adding this rounds to a whole number, which is then in the lowest bits.
  const rounder = f32x4.splat(12582912);
  const rounded = plusProduct<f32>(rounder, x, f32x4.splat(f32(Math.LOG2E)));
  const r = plusProduct<f32>(x, f32x4.sub(rounder, rounded), f32x4.splat(f32(Math.LN2)));
  let series = plusProduct<f32>(f32x4.splat(1.0 / 24), r, f32x4.splat(1.0 / 120));
  series = plusProduct<f32>(f32x4.splat(1.0 / 6), r, series);
  series = plusProduct<f32>(f32x4.splat(0.5), r, series);
  series = plusProduct<f32>(f32x4.splat(1), r, plusProduct<f32>(f32x4.splat(1), r, series));
  return v128.and(i32x4.add(series, i32x4.shl(rounded, 23)), f32x4.eq(x, given));
}
