// Places new and rare items by their features. A ridge regression learns the trained items' factors from their features;
// a new item gets what it predicts, and one with n clicks moves 1 / (1 + n) of the way there.
import { check } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import { Dataset } from '../../core';
import { encodeRow, propertyFor, type Encoding } from '../../features/encoding/encoding';
import { isRawRow } from '../../features/encoding/raw-rows';
import { learnUnlabelled } from '../../features/learn-unlabelled';
import { toCell } from '../../io/cells/values';
import { itemColumnAmong } from '../../io/rating-columns';
import type { Id } from '../../io/ratings-reader';
import { spread } from '../../linalg/spread';
import { wrapSparse, type SparseVector } from '../../linalg/vector';
import { warn } from '../../platform/scheduling';
import { featuresOf, forRows } from '../../supervised/model/inputs';
import type { ItemRows } from '../model/bulk';
import type { Catalogue, Factorization } from '../model/factorization';
import { IdIndex, fromBigint, isId, keyOf } from '../model/ids';
import { grown, readRow, writeRow } from './growing';
import { fitRidge, gather } from './ridge';

/** Each column's features have a length of about 1, so this is as many items at the mean. */
const RIDGE = 10;
/** The regression learns from at most so many items. */
const MAX_ITEMS = 50_000;

/** A catalogue's rows, with the id of each. */
export interface Items {
  column: string;
  ids: Id[];
  rows: Record<string, unknown>[];
}

/** Of two rows with one id, the last counts. */
export async function itemsIn(
  given: ItemRows,
  name: string | undefined,
  signal?: AbortSignal,
): Promise<Items> {
  check(
    'the items',
    given,
    given instanceof Dataset || Array.isArray(given),
    'a table, or an array of objects',
  );
  const all = (given instanceof Dataset ? await given.collect({ signal }) : given).map(featuresOf);
  const column = name ?? itemColumnAmong(Object.keys(all[0] ?? {}));
  const [index, rows]: [IdIndex, Items['rows']] = [new IdIndex(), []];
  forRows(all, (row) => {
    const property = isRawRow(row) ? propertyFor(row, column) : undefined;
    const cell = property === undefined ? undefined : toCell((row as Items['rows'][0])[property]);
    const id = fromBigint(cell);
    if (!isId(id))
      throw new SplashError(`an item needs its id in the column ${show(column)}, got ${show(id)}`);
    rows[index.add(id)] = row as Items['rows'][0];
  });
  return { column, ids: index.ids, rows };
}

export function learnEncodingOf(
  { column, rows }: Items,
  signal: AbortSignal | undefined,
): Promise<Encoding> {
  if (rows.length === 0) throw new SplashError('the item features have no rows');
  return learnUnlabelled(rows, [column], signal);
}

/** With a last feature of 1. */
function vectorsOf(encoding: Encoding, rows: Items['rows']): SparseVector[] {
  return forRows(
    rows.map((features) => ({ features })),
    (row) => {
      const { size, indices, values } = encodeRow(
        encoding,
        row as Items['rows'][0],
      ) as SparseVector;
      return wrapSparse(
        size + 1,
        Int32Array.from([...indices, size]),
        Float64Array.from([...values, 1]),
      ) as SparseVector;
    },
  );
}

export async function withCatalogue(
  model: Factorization,
  items: Items,
  encoding: Encoding,
  signal: AbortSignal | undefined,
): Promise<Factorization> {
  const places = items.ids.map((id) => model.items.index.indexOf(id));
  const trained = spread(
    [...places.keys()].filter((row) => model.popularity[places[row]] > 0),
    MAX_ITEMS,
  );
  if (trained.length === 0) {
    throw new SplashError(
      `the item features have none of the rated items, such as ${show(model.items.index.ids[0])}, in the column ${show(items.column)}; that must be their column of ids`,
    );
  }
  const vectors = vectorsOf(encoding, items.rows);
  const width = readRow(model, 'items', 0).length;
  const targets = new Float32Array(trained.length * width);
  trained.forEach((row, r) => targets.set(readRow(model, 'items', places[row]), r * width));
  const weights = await fitRidge(
    trained.map((row) => vectors[row]),
    targets,
    width,
    RIDGE,
    signal,
  );
  return placed(
    { ...model, catalogue: { id: items.column, encoding, weights } },
    items.ids,
    vectors,
  );
}

/** The items that someone has chosen keep their places. */
export async function withItems(model: Factorization, given: ItemRows): Promise<Factorization> {
  const { catalogue } = model;
  if (!catalogue)
    throw new SplashError(
      'the model was trained without item features, so it cannot place new items; train it with them',
    );
  return withNewItems(model, await itemsIn(given, catalogue.id));
}

export function withNewItems(model: Factorization, { ids, rows }: Items): Factorization {
  const isNew = (_: unknown, row: number): boolean =>
    !(model.popularity[model.items.index.indexOf(ids[row])] > 0);
  return placed(
    model,
    ids.filter(isNew),
    vectorsOf((model.catalogue as Catalogue).encoding, rows.filter(isNew)),
  );
}

/** A whole fit places the items that no one has chosen anew, and so needs their features again. */
export function warnOfLostItems(
  { items, popularity }: Factorization,
  given: Items | undefined,
): void {
  if (!given)
    return warn(
      'the initial model has item features, which this fit loses; give them again with setItemFeatures',
    );
  const listed = new IdIndex(given.ids);
  const lost = items.index.ids.find((id, item) => popularity[item] === 0 && listed.indexOf(id) < 0);
  if (lost !== undefined)
    warn(
      `the item features lack items that no one has chosen, such as ${show(lost)}, which so lose their places`,
    );
}

function placed(given: Factorization, ids: Id[], vectors: SparseVector[]): Factorization {
  const index = given.items.index.copy();
  const areTexts = typeof index.ids[0] === 'string';
  const places = ids.map((id) => index.add(areTexts ? `${id}` : keyOf(id)));
  const model = grown(given, 'items', index);
  places.forEach((item, row) => {
    const own = readRow(model, 'items', item);
    const expected = gather(
      vectors[row],
      (model.catalogue as Catalogue).weights,
      new Float32Array(own.length),
    );
    const part = 1 / (1 + model.popularity[item]);
    writeRow(
      model,
      'items',
      item,
      own.map((number, j) => number + part * (expected[j] - number)),
    );
  });
  return model;
}
