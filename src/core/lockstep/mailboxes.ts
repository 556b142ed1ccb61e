// Sums arrays over threads that share memory. Each thread copies its terms to its mailbox, waits for the
// others, and adds up theirs. Even and odd rounds have their own mailboxes, so one wait a round is enough.
// Long arrays pass a piece at a time, which keeps the mailboxes small and in the cache.
// With many threads, each adds up only a slice of a long array, and after a second wait copies the other slices.
import { SplashError } from '../../base/errors';
import { sharedArray, typeOf } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import { TreeSum } from '../engine/tree-sum';
import { kindOf, outOfStep, shapeOf, type Member } from './member';
import type { Summand } from './program';

type Values = Summand['values'];

/** Waking a sleeping thread takes longer than most waits, so a thread first looks this many times. */
const SPINS = 10_000;
const PIECE_BYTES = 2 ** 18;
const SCRATCH_BYTES = 2 ** 15;
const SLICED = { minThreads: 3, minLength: 2 ** 14 };

/** The count of arrivals is first, then each mailbox's `shapeOf`. */
export interface SharedMailboxes {
  state: Int32Array;
  boxes: Uint8Array[];
}

export function mailboxesFor(threads: number, bytes: number): SharedMailboxes {
  const boxes = Array.from({ length: 2 * threads }, () => sharedArray(Uint8Array, bytes));
  return { state: sharedArray(Int32Array, 1 + boxes.length), boxes };
}

export class Mailboxes {
  private rounds = 0;
  private waits = 0;
  private readonly scratch: Int32Array;

  constructor(
    private readonly shared: SharedMailboxes,
    private readonly member: Member,
  ) {
    this.scratch = member.allocate(Int32Array, SCRATCH_BYTES / 4);
  }

  /** Null says that the program has ended. */
  exchange(summands: Summand[] | null): void {
    const [shape, all] = [shapeOf(summands), summands ?? []];
    const longest = all.reduce((most, { values }) => Math.max(most, values.byteLength), 0);
    if (longest <= PIECE_BYTES) return this.exchangeAtOnce(all, shape);
    for (let at = 0; at < longest; at += PIECE_BYTES) {
      const pieces = all.filter(({ values }) => at === 0 || values.byteLength > at);
      this.exchangeAtOnce(
        pieces.map((summand) => pieceOf(summand, at)),
        shape,
      );
    }
  }

  private exchangeAtOnce(all: Summand[], shape: number): void {
    const { index, count } = this.member;
    const { state } = this.shared;
    const first = (this.rounds++ % 2) * count;
    state[1 + first + index] = shape;
    const boxes = this.shared.boxes.slice(first, first + count);
    const places = boxes.map((box, t) => placesOf(all, t, box.length));
    const termsOf = (s: number, t: number): Values =>
      new (typeOf(all[s].values))(boxes[t].buffer, places[t][s], all[s].values.length);

    all.forEach(({ values, owner, source = index }, s) => {
      if (source === index && owner !== index) copyBytes(boxes[index], values, places[index][s]);
    });
    this.waitForAll();
    for (let t = 0; t < count; t++) if (state[1 + first + t] !== shape) throw outOfStep();

    const sliced: number[] = [];
    const slice = (values: Values, t: number): Values =>
      values.subarray((values.length * t) / count, (values.length * (t + 1)) / count);
    all.forEach(({ values, owner, source }, s) => {
      if ((owner ?? index) !== index || source === index) return;
      if (source !== undefined) return copyBytes(values, termsOf(s, source));
      const isLong = count >= SLICED.minThreads && values.length >= SLICED.minLength;
      if (!isLong || owner !== undefined) return this.addUp(values, (t) => termsOf(s, t));
      this.addUp(slice(values, index), (t) => slice(termsOf(s, t), index));
      copyBytes(slice(termsOf(s, index), index), slice(values, index));
      sliced.push(s);
    });
    if (sliced.length > 0) this.waitForAll();
    for (const s of sliced) {
      for (let t = 0; t < count; t++)
        if (t !== index) copyBytes(slice(all[s].values, t), slice(termsOf(s, t), t));
    }
  }

  private waitForAll(): void {
    const { state } = this.shared;
    const all = Math.imul(++this.waits, this.member.count);
    if (((Atomics.add(state, 0, 1) + 1) | 0) === all) return void Atomics.notify(state, 0);
    for (let spins = 0; ; spins++) {
      const arrived = Atomics.load(state, 0);
      if (((arrived - all) | 0) >= 0) return;
      if (spins > SPINS) Atomics.wait(state, 0, arrived);
    }
  }

  /** Adds the other threads' terms to this one's. Floats go in the order that every engine has. */
  private addUp(values: Values, termsOf: (thread: number) => Values): void {
    const { index, count } = this.member;
    if (!(values instanceof Int32Array) && count > 2) {
      const tree = new TreeSum<Values>(count, addTo);
      for (let t = 0; t < count; t++) tree.put(t, (t === index ? values : termsOf(t)).slice());
      return values.set(tree.total as Values);
    }
    for (let t = 0; t < count; t++) if (t !== index) this.add(values, termsOf(t));
  }

  private add(values: Values, terms: Values): void {
    const { scratch } = this;
    const { arena } = this.member;
    if (values.length < 64 || !arena.holds(values)) return void addTo(values, terms);
    const size = values.BYTES_PER_ELEMENT;
    for (let at = 0; at < terms.byteLength; at += SCRATCH_BYTES) {
      const part = terms.subarray(at / size, (at + SCRATCH_BYTES) / size);
      copyBytes(scratch, part);
      arena.kernel.addAt(
        kindOf(values),
        values.byteOffset + at,
        scratch.byteOffset,
        part.byteLength,
      );
    }
  }
}

function pieceOf(summand: Summand, at: number): Summand {
  const size = summand.values.BYTES_PER_ELEMENT;
  return { ...summand, values: summand.values.subarray(at / size, (at + PIECE_BYTES) / size) };
}

/** Where each array lies in a thread's mailbox, if the thread has terms for it. */
function placesOf(summands: Summand[], thread: number, room: number): number[] {
  let end = 0;
  const places = summands.map(({ values, source = thread }) => {
    const place = Math.ceil(end / 8) * 8;
    if (source === thread) end = place + values.byteLength;
    return place;
  });
  if (end <= room) return places;
  throw new SplashError(`a thread yielded ${end} bytes, but the option bytesPerRound is ${room}`);
}

export function addTo(values: Values, terms: Values): Values {
  for (let i = 0; i < values.length; i++) values[i] += terms[i];
  return values;
}
