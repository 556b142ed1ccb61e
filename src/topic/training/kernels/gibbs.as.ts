// AssemblyScript. One document's sweep of the collapsed Gibbs sampler, in the symbols of gibbs-step.ts.
// A thread reads the words' counts from a copy of its own: a row of all topics for each word, or a list.
import { echoInList, sweepLists } from './lists.part.as';
import { echoInRow, sweepRows } from './rows.part.as';
import { alphas, gains, heads, inDocument, isDouble, marks, table } from './state.part.as';
import { topicBytes, topics, wordCounts, wordTopics } from './state.part.as';

export { prepareRows } from './rows.part.as';
export { setArrays, setModel } from './state.part.as';

let asRows = false;
/** For each word of the corpus, 4 times its number in its block, plus that block. */
let homes: usize = 0;
let block: u32 = 0;
let isWide = false;
/** A document's tokens in the block: their words' numbers there, their places, and their topics. */
let ownWords: usize = 0;
let places: usize = 0;
let before: usize = 0;
let drawn: usize = 0;
let moved: usize = 0;

/** `scratch` has 16 bytes for each token of the `longest` document. Words are `wide` or of 16 bits. */
export function setBlock(h: usize, b: u32, wide: bool, scratch: usize, longest: usize): void {
  homes = h;
  block = b;
  isWide = wide;
  ownWords = scratch;
  places = scratch + 4 * longest;
  moved = scratch + 8 * longest;
  before = scratch + 12 * longest;
  drawn = scratch + 14 * longest;
}

/** `tally` (i32) gets how often each count below 256 occurs, and from `large` on the larger ones themselves. */
let tally: usize = 0;
let large: usize = 0;

function note(count: f32): void {
  const seen = tally + 4 * <usize>count;
  if (count < 256) store<i32>(seen, load<i32>(seen) + 1);
  else store<i32>((large += 4) - 4, <i32>count);
}

/** Makes each word's row or list from the shared table. A `tallyAt` of 0 asks for no tally. */
export function copyTable(words: i32, rows: bool, tallyAt: usize): void {
  asRows = rows;
  tally = tallyAt;
  large = tally + 4 * 256;
  if (rows && !isDouble) return copyRows(words);
  for (let word: usize = 0; word < <usize>words; word++) {
    const start = <usize>load<u32>(heads + 8 * word);
    const row = word * topics;
    let end = start;
    for (let first = 0; first < topics; first += 16) {
      let filled = isDouble ? 0xffff : nonZeros(table + 4 * (row + first));
      if (topics - first < 16) filled &= (1 << (topics - first)) - 1;
      for (; filled != 0; filled &= filled - 1) {
        const k = first + ctz(filled);
        const count = isDouble
          ? <f32>load<f64>(table + 8 * (row + k))
          : load<f32>(table + 4 * (row + k));
        if (count == 0) continue;
        if (tally != 0) inline.always(note(count));
        if (!asRows) store<u16>(wordTopics + 2 * end, k);
        store<f32>(wordCounts + 4 * (asRows ? start + k : end++), count);
      }
    }
    store<u32>(heads + 8 * word, asRows ? topics : <u32>(end - start), 4);
  }
}

/** With no branch on a count, and then the tally in one run over the table. */
function copyRows(words: usize): void {
  const bytes = <usize>(4 * topics);
  for (let word: usize = 0; word < words; word++) {
    const to = wordCounts + 4 * <usize>load<u32>(heads + 8 * word);
    const from = table + word * bytes;
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) v128.store(to + at, v128.load(from + at));
    for (; at < bytes; at += 4) store<f32>(to + at, load<f32>(from + at));
  }
  if (tally == 0) return;
  let at = table;
  const end = table + words * bytes;
  for (; at + 256 <= end; at += 256) {
    const low = <u64>(<u32>(nonZeros(at) | (nonZeros(at + 64) << 16)));
    const high = <u64>(<u32>(nonZeros(at + 128) | (nonZeros(at + 192) << 16)));
    for (let filled = low | (high << 32); filled != 0; filled &= filled - 1)
      inline.always(note(load<f32>(at + 4 * <usize>ctz(filled))));
  }
  for (; at < end; at += 4) if (load<f32>(at) > 0) note(load<f32>(at));
}

/** Writes to the shared table, with weight `m`, all that the rows have changed since `copyTable`. */
export function writeRows(words: usize, m: f32): void {
  const weight = f32x4.splat(m);
  const bytes = <usize>(4 * topics);
  for (let word: usize = 0; word < words; word++) {
    const from = wordCounts + 4 * <usize>load<u32>(heads + 8 * word);
    const to = table + word * bytes;
    let at: usize = 0;
    for (; at + 16 <= bytes; at += 16) {
      const old = v128.load(to + at);
      v128.store(to + at, f32x4.add(old, f32x4.mul(weight, f32x4.sub(v128.load(from + at), old))));
    }
    for (; at < bytes; at += 4) {
      const old = load<f32>(to + at);
      store<f32>(to + at, old + m * (load<f32>(from + at) - old));
    }
  }
}

/** A bit for each of 16 floats that is above 0. */
function nonZeros(at: usize): i32 {
  const low = i16x8.narrow_i32x4_s(v128.load(at), v128.load(at, 16));
  const high = i16x8.narrow_i32x4_s(v128.load(at, 32), v128.load(at, 48));
  return i8x16.bitmask(i8x16.gt_s(i8x16.narrow_i16x8_s(low, high), i8x16.splat(0)));
}

