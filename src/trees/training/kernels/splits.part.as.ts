// AssemblyScript. The best split of a node, from its histogram (Chen and Guestrin, 2016, arXiv 1603.02754).
// With the sums G and H of a side, and a penalty λ, a split maximises  Gₗ² / (Hₗ + λ) + Gᵣ² / (Hᵣ + λ).
// Less a constant, and times T = Hₗ + Hᵣ + 2λ, that is the score
//
//     d² / (a·(1 − a)),   where a = (Hₗ + λ) / T and d = Gₗ − a·(Gₗ + Gᵣ).
//
// The right side has the higher value if d is positive.
import { DIRECTION, EDGES, FEATURE_BYTES, FIRST_BIN } from './binning.part.as';
import { HAS_MISSING, RANK, ZERO_BIN } from './binning.part.as';

/** A score keeps 12 bits of its fraction, so that rounding seldom breaks a tie. The rest make room for the bin. */
const SCORE_BITS = ~0x7ff;

let features: usize = 0;
/** Room for the running sums of one feature's bins. */
let sums: usize = 0;
let penalty: f32 = 0;
let leastHessian: i32 = 0;
/** A feature is tried at a node with this chance, out of 2³¹. */
let chance: u32 = 0;

export function setSplitting(
  featuresAt: usize,
  sumsAt: usize,
  lambda: f32,
  least: i32,
  triedPart: f64,
): void {
  features = featuresAt;
  sums = sumsAt;
  penalty = lambda;
  leastHessian = least;
  chance = <u32>(triedPart * 2147483648.0);
}

/** The best score and bin, where `extra` joins the left side of every cut; 0 if no cut is allowed. */
function bestCut(bins: i32, extra: i64, total: i64, direction: i32): i32 {
  const inverse = <f32>1 / (<f32>(<i32>total) + 2 * penalty);
  const all = f32x4.splat(<f32>(<i32>(total >> 32)));
  const totalH = i32x4.splat(<i32>total);
  const least = i32x4.splat(leastHessian - 1);
  const sign = f32x4.splat(<f32>direction);
  const lambda = f32x4.splat(penalty);
  let places = i32x4(255, 254, 253, 252);
  let best = i32x4.splat(0);
  for (let at = sums, end = sums + (bins << 3); at < end; at += 32) {
    const low = i64x2.add(v128.load(at), i64x2.splat(extra));
    const high = i64x2.add(v128.load(at, 16), i64x2.splat(extra));
    const leftH = i32x4.shuffle(low, high, 0, 2, 4, 6);
    const rightH = i32x4.sub(totalH, leftH);
    const a = f32x4.mul(f32x4.add(f32x4.convert_i32x4_s(leftH), lambda), f32x4.splat(inverse));
    const b = f32x4.mul(f32x4.add(f32x4.convert_i32x4_s(rightH), lambda), f32x4.splat(inverse));
    const d = f32x4.sub(
      f32x4.convert_i32x4_s(i32x4.shuffle(low, high, 1, 3, 5, 7)),
      f32x4.mul(a, all),
    );
    const score = f32x4.div(f32x4.mul(d, d), f32x4.mul(a, b));
    const isLarge = i32x4.gt_s(i32x4.min_s(leftH, rightH), least);
    const isAllowed = v128.and(isLarge, f32x4.ge(f32x4.mul(d, sign), f32x4.splat(0)));
    best = i32x4.max_s(
      best,
      v128.and(v128.or(v128.and(score, i32x4.splat(SCORE_BITS)), places), isAllowed),
    );
    places = i32x4.sub(places, i32x4.splat(4));
  }
  best = i32x4.max_s(best, i32x4.shuffle(best, best, 2, 3, 0, 1));
  return max(i32x4.extract_lane(best, 0), i32x4.extract_lane(best, 1));
}

function isTried(key: u32): bool {
  let x = (key ^ (key >> 16)) * 0x21f0aaad;
  x = (x ^ (x >> 15)) * 0x735a2d97;
  return x >> 1 < chance;
}

/**
 * Looks at the features from `first` up to `end`. Writes six integers: the left side's H and G, the score's
 * bits, the feature, the last bin of the left side, and whether missing values go left.
 */
export function findSplit(
  histogram: usize,
  first: i32,
  end: i32,
  g: i32,
  h: i32,
  key: u32,
  found: usize,
): void {
  const total = ((<i64>g) << 32) + <i64>h;
  const running = sums;
  let best = 0;
  let bestRank = 0;
  for (let f = first; f < end; f++) {
    const feature = features + FEATURE_BYTES * f;
    const rank = load<i32>(feature, RANK);
    if (!isTried(key + rank)) continue;
    const start = histogram + (load<u32>(feature, FIRST_BIN) << 3);
    const bins = load<i32>(feature, EDGES) + 1;
    const bytes = (<usize>bins) << 3;
    const missing: i64 = load<i32>(feature, HAS_MISSING) ? load<i64>(start + bytes) : 0;
    const zero = load<i32>(feature, ZERO_BIN);
    // A sparse feature's bin of the value 0 has what the others lack.
    if (zero >= 0) {
      let others = missing - load<i64>(start + (zero << 3));
      for (let at: usize = 0; at < bytes; at += 8) others += load<i64>(start + at);
      if (<i32>others < leastHessian) continue;
      store<i64>(start + (zero << 3), total - others);
    }
    let sum: i64 = 0;
    for (let at: usize = 0; at < bytes; at += 8)
      store<i64>(running + at, (sum += load<i64>(start + at)));
    // What lies past the last bin leaves the right side empty, and so is not allowed.
    v128.store(running + bytes, i64x2.splat(total));
    store<i64>(running + bytes, total, 16);

    for (let goesLeft = 0; goesLeft <= <i32>(missing != 0); goesLeft++) {
      const extra = goesLeft ? missing : 0;
      const cut = bestCut(bins, extra, total, load<i32>(feature, DIRECTION));
      if ((cut & SCORE_BITS) < best + <i32>(rank >= bestRank)) continue;
      bestRank = rank;
      best = cut & SCORE_BITS;
      const bin = 255 - (cut & 255);
      const left = load<i64>(running + (bin << 3)) + extra;
      // Empty bins are shared between the sides. Missing values that the node never met join the heavier one.
      let next = bin + 1;
      while (next < bins && load<i64>(start + (next << 3)) == 0) next++;
      store<i64>(found, left);
      store<i32>(found, best, 8);
      store<i32>(found, f, 12);
      store<i32>(found, next < bins ? (bin + next - 1) >> 1 : bins - 1, 16);
      store<i32>(found, missing != 0 ? goesLeft : <i32>(<i32>left > h >> 1), 20);
    }
  }
}
