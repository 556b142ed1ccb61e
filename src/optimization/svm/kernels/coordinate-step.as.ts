// AssemblyScript. LIBLINEAR's dual coordinate step (Hsieh et al., 2008), on the problem of
// proximal-point.ts, whose symbols it uses. For a row in one of K blocks:
//
//     α′ = clip(α + n·(1 − y·w·x) / (K·x·H⁻¹x))       w ← w + K·(α′ − α)·y·H⁻¹x / n
//
// The merge takes the mean of the K blocks' w, and so adds the blocks' changes (CoCoA+; Ma et al., arXiv 1502.03508).
//
// Shrinking: a row whose α rests at a bound leaves the active set, until the margins have drifted by
// half its distance from the margin of 1.
import { total } from '../../kernels/row.part.as';

export { moveCentre, setCentre, updateMean } from './centre.part.as';

@unmanaged
class Locals {
  alpha!: f32;
  activeFrom!: f32;
}

/** A slot of the tail. Its numbers lie side by side during a pass, so that it is one cache miss. */
@unmanaged
class Slot {
  w!: f64;
  mean!: f64;
}

let n: f64 = 0;
let positive: f64 = 0;
let headBytes: usize = 0;
let tail: usize = 0;
let slots: usize = 0;

/** The head's part of the pass's own w. */
let w: usize = 0;
let mean: usize = 0;
let inverseH: usize = 0;
let drift: f64 = 0;
let randomState: u64 = 0;

// An `ArenaBlock`, and its current row: the head's values and then the tail's, as in problem/layout.ts.
let values: usize = 0;
let indices: usize = 0;
let offsets: usize = 0;
let labels: usize = 0;
let weights: usize = 0;
let rowValues: usize = 0;
let rowIndices: usize = 0;
let rowIndicesEnd: usize = 0;

// The results of `multiply`.
let margin: f64 = 0;
let marginOfMean: f64 = 0;

// As in `PassSums`.
let visits: f64 = 0;
let slack: f64 = 0;
let alphaChange: f64 = 0;
let squaredSteps: f64 = 0;
let loss: f64 = 0;

function step(y: f64, weight: f64, own: Locals, K: f64): void {
  const alpha = <f64>own.alpha;
  const upperBound = <f64>(<f32>weight);
  multiply();
  const z = 1 - y * margin;
  const zOfMean = 1 - y * marginOfMean;
  slack += weight * max(0.0, zOfMean) - alpha * zOfMean;

  if (z > 0 ? alpha == upperBound : alpha == 0) {
    const distance = z > 0 ? min(z, zOfMean) : -max(z, zOfMean);
    own.activeFrom = <f32>(drift + distance / 2);
    return;
  }
  const squaredNorm = scaledNorm();
  own.alpha = <f32>min(upperBound, max(0.0, alpha + (n * z) / (K * squaredNorm)));
  own.activeFrom = 0;
  const change = <f64>own.alpha - alpha;
  addToWeights((K * change * y) / n);
  alphaChange += change;
  squaredSteps += change * change * squaredNorm;
}

/** Lists in `order`, at random, those of rows `from` to `to` that are active or else `all`. Gives their number. */
export function choose(order: usize, locals: usize, from: i32, to: i32, all: bool): i32 {
  const limit = all ? Infinity : drift;
  let count = 0;
  for (let row = from; row < to; row++) {
    store<i32>(order + 4 * count, row);
    count += i32(<f64>localsAt(locals, row).activeFrom <= limit);
  }
  let bits = randomState;
  for (let last = count - 1; last > 0; last--) {
    bits = bits * 0x5851f42d4c957f2d + 0x14057b7ef767814f;
    const other = order + 4 * usize(((bits >> 32) * u64(last + 1)) >> 32);
    const row = load<i32>(other);
    store<i32>(other, load<i32>(order + 4 * last));
    store<i32>(order + 4 * last, row);
  }
  randomState = bits;
  return count;
}

/** Makes it the current row, and gives its y. */
function moveTo(row: usize): f64 {
  const first = load<u32>(offsets);
  const start = load<u32>(offsets + 4 * row) - first;
  rowValues = values + headBytes * row + 8 * start;
  rowIndices = indices + 4 * start;
  rowIndicesEnd = indices + 4 * (load<u32>(offsets + 4 * row, 4) - first);
  return f64(2 * i32(load<f64>(labels + 8 * row) == positive) - 1);
}

/** `order` lists `count` rows of the block. */
export function stepRows(order: usize, count: usize, K: f64, locals: usize): void {
  for (let k: usize = 0; k < count; k++) {
    const row: usize = load<u32>(order + 4 * k);
    step(inline.always(moveTo(row)), load<f64>(weights + 8 * row), localsAt(locals, row), K);
  }
  visits += <f64>count;
}

