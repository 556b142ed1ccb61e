// AssemblyScript. A document's sweep where each word has a list of its own topics.
import { alphas, beta, betaSum, gathered } from './state.part.as';
import { heads, inDocument, running, shares } from './state.part.as';
import { topicBytes, topics, totals, wordCounts, wordTopics } from './state.part.as';
import { prefixSums, randomBits, setShares, uniform, wordAt } from './state.part.as';

/**
 * The place at which the mass passes `point`, or −1 if it never does. The mass is laid out lane after
 * lane: `running` has each lane's running sums, and `ends` the prefix sums of their totals.
 */
function search(bytes: usize, ends: v128, point: f32): i32 {
  const within = f32x4.sub(f32x4.splat(point), f32x4.shuffle(f32x4.splat(0), ends, 3, 4, 5, 6));
  let passed = i32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16)
    passed = i32x4.sub(passed, f32x4.le(v128.load(running + at), within));
  const open = i32x4.bitmask(i32x4.lt_s(passed, i32x4.splat(<i32>(bytes >> 4))));
  if (open == 0) return -1;
  const lane = ctz(open);
  v128.store(running + bytes, passed);
  return 4 * load<i32>(running + bytes + 4 * lane) + lane;
}

/** A topic with chances in proportion to a. */
function drawByShare(): i32 {
  let k = -1;
  while (k < 0 || k >= topics) {
    let sums = f32x4.splat(0);
    for (let at: usize = 0; at < topicBytes; at += 16)
      v128.store(running + at, (sums = f32x4.add(sums, v128.load(shares + at))));
    const ends = prefixSums(sums);
    k = search(topicBytes, ends, uniform(randomBits(), 40) * f32x4.extract_lane(ends, 3));
  }
  return k;
}

/** The first place of the topic in a list; its length or more if there is none. */
function placeOf(list: usize, length: i32, k: i32): i32 {
  const wanted = i16x8.splat(<i16>k);
  for (let place = 0; place < length; place += 16) {
    const low = i16x8.eq(v128.load(list + 2 * place), wanted);
    const high = i16x8.eq(v128.load(list + 2 * place, 16), wanted);
    const found = i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
    if (found != 0) return place + ctz(found);
  }
  return length;
}

/** The first place with a count of 0; the list's length if there is none. */
function freePlace(counts: usize, length: i32): i32 {
  for (let place = 0; place < length; place += 4) {
    const found = i32x4.bitmask(i32x4.eq(v128.load(counts + 4 * place), i32x4.splat(0)));
    if (found != 0) return min(length, place + ctz(found));
  }
  return length;
}

/** Changes a topic's counts in the document and in all, and gives its new a. */
function recount(k: i32, change: i32): f32 {
  const at = <usize>(4 * k);
  const count = load<i32>(inDocument + at) + change;
  const total = load<i32>(totals + at) + change;
  const share = (<f32>count + load<f32>(alphas + at)) / (<f32>total + betaSum);
  store<i32>(inDocument + at, count);
  store<i32>(totals + at, total);
  store<f32>(shares + at, share);
  return share;
}

/** Draws, into `drawn`, a topic for each token of the document that was just counted. */
export function sweepLists(words: usize, assignments: usize, drawn: usize, length: i32): void {
  let shareSum = setShares();
  const a = shares;
  const near = gathered;
  const partial = running;
  let word: usize = -1;
  let list: usize = 0;
  let counts: usize = 0;
  let listed = 0;
  for (let i = 0; i < length; i++) {
    const next = inline.always(wordAt(words, i));
    if (next != word) {
      word = next;
      const start = <usize>load<u32>(heads + 8 * word);
      listed = load<i32>(heads + 8 * word, 4);
      list = wordTopics + 2 * start;
      counts = wordCounts + 4 * start;
      for (let from = list, to = near, end = list + 2 * listed; from < end; from += 8, to += 16) {
        let four = v128.load32_zero(a + 4 * <usize>load<u16>(from));
        four = v128.load32_lane(a + 4 * <usize>load<u16>(from, 2), four, 1);
        four = v128.load32_lane(a + 4 * <usize>load<u16>(from, 4), four, 2);
        v128.store(to, v128.load32_lane(a + 4 * <usize>load<u16>(from, 6), four, 3));
      }
    }

    const old = <i32>load<u16>(assignments + 2 * i);
    let place = inline.always(placeOf(list, listed, old));
    // An echo may have taken the token away already, and another topic its place.
    if (place < listed) shareSum += inline.always(recountInList(counts, place, old, -1));
    else shareSum -= <f64>load<f32>(a + 4 * old) - <f64>recount(old, -1);

    const bytes = <usize>((4 * listed + 15) & ~15);
    let mass = f32x4.splat(0);
    for (let at: usize = 0; at < bytes; at += 16) {
      const inWord = f32x4.convert_i32x4_s(v128.load(counts + at));
      mass = f32x4.add(mass, f32x4.mul(inWord, v128.load(near + at)));
      v128.store(partial + at, mass);
    }
    const ends = inline.always(prefixSums(mass));
    place = inline.always(
      search(
        bytes,
        ends,
        inline.always(uniform(inline.always(randomBits()), 40)) *
          (f32x4.extract_lane(ends, 3) + beta * <f32>shareSum),
      ),
    );
    let k: i32;
    if (<u32>place < <u32>listed) k = load<u16>(list + 2 * place);
    else {
      k = drawByShare();
      place = placeOf(list, listed, k);
      if (place >= listed) {
        place = freePlace(counts, listed);
        if (place == listed) store<i32>(heads + 8 * word, ++listed, 4);
        store<u16>(list + 2 * place, k);
      }
    }

    shareSum += inline.always(recountInList(counts, place, k, 1));
    store<u16>(drawn + 2 * i, k);
  }
}

/** Gives the change in a. */
function recountInList(counts: usize, place: i32, k: i32, change: i32): f64 {
  const before = load<f32>(shares + 4 * k);
  const share = inline.always(recount(k, change));
  store<f32>(gathered + 4 * place, share);
  store<i32>(counts + 4 * place, max(0, load<i32>(counts + 4 * place) + change));
  return <f64>share - <f64>before;
}

/** As `echoInRow`. */
export function echoInList(word: usize, from: i32, to: i32): void {
  const start = <usize>load<u32>(heads + 8 * word);
  const listed = load<i32>(heads + 8 * word, 4);
  const source = placeOf(wordTopics + 2 * start, listed, from);
  const target = placeOf(wordTopics + 2 * start, listed, to);
  const counts = wordCounts + 4 * start;
  if (source >= listed || target >= listed || load<i32>(counts + 4 * source) == 0) return;
  store<i32>(counts + 4 * source, load<i32>(counts + 4 * source) - 1);
  store<i32>(counts + 4 * target, load<i32>(counts + 4 * target) + 1);
}
