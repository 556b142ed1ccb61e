// AssemblyScript. From features' values to their bins.

/** The integers that describe a feature, as `Binner` writes them, by their offsets in bytes. */
export const FIRST_BIN = 0;
export const EDGES = 4;
export const HAS_MISSING = 8;
export const ZERO_BIN = 12;
export const DIRECTION = 16;
export const RANK = 20;
export const FEATURE_BYTES = 32;

/** Replaces each feature's number in a list with the bin, in a histogram, of the value that goes with it. */
export function findBins(
  list: usize,
  values: usize,
  count: i32,
  features: usize,
  edges: usize,
): void {
  for (const end = list + (count << 2); list < end; list += 4, values += 8) {
    const feature = features + FEATURE_BYTES * load<i32>(list);
    const value = load<f64>(values);
    const first = edges + (load<usize>(feature, FIRST_BIN) << 3);
    const cuts = load<usize>(feature, EDGES);
    // A binary search with no branch to guess.
    let low = first;
    for (let span = cuts + 1; span > 1; span -= span >> 1)
      low += ((span >> 1) << 3) & -(<usize>(load<f64>(low + ((span >> 1) << 3) - 8) < value));
    const bin = value != value && load<i32>(feature, HAS_MISSING) ? cuts + 1 : (low - first) >> 3;
    store<usize>(list, load<usize>(feature, FIRST_BIN) + bin);
  }
}

/** Copies every `stride`th byte. */
export function copyLane(from: usize, stride: usize, to: usize, count: usize): void {
  for (const end = to + count; to < end; to++, from += stride) store<u8>(to, load<u8>(from));
}

export function fillBytes(at: usize, value: u8, count: usize): void {
  memory.fill(at, value, count);
}
