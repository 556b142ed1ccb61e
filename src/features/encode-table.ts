// Whole tables into labelled vectors, a partition at a time.
import { asConstant } from '../base/constant-data';
import { checkWeightField } from '../base/checks';
import { SplashError, show } from '../base/errors';
import { Dataset, toDataset, withContext, type Examples, type Label } from '../core';
import { nameKey } from '../io/cells/names';
import { fromRecords } from '../io/table/from-records';
import type { TableOptions } from '../io/table/options';
import { Table, type TableRow } from '../io/table/table';
import { learnAuto, type AutoSettings, type Learnt } from './auto/learn-auto';
import { encodeRows } from './encode-rows';
import { laterSpelling } from './encoding/converter';
import { missingColumn, propertyFor, type Encoding } from './encoding/encoding';
import { isLabelled, isRawRow } from './encoding/raw-rows';
import { learnEncoding } from './learn-encoding';
import { learnRaw } from './learn-raw';
import { labelRecords } from './raw-cells';
import type { Scaling } from './scaling';
import type { PackedTable } from './tally';
import { withUsual } from './usual';

/** What an estimator is trained or tested on: labelled vectors, or the rows of a table. */
export type TrainingData<L extends Label = Label> =
  Examples<L> | Dataset<TableRow<L>> | readonly TableRow<L>[];

type Data = Dataset<unknown> | readonly unknown[];

/**
 * The data with raw rows turned into vectors, by the encoding that is given or else by one that is learnt
 * from them. Data that has vectors already comes back as it is.
 */
export async function encodeData(
  given: Data,
  known: Encoding | null,
  signal?: AbortSignal,
  scaling?: Scaling,
): Promise<{ data: Data; encoding: Encoding | null }> {
  if (known && given instanceof Dataset) checkDecimalMark(known, given);
  const last = keptVectors.get(given);
  if (last?.encoding === known && !scaling) return last;
  const table = await packedTable(given, known, signal);
  if (table === null) return { data: given, encoding: known };
  const encoding =
    known ?? (await withUsual(table, await learnEncoding(table, scaling === 'centred')));
  return { data: vectorsOf(given, table, encoding, scaling), encoding };
}

const keptVectors = new WeakMap<Data, { data: Data; encoding: Encoding } | null>();

/** Has a table keep its last vectors, for a caller that will go over them several times. */
export function keepingVectors<D extends Data>(table: D): D {
  keptVectors.set(table, null);
  return table;
}

function vectorsOf(given: Data, table: PackedTable, encoding: Encoding, scaling?: Scaling): Data {
  const context = { encoding: asConstant(encoding), scaling };
  const data = table.data.mapRows(withContext(context, encodeRows));
  if (keptVectors.has(given) && !scaling) keptVectors.set(given, { data: data.cache(), encoding });
  return data;
}

/** A table's rows as packed records, or else the vectors as a data set. */
export async function packedData(
  given: Data,
  signal: AbortSignal | undefined,
): Promise<{ data: Dataset<unknown>; isTable: boolean }> {
  const table = await packedTable(given, null, signal);
  if (table) return { data: table.data, isTable: true };
  const vectors = toDataset(given);
  return { data: Dataset.of(vectors.engine, await vectors.planStoring(signal)()), isTable: false };
}

/** A table as labelled records, with its raw encoding. Data that has vectors already comes back as it is. */
export async function encodeRaw(
  given: Data,
  signal: AbortSignal | undefined,
): Promise<{ data: Data; encoding: Encoding | null }> {
  const table = await packedTable(given, null, signal);
  if (table === null) return { data: given, encoding: null };
  const encoding = asConstant(await withUsual(table, await learnRaw(table)));
  return { data: table.data.mapRows(withContext(encoding, labelRecords)), encoding };
}

/** A table as vectors of the auto features that are learnt from it. */
export async function encodeAuto(
  given: Data,
  settings: AutoSettings,
  signal: AbortSignal | undefined,
): Promise<Learnt & { data: Data }> {
  const table = await packedTable(given, null, signal);
  if (table === null) {
    throw new SplashError(
      "the features 'auto' are made from a table's columns, but the data has no raw rows; read it with loadTable or fromRecords",
    );
  }
  const learnt = await learnAuto(table, settings);
  const encoding = await withUsual(table, learnt.encoding);
  return { ...learnt, encoding, data: vectorsOf(given, table, encoding) };
}