/** The product that `sweep` gives, without its power of two. */
let product: f64 = 1;
let exponent: i32 = 0;

export function lastExponent(): i32 {
  return exponent;
}

/**
 * Goes through `count` documents. If it `measures` them, it gives their Πₖ Γ(αₖ + n_dk)/Γ(αₖ), and unless `slopes`
 * is 0 adds there the slope of its logarithm in each αₖ. If it `draws`, `m` and `echoes` are as for `resample`.
 */
export function sweep(
  words: usize,
  assignments: usize,
  offsets: usize,
  count: i32,
  measures: bool,
  slopes: usize,
  draws: bool,
  m: f64,
  echoes: bool,
): f64 {
  product = 1;
  exponent = 0;
  for (; count > 0; count--, offsets += 4) {
    const length = load<i32>(offsets, 4) - load<i32>(offsets);
    for (let at: usize = 0; at < topicBytes; at += 16) v128.store(inDocument + at, i32x4.splat(0));
    if (measures) measureTopics(assignments, length, slopes);
    else countTopics(assignments, length);
    if (draws) resample(words, assignments, length, m, echoes);
    words += (isWide ? 4 : 2) * length;
    assignments += 2 * length;
  }
  return product;
}

function countTopics(assignments: usize, length: usize): void {
  const counts = inDocument;
  for (let at = assignments, end = at + 2 * length; at < end; at += 2) {
    const count = counts + 4 * <usize>load<u16>(at);
    store<i32>(count, load<i32>(count) + 1);
  }
}

function measureTopics(assignments: usize, length: i32, slopes: usize): void {
  let own = product;
  for (let i = 0; i < length; i++) {
    const k = <usize>load<u16>(assignments + 2 * i);
    const count = load<i32>(inDocument + 4 * k);
    store<i32>(inDocument + 4 * k, count + 1);
    const factor = <f64>load<f32>(alphas + 4 * k) + count;
    if (slopes != 0) store<f64>(slopes + 8 * k, load<f64>(slopes + 8 * k) + 1 / factor);
    own *= factor;
    if ((i & 15) != 15 && i + 1 < length) continue;
    const bits = reinterpret<u64>(own);
    exponent += <i32>(bits >> 52) - 1023;
    own = reinterpret<f64>((bits & 0xfffffffffffff) | 0x3ff0000000000000);
  }
  product = own;
}

/**
 * Resamples the block's tokens of the document that was just counted, and unless `m` is 0 writes each move
 * to the shared table with that weight. If it `echoes`, a move is made once more in this thread's copy.
 */
function resample(words: usize, assignments: usize, length: i32, m: f64, echoes: bool): void {
  const count = choose(words, assignments, length);
  if (count == 0) return;
  if (asRows) sweepRows(ownWords, before, drawn, count);
  else sweepLists(ownWords, before, drawn, count);
  for (let at: usize = 0; at < topicBytes; at += 16) {
    v128.store(gains + at, i32x4.add(v128.load(gains + at), v128.load(inDocument + at)));
  }
  const placesAt = places;
  const topicsAt = drawn;
  for (let i = 0; i < count; i++)
    store<u16>(assignments + 2 * load<i32>(placesAt + 4 * i), load<u16>(topicsAt + 2 * i));
  if (m == 0) return;
  for (let move = moved, end = listMoves(count); move < end; move += 4) {
    const i = load<i32>(move);
    const word = <usize>load<u32>(ownWords + 4 * i);
    const from = load<u16>(before + 2 * i);
    const to = load<u16>(drawn + 2 * i);
    inline.always(addToTable(word * topics, from, -m));
    inline.always(addToTable(word * topics, to, m));
    if (!echoes) continue;
    if (asRows) inline.always(echoInRow(word, from, to));
    else echoInList(word, from, to);
  }
}

/** Lists the tokens of the block's words, with no branch on them, and gives their number. */
function choose(words: usize, assignments: usize, length: i32): i32 {
  const all = homes;
  const own = block;
  const wordsAt = ownWords;
  const placesAt = places;
  const topicsAt = before;
  const wide = isWide;
  let count = 0;
  for (let i = 0; i < length; i++) {
    const word = wide ? load<u32>(words + 4 * i) : <u32>load<u16>(words + 2 * i);
    const home = load<u32>(all + 4 * word);
    store<u32>(wordsAt + 4 * count, home >> 2);
    store<i32>(placesAt + 4 * count, i);
    store<u16>(topicsAt + 2 * count, load<u16>(assignments + 2 * i));
    count += i32((home & 3) == own);
  }
  return count;
}

/** Lists the tokens whose topic has changed, so that no branch depends on chance. Gives the list's end. */
function listMoves(count: i32): usize {
  const from = before;
  const to = drawn;
  let end = moved;
  for (let i = 0; i < count; i++) {
    store<i32>(end, i);
    end += 4 * i32(load<u16>(from + 2 * i) != load<u16>(to + 2 * i));
  }
  return end;
}

function addToTable(row: usize, k: i32, amount: f64): void {
  const i = row + k;
  if (isDouble) store<f64>(table + 8 * i, load<f64>(table + 8 * i) + amount);
  else store<f32>(table + 4 * i, load<f32>(table + 4 * i) + <f32>amount);
  if (marks != 0)
    store<u32>(marks + 4 * (i >> 5), load<u32>(marks + 4 * (i >> 5)) | (1 << (<u32>i)));
}
