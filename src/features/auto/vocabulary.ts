// The words and pairs of words that a text column gets features for.
import { withContext } from '../../core';
import type { PackedRows } from '../../linalg/packed-rows';
import type { Encoding } from '../encoding/encoding';
import { WordWriter, phrasesOf, wordsIn, type WordTerm } from '../encoding/words';
import { RowReader } from '../fields';
import type { PackedTable } from '../tally';
import type { Tokenizing } from '../tokenizer';
import { designOf } from './design';
import { MIN_OCCURRENCES } from '../learn-columns';
import type { Candidate } from './pilot';

/** The most phrases of a term, and the most that are counted at once. */
const MAX_PHRASES = { kept: 2 ** 18, counted: 2 ** 21 };
/** With fewer words than this in a cell, on average, a column is only categories. */
const MIN_WORDS_PER_CELL = 1.5;
const FIRST_VARIANCE = 0.1;

type Phrasing = Pick<WordTerm, 'column' | 'length'>;

interface Frequencies {
  rows: number;
  phrases: string[];
  counts: number[];
}

/** Counts the rows that have each phrase. */
class PhraseCounter {
  rows = 0;
  private counts = new Map<string, { count: number; lastText: number }>();
  private texts = 0;

  addText(phrases: string[], copies: number): void {
    this.rows += copies;
    this.texts++;
    for (const phrase of phrases) this.add(phrase, copies);
  }

  addFrequencies({ rows, phrases, counts }: Frequencies): void {
    this.rows += rows;
    this.texts++;
    phrases.forEach((phrase, k) => this.add(phrase, counts[k]));
  }

  /** The commonest phrases, of those that count at least so much. */
  commonest(most: number, least = 0): Frequencies {
    const counts = Float64Array.from(this.counts.values(), ({ count }) => count);
    const tooRare = counts.length > most ? counts.sort()[counts.length - most - 1] : 0;
    const kept: Frequencies = { rows: this.rows, phrases: [], counts: [] };
    this.counts.forEach(({ count }, phrase) => {
      if (count <= tooRare || count < least) return;
      kept.phrases.push(phrase);
      kept.counts.push(count);
    });
    return kept;
  }

  termOf(phrasing: Phrasing): WordTerm {
    const phrases = this.commonest(MAX_PHRASES.kept, MIN_OCCURRENCES).phrases.sort();
    const idf = phrases.map((phrase) => {
      const exact = 1 + Math.log((1 + this.rows) / (1 + (this.counts.get(phrase)?.count ?? 0)));
      return Math.round(1e3 * exact) / 1e3;
    });
    return { ...phrasing, phrases, idf };
  }

  private add(phrase: string, copies: number): void {
    const known = this.counts.get(phrase);
    if (known === undefined) {
      if (this.counts.size === MAX_PHRASES.counted) this.forgetRare();
      this.counts.set(phrase, { count: copies, lastText: this.texts });
    } else if (known.lastText !== this.texts) {
      known.count += copies;
      known.lastText = this.texts;
    }
  }

  private forgetRare(): void {
    const kept = new Set(this.commonest(MAX_PHRASES.counted / 2).phrases);
    this.counts = new Map([...this.counts].filter(([phrase]) => kept.has(phrase)));
  }
}

/** The terms of a column's words and of its pairs of words, as far as a sample has them. */
export function wordCandidates(
  column: number,
  { texts, copies, tokenizing }: { texts: string[]; copies: Float64Array; tokenizing: Tokenizing },
  isText: boolean,
): Candidate[] {
  const words = texts.map((text) => wordsIn(tokenizing, text));
  const surplus = (sum: number, { length }: string[], row: number): number =>
    length > 0 ? sum + copies[row] * (length - MIN_WORDS_PER_CELL) : sum;
  if (words.reduce(surplus, 0) <= 0) return [];
  const room = words.reduce((sum, { length }) => sum + length, 0);
  return ([1, 2] as const).flatMap((length) => {
    const counter = new PhraseCounter();
    words.forEach((own, row) => counter.addText(phrasesOf(own, length), copies[row]));
    const term = counter.termOf({ column, length });
    if (term.phrases.length === 0) return [];
    const writer = new WordWriter(term);
    const shape = { count: words.length, width: term.phrases.length, room };
    const design = designOf(shape, (row, entries) => writer.write(words[row], 0, entries));
    const isKept = isText && length === 1;
    return { term, design, pool: `words ${column} ${length}`, variance: FIRST_VARIANCE, isKept };
  });
}

interface Counting {
  encoding: Encoding;
  tokenizing: Tokenizing;
  phrasings: Phrasing[];
  /** The weight of one copy of a row. */
  unit: number;
}

/** The same terms, with the phrases of all the rows. */
export async function wholeVocabularies(
  { data, signal }: PackedTable,
  counting: Counting,
): Promise<WordTerm[]> {
  const parts = await data.summarizeRows(withContext(counting, countPhrases), { signal });
  return counting.phrasings.map((phrasing, t) => {
    const counter = new PhraseCounter();
    for (const part of parts) counter.addFrequencies(part[t]);
    return counter.termOf(phrasing);
  });
}

export function countPhrases(
  { encoding, tokenizing, phrasings, unit }: Counting,
  rows: PackedRows,
): Frequencies[] {
  const columns = [...new Set(phrasings.map(({ column }) => column))];
  const reader = new RowReader(encoding, columns, rows);
  const counters = phrasings.map(() => new PhraseCounter());
  const words: string[][] = [];
  for (let row = 0; row < rows.count; row++) {
    const copies = (rows.weights?.[row] ?? 1) / unit;
    if (copies === 0) continue;
    reader.read(row);
    for (const column of columns) words[column] = wordsIn(tokenizing, reader.texts[column]);
    phrasings.forEach(({ column, length }, t) =>
      counters[t].addText(phrasesOf(words[column], length), copies),
    );
  }
  return counters.map((counter) => counter.commonest(2 * MAX_PHRASES.kept));
}
