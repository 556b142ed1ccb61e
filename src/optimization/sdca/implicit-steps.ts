// What SDCA needs of a loss beyond its derivatives: the residual r at the margins z − q·r, which is an
// implicit gradient step of size q. Three digits will do.
import type { FloatArray } from '../../linalg/typed-arrays';
import { expMinus, sigmoid, softPlus } from '../../loss/elementary';
import { logistic } from '../../loss/logistic';
import type { Loss } from '../../loss/loss';
import { softmax } from '../../loss/softmax';
import { squared } from '../../loss/squared';

/** As `Loss.at`, but at the end of the step. */
export type ImplicitStep = (
  margins: FloatArray,
  blocks: number,
  label: number,
  q: number,
) => number;

/** SDCA takes these losses and no others. */
export const IMPLICIT_STEPS = new Map<Loss, ImplicitStep>([
  [squared, implicitSquared],
  [logistic, implicitLogistic],
  [softmax, implicitCrossEntropy],
]);

function implicitSquared(margins: FloatArray, _: number, label: number, q: number): number {
  const residual = (margins[0] - label) / (1 + q);
  margins[0] = residual;
  return (residual * residual) / 2;
}

function implicitLogistic(margins: FloatArray, _: number, label: number, q: number): number {
  const sign = 2 * label - 1;
  const s = oddsAfterStep(-sign * margins[0], q);
  margins[0] = -sign * sigmoid(s);
  return softPlus(s);
}

/** The log odds s against a row's class that solve s = before − q·sigmoid(s), by Newton's method. */
function oddsAfterStep(before: number, q: number): number {
  // The equation is symmetric about s = 0, and convex below it, where Newton's method cannot fail.
  if (before > q / 2) return -oddsAfterStep(q - before, q);
  let s = Math.min(0, before - omega(before + Math.log(q)));
  for (let step = 1; Math.abs(step) > 0.01; s = Math.min(0, s - step)) {
    const p = sigmoid(s);
    step = (s - before + q * p) / (1 + q * p * (1 - p));
  }
  return s;
}

/** Far more than Newton's method takes. */
const MAX_STEPS = 50;
/** Each class's e to the margin, over the largest; and how far its margin moves. */
let [ratios, moves] = [new Float64Array(0), new Float64Array(0)];

/**
 * The step lowers each other class's margin by q·pₖ, and raises the row's own by their sum, q·δ. So
 * q·pₖ = omega(zₖ − z_y + ln(q − q·δ) − q·δ) (Lapin, Hein and Schiele, 2016). Newton's method, kept
 * within a bracket, finds the log odds s of the δ at which those add up.
 */
function implicitCrossEntropy(margins: FloatArray, blocks: number, own: number, q: number): number {
  if (ratios.length < blocks) [ratios, moves] = [0, 1].map(() => new Float64Array(blocks));
  const [e, move] = [ratios, moves];
  const ownMargin = margins[own];
  margins[own] = -Infinity;
  let top = -Infinity;
  for (let k = 0; k < blocks; k++) if (margins[k] > top) top = margins[k];
  let sum = 0;
  for (let k = 0; k < blocks; k++) sum += e[k] = k === own ? 0 : expMinus(top - margins[k]);
  // The odds fall least if the other classes do not move, and most if they move as far as the own.
  let high = oddsAfterStep(top + Math.log(sum) - ownMargin, q);
  let low = high - q * sigmoid(high);
  let s = high - Math.min(0.3, (high - low) / 2);
  const offset = Math.log(q) - ownMargin;
  for (let steps = 0, step = Infinity; Math.abs(step) > 0.03 && steps < MAX_STEPS; steps++) {
    const delta = sigmoid(s);
    // Where all moves would underflow, only their proportions matter.
    const shift = Math.max(offset - softPlus(s) - q * delta, -top - 200);
    const factor = Math.exp(Math.min(700, top + shift));
    let slope = (sum = 0);
    for (let k = 0; k < blocks; k++) {
      const a = margins[k] + shift;
      const x = e[k] * factor;
      const w = (move[k] = a < -3 ? x * (1 - x * (1 - 1.4 * x)) : omega(a));
      sum += w;
      slope += a < -3 ? w - w * w : w / (1 + w);
    }
    const excess = Math.log(sum / (q * delta));
    if (excess > 0) low = s;
    else high = s;
    const next = s + excess / ((slope / sum) * delta * (1 + q * (1 - delta)) + 1 - delta);
    step = (next >= low && next <= high ? next : (low + high) / 2) - s;
    s += step;
  }
  const delta = sigmoid(s);
  for (let k = 0, factor = delta / sum; k < blocks; k++) margins[k] = factor * move[k];
  margins[own] = -delta;
  return softPlus(s);
}

/** The w with w·eʷ = eᵃ, Wright's omega function, to about four digits. */
function omega(a: number): number {
  if (a < -1.5) {
    const x = expMinus(-a);
    return (x * (1 + x * (4 / 3))) / (1 + x * (7 / 3 + x * (5 / 6)));
  }
  const guess = a > 2 ? a - Math.log(a) * (1 - 1 / a) : 0.567 + a * (0.357 + a * 0.07);
  return (guess * (1 + a - Math.log(guess))) / (1 + guess);
}
