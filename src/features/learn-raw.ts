// The raw encoding that a table's rows call for.
import { sumOf } from '../linalg/sum';
import { unitWeight } from './auto/sampling';
import { hasCategories } from './encoding/columns';
import type { Encoding } from './encoding/encoding';
import { encodingWith, infosOf, repeatingColumns } from './learn-columns';
import { tallyTable, type PackedTable } from './tally';

/**
 * Ids and free texts count as categories if this part of the rows have a value that occurs so often. One that
 * repeats less may do so only in copies of a row, and would give away their label.
 */
const COMMON = { part: 0.25, rows: 10 };

/** It has no columns if the table has only ids and free texts. */
export async function learnRaw(table: PackedTable): Promise<Encoding> {
  const { schema } = table;
  const counted = infosOf(schema).map(
    ({ type }, f) => type === 'category' || !!schema.fields[f].texts,
  );
  const tally = await tallyTable(table, counted);
  const unit = unitWeight(tally.weights);
  const all = repeatingColumns(schema, tally, unit);
  const areCommon = (counts: number[]): boolean =>
    sumOf(counts.filter((count) => count >= COMMON.rows * unit)) >=
    COMMON.part * tally.weights.total;
  const encoding = encodingWith(
    all.map(({ column }) => column),
    schema,
    tally,
  );
  const columns = all
    .filter(({ column, counts }) => column.type !== 'text' || areCommon(counts))
    // Trees need no moments, whose last bits would follow the partitions.
    .map(({ column }) => (hasCategories(column) ? column : { ...column, mean: 0, spread: 0 }));
  return { ...encoding, columns, isRaw: true };
}
