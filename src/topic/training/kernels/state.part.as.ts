// AssemblyScript. What the sweeps of a thread share, in the symbols of chain.ts.

/** The arrays for each topic lie at least this many bytes apart: just so many, if there are rows. */
export const SPACING = 768;
/** Their order after `alphas`. */
export const TOTALS_SLOT: usize = 1;
export const IN_DOCUMENT_SLOT: usize = 2;
export const SHARES_SLOT: usize = 3;
export const SCRATCH_SLOT: usize = 4;
export const RUNNING_SLOT: usize = 5;

export let topics: i32 = 0;
/** The bytes of an array of 32 bits for each topic, padded to whole groups of 16. */
export let topicBytes: usize = 0;
export let beta: f32 = 0;
/** V·β */
export let betaSum: f32 = 0;
let state: u64 = 0;

/** For each topic: α, n_dk (i32), nₖ (i32) and a. */
export let alphas: usize = 0;
export let inDocument: usize = 0;
export let totals: usize = 0;
export let shares: usize = 0;
/** Scratch as long: a in the order of the current word's list, and running sums. */
export let gathered: usize = 0;
export let running: usize = 0;

/** A block's counts (i32). For lists also their topics (u16), and for each word its list's start and length. */
export let wordCounts: usize = 0;
export let wordTopics: usize = 0;
export let heads: usize = 0;
export let asRows = false;
/** The bytes of a row, and those from the start of the counts to the topics and to the heads. */
export let rowBytes: usize = 0;
let topicsAfter: usize = 0;
let headsAfter: usize = 0;

/** A token's word takes 2 to the power `wordShift` bytes. */
export let wordShift: usize = 0;
let wordMask: u32 = 0;

/** `perTopic` has room for seven arrays, of `topicBytes` or `SPACING`. */
export function setModel(
  count: i32,
  rowLength: usize,
  perTopic: usize,
  rows: bool,
  toTopics: usize,
  toHeads: usize,
): void {
  topics = count;
  topicBytes = (4 * count + 63) & ~63;
  const spacing = max<usize>(SPACING, topicBytes);
  alphas = perTopic;
  totals = perTopic + TOTALS_SLOT * spacing;
  inDocument = perTopic + IN_DOCUMENT_SLOT * spacing;
  shares = perTopic + SHARES_SLOT * spacing;
  gathered = perTopic + SCRATCH_SLOT * spacing;
  // The vector before it stays zero.
  running = perTopic + RUNNING_SLOT * spacing + 16;
  asRows = rows;
  rowBytes = 4 * rowLength;
  topicsAfter = toTopics;
  headsAfter = toHeads;
}

export function setCounts(counts: usize): void {
  wordCounts = counts;
  wordTopics = counts + topicsAfter;
  heads = counts + headsAfter;
}

export function setDraws(b: f32, bSum: f32, seed: f64): void {
  beta = b;
  betaSum = bSum;
  state = <u64>seed;
}

export function setWords(wide: bool): void {
  wordShift = wide ? 2 : 1;
  wordMask = wide ? 0xffffffff : 0xffff;
}

export function wordAt(words: usize, i: usize): usize {
  return <usize>(load<u32>(words + (i << wordShift)) & wordMask);
}

/** The next state of Knuth's 64-bit linear congruential generator. */
export function randomBits(): u64 {
  return (state = state * 0x5851f42d4c957f2d + 0x14057b7ef767814f);
}

/** Uniform in [0, 1), from the 24 bits above the lowest `skipped`. The top bits are the best. */
export function uniform(bits: u64, skipped: u64): f32 {
  return <f32>((<i32>(bits >> skipped)) & 0xffffff) * <f32>(1.0 / 16777216);
}

/** Each lane's sum with those before it. */
export function prefixSums(x: v128): v128 {
  const zero = f32x4.splat(0);
  const pairs = f32x4.add(x, f32x4.shuffle(zero, x, 3, 4, 5, 6));
  return f32x4.add(pairs, f32x4.shuffle(zero, pairs, 2, 3, 4, 5));
}

/** a for four topics. `bSum` has V·β in every lane. */
export function sharesOf(counts: v128, alpha: v128, all: v128, bSum: v128): v128 {
  const above = f32x4.add(f32x4.convert_i32x4_s(counts), alpha);
  return f32x4.div(above, f32x4.add(f32x4.convert_i32x4_s(all), bSum));
}

/** Sets a for a new document, and gives its sum. */
export function setShares(): f64 {
  let sums = f64x2.splat(0);
  for (let at: usize = 0; at < topicBytes; at += 16) {
    const a = sharesOf(
      v128.load(inDocument + at),
      v128.load(alphas + at),
      v128.load(totals + at),
      f32x4.splat(betaSum),
    );
    v128.store(shares + at, a);
    sums = f64x2.add(
      sums,
      f64x2.add(
        f64x2.promote_low_f32x4(a),
        f64x2.promote_low_f32x4(f32x4.shuffle(a, a, 2, 3, 0, 1)),
      ),
    );
  }
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}
