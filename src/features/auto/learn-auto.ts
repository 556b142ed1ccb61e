// The auto encoding that a table's rows call for, and the penalty that goes with it.
import { SplashError } from '../../base/errors';
import { keyOfSeed } from '../../base/random';
import type { Field } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import type { Loss } from '../../loss/loss';
import { hasCategories, type EncodedColumn } from '../encoding/columns';
import type { Encoding } from '../encoding/encoding';
import { encodingWith, infosOf, repeatingColumns } from '../learn-columns';
import { drawSample, readSample, type Sample } from '../sample';
import { tallyTable, type Counts, type PackedTable } from '../tally';
import { tokenizingOf } from '../tokenizer';
import { gridsOf, termsForAll, withBasis } from './basis';
import { Candidates } from './candidates';
import { addPairs } from './pairs';
import { Pilot } from './pilot';
import { drawingRate, targetsOf, tellingRows, unitWeight } from './sampling';
import { wholeVocabularies, wordCandidates } from './vocabulary';

export interface AutoSettings {
  /** With classes, the loss of one class against the rest. */
  loss: Loss;
  seed: number;
}

export interface Learnt {
  encoding: Encoding;
  /** The λ that the terms' variances call for. */
  regParam: number;
  /** Whether the pilot fit is too unlike the real one to be trusted with λ. */
  isGuess: boolean;
}

const SWEEPS = 16;
/** With no more categories than this, a column's words can tell nothing more. */
const FEW_LEVELS = 20;
/** So many bytes of text cost the pilot as much as a number does. */
const BYTES_A_CELL = 40;

export async function learnAuto(table: PackedTable, settings: AutoSettings): Promise<Learnt> {
  const { schema, signal } = table;
  const { loss, seed } = settings;
  const infos = infosOf(schema);
  const counted = infos.map(({ type }, f) =>
    f === 0 && loss.hasClasses ? true : type === 'category' || !!schema.fields[f].texts,
  );
  const tally = await tallyTable(table, counted);
  const unit = unitWeight(tally.weights);
  const columns = repeatingColumns(schema, tally, unit).map(({ column }) => column);
  const encoding = encodingWith(columns, schema, tally);

  const classes = loss.hasClasses ? tally.fields[0] : null;
  const ofWords = infos.map(({ type }, f) =>
    type === 'date' ? 0 : meanBytes(schema.fields[f], tally.fields[f]),
  );
  const cells = columns.length + sumOf(ofWords.map((bytes) => Math.floor(bytes / BYTES_A_CELL)));
  const rate = drawingRate(tally.weights, cells, classes);
  const rows = await drawSample(table, { rate, key: keyOfSeed(seed) });
  const textColumns = [...columns.keys()].filter((c) => hasCategories(columns[c]));
  const copies = rows.weights.map((weight) => weight / unit);
  const sample = { ...readSample(rows, encoding, textColumns), weights: copies };
  const shares = copies.map((count, row) => count / rows.rates[row]);

  const tokenizing = tokenizingOf({ stopWords: [] });
  const candidates = new Candidates(columns, sample);
  const pilot = new Pilot(targetsOf(loss, sample, shares, cells), signal);
  pilot.add(candidates.singles, 1);
  for (const c of textColumns.filter((c) => mayHaveWords(columns[c], sample, c))) {
    const texts = { texts: sample.texts[c], copies, tokenizing };
    pilot.add(wordCandidates(c, texts, columns[c].type === 'text'), 1);
  }
  await pilot.fit(SWEEPS);
  await addPairs(pilot, candidates);
  if (pilot.blocks.length === 0)
    throw new SplashError('the table has no column to learn from: each has one value, or only ids');

  const isWhole = rate === 1;
  const telling = tellingRows(tally.weights, classes);
  const terms = isWhole ? pilot.blocks : termsForAll(pilot.blocks, candidates, telling);
  let words = terms.flatMap(({ term, variance }) => ('axes' in term ? [] : { ...term, variance }));
  if (!isWhole && words.length > 0) {
    const phrasings = words.map(({ column, length }) => ({ column, length }));
    const whole = await wholeVocabularies(table, { encoding, tokenizing, phrasings, unit });
    words = words.map((term, t) => ({ ...term, ...whole[t] }));
  }
  const basis = { axes: candidates.axes, grids: gridsOf(terms, shares), words, tokenizing };
  const { total, rows: count } = tally.weights;
  // Weights need not be counts; and where words all but separate classes, the pilot shrinks too much.
  const isGuess = total !== count || (classes !== null && pilot.partOfWords > 0.5);
  return {
    encoding: withBasis(encoding, basis),
    regParam: (pilot.targets[0].excessNoise * unit) / total,
    isGuess,
  };
}

function mayHaveWords(column: EncodedColumn, { numbers, weights }: Sample, c: number): boolean {
  const pooled = sumOf(weights.filter((_, row) => numbers[c][row] < 0));
  return (
    (hasCategories(column) && column.categories.length > FEW_LEVELS) || 10 * pooled > sumOf(weights)
  );
}

/** Of the texts that are no missing values, however a format writes those. */
function meanBytes({ texts }: Field, { stored }: Counts): number {
  if (!texts) return 0;
  return (
    sumOf(stored.map((code) => texts.offsets[code + 1] - texts.offsets[code])) /
    (stored.length || 1)
  );
}
