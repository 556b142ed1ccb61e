// Auto features for rows that have no label to choose them by: every column gets its plainest terms.
import { fromRecords } from '../io/table/from-records';
import { wholeVocabularies } from './auto/vocabulary';
import { Distribution } from './distribution';
import { packedTable } from './encode-table';
import type { Basis } from './encoding/auto-encoder';
import type { Axis } from './encoding/axes';
import { hasCategories } from './encoding/columns';
import type { Encoding } from './encoding/encoding';
import { withBasis } from './auto/basis';
import { encodingWith, infosOf, repeatingColumns } from './learn-columns';
import { drawSample, readSample } from './sample';
import { tallyTable, type PackedTable } from './tally';
import { tokenizingOf } from './tokenizer';

const SAMPLED_ROWS = 5000;
const CURVE_INTERVALS = 8;
/** A table needs a label, and gets this column of zeros. */
const NO_LABEL = '(no label)';

/** A weight for each category, a curve for each number and date, and the words of texts. */
export async function learnUnlabelled(
  rows: readonly object[],
  ignore: string[],
  signal: AbortSignal | undefined,
): Promise<Encoding> {
  const options = { label: NO_LABEL, ignore, totals: 'keep', onNote() {} } as const;
  const table = (await packedTable(
    fromRecords(
      rows.map((row) => ({ ...row, [NO_LABEL]: 0 })),
      options,
    ),
    null,
    signal,
  )) as PackedTable;
  const { schema } = table;
  const tally = await tallyTable(
    table,
    infosOf(schema).map(({ type }, f) => type === 'category' || !!schema.fields[f].texts),
  );
  const columns = repeatingColumns(schema, tally, 1).map(({ column }) => column);
  const encoding = encodingWith(columns, schema, tally);
  const sample = readSample(
    await drawSample(table, { rate: SAMPLED_ROWS / rows.length, key: 0 }),
    encoding,
    [],
  );

  const axes: Axis[] = [];
  const grids: Basis['grids'] = [];
  columns.forEach((column, c) => {
    const values = new Distribution(sample.numbers[c], sample.weights);
    if (values.total === 0) return;
    const knots = hasCategories(column) ? null : values.usual().knots(CURVE_INTERVALS);
    const size = hasCategories(column) ? column.categories.length + 1 : (knots as number[]).length;
    const axis =
      axes.push(knots ? { kind: 'value', column: c, knots } : { kind: 'level', column: c }) - 1;
    if (size > 1) grids.push({ axes: [axis], sizes: [size], variance: 1, means: [] });
  });
  const tokenizing = tokenizingOf({ stopWords: [] });
  const hasWords = (texts: string[]): boolean =>
    texts.some((text) => /[\p{L}\d][^\p{L}\d]+[\p{L}\d]/u.test(text));
  const phrasings = columns.flatMap((column, c) =>
    hasCategories(column) && (column.type === 'text' || hasWords(column.categories))
      ? { column: c, length: 1 as const }
      : [],
  );
  const vocabularies =
    phrasings.length > 0
      ? await wholeVocabularies(table, { encoding, tokenizing, phrasings, unit: 1 })
      : [];
  const words = vocabularies
    .filter(({ phrases }) => phrases.length > 0)
    .map((term) => ({ ...term, variance: 1 }));
  return withBasis(encoding, { axes, grids, words, tokenizing });
}
