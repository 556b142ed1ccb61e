// The raw encoding that a table's rows call for.
import { sumOf } from '../linalg/sum';
import { unitWeight } from './auto/sampling';
import { hasCategories } from './encoding/columns';
import type { Encoding } from './encoding/encoding';
import { encodingWith, infosOf, repeatingColumns } from './learn-columns';
import { tallyTable, type PackedTable } from './tally';

/** It has no columns if the table has only ids and free texts. */
export async function learnRaw(table: PackedTable): Promise<Encoding> {
  const { schema } = table;
  const counted = infosOf(schema).map(
    ({ type }, f) => type === 'category' || !!schema.fields[f].texts,
  );
  const tally = await tallyTable(table, counted);
  const all = repeatingColumns(schema, tally, unitWeight(tally.weights));
  const encoding = encodingWith(
    all.map(({ column }) => column),
    schema,
    tally,
  );
  const columns = all
    // Ids and free texts count as categories only if most of them repeat.
    .filter(
      ({ column, counts }) => column.type !== 'text' || 2 * sumOf(counts) > tally.weights.total,
    )
    // Trees need no moments, whose last bits would follow the partitions.
    .map(({ column }) => (hasCategories(column) ? column : { ...column, mean: 0, spread: 0 }));
  return { ...encoding, columns, isRaw: true };
}