/** Refuses a table in which 2.900 was read as 2.9 for want of proof, if the model's file meant 2900. */
export function checkDecimalMark(
  { decimal, label, columns }: Encoding,
  data: Dataset<unknown>,
): void {
  if (decimal !== ',') return;
  const numeric = columns.flatMap(({ name, type }) => (type === 'number' ? name : []));
  const keys = [label, ...numeric].map(nameKey);
  const guessed = data.guessedColumns.find((name) => keys.includes(nameKey(name)));
  if (guessed === undefined) return;
  throw new SplashError(
    `the points in the column ${show(guessed)} were taken as decimal, but the model's training file had decimal commas; load this file with the option decimal`,
  );
}

/** Null for data that has vectors. */
export async function packedTable(
  given: Data,
  known: Encoding | null,
  signal: AbortSignal | undefined,
): Promise<PackedTable | null> {
  if (!(given instanceof Dataset) && !Array.isArray(given)) return null;
  if (given instanceof Dataset && given.holdsVectors) return null;
  let rows = given as readonly unknown[];
  if (given instanceof Dataset) {
    // A row of many columns is slow to make, so a table is spared the look at its first.
    const isTable = given instanceof Table;
    const [first] = isTable ? [] : await given.take(1, { signal });
    if (!isTable && !isRawRow(isLabelled(first) ? first.features : first)) return null;
    const partitions = (await given.planStoring(signal)()).filter(({ count }) => count > 0);
    const data = Dataset.of(given.engine, partitions);
    const { schema } = partitions[0];
    if (schema?.shape && partitions.every((partition) => partition.schema?.id === schema.id))
      return { data, schema, signal };
    rows = await data.collect({ signal });
  }
  const [first] = rows;
  if (first instanceof Dataset)
    throw new SplashError(
      'the data is an array of data sets, as randomSplit gives; pass one of them',
    );
  if (!isRawRow(isLabelled(first) ? first.features : first)) return null;
  if (!isLabelled(first) && known === null) {
    throw new SplashError(
      'row 0 must be { label, features } or [label, features]; for plain objects, use fromRecords(rows, { label })',
    );
  }
  const features = isLabelled(first) ? (first.features as object) : {};
  const free = (name: string): string => (propertyFor(features, name) ? free(`the ${name}`) : name);
  const label = known?.label ?? free('label');
  rows.forEach((row, i) => isLabelled(row) && checkWeightField(row, i));
  const isWeighted = rows.some((row) => isLabelled(row) && weightOf(row) !== undefined);
  const weight = isWeighted ? free(label === 'weight' ? 'the weight' : 'weight') : undefined;
  const flat = rows.map((row) => ({
    ...(isLabelled(row)
      ? { ...(row.features as object), ...(row.label !== null && { [label]: row.label }) }
      : (row as object)),
    ...(weight && { [weight]: (isLabelled(row) ? weightOf(row) : undefined) ?? 1 }),
  }));
  const names = (): string[] => [...new Set(flat.flatMap(Object.keys))];
  const options = known ? optionsLike(known, names(), weight) : { label, weight };
  const table = fromRecords(flat, { ...options, totals: 'keep' });
  if (table.skippedRows > 0)
    throw new SplashError(`${table.skippedRows} of the rows have no label`);
  return packedTable(table, known, signal);
}

function weightOf(row: object): unknown {
  return (row as { weight?: unknown }).weight;
}

/** The options under which a table with these columns is read as the training table was. */
export function optionsLike(
  { label, classes, labelSpelling, columns, missing }: Encoding,
  names: string[],
  weight?: string,
): TableOptions {
  const keys = new Set(names.map(nameKey));
  const needed = [label, ...columns.map(({ name }) => name)];
  const absent = needed.find((name) => !keys.has(nameKey(name)));
  if (absent !== undefined) throw missingColumn(absent);
  const named = (wanted: string): string[] =>
    columns.flatMap(({ name, type }) => (type === wanted ? name : []));
  const used = new Set([...needed, weight ?? label].map(nameKey));
  const spellings = new Map(columns.map((column) => [nameKey(column.name), laterSpelling(column)]));
  return {
    label,
    categorical: [...named('category'), ...named('text'), ...(classes ? [label] : [])],
    numeric: named('number'),
    dates: named('date'),
    ignore: names.filter((name) => !used.has(nameKey(name))),
    missing,
    weight,
    spellings: spellings.set(nameKey(label), labelSpelling ?? {}),
  };
}
