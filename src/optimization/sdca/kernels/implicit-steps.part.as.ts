// AssemblyScript. What SDCA needs of a loss: its value at the margins z, and the residual r at the margins
// z − q·r, which is an implicit gradient step of size q. Three digits will do. `z` has a float for each
// block, padded to whole vectors.
import { plusProduct, total } from '../../kernels/row.part.as';
import { exp, expOfFour, log, omega, sigmoid, softPlus } from './elementary.part.as';

/** The losses, in the order of `SDCA_LOSSES`. The third is the softmax. */
const SQUARED = 0;
const LOGISTIC = 1;
/** Far more than Newton's method takes. */
const MAX_STEPS = 50;

let kind = 0;
let blocks: usize = 0;
let bytes: usize = 0;
/** Each class's e to the margin, over the largest; and how far its margin moves. */
let ratios: usize = 0;
let moves: usize = 0;

/** `scratch` has room for twice the padded margins. */
export function setLoss(loss: i32, count: usize, scratch: usize): void {
  kind = loss;
  blocks = count;
  bytes = (4 * count + 15) & ~15;
  ratios = scratch;
  moves = scratch + bytes;
}

/** It spoils z. */
export function lossAt(z: usize, label: f64): f64 {
  const first = <f64>load<f32>(z);
  if (kind == SQUARED) return ((first - label) * (first - label)) / 2;
  if (kind == LOGISTIC) return softPlus((1 - 2 * label) * first);
  return softPlus(oddsAgainst(z, usize(label)));
}

/** Replaces z with r, and gives the loss at the end of the step. */
export function implicitStep(z: usize, label: f64, q: f64): f64 {
  if (kind == SQUARED) {
    const residual = (load<f32>(z) - label) / (1 + q);
    store<f32>(z, f32(residual));
    return (residual * residual) / 2;
  }
  if (kind != LOGISTIC) return implicitCrossEntropy(z, usize(label), q);
  const sign = 2 * label - 1;
  const s = oddsAfterStep(-sign * load<f32>(z), q);
  store<f32>(z, f32(-sign * sigmoid(s)));
  return softPlus(s);
}

/** The log odds s against a row's class that solve s = before − q·sigmoid(s), by Newton's method. */
function oddsAfterStep(before: f64, q: f64): f64 {
  // The equation is symmetric about s = 0, and convex below it, where Newton's method cannot fail.
  if (before > q / 2) return -oddsAfterStep(q - before, q);
  let s = min(0.0, before - omega(before + log(q)));
  for (let step: f64 = 1, steps = 0; abs(step) > 0.01 && steps < MAX_STEPS; steps++) {
    const p = sigmoid(s);
    step = (s - before + q * p) / (1 + q * p * (1 - p));
    s = min(0.0, s - step);
  }
  return s;
}

/** The largest margin of the other classes. */
let top: f64 = 0;

/** The log odds against the class `own`, whose margin this takes out of z. It sets `top` and the ratios. */
function oddsAgainst(z: usize, own: usize): f64 {
  const ownMargin = load<f32>(z + 4 * own);
  store<f32>(z + 4 * own, -Infinity);
  for (let at: usize = 4 * blocks; at < bytes; at += 4) store<f32>(z + at, -Infinity);
  let tops = v128.load(z);
  for (let at: usize = 16; at < bytes; at += 16) tops = f32x4.pmax(tops, v128.load(z + at));
  tops = f32x4.pmax(tops, f32x4.shuffle(tops, tops, 2, 3, 0, 1));
  tops = f32x4.pmax(tops, f32x4.shuffle(tops, tops, 1, 0, 3, 2));
  let sums = f32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const ratio = inline.always(expOfFour(f32x4.sub(v128.load(z + at), tops)));
    v128.store(ratios + at, ratio);
    sums = f32x4.add(sums, ratio);
  }
  top = f32x4.extract_lane(tops, 0);
  return top + log(total<f32>(sums)) - ownMargin;
}

/** The sums of the moves w, and of w / (1 + w). */
let moveSum: f64 = 0;
let slopeSum: f64 = 0;

/** Each class's move is omega(zₖ + shift). A series does for nearly all, whose moves are small. */
function setMoves(z: usize, shift: f64): void {
  const factors = f32x4.splat(f32(exp(min(50.0, top + shift))));
  const limits = f32x4.splat(f32(-3 - shift));
  const ones = f32x4.splat(1);
  let sums = f32x4.splat(0);
  let slopes = sums;
  for (let at: usize = 0; at < bytes; at += 16) {
    const x = f32x4.mul(v128.load(ratios + at), factors);
    let w = f32x4.mul(
      x,
      plusProduct<f32>(ones, x, plusProduct<f32>(f32x4.splat(-1), x, f32x4.splat(1.4))),
    );
    v128.store(moves + at, w);
    let large = i32x4.bitmask(f32x4.ge(v128.load(z + at), limits));
    if (large != 0) {
      for (; large != 0; large &= large - 1) {
        const place = at + 4 * ctz(large);
        store<f32>(moves + place, f32(omega(load<f32>(z + place) + shift)));
      }
      w = v128.load(moves + at);
    }
    sums = f32x4.add(sums, w);
    slopes = f32x4.add(slopes, f32x4.div(w, f32x4.add(ones, w)));
  }
  moveSum = total<f32>(sums);
  slopeSum = total<f32>(slopes);
}

/**
 * The step lowers each other class's margin by q·pₖ, and raises the row's own by their sum, q·δ. So
 * q·pₖ = omega(zₖ − z_y + ln(q − q·δ) − q·δ) (Lapin, Hein and Schiele, 2016). Newton's method, kept
 * within a bracket, finds the log odds s of the δ at which those add up.
 */
function implicitCrossEntropy(z: usize, own: usize, q: f64): f64 {
  const offset = log(q) - load<f32>(z + 4 * own);
  // The odds fall least if the other classes do not move, and most if they move as far as the own.
  let high = oddsAfterStep(oddsAgainst(z, own), q);
  let low = high - q * sigmoid(high);
  let s = high - min(0.3, (high - low) / 2);
  for (let steps = 0, step = Infinity; abs(step) > 0.03 && steps < MAX_STEPS; steps++) {
    const delta = sigmoid(s);
    // Where all moves would underflow, only their proportions matter.
    const wanted = offset - softPlus(s) - q * delta;
    const shift = max(wanted, -top - 20);
    setMoves(z, shift);
    const excess = log(moveSum / q) + softPlus(-s) + wanted - shift;
    if (excess > 0) low = s;
    else high = s;
    const next = s + excess / ((slopeSum / moveSum) * delta * (1 + q * (1 - delta)) + 1 - delta);
    step = (next >= low && next <= high ? next : (low + high) / 2) - s;
    s += step;
  }
  const delta = sigmoid(s);
  const factors = f32x4.splat(f32(delta / moveSum));
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(z + at, f32x4.mul(factors, v128.load(moves + at)));
  store<f32>(z + 4 * own, f32(-delta));
  return softPlus(s);
}
