// AssemblyScript. The sweep of the collapsed Gibbs sampler over some documents, in the symbols of chain.ts.
// A word's counts are a row of all topics, or a list.
import { echoInList, sweepLists } from './lists.part.as';
import { echoInRow, prepareRows, sweepRows } from './rows.part.as';
import { alphas, asRows, inDocument, rowBytes, topicBytes, totals, wordAt } from './state.part.as';
import { setDraws, setWords, wordShift } from './state.part.as';

export { absorb, tallyCounts, tidyLists } from './counts.part.as';
export { setCounts, setModel } from './state.part.as';

/** The number of blocks of words, and the round's. */
let blocks: usize = 0;
let block: usize = 0;
/** Unless 0, a row for each word, which gets each move. */
let changes: usize = 0;
/** For a document's tokens in the block: their new topics, and which of those differ from the old. */
let drawn: usize = 0;
let moved: usize = 0;

/** After `setModel`. `scratch` has 8 bytes for each token of the `longest` document. Words are `wide` or of 16 bits. */
export function setDocuments(count: usize, wide: bool, scratch: usize, longest: usize): void {
  blocks = count;
  moved = scratch;
  drawn = scratch + 4 * longest;
  setWords(wide);
  if (asRows) prepareRows();
}

export function setRound(own: usize, beta: f32, betaSum: f32, seed: f64, rows: usize): void {
  block = own;
  changes = rows;
  setDraws(beta, betaSum, seed);
}

/** Adds the first topics of the block's tokens to the changes and to nₖ. */
export function countFirst(words: usize, assignments: usize, offsets: usize, count: i32): void {
  const first = load<u32>(offsets);
  for (let own = offsets + 4 * block; count > 0; count--, own += 4 * blocks) {
    const end: usize = load<u32>(own, 4) - first;
    for (let i: usize = load<u32>(own) - first; i < end; i++) {
      const k = load<u16>(assignments + 2 * i);
      addTo(changes + wordAt(words, i) * rowBytes, k, 1);
      addTo(totals, k, 1);
    }
  }
}

/** The product that `sweep` gives, without its power of two. */
let product: f64 = 1;
let exponent: i32 = 0;

export function lastExponent(): i32 {
  return exponent;
}

/**
 * Goes through `count` documents. If it `measures` them, it gives their Πₖ Γ(αₖ + n_dk)/Γ(αₖ), and unless `slopes`
 * is 0 adds there the slope of its logarithm in each αₖ. If it `draws`, `echoes` is as for `resample`.
 */
export function sweep(
  words: usize,
  assignments: usize,
  offsets: usize,
  count: i32,
  measures: bool,
  slopes: usize,
  draws: bool,
  echoes: bool,
): f64 {
  product = 1;
  exponent = 0;
  const first = load<u32>(offsets);
  for (; count > 0; count--, offsets += 4 * blocks) {
    const all = assignments + 2 * <usize>(load<u32>(offsets) - first);
    const length = load<i32>(offsets + 4 * blocks) - load<i32>(offsets);
    const start = <usize>(load<u32>(offsets + 4 * block) - first);
    const own = load<i32>(offsets + 4 * block, 4) - load<i32>(offsets + 4 * block);
    if (!measures && own == 0) continue;
    for (let at: usize = 0; at < topicBytes; at += 16) v128.store(inDocument + at, i32x4.splat(0));
    if (measures) measureTopics(all, length, slopes);
    else countTopics(all, length);
    if (draws && own > 0)
      resample(words + (start << wordShift), assignments + 2 * start, own, echoes);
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

/** Resamples some tokens of the document that was just counted. If it `echoes`, a move counts twice in the counts. */
function resample(words: usize, assignments: usize, count: i32, echoes: bool): void {
  const target = changes == 0 ? assignments : drawn;
  if (asRows) sweepRows(words, assignments, target, count);
  else sweepLists(words, assignments, target, count);
  if (changes == 0) return;
  for (let move = moved, end = listMoves(assignments, count); move < end; move += 4) {
    const i = load<i32>(move);
    const word = inline.always(wordAt(words, i));
    const from = load<u16>(assignments + 2 * i);
    const to = load<u16>(target + 2 * i);
    store<u16>(assignments + 2 * i, to);
    inline.always(addTo(changes + word * rowBytes, from, -1));
    inline.always(addTo(changes + word * rowBytes, to, 1));
    if (!echoes) continue;
    if (asRows) inline.always(echoInRow(word, from, to));
    else echoInList(word, from, to);
  }
}

/** Lists the tokens whose topic has changed, so that no branch depends on chance. Gives the list's end. */
function listMoves(from: usize, count: i32): usize {
  const to = drawn;
  let end = moved;
  for (let i = 0; i < count; i++) {
    store<i32>(end, i);
    end += 4 * i32(load<u16>(from + 2 * i) != load<u16>(to + 2 * i));
  }
  return end;
}

function addTo(row: usize, k: usize, amount: i32): void {
  store<i32>(row + 4 * k, load<i32>(row + 4 * k) + amount);
}
