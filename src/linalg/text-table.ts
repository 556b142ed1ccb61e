// Distinct strings, numbered in the order of their arrival, with no JavaScript string for each.
import { encodeUtf8, utf8Reader } from '../platform/text';
import { sharedCopy, withRoom } from './typed-arrays';

const ASCII = new Uint8Array(64);

/**
 * Strings in UTF-8, end to end: string `i` is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`.
 * @experimental
 */
export interface TextTable {
  /** The bytes of all the strings. */
  bytes: Uint8Array;
  /** Where each string starts, and at last where the bytes end. */
  offsets: Uint32Array;
}

export function textReader({ bytes, offsets }: TextTable): (index: number) => string {
  const read = utf8Reader(bytes);
  return (index) => read(offsets[index], offsets[index + 1]);
}

export function textsOf(table: TextTable): string[] {
  const read = textReader(table);
  return Array.from({ length: table.offsets.length - 1 }, (_, index) => read(index));
}

/** A string of up to this many bytes is its own key, so that finding it is one read of memory. */
const MAX_INLINE_BYTES = 7;

export class TextInterner {
  count = 0;
  private bytes = new Uint8Array(256);
  private offsets = new Uint32Array(16);
  /** Open addressing. A slot is the two words of a key, and the string's number + 1. */
  private slots = new Int32Array(3 * 16);
  private mask = 15;

  /** Goes on from a finished table. */
  static of(table: TextTable): TextInterner {
    const interner = new TextInterner();
    interner.numbersOf(table);
    return interner;
  }

  numbersOf({ bytes, offsets }: TextTable): Int32Array {
    return new Int32Array(offsets.length - 1).map((_, i) =>
      this.numberOf(bytes, offsets[i], offsets[i + 1]),
    );
  }

  numberOfText(text: string): number {
    // For a short text in ASCII, as most are, a call of the encoder would be most of the time.
    let length = 0;
    for (; length < ASCII.length && text.charCodeAt(length) < 128; length++)
      ASCII[length] = text.charCodeAt(length);
    if (length === text.length) return this.numberOf(ASCII, 0, length);
    const bytes = encodeUtf8(text);
    return this.numberOf(bytes, 0, bytes.length);
  }

  /** The number of the string that these bytes spell. */
  numberOf(source: Uint8Array, start: number, end: number): number {
    const isShort = end - start <= MAX_INLINE_BYTES;
    let low = 0;
    let high = isShort ? 0 : -1;
    if (isShort) {
      for (let at = start; at < end; at++) {
        high = (high << 8) | (low >>> 24);
        low = (low << 8) | source[at];
      }
      high |= (end - start) << 24;
    } else {
      for (let at = start; at < end; at++) low = Math.imul(low ^ source[at], 0x01000193);
    }
    const { slots, mask } = this;
    for (let slot = hashOf(low, high) & mask; ; slot = (slot + 1) & mask) {
      const index = slots[3 * slot + 2] - 1;
      if (index < 0) return this.add(source.subarray(start, end), low, high);
      if (slots[3 * slot] !== low || slots[3 * slot + 1] !== high) continue;
      if (isShort || this.spells(index, source, start, end)) return index;
    }
  }

  finish(): TextTable {
    return {
      bytes: sharedCopy(Uint8Array, this.bytes.subarray(0, this.offsets[this.count])),
      offsets: sharedCopy(Uint32Array, this.offsets.subarray(0, this.count + 1)),
    };
  }

  private spells(index: number, source: Uint8Array, start: number, end: number): boolean {
    const { bytes, offsets } = this;
    if (offsets[index + 1] - offsets[index] !== end - start) return false;
    for (let own = offsets[index]; start < end && bytes[own] === source[start]; own++) start++;
    return start === end;
  }

  private add(text: Uint8Array, low: number, high: number): number {
    const used = this.offsets[this.count];
    this.bytes = withRoom(this.bytes, used + text.length);
    this.bytes.set(text, used);
    this.offsets = withRoom(this.offsets, this.count + 2);
    this.offsets[++this.count] = used + text.length;
    this.place(low, high, this.count);
    if (2 * this.count > this.mask) {
      const old = this.slots;
      this.slots = new Int32Array(2 * old.length);
      this.mask = 2 * this.mask + 1;
      for (let at = 0; at < old.length; at += 3)
        if (old[at + 2] > 0) this.place(old[at], old[at + 1], old[at + 2]);
    }
    return this.count - 1;
  }

  private place(low: number, high: number, entry: number): void {
    const { slots, mask } = this;
    let slot = hashOf(low, high) & mask;
    while (slots[3 * slot + 2] !== 0) slot = (slot + 1) & mask;
    slots[3 * slot] = low;
    slots[3 * slot + 1] = high;
    slots[3 * slot + 2] = entry;
  }
}

function hashOf(low: number, high: number): number {
  const mixed = Math.imul(low ^ (low >>> 15) ^ Math.imul(high, 0x2c1b3c6d), 0x297a2d39);
  return mixed ^ (mixed >>> 15);
}
