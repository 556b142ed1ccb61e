// Adds a few ratings to a model. Only the users and items that they touch are solved for again, as a newcomer is, on
// the calling thread. Beyond that, the cost is one copy of the model.
import { sumOf } from '../../linalg/sum';
import { nextTurn } from '../../platform/scheduling';
import { emptyMatrix, withoutRepeats } from '../data/rating-matrix';
import { choicesOf, rowWeights, type Factorization, type SideName } from '../model/factorization';
import { asClicks, placeUser } from '../model/fold-in';
import type { IdIndex } from '../model/ids';
import { rowLengths, type RatingMatrix } from '../model/rating-matrix';
import {
  addOuterProducts,
  learnedRidge,
  solveChoices,
  solveRatings,
  type Others,
} from '../model/solving';
import { HALF_WEIGHT_AT } from './factorize';
import { grown, readRow, writeRow } from './growing';

/** A row keeps its factors if its new ratings are under this part of all, since it would hardly move. */
const MIN_PART = 0.01;
/** A side's Gram matrix is taken from about so many of its rows. */
const GRAM_ROWS = 3000;

/** `fresh` has a row for every user. */
export async function updated(
  initial: Factorization,
  fresh: RatingMatrix,
  ids: Record<SideName, IdIndex>,
  signal: AbortSignal | undefined,
): Promise<Factorization> {
  const { implicit } = initial.objective;
  const model = grown(grown(initial, 'users', ids.users), 'items', ids.items);
  const touched = { users: new Map<number, number>(), items: new Map<number, number>() };
  rowLengths(fresh).forEach((count, user) => count > 0 && touched.users.set(user, count));
  for (const item of fresh.columns) touched.items.set(item, 1 + (touched.items.get(item) ?? 0));
  const ratings = (model.ratings = merged(model, fresh, [...touched.users.keys()]));
  if (!implicit)
    model.range = [
      fresh.values.reduce((a, b) => Math.min(a, b), model.range[0]),
      fresh.values.reduce((a, b) => Math.max(a, b), model.range[1]),
    ];
  const dueAmong = (counts: Map<number, number>, lengths: Int32Array): number[] =>
    [...counts].flatMap(([row, count]) => (count >= MIN_PART * lengths[row] ? row : []));
  const [users, items] = [
    dueAmong(touched.users, model.activity),
    dueAmong(touched.items, model.popularity),
  ];

  const asOthers = { users: sampledOthers(model, 'users'), items: sampledOthers(model, 'items') };
  const placeUsers = async (rows: number[]): Promise<void> => {
    for (const user of rows) {
      const {
        factors,
        bias,
        choices = [],
      } = placeUser(model, entriesOf(ratings, user), () => asOthers.items);
      writeRow(model, 'users', user, [...factors, bias, ...choices]);
      if (user % 64 === 0) await nextTurn();
      signal?.throwIfAborted();
    }
  };
  await placeUsers(users);
  for (const [item, own] of columnsOf(ratings, items))
    writeRow(model, 'items', item, placeItem(model, item, own, asOthers.users));
  // The first time, a new item told nothing of its users.
  const isNew = (item: number): boolean => !(initial.popularity[item] > 0);
  await placeUsers(users.filter((user) => [...entriesOf(fresh, user).keys()].some(isNew)));
  return model;
}

function entriesOf({ offsets, columns, values }: RatingMatrix, row: number): Map<number, number> {
  const entries = new Map<number, number>();
  for (let k = offsets[row]; k < offsets[row + 1]; k++) entries.set(columns[k], values[k]);
  return entries;
}

