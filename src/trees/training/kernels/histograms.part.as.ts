// AssemblyScript. A node is a list of row numbers. Its histogram has a 64-bit word for each bin of each feature:
// the sum of the packed gradients and Hessians of its rows in that bin.

/** So many rows are copied side by side first, which lets the processor wait for many of them at once. */
const BATCH: usize = 512;

/** The lanes, `width` to a row; and where each one's bins start in a histogram. */
let bins: usize = 0;
let width: usize = 0;
let places: usize = 0;
/** For the bins that are in no lane: where each row's entries start, and the entries, which are places in a histogram. */
let starts: usize = 0;
let entries: usize = 0;
let packed: usize = 0;
/** Room for a batch's words and then its bins, or for a list of all rows. */
let scratch: usize = 0;

export function setRows(
  binsAt: usize,
  lanes: usize,
  placesAt: usize,
  startsAt: usize,
  entriesAt: usize,
  packedAt: usize,
  scratchAt: usize,
): void {
  bins = binsAt;
  width = lanes;
  places = placesAt;
  starts = startsAt;
  entries = entriesAt;
  packed = packedAt;
  scratch = scratchAt;
}

function addAt(at: usize, word: i64): void {
  store<i64>(at, load<i64>(at) + word);
}

export function buildHistogram(list: usize, end: usize, histogram: usize, bytes: usize): void {
  memory.fill(histogram, 0, bytes);
  for (; list < end; list += 4 * BATCH) {
    const count = min(BATCH, (end - list) >> 2);
    gather(list, count);
    addLanes(count, histogram);
    if (starts) addListed(list, count, histogram);
  }
}

/** Lays the bins out in tiles of 16 lanes. */
function gather(list: usize, count: usize): void {
  const words = scratch;
  const source = packed;
  const stride = width;
  for (let k: usize = 0; k < count; k++)
    store<i64>(words + (k << 3), load<i64>(source + (load<u32>(list + (k << 2)) << 3)));
  for (let lane: usize = 0; lane < stride; lane += 16) {
    const from = bins + lane;
    const tile = words + 8 * BATCH + lane * BATCH;
    for (let k: usize = 0; k < count; k++)
      v128.store(tile + (k << 4), v128.load(from + load<usize>(list + (k << 2)) * stride));
  }
}

/** Four lanes at a time, whose bins then stay in the nearest cache. */
function addLanes(count: usize, histogram: usize): void {
  const words = scratch;
  const end = words + (count << 3);
  for (let lane: usize = 0; lane < width;) {
    let from = words + 8 * BATCH + (lane & ~15) * BATCH + (lane & 15);
    const place = places + (lane << 2);
    const a = histogram + load<u32>(place);
    if (lane + 4 > width) {
      for (let at = words; at < end; at += 8, from += 16)
        addAt(a + ((<usize>load<u8>(from)) << 3), load<i64>(at));
      lane++;
      continue;
    }
    const b = histogram + load<u32>(place, 4);
    const c = histogram + load<u32>(place, 8);
    const d = histogram + load<u32>(place, 12);
    for (let at = words; at < end; at += 8, from += 16) {
      const word = load<i64>(at);
      addAt(a + ((<usize>load<u8>(from)) << 3), word);
      addAt(b + ((<usize>load<u8>(from, 1)) << 3), word);
      addAt(c + ((<usize>load<u8>(from, 2)) << 3), word);
      addAt(d + ((<usize>load<u8>(from, 3)) << 3), word);
    }
    lane += 4;
  }
}

function addListed(list: usize, count: usize, histogram: usize): void {
  const words = scratch;
  const bounds = words + 8 * BATCH;
  const first = entries;
  for (let k: usize = 0; k < count; k++)
    store<i64>(bounds + (k << 3), load<i64>(starts + (load<u32>(list + (k << 2)) << 2)));
  for (let k: usize = 0; k < count << 3; k += 8) {
    const word = load<i64>(words + k);
    const end = first + load<u32>(bounds + k, 4);
    for (let at = first + load<u32>(bounds + k); at < end; at += 4)
      addAt(histogram + load<u32>(at), word);
  }
}

/** a ← a − b. It may go one word past the end. */
export function subtract(a: usize, b: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(a + at, i64x2.sub(v128.load(a + at), v128.load(b + at)));
}

/**
 * Moves the rows that go left to the front of the list, in their order, and gives where the others start.
 * A row goes right if its bin is above `cut` and at most `last`. `column` has the feature's bin for each row.
 */
export function divide(list: usize, end: usize, column: usize, cut: u32, last: u32): usize {
  let left = list;
  let right = scratch;
  const lowest = cut + 1;
  const span = last - cut;
  for (; list < end; list += 4) {
    const row = load<u32>(list);
    const step = (<usize>(<u32>load<u8>(column + row) - lowest < span)) << 2;
    store<u32>(left, row);
    store<u32>(right, row);
    left += 4 - step;
    right += step;
  }
  return withRight(left, end);
}

/** By hand, since `memory.copy` is slow on shared memory. */
function withRight(middle: usize, end: usize): usize {
  let from = scratch;
  let to = middle;
  for (; to + 16 <= end; to += 16, from += 16) v128.store(to, v128.load(from));
  for (; to < end; to += 4, from += 4) store<u32>(to, load<u32>(from));
  return middle;
}
