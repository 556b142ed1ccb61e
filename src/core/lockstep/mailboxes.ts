// Sums arrays over threads that share memory. Each thread copies its terms to its mailbox, waits for the
// others, and adds up theirs. Even and odd rounds have their own mailboxes, so one wait a round is enough.
import { SplashError } from '../../base/errors';
import { sharedArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import { outOfStep, shapeOf, type Member } from './member';
import type { Summand } from './program';

/** Waking a sleeping thread takes longer than most waits, so a thread first looks this many times. */
const SPINS = 10_000;
const SCRATCH_BYTES = 2 ** 15;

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
  private readonly scratch: Int32Array;

  constructor(
    private readonly shared: SharedMailboxes,
    private readonly member: Member,
  ) {
    this.scratch = member.allocate(Int32Array, SCRATCH_BYTES / 4);
  }

  /** Null says that the program has ended. */
  exchange(summands: Summand[] | null): void {
    const { index, count } = this.member;
    const { state } = this.shared;
    const first = (this.rounds % 2) * count;
    const boxes = this.shared.boxes.slice(first, first + count);
    const shape = (state[1 + first + index] = shapeOf(summands));
    const places = placesOf(summands ?? [], boxes[index].length);
    summands?.forEach(({ values, owner }, s) => {
      if (owner !== index || values instanceof Float64Array)
        copyBytes(boxes[index], values, places[s]);
    });
    this.waitForAll();
    for (let t = 0; t < count; t++) if (state[1 + first + t] !== shape) throw outOfStep();
    summands?.forEach(({ values, owner = index }, s) => {
      if (owner !== index) return;
      // Floats are added in the same order on every thread, which must all get the same bits.
      const isFloat = values instanceof Float64Array;
      if (isFloat) values.fill(0);
      boxes.forEach(({ buffer }, t) => {
        if (isFloat) addTo(values, new Float64Array(buffer, places[s], values.length));
        else if (t !== index)
          this.addIntegers(values, new Int32Array(buffer, places[s], values.length));
      });
    });
  }

  private waitForAll(): void {
    const { state } = this.shared;
    const all = Math.imul(++this.rounds, this.member.count);
    if (((Atomics.add(state, 0, 1) + 1) | 0) === all) return void Atomics.notify(state, 0);
    for (let spins = 0; ; spins++) {
      const arrived = Atomics.load(state, 0);
      if (((arrived - all) | 0) >= 0) return;
      if (spins > SPINS) Atomics.wait(state, 0, arrived);
    }
  }

  private addIntegers(values: Int32Array, terms: Int32Array): void {
    const { scratch } = this;
    const { arena } = this.member;
    if (values.length < 64 || !arena.holds(values)) return addTo(values, terms);
    for (let at = 0; at < terms.length; at += scratch.length) {
      const part = terms.subarray(at, at + scratch.length);
      copyBytes(scratch, part);
      arena.kernel.addIntegers(values.byteOffset + 4 * at, scratch.byteOffset, part.byteLength);
    }
  }
}

/** Where each array lies in a mailbox. */
function placesOf(summands: Summand[], room: number): number[] {
  let end = 0;
  const places = summands.map(({ values }) => {
    const place = Math.ceil(end / 8) * 8;
    end = place + values.byteLength;
    return place;
  });
  if (end <= room) return places;
  throw new SplashError(`a thread yielded ${end} bytes, but the option bytesPerRound is ${room}`);
}

export function addTo(values: Summand['values'], terms: Summand['values']): void {
  for (let i = 0; i < values.length; i++) values[i] += terms[i];
}