/** The model's ratings with the fresh ones. It brings the model's counts up to date. */
function merged(
  { ratings, activity, popularity, objective, recency }: Factorization,
  fresh: RatingMatrix,
  users: number[],
): RatingMatrix {
  const old = ratings as RatingMatrix;
  const startOf = (user: number): number => old.offsets[Math.min(user, old.offsets.length - 1)];
  const own = emptyMatrix(
    users.map((user) => activity[user] + fresh.offsets[user + 1] - fresh.offsets[user]),
    fresh.width,
  );
  const copy = (
    to: RatingMatrix,
    at: number,
    from: RatingMatrix,
    start: number,
    end: number,
  ): void => {
    to.columns.set(from.columns.subarray(start, end), at);
    to.values.set(from.values.subarray(start, end), at);
  };
  users.forEach((user, row) => {
    copy(own, own.offsets[row], old, startOf(user), startOf(user + 1));
    copy(
      own,
      own.offsets[row] + activity[user],
      fresh,
      fresh.offsets[user],
      fresh.offsets[user + 1],
    );
    for (const item of old.columns.subarray(startOf(user), startOf(user + 1))) popularity[item]--;
  });
  const rows = withoutRepeats(own, objective.implicit, recency !== undefined);
  for (const item of rows.columns) popularity[item]++;
  rowLengths(rows).forEach((length, row) => (activity[users[row]] = length));
  const all = emptyMatrix(activity, fresh.width);
  [...users, activity.length].forEach((user, row) => {
    const first = (users[row - 1] ?? -1) + 1;
    copy(all, all.offsets[first], old, startOf(first), startOf(user));
    if (row < users.length)
      copy(all, all.offsets[user], rows, rows.offsets[row], rows.offsets[row + 1]);
  });
  return all;
}

/** Each of the items' ratings, by user. */
function columnsOf(
  { offsets, columns, values, width }: RatingMatrix,
  items: number[],
): Map<number, Map<number, number>> {
  const found = new Map(items.map((item) => [item, new Map<number, number>()]));
  const isWanted = new Uint8Array(width);
  for (const item of items) isWanted[item] = 1;
  for (let user = 0, k = 0; k < columns.length; k++) {
    if (isWanted[columns[k]] === 0) continue;
    while (offsets[user + 1] <= k) user++;
    found.get(columns[k])?.set(user, values[k]);
  }
  return found;
}

/** Rows are taken in proportion to what they add to the matrix, so one that adds much is always taken. */
function sampledOthers(model: Factorization, side: SideName): Others {
  const { rank, choices } = model;
  const factors = choices?.[side] ?? model[side].factors;
  const halfAt = choicesOf(model).halfWeightAt;
  const weights =
    side === 'items'
      ? rowWeights(model.popularity, halfAt)
      : rowWeights(model.activity, halfAt && HALF_WEIGHT_AT.users);
  const sizes = new Float64Array(weights.length);
  for (let row = 0, at = 0; row < sizes.length; row++) {
    let squares = 0;
    for (let j = 0; j < rank; j++, at++) squares += factors[at] * factors[at];
    sizes[row] = weights[row] * squares;
  }
  const step = sizes.length > GRAM_ROWS ? sumOf(sizes) / GRAM_ROWS : 0;
  const [rows, scaled]: number[][] = [[], []];
  let owed = 0;
  sizes.forEach((size, row) => {
    if (size < step && (owed += size) < step) return;
    if (size < step) owed -= step;
    rows.push(row);
    scaled.push(weights[row] * (size < step ? step / size : 1));
  });
  const gram = new Float64Array(rank * rank);
  addOuterProducts(gram, factors, rank, rows, scaled);
  return { rank, factors, weights, gram };
}

/** A model keeps no prior of its items, so they get the users' precisions, about the place that they had. */
function placeItem(
  model: Factorization,
  item: number,
  ratings: Map<number, number>,
  others: Others,
): number[] {
  const { choices, users, mean } = model;
  const own = solveChoices(others, choicesOf(model), choices ? asClicks(ratings) : ratings);
  if (!choices) return [...own, 0];
  const [{ penalties }, before] = [
    learnedRidge(choices.prior, own, ratings.size),
    readRow(model, 'items', item),
  ];
  const pulls = learnedRidge(choices.prior, own, 0).penalties.map(
    (precision, k) => precision * before[k],
  );
  return [...solveRatings(users, mean, { penalties, pulls }, ratings), ...own];
}
