// Documents as bags of words: the pieces that tasks have parsed, joined under one vocabulary.
import { SplashError } from '../../base/errors';
import { MAX_TOKENS } from '../../base/limits';
import { Dataset } from '../../core/dataset/dataset';
import { defaultPartitions, type Engine } from '../../core/engine/engine';
import { engineOr } from '../../core/engine/thread-engine';
import { totalBytes, type Partition } from '../../core/partition/partition';
import type { ArenaRow } from '../../core/round/thread';
import type { Ragged } from '../../linalg/packed-rows';
import { TextInterner, textsOf, type TextTable } from '../../linalg/text-table';
import { indexType, sharedArray, sharedCopy } from '../../linalg/typed-arrays';
import type { ArrayType, NumberArray } from '../../linalg/typed-arrays';
import { sumTallies, type TalliedRows } from '../tally';
import { TOO_MANY_TOKENS, notAlike, type BagPiece } from './bag-builder';

export interface Bags {
  /** The words in the order of their first tokens, or as they were listed. */
  vocabulary: readonly string[];
  /** Whether the words were found in the documents, were given in a list, or are vectors' indices. */
  naming: 'found' | 'listed' | 'indices';
  /** The number of tokens before each document, and at last of all. */
  offsets: Uint32Array;
  /** A row for each document. Its label is its number, its indices its tokens' words, its values its excerpt. */
  parts: Partition[];
  engine: Engine | undefined;
}

/** Documents whose words have their numbers already. */
export function bagsOf(
  vocabulary: readonly string[],
  rows: Partition,
  naming: Bags['naming'],
  engine?: Engine,
): Bags {
  const { offsets } = rows.indices as Ragged;
  return { vocabulary, naming, offsets, parts: [rows], engine };
}

export function datasetOf({ engine, parts }: Bags): Dataset<ArenaRow> {
  return Dataset.of(engineOr(engine), parts);
}

/** Rows with these indices, whose labels count up from `first`. */
export function rowsOfWords({ data, offsets }: Ragged, first: number): Partition {
  const count = offsets.length - 1;
  const labels = sharedArray(Float64Array, count);
  for (let row = 0; row < count; row++) labels[row] = first + row;
  const indices = {
    data: data.subarray(0, offsets[count]),
    offsets: sharedCopy(Uint32Array, offsets),
  };
  const values = { data: new Uint8Array(0), offsets: sharedArray(Uint32Array, count + 1) };
  return { format: 'packed', count, size: 0, labels, weights: null, indices, values };
}

/** A piece whose labels are its documents' numbers less `first`. */
export interface PlacedPiece extends BagPiece {
  first: number;
}

/** Places pieces whose labels each count from 0, and gives the number of documents. */
export function inTurn(pieces: BagPiece[]): { pieces: PlacedPiece[]; documents: number } {
  let documents = 0;
  const placed = pieces.map((piece) => {
    const first = documents;
    documents += piece.rows.count;
    return { ...piece, first };
  });
  return { pieces: placed, documents };
}

const BYTES_PER_PARTITION = 2 ** 22;

