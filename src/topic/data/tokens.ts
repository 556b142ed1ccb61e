// A choice among stored documents and their words. It copies nothing until a job needs its rows.
import { areRemote, engineOr, withContext } from '../../core';
import type { ArenaRow, Dataset, Engine } from '../../core';
import { datasetOf, offsetsOf, rowsOfWords, type Bags } from '../../io/documents/bags';
import type { PackedRows, PickedRows, Ragged } from '../../linalg/packed-rows';
import { splitPoints } from '../../linalg/split-rows';
import { sharedArray, type NumberArray } from '../../linalg/typed-arrays';
import { utf8Reader } from '../../platform/text';

interface Choice {
  /** Each stored document's new number, or −1 if it is left out. By default all stay. */
  documents?: Int32Array;
  /** The same for each stored word. */
  words?: Int32Array;
  /** Whether a document's tokens stay in their order. Otherwise a word's are brought together. */
  keepsOrder?: boolean;
}

/** Not from the number of cores, so that a sum is the same everywhere. */
const SUMMED_PARTS = { tokens: 50_000, max: 256 };

/** Whether the numbers of V words need 32 bits. */
export function isWide(V: number): boolean {
  return V > 2 ** 16;
}

export class Tokens {
  constructor(
    readonly bags: Bags,
    private readonly choice: Choice = {},
    /** The number of tokens before each document, and at last of all. */
    readonly offsets = bags.offsets,
    /** Each document's place among the stored ones, and at last their number. */
    private readonly places?: Uint32Array,
  ) {}

  get engine(): Engine {
    return engineOr(this.bags.engine);
  }

  get numDocuments(): number {
    return this.offsets.length - 1;
  }

  get numTokens(): number {
    return this.offsets[this.numDocuments];
  }

  filter(keeps: (document: number) => unknown): Tokens {
    const kept = new Uint32Array(this.numDocuments).map((_, d) => d).filter((d) => keeps(d));
    const lengths = Float64Array.from(kept, (d) => this.offsets[d + 1] - this.offsets[d]);
    const places = Uint32Array.from([...kept, this.numDocuments], (d) => this.placeOf(d));
    const documents = sharedArray(Int32Array, this.bags.offsets.length - 1).fill(-1);
    kept.forEach((_, d) => (documents[places[d]] = d));
    return new Tokens(this.bags, { ...this.choice, documents }, offsetsOf([lengths]), places);
  }

  /** With a new number for each word, and without the words whose number is −1. */
  async renumbered(numbers: Int32Array, signal?: AbortSignal): Promise<Tokens> {
    const words = this.choice.words?.map((word) => (word < 0 ? -1 : numbers[word])) ?? numbers;
    const choice = { ...this.choice, words };
    const lengths = await datasetOf(this.bags).summarizeRows(withContext(choice, lengthsIn), {
      signal,
    });
    return new Tokens(this.bags, choice, offsetsOf(lengths), this.places);
  }

  /** The same documents with all their stored words. */
  withAllWords(): Tokens {
    const { documents } = this.choice;
    const all = new Tokens(this.bags);
    return documents ? all.filter((d) => documents[d] >= 0) : all;
  }

  frequencies(signal?: AbortSignal): Promise<Frequencies[]> {
    return datasetOf(this.bags).summarizeRows(withContext(this.choice, frequenciesIn), { signal });
  }

  /** A document's words, ascending; null if they are on a cluster. */
  wordsOf(document: number): Int32Array | null {
    const { parts } = this.bags;
    if (areRemote(parts)) return null;
    let [part, row] = [0, this.placeOf(document)];
    while (row >= parts[part].count) row -= parts[part++].count;
    const words = new Int32Array(this.offsets[document + 1] - this.offsets[document]);
    copyWords(this.choice, parts[part], row, words);
    return words;
  }

  /**
   * The documents in partitions of equal work, if one costs as much as `rowCost` tokens beside its own.
   * A row's label is its number, and its indices are its words, of 16 bits unless `isWide` says otherwise.
   */
  split(count: number, rowCost: number, V = Infinity): Dataset<ArenaRow> {
    const edges = splitPoints(this.offsets, count, rowCost).map((d) => this.placeOf(d));
    return datasetOf(this.bags)
      .cutAt(edges)
      .packRows(withContext({ ...this.choice, V }, packDocuments));
  }

