// The plain encoding that a table's rows call for.
import { SplashError, show } from '../base/errors';
import { MAX_CATEGORIES } from '../base/limits';
import type { ColumnInfo } from '../io/table/column-info';
import { Distribution } from './distribution';
import { hasCategories, type EncodedColumn, type NumberColumn } from './encoding/columns';
import type { Encoding } from './encoding/encoding';
import { encodingWith, infosOf, levelsOf, numberColumnOf } from './learn-columns';
import { drawSample, readSample } from './sample';
import { tallyTable, type PackedTable } from './tally';

/** So many rows tell which values are usual. */
const SAMPLED_ROWS = 2000;

/** `isCentred` says that each number's mean will be taken off it. */
export async function learnEncoding(table: PackedTable, isCentred: boolean): Promise<Encoding> {
  const { fields } = table.schema;
  const infos = infosOf(table.schema).map(withoutOffsets);
  const schema = { ...table.schema, notes: { ...(table.schema.notes as object), columns: infos } };
  const counted = infos.map(
    ({ type }, f) => type === 'category' || type === 'date' || (f === 0 && !!fields[0].texts),
  );
  const tally = await tallyTable(table, counted);
  const columns = infos.flatMap((info, f): EncodedColumn | [] => {
    const { name, type } = info;
    if (type === 'number' || type === 'date')
      return numberColumnOf(info, fields[f], tally.fields[f]);
    if (type !== 'category') return [];
    const categories = levelsOf(fields[f], tally.fields[f], info.spelling).map(({ value }) =>
      String(value),
    );
    if (categories.length > MAX_CATEGORIES) {
      throw new SplashError(
        `the column ${show(name)} has ${categories.length} categories, over the limit of ${MAX_CATEGORIES} for plain features; use auto features, or leave it out with the option ignore`,
      );
    }
    return { name, type, categories, hasGaps: tally.fields[f].hasMissing };
  });
  const encoding = encodingWith(columns, schema, tally);
  const filled = columns.filter((column): column is NumberColumn => {
    return !hasCategories(column) && (column.hasGaps || isCentred);
  });
  if (filled.length === 0) return encoding;
  const rows = await drawSample(table, { rate: SAMPLED_ROWS / tally.weights.rows, key: 0 });
  const { numbers, weights } = readSample(rows, { ...encoding, columns: filled }, []);
  filled.forEach((column, c) => tameFill(column, new Distribution(numbers[c], weights)));
  return encoding;
}

/** A straight line has no use for local hours. */
function withoutOffsets(info: ColumnInfo): ColumnInfo {
  const { offsets, ...rest } = info.spelling ?? {};
  return offsets ? { ...info, spelling: Object.keys(rest).length > 0 ? rest : undefined } : info;
}

/**
 * An outlier can drag the mean beyond all usual values. That would make outliers of the missing values, and taking
 * it off would round the usual ones to one number.
 */
function tameFill(column: NumberColumn, values: Distribution): void {
  if (values.total === 0) return;
  const { mean, spread } = values.usual().moments();
  if (spread > 0 && Math.abs(column.mean - mean) > 2 * spread) column.mean = mean;
}
