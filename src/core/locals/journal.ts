// A round changes local arrays in place, and first saves each page that it changes. A failed round is so undone.
import { sharedArray, sharedCopy, typeOf, type NumberArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';

const PAGE_ENTRIES = 8192;

export interface Journal {
  /** As long as the array. A page holds its entries from before the round if its flag is set. */
  old: NumberArray;
  flags: Uint8Array;
}

/** An empty journal for the array, in the memory of the last round's if there is one. */
export function emptyJournal(data: NumberArray, last: Journal | undefined): Journal {
  if (last) return { old: last.old, flags: last.flags.fill(0) };
  const flags = sharedArray(Uint8Array, Math.ceil(data.length / PAGE_ENTRIES));
  return { old: sharedArray(typeOf(data), data.length), flags };
}

/** To be called before entries `from` to `to` are written. */
export function savePages(
  { old, flags }: Journal,
  data: NumberArray,
  from: number,
  to: number,
): void {
  for (let page = Math.floor(from / PAGE_ENTRIES); page * PAGE_ENTRIES < to; page++) {
    if (flags[page]) continue;
    copyBytes(pageOf(old, page), pageOf(data, page));
    Atomics.store(flags, page, 1);
  }
}

/**
 * The array as it was, in new memory, since a task that was given up may still be writing to the old.
 * Such a task sets a flag before it writes, so the flags are read after the copy.
 */
export function restored({ old, flags }: Journal, data: NumberArray): NumberArray {
  const copy = sharedCopy(typeOf(data), data);
  for (let page = 0; page < flags.length; page++)
    if (Atomics.load(flags, page)) pageOf(copy, page).set(pageOf(old, page));
  return copy;
}

function pageOf(array: NumberArray, page: number): NumberArray {
  return array.subarray(page * PAGE_ENTRIES, (page + 1) * PAGE_ENTRIES);
}