/** Adds up the hinge loss of `mean` on the block's rows. */
export function measureRows(count: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const y = moveTo(row);
    multiply();
    loss += load<f64>(weights + 8 * row) * max(0.0, 1 - y * marginOfMean);
  }
}

export function setBlock(x: usize, columns: usize, starts: usize, y: usize, bounds: usize): void {
  values = x;
  indices = columns;
  offsets = starts;
  labels = y;
  weights = bounds;
}

/** `scratch` has room for the head, and for a `Slot` for each of the tail's. */
export function setProblem(rows: f64, head: usize, others: usize, scratch: usize): void {
  n = rows;
  headBytes = 8 * head;
  tail = others;
  w = scratch;
  slots = scratch + headBytes;
}

export function startPass(
  label: f64,
  start: usize,
  means: usize,
  inverses: usize,
  driftSoFar: f64,
  seed: f64,
): void {
  positive = label;
  mean = means;
  inverseH = inverses;
  drift = driftSoFar;
  randomState = <u64>seed;
  visits = slack = alphaChange = squaredSteps = loss = 0;
  memory.copy(w, start, headBytes);
  for (let at = headBytes, slot = slots, end = slot + 16 * tail; slot < end; slot += 16, at += 8)
    v128.store(slot, v128.load64_lane(means + at, v128.load64_zero(start + at), 1));
}

/** Writes the pass's w, and then the five sums. */
export function finishPass(result: usize, sums: usize): void {
  memory.copy(result, w, headBytes);
  for (
    let to = result + headBytes, slot = slots, end = slot + 16 * tail;
    slot < end;
    slot += 16, to += 8
  )
    store<f64>(to, load<f64>(slot));
  store<f64>(sums, visits);
  store<f64>(sums, slack, 8);
  store<f64>(sums, alphaChange, 16);
  store<f64>(sums, squaredSteps, 24);
  store<f64>(sums, loss, 32);
}

function localsAt(first: usize, row: usize): Locals {
  return changetype<Locals>(first + row * offsetof<Locals>());
}

function slotAt(first: usize, index: usize): usize {
  return first + index * offsetof<Slot>();
}

/** w·x and mean·x. In one loop, two sums take little longer than one. */
function multiply(): void {
  let x = rowValues;
  let a = f64x2.splat(0);
  let b = a;
  for (let at: usize = 0, end = headBytes; at < end; at += 16, x += 16) {
    const pair = v128.load(x);
    a = f64x2.add(a, f64x2.mul(pair, v128.load(w + at)));
    b = f64x2.add(b, f64x2.mul(pair, v128.load(mean + at)));
  }
  let even = f64x2(total<f64>(a), total<f64>(b));
  let odd = f64x2.splat(0);
  const first = slots;
  const end = rowIndicesEnd;
  let at = rowIndices;
  for (; at + 4 < end; at += 8, x += 16) {
    even = f64x2.add(
      even,
      f64x2.mul(v128.load64_splat(x), v128.load(slotAt(first, load<u32>(at)))),
    );
    odd = f64x2.add(
      odd,
      f64x2.mul(v128.load64_splat(x, 8), v128.load(slotAt(first, load<u32>(at, 4)))),
    );
  }
  if (at < end)
    even = f64x2.add(
      even,
      f64x2.mul(v128.load64_splat(x), v128.load(slotAt(first, load<u32>(at)))),
    );
  const margins = f64x2.add(even, odd);
  margin = f64x2.extract_lane(margins, 0);
  marginOfMean = f64x2.extract_lane(margins, 1);
}

/** x·H⁻¹x. */
function scaledNorm(): f64 {
  let x = rowValues;
  let sums = f64x2.splat(0);
  for (let at = inverseH, end = at + headBytes; at < end; at += 16, x += 16)
    sums = f64x2.add(sums, f64x2.mul(f64x2.mul(v128.load(x), v128.load(x)), v128.load(at)));
  let sum = total<f64>(sums);
  const inverses = inverseH + headBytes;
  for (let at = rowIndices, end = rowIndicesEnd; at < end; at += 4, x += 8)
    sum += load<f64>(x) * load<f64>(x) * load<f64>(inverses + 8 * load<u32>(at));
  return sum;
}

/** w += factor·H⁻¹x. */
function addToWeights(factor: f64): void {
  let x = rowValues;
  const factors = f64x2.splat(factor);
  for (let at: usize = 0, end = headBytes; at < end; at += 16, x += 16) {
    const move = f64x2.mul(f64x2.mul(factors, v128.load(x)), v128.load(inverseH + at));
    v128.store(w + at, f64x2.add(v128.load(w + at), move));
  }
  const first = slots;
  const inverses = inverseH + headBytes;
  for (let at = rowIndices, end = rowIndicesEnd; at < end; at += 4, x += 8) {
    const index: usize = load<u32>(at);
    changetype<Slot>(slotAt(first, index)).w +=
      factor * load<f64>(x) * load<f64>(inverses + 8 * index);
  }
}
