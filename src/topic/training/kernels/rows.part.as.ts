// AssemblyScript. A document's sweep where each word has a row of all topics.
//
// A draw lays the mass out lane after lane, keeps each lane's running sums, and counts those that the
// random point has passed. Counts are changed a whole vector at a time, since a processor stalls on a
// wide load that follows a narrow store.
import { SPACING, alphas, beta, betaSum } from './state.part.as';
import { rowBytes, topicBytes, topics, wordAt, wordCounts } from './state.part.as';
import { IN_DOCUMENT_SLOT, RUNNING_SLOT, SCRATCH_SLOT, SHARES_SLOT } from './state.part.as';
import { TOTALS_SLOT, prefixSums, randomBits, setShares, sharesOf, uniform } from './state.part.as';

/** Up to this many vectors, a row's running sums stay in registers. Longer rows go by groups of four. */
const MAX_REGISTER_VECTORS = 8;

/** The arrays of `setModel` as offsets from `alphas`, which saves reading a global for each. */
const TOTALS = TOTALS_SLOT * SPACING;
const IN_DOCUMENT = IN_DOCUMENT_SLOT * SPACING;
const SHARES = SHARES_SLOT * SPACING;
const RUNNING = RUNNING_SLOT * SPACING + 16;
/** For each lane, a vector that has 1 there alone. */
const ONE = SCRATCH_SLOT * SPACING;
const SCRATCH = ONE + 256;
/** Counting down from here, a byte for each number of sums passed: the place of the next. */
const PLACES = ONE + 512;

export function prepareRows(): void {
  for (let at = alphas; at < alphas + 64; at += 20) store<i32>(at, 1, ONE);
  const n = topics <= 4 * MAX_REGISTER_VECTORS ? (topics + 3) >> 2 : (topics + 15) >> 4;
  for (let passed = 0; passed <= 4 * n; passed++)
    store<u8>(alphas + PLACES - passed, passed < 4 * n ? 4 * (passed % n) + passed / n : passed);
}

/** Counts a token of the row's word into topic k, or out of it. */
function recount(base: usize, row: usize, k: usize, adds: bool, bSum: v128): void {
  const at = (k >> 2) << 4;
  const own = base + at;
  const unit = base + ((k & 3) << 4);
  const one = v128.load(unit, ONE);
  let count = v128.load(own, IN_DOCUMENT);
  let total = v128.load(own, TOTALS);
  count = adds ? i32x4.add(count, one) : i32x4.sub(count, one);
  total = adds ? i32x4.add(total, one) : i32x4.sub(total, one);
  v128.store(own, count, IN_DOCUMENT);
  v128.store(own, total, TOTALS);
  const inWord = v128.load(row + at);
  // An echo may have taken the token away already.
  const less = i32x4.max_s(i32x4.sub(inWord, one), i32x4.splat(0));
  v128.store(row + at, adds ? i32x4.add(inWord, one) : less);
  v128.store(own, inline.always(sharesOf(count, v128.load(own), total, bSum)), SHARES);
}

/** (n_wk + β)·aₖ for the four topics of vector j. */
function massAt(base: usize, row: usize, j: usize, b: v128): v128 {
  const counts = f32x4.convert_i32x4_s(v128.load(row + 16 * j));
  return f32x4.mul(f32x4.add(counts, b), v128.load(base + 16 * j, SHARES));
}

function massOf(base: usize, row: usize, k: usize): f32 {
  return (<f32>load<i32>(row + 4 * k) + beta) * load<f32>(base + 4 * k, SHARES);
}

/** The whole mass of the last draw. */
let lastMass: f32 = 0;

/** The distance from each lane's start to the point at the part `u` of the mass. */
function pointIn(laneTotals: v128, u: f32): v128 {
  const ends = inline.always(prefixSums(laneTotals));
  lastMass = f32x4.extract_lane(ends, 3);
  const point = f32x4.mul(f32x4.splat(u), f32x4.shuffle(ends, ends, 3, 3, 3, 3));
  return f32x4.sub(point, f32x4.shuffle(f32x4.splat(0), ends, 3, 4, 5, 6));
}

/** `passed` is a sum of comparisons, and so negative. */
function placeAfter(base: usize, passed: v128): usize {
  const pairs = i32x4.add(passed, i32x4.shuffle(passed, passed, 2, 3, 0, 1));
  const all = i32x4.extract_lane(i32x4.add(pairs, i32x4.shuffle(pairs, pairs, 1, 0, 3, 2)), 0);
  return <usize>load<u8>(base + PLACES + all);
}

/** A topic from a row of n vectors. Only rounding leads past the last topic. */
function drawFromShort(n: i32, base: usize, row: usize, b: v128, u: f32): usize {
  const s0 = inline.always(massAt(base, row, 0, b));
  const s1 = n > 1 ? f32x4.add(s0, inline.always(massAt(base, row, 1, b))) : s0;
  const s2 = n > 2 ? f32x4.add(s1, inline.always(massAt(base, row, 2, b))) : s1;
  const s3 = n > 3 ? f32x4.add(s2, inline.always(massAt(base, row, 3, b))) : s2;
  const s4 = n > 4 ? f32x4.add(s3, inline.always(massAt(base, row, 4, b))) : s3;
  const s5 = n > 5 ? f32x4.add(s4, inline.always(massAt(base, row, 5, b))) : s4;
  const s6 = n > 6 ? f32x4.add(s5, inline.always(massAt(base, row, 6, b))) : s5;
  const s7 = n > 7 ? f32x4.add(s6, inline.always(massAt(base, row, 7, b))) : s6;
  const point = inline.always(pointIn(s7, u));
  let passed = f32x4.le(s0, point);
  if (n > 1) passed = i32x4.add(passed, f32x4.le(s1, point));
  if (n > 2) passed = i32x4.add(passed, f32x4.le(s2, point));
  if (n > 3) passed = i32x4.add(passed, f32x4.le(s3, point));
  if (n > 4) passed = i32x4.add(passed, f32x4.le(s4, point));
  if (n > 5) passed = i32x4.add(passed, f32x4.le(s5, point));
  if (n > 6) passed = i32x4.add(passed, f32x4.le(s6, point));
  if (n > 7) passed = i32x4.add(passed, f32x4.le(s7, point));
  return inline.always(placeAfter(base, passed));
}