/** If words are `listed`, the pieces' words are ids in that list, whose first has the id `base`. */
export async function joinBags(
  engine: Engine,
  { pieces: all, documents }: { pieces: PlacedPiece[]; documents: number },
  signal: AbortSignal | undefined,
  listed?: { words: string[]; base: number },
): Promise<Bags> {
  const tallied = all.map(({ rows }) => rows);
  const [tally] = all.length > 0 ? await sumTallies(engine, tallied, signal) : [];
  const texts = tally?.texts ?? new TextInterner().finish();
  const found = textsOf(texts);
  const vocabulary = listed?.words ?? found;
  const numbers = Int32Array.from(found, (text, t) => (listed ? +text - listed.base : t));

  const pieces = all.filter(({ rows }) => rows.count > 0);
  const odd = pieces.find(({ size }) => size !== pieces[0].size);
  if (odd) throw notAlike(odd.first);
  const bytes = totalBytes(tallied);
  const count = defaultPartitions(engine, bytes, BYTES_PER_PARTITION, bytes);
  const inputs = rangesOf(pieces, count, documents).map(({ from, to }) => {
    const own = pieces.filter(({ first, span }) => first + span[0] < to && first + span[1] >= from);
    return { pieces: own, from, to, texts, numbers, V: vocabulary.length };
  });
  const joined = await engine.run(joinRange, inputs, { signal, foreign: false, bytes });
  return {
    vocabulary,
    naming: listed ? 'listed' : pieces[0]?.size === undefined ? 'found' : 'indices',
    offsets: offsetsOf(joined.map(({ lengths }) => lengths)),
    parts: joined.map(({ rows }) => rows),
    engine,
  };
}

/** Ranges of documents that each have about as many of the pieces. */
function rangesOf(
  pieces: PlacedPiece[],
  count: number,
  documents: number,
): { from: number; to: number }[] {
  const edges = [0];
  for (let p = 1; p < count && pieces.length > 0; p++) {
    const { first, span } = pieces[Math.floor((p * pieces.length) / count)];
    if (first + span[0] > edges[edges.length - 1]) edges.push(first + span[0]);
  }
  return edges.map((from, p) => ({ from, to: edges[p + 1] ?? documents }));
}

/** The running sum of the documents' lengths, which come a partition at a time. */
export function offsetsOf(lengths: Float64Array[]): Uint32Array {
  const documents = lengths.reduce((sum, { length }) => sum + length, 0);
  const offsets = sharedArray(Uint32Array, documents + 1);
  let d = 0;
  for (const part of lengths) {
    for (const length of part) {
      if (offsets[d] + length > MAX_TOKENS) throw new SplashError(TOO_MANY_TOKENS);
      offsets[d + 1] = offsets[d++] + length;
    }
  }
  return offsets;
}

/** The documents `from` up to `to`, each made of its rows in all the pieces. */
export function joinRange(input: {
  pieces: PlacedPiece[];
  from: number;
  to: number;
  texts: TextTable;
  numbers: Int32Array;
  V: number;
}): { rows: Partition; lengths: Float64Array } {
  const { pieces, from, to, numbers } = input;
  const all = TextInterner.of(input.texts);
  const codes = pieces.map(({ rows }) => all.numbersOf(wordsOf(rows)).map((code) => numbers[code]));
  const joined = (column: 'indices' | 'values', Type: ArrayType<NumberArray>): Ragged => {
    const forEachRow = (
      visit: (document: number, list: NumberArray, piece: number) => void,
    ): void =>
      pieces.forEach(({ rows, first }, p) => {
        const { data, offsets } = rows[column] as Ragged;
        rows.labels?.forEach((label, row) => {
          if (first + label >= from && first + label < to)
            visit(first + label - from, data.subarray(offsets[row], offsets[row + 1]), p);
        });
      });
    const lengths = new Float64Array(to - from);
    forEachRow((d, list) => (lengths[d] += list.length));
    const offsets = offsetsOf([lengths]);
    const [data, next] = [sharedArray(Type, offsets[to - from]), offsets.slice()];
    forEachRow((d, list, p) => {
      if (column === 'values') data.set(list, next[d]);
      else for (let i = 0; i < list.length; i++) data[next[d] + i] = codes[p][list[i]];
      next[d] += list.length;
    });
    return { data, offsets };
  };
  const words = joined('indices', indexType(input.V));
  const { offsets } = words;
  return {
    rows: { ...rowsOfWords(words, from), values: joined('values', Uint8Array) },
    lengths: Float64Array.from(offsets.subarray(1), (end, d) => end - offsets[d]),
  };
}

function wordsOf({ tallies: [tally] }: TalliedRows): TextTable {
  return tally?.texts as TextTable;
}