  /** The sum of what `fn` makes of the rows of `split`. It takes `cost` times as long as a plain pass. */
  async sum(fn: (rows: PackedRows) => Float64Array, cost: number): Promise<Float64Array> {
    const { tokens, max } = SUMMED_PARTS;
    const count = Math.max(1, Math.min(max, Math.ceil(this.numTokens / tokens)));
    const sums = await this.split(count, 1).summarizeRows(fn, { cost });
    for (let step = 1; step < count; step *= 2) {
      for (let p = 0; p + step < count; p += 2 * step)
        sums[p + step].forEach((term, i) => (sums[p][i] += term));
    }
    return sums[0];
  }

  /** Each document's words and excerpt, wherever they are. */
  async collect(): Promise<Listed[]> {
    return (
      await datasetOf(this.bags).summarizeRows(withContext(this.choice, listDocuments))
    ).flat();
  }

  private placeOf(document: number): number {
    return this.places?.[document] ?? document;
  }
}

function numberOf({ documents }: Choice, { labels }: PackedRows, row: number): number {
  const stored = (labels as Float64Array)[row];
  return documents ? documents[stored] : stored;
}

function lengthOf({ words }: Choice, { indices }: PackedRows, row: number): number {
  const { data, offsets } = indices as Ragged;
  let length = offsets[row + 1] - offsets[row];
  for (let at = offsets[row]; words && at < offsets[row + 1]; at++)
    length -= Number(words[data[at]] < 0);
  return length;
}

function copyWords(choice: Choice, rows: PackedRows, row: number, target: NumberArray): void {
  const { words, keepsOrder } = choice;
  const { data, offsets } = rows.indices as Ragged;
  let isSorted = true;
  for (let at = offsets[row], used = 0, last = 0; at < offsets[row + 1]; at++) {
    const word = words ? words[data[at]] : data[at];
    if (word < 0) continue;
    if (word < last) isSorted = false;
    target[used++] = last = word;
  }
  if (!isSorted && !keepsOrder) target.sort();
}

export function lengthsIn(choice: Choice, rows: PackedRows): Float64Array {
  const lengths = new Float64Array(rows.count);
  let used = 0;
  for (let row = 0; row < rows.count; row++)
    if (numberOf(choice, rows, row) >= 0) lengths[used++] = lengthOf(choice, rows, row);
  return lengths.subarray(0, used);
}

/** Words in the order of their first tokens, and in how many documents each is. */
export interface Frequencies {
  words: Int32Array;
  documents: Int32Array;
}

export function frequenciesIn(choice: Choice, rows: PackedRows): Frequencies {
  const { data, offsets } = rows.indices as Ragged;
  let V = 0;
  const all = choice.words ?? data;
  for (let at = 0; at < all.length; at++) V = Math.max(V, all[at] + 1);
  const [counts, lastRows] = [new Int32Array(V), new Int32Array(V).fill(-1)];
  const met: number[] = [];
  for (let row = 0; row < rows.count; row++) {
    if (numberOf(choice, rows, row) < 0) continue;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const word = choice.words ? choice.words[data[at]] : data[at];
      if (word < 0) continue;
      if (lastRows[word] !== row && counts[word]++ === 0) met.push(word);
      lastRows[word] = row;
    }
  }
  const words = Int32Array.from(met);
  return { words, documents: words.map((word) => counts[word]) };
}

interface Listed {
  words: Int32Array;
  excerpt: string;
}

export function listDocuments(choice: Choice, rows: PackedRows): Listed[] {
  const { data, offsets } = rows.values;
  const read = utf8Reader(data as Uint8Array);
  const listed: Listed[] = [];
  for (let row = 0; row < rows.count; row++) {
    if (numberOf(choice, rows, row) < 0) continue;
    const words = new Int32Array(lengthOf(choice, rows, row));
    copyWords(choice, rows, row, words);
    listed.push({ words, excerpt: read(offsets[row], offsets[row + 1]) });
  }
  return listed;
}

export function packDocuments(choice: Choice & { V: number }, picked: PickedRows): PackedRows {
  const { sources, sourceOf, rowOf } = picked;
  const numberAt = (i: number): number => numberOf(choice, sources[sourceOf[i]], rowOf[i]);
  const kept = rowOf.map((_, i) => i).filter((i) => numberAt(i) >= 0);
  const lengths = Float64Array.from(kept, (i) => lengthOf(choice, sources[sourceOf[i]], rowOf[i]));
  const offsets = offsetsOf([lengths]);
  const indices = sharedArray<NumberArray>(
    isWide(choice.V) ? Int32Array : Uint16Array,
    offsets[kept.length],
  );
  kept.forEach((i, d) => {
    const target = indices.subarray(offsets[d], offsets[d + 1]);
    copyWords(choice, sources[sourceOf[i]], rowOf[i], target);
  });
  return rowsOfWords({ data: indices, offsets }, kept.length > 0 ? numberAt(kept[0]) : 0);
}