/** The same from a longer row: first a lane of a group, and then one of its four topics. */
function drawFromLong(base: usize, row: usize, b: v128, u: f32): usize {
  let sums = f32x4.splat(0);
  let sum = base;
  for (let from = row, own = base, end = row + topicBytes; from < end; from += 64, own += 64) {
    const first = inline.always(massAt(own, from, 0, b));
    const second = inline.always(massAt(own, from, 1, b));
    const third = inline.always(massAt(own, from, 2, b));
    const fourth = inline.always(massAt(own, from, 3, b));
    sums = f32x4.add(sums, f32x4.add(f32x4.add(first, second), f32x4.add(third, fourth)));
    v128.store(sum, sums, RUNNING);
    sum += 16;
  }
  const point = inline.always(pointIn(sums, u));
  let passed = i32x4.splat(0);
  for (let at = base; at < sum; at += 16)
    passed = i32x4.add(passed, f32x4.le(v128.load(at, RUNNING), point));
  const place = inline.always(placeAfter(base, passed));
  const group = place >> 2;
  const lane = place & 3;
  const own = base + 64 * group;
  const from = row + 64 * group;
  const before = v128.load(base + 16 * group, RUNNING - 16);
  const one = f32x4.add(before, inline.always(massAt(own, from, 0, b)));
  const two = f32x4.add(one, inline.always(massAt(own, from, 1, b)));
  const three = f32x4.add(two, inline.always(massAt(own, from, 2, b)));
  passed = i32x4.add(i32x4.add(f32x4.le(one, point), f32x4.le(two, point)), f32x4.le(three, point));
  v128.store(base, passed, SCRATCH);
  return 16 * group + lane - 4 * load<i32>(base + 4 * lane, SCRATCH);
}

/**
 * So that the processor can work on two draws at once, each is made before the previous token is
 * counted. That token adds mass to its own topic alone, so giving the topic just that much more chance
 * afterwards makes the draw exact. `n` is a row's vectors, or 0 for more than `MAX_REGISTER_VECTORS`.
 */
function sweepAs(n: i32, words: usize, assignments: usize, drawn: usize, length: usize): void {
  const base = alphas;
  const b = f32x4.splat(beta);
  const bSum = f32x4.splat(betaSum);
  let previous = -1;
  let previousRow: usize = 0;
  for (let i: usize = 0; i < length; i++) {
    const word = inline.always(wordAt(words, i));
    const row = wordCounts + word * (n > 0 ? <usize>(16 * n) : topicBytes);
    inline.always(recount(base, row, load<u16>(assignments + 2 * i), false, bSum));
    let k = 0;
    for (;;) {
      const bits = inline.always(randomBits());
      const u = inline.always(uniform(bits, 40));
      if (n > 0) k = <i32>inline.always(drawFromShort(n, base, row, b, u));
      else k = <i32>inline.always(drawFromLong(base, row, b, u));
      if (k >= topics) continue;
      if (previous < 0) break;
      const before = inline.always(massOf(base, row, previous));
      inline.always(recount(base, previousRow, previous, true, bSum));
      const added = inline.always(massOf(base, row, previous)) - before;
      if (added >= 0) {
        k += (previous - k) & -i32(inline.always(uniform(bits, 16)) * (lastMass + added) < added);
        break;
      }
      // A larger nₖ has taken mass away, which only a new draw makes good.
      previous = -1;
    }
    store<u16>(drawn + 2 * i, (previous = k));
    previousRow = row;
  }
  if (previous >= 0) recount(base, previousRow, previous, true, bSum);
}

/** As `sweepLists`. Each length of a short row gets code of its own, with no loop over the topics. */
export function sweepRows(words: usize, assignments: usize, drawn: usize, length: usize): void {
  setShares();
  const n = (topics + 3) >> 2;
  if (n == 1) inline.always(sweepAs(1, words, assignments, drawn, length));
  else if (n == 2) inline.always(sweepAs(2, words, assignments, drawn, length));
  else if (n == 3) inline.always(sweepAs(3, words, assignments, drawn, length));
  else if (n == 4) inline.always(sweepAs(4, words, assignments, drawn, length));
  else if (n == 5) inline.always(sweepAs(5, words, assignments, drawn, length));
  else if (n == 6) inline.always(sweepAs(6, words, assignments, drawn, length));
  else if (n == 7) inline.always(sweepAs(7, words, assignments, drawn, length));
  else if (n == 8) inline.always(sweepAs(8, words, assignments, drawn, length));
  else inline.always(sweepAs(0, words, assignments, drawn, length));
}

/** Moves one more of the word's count from a topic to another, if there is one to move. */
export function echoInRow(word: usize, from: i32, to: i32): void {
  const row = wordCounts + word * rowBytes;
  const count = load<i32>(row + 4 * from);
  const moved = i32(count > 0);
  store<i32>(row + 4 * from, count - moved);
  store<i32>(row + 4 * to, load<i32>(row + 4 * to) + moved);
}
