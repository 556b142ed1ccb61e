// AssemblyScript. What is done to a whole block's counts between sweeps.
import { asRows, heads, rowBytes, wordCounts, wordTopics } from './state.part.as';

/** A bit for each of 16 integers that is above 0. */
function positives(at: usize): i32 {
  const low = i16x8.narrow_i32x4_s(v128.load(at), v128.load(at, 16));
  const high = i16x8.narrow_i32x4_s(v128.load(at, 32), v128.load(at, 48));
  return i8x16.bitmask(i8x16.gt_s(i8x16.narrow_i16x8_s(low, high), i8x16.splat(0)));
}

/** Adds a row of `changes` to each word's counts, and leaves it zero. A list is then in the order of its topics. */
export function absorb(words: usize, changes: usize): void {
  const bytes = rowBytes;
  if (asRows) {
    for (let to = wordCounts, end = to + words * bytes; to < end; to += 16, changes += 16) {
      v128.store(to, i32x4.add(v128.load(to), v128.load(changes)));
      v128.store(changes, i32x4.splat(0));
    }
    return;
  }
  for (let head = heads, last = head + 8 * words; head < last; head += 8, changes += bytes) {
    const start = <usize>load<u32>(head);
    const counts = wordCounts + 4 * start;
    const list = wordTopics + 2 * start;
    for (let i: usize = 0, listed = <usize>load<u32>(head, 4); i < listed; i++) {
      const change = changes + 4 * <usize>load<u16>(list + 2 * i);
      store<i32>(change, load<i32>(change) + load<i32>(counts + 4 * i));
      store<i32>(counts + 4 * i, 0);
    }
    let listed: usize = 0;
    for (let at: usize = 0; at < bytes; at += 64) {
      let filled = inline.always(positives(changes + at));
      if (bytes - at < 64) filled &= (1 << i32((bytes - at) >> 2)) - 1;
      for (; filled != 0; filled &= filled - 1, listed++) {
        const place = at + 4 * <usize>ctz(filled);
        store<u16>(list + 2 * listed, place >> 2);
        store<i32>(counts + 4 * listed, load<i32>(changes + place));
        store<i32>(changes + place, 0);
      }
    }
    store<u32>(head, listed, 4);
  }
}

/** Closes up the places whose count is 0. */
export function tidyLists(words: usize): void {
  for (let head = heads, last = head + 8 * words; head < last; head += 8) {
    const start = <usize>load<u32>(head);
    const counts = wordCounts + 4 * start;
    const list = wordTopics + 2 * start;
    let kept: usize = 0;
    for (let i: usize = 0, listed = <usize>load<u32>(head, 4); i < listed; i++) {
      const count = load<i32>(counts + 4 * i);
      store<i32>(counts + 4 * i, 0);
      store<i32>(counts + 4 * kept, count);
      store<u16>(list + 2 * kept, load<u16>(list + 2 * i));
      kept += usize(count > 0);
    }
    store<u32>(head, kept, 4);
  }
}

let tally: usize = 0;
let large: usize = 0;

function note(count: i32): void {
  const seen = tally + 4 * <usize>count;
  if (count < 256) store<i32>(seen, load<i32>(seen) + 1);
  else store<i32>((large += 4) - 4, count);
}

/**
 * Writes how often some words have each count below 256, and after those 256 numbers the larger counts
 * themselves. Gives how many they are.
 */
export function tallyCounts(from: usize, to: usize, tallyAt: usize): i32 {
  tally = tallyAt;
  large = tally + 4 * 256;
  memory.fill(tally, 0, 4 * 256);
  if (asRows) {
    let at = wordCounts + from * rowBytes;
    const end = wordCounts + to * rowBytes;
    for (; at + 256 <= end; at += 256) {
      const low = <u64>(<u32>(positives(at) | (positives(at + 64) << 16)));
      const high = <u64>(<u32>(positives(at + 128) | (positives(at + 192) << 16)));
      for (let filled = low | (high << 32); filled != 0; filled &= filled - 1)
        inline.always(note(load<i32>(at + 4 * <usize>ctz(filled))));
    }
    for (; at < end; at += 4) note(load<i32>(at));
  } else {
    for (let head = heads + 8 * from; head < heads + 8 * to; head += 8) {
      const counts = wordCounts + 4 * <usize>load<u32>(head);
      for (let i: usize = 0, listed = <usize>load<u32>(head, 4); i < listed; i++)
        inline.always(note(load<i32>(counts + 4 * i)));
    }
  }
  return <i32>((large - tally) >> 2) - 256;
}
