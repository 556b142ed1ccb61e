// What is usual in each column of the training rows, which a model keeps to compare later rows with.
import { sumOf } from '../linalg/sum';
import { Distribution } from './distribution';
import { hasCategories, type EncodedColumn, type Usual } from './encoding/columns';
import type { Encoding } from './encoding/encoding';
import { drawSample, readSample } from './sample';
import type { PackedTable } from './tally';

/** The sample has about so many cells, within these bounds on its rows. */
const SAMPLE = { cells: 20_000, minRows: 200, maxRows: 1000 };
/** A category is common if it has this part of the rows. */
const COMMON_PART = 0.1;

export async function withUsual(table: PackedTable, encoding: Encoding): Promise<Encoding> {
  const wanted = Math.max(
    SAMPLE.minRows,
    Math.min(SAMPLE.maxRows, SAMPLE.cells / encoding.columns.length),
  );
  const rate = wanted / (await table.data.count({ signal: table.signal }));
  const { numbers, weights } = readSample(await drawSample(table, { rate, key: 1 }), encoding, []);
  if (weights.length === 0) return encoding;
  const columns = encoding.columns.map((column, c) =>
    column.type === 'text' ? column : { ...column, usual: usualOf(column, numbers[c], weights) },
  );
  return { ...encoding, columns };
}

function usualOf(column: EncodedColumn, values: Float64Array, weights: Float64Array): Usual {
  const partOf = (weight: number): number => Math.round((1000 * weight) / sumOf(weights)) / 1000;
  const present = new Distribution(values, weights);
  const usual = { rows: values.length, missing: partOf(sumOf(weights) - present.total) };
  if (hasCategories(column)) {
    const parts = present.values.map((position, k) => ({
      position,
      part: present.weights[k] / present.total,
    }));
    const common = parts.filter(({ position, part }) => position >= 0 && part >= COMMON_PART);
    return {
      ...usual,
      unknown: partOf(present.values[0] < 0 ? present.weights[0] : 0),
      common: common.map(({ position, part }) => [
        column.categories[position],
        Number(part.toFixed(3)),
      ]),
    };
  }
  if (present.total === 0) return usual;
  const sizes = new Distribution(
    values.map((value) => Math.abs(value) || NaN),
    weights,
  );
  return {
    ...usual,
    range: (column.type === 'date' ? [0, 1] : [0.01, 0.99]).map((part) => present.quantile(part)),
    ...(sizes.total > 0 && { sizes: [sizes.quantile(0.15), sizes.quantile(0.85)] }),
  };
}
