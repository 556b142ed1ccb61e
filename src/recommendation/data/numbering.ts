// Tasks number the ratings and sort them by user, where they lie. The calling thread gets only the ids
// and their counts.
import { SplashError, show } from '../../base/errors';
import { Dataset, engineOr, firstIndices, type Partition } from '../../core';
import { sharedArray } from '../../linalg/typed-arrays';
import { IdIndex } from '../model/ids';
import { MAX_RATING, badRating, type Ratings } from '../model/ratings';
import { codedRatings, widthOf, type Shape } from './input';
import { cutAt, emptyMatrix, type TimedMatrix } from './rating-matrix';
import { RatingRows, addCounts, jobOver, type Merging } from './rating-rows';

export interface Numbering {
  users: IdIndex;
  items: IdIndex;
  /** The number of rows. */
  count: number;
  hasRatings: boolean;
  /** Whether the rows can only be clicks or counts: they have no ratings, or all have the rating 1. */
  areClicks: boolean;
  hasTimes: boolean;
  /** A row for each user, of the `earlier` ratings and then the new ones, as `withoutRepeats` leaves them. */
  byUser(merging: Merging): Promise<RatingRows>;
}

/** Numbers the ids in the order in which they occur, after those that the indexes of users and of items have. */
export async function numberingOf(
  data: Ratings,
  signal: AbortSignal | undefined,
  indexes = [new IdIndex(), new IdIndex()],
): Promise<Numbering> {
  const place = { engine: data instanceof Dataset ? data.engine : engineOr(undefined), signal };
  const { parts, shape, sides } = await codedRatings(data, place);
  const [firsts, sizes] = [firstIndices(parts), sides.map(({ count }) => count)];
  const inputs = parts.map((part, p) => ({ part, shape, first: firsts[p], sizes }));
  const job = jobOver(firsts[parts.length], place);
  const survey = await place.engine.sum(surveyCodes, inputs, addSurveys, job);
  if (survey.bad) throw badRating(`row ${survey.bad.row}`, survey.bad.rating);
  const [users, items] = survey.firstRows.map((rows, side) => {
    const codes = new Uint32Array(rows.length).map((_, code) => code);
    const indices = new Int32Array(rows.length).fill(-1);
    for (const code of codes.filter((c) => rows[c] < Infinity).sort((a, b) => rows[a] - rows[b]))
      indices[code] = indexes[side].add(sides[side].idOf(code));
    return indices;
  });
  const byUser: Numbering['byUser'] = async (merging) => {
    const { earlier, areCounts } = merging;
    const { negative } = survey;
    if (negative && areCounts) {
      const { user, item, rating } = negative;
      const pair = `user ${show(sides[0].idOf(user))} and item ${show(sides[1].idOf(item))}`;
      throw new SplashError(
        `implicit feedback must be counts, 0 or more, got ${rating} for ${pair}`,
      );
    }
    const lengths = new Float64Array(indexes[0].ids.length);
    earlier?.offsets.subarray(1).forEach((end, u) => (lengths[u] = end - earlier.offsets[u]));
    survey.counts.forEach((count, code) => count > 0 && (lengths[users[code]] += count));
    const numItems = indexes[1].ids.length;
    const sent = parts.map((part) => ({ part, shape, users, items, numItems }));
    return RatingRows.exchanged(dealRatings, sent, { lengths, merging }, place);
  };
  const hasRatings = shape.value === 'rating';
  const facts = {
    count: firsts[parts.length],
    hasRatings,
    areClicks: !hasRatings || survey.areOnes,
    hasTimes: shape.hasTimes,
  };
  return { users: indexes[0], items: indexes[1], ...facts, byUser };
}

type Fault = Record<'row' | 'user' | 'item' | 'rating', number>;

interface Survey {
  /** For the users' codes, and for the items'. Infinity for one that does not occur. */
  firstRows: Float64Array[];
  /** How often each user's code occurs. */
  counts: Float64Array;
  areOnes: boolean;
  /** The first row whose rating is out of range, and the first whose rating is no count. */
  bad: Fault | undefined;
  negative: Fault | undefined;
}

export function surveyCodes(input: {
  part: Partition;
  shape: Shape;
  first: number;
  sizes: number[];
}): Survey {
  const { part, shape, first, sizes } = input;
  const width = widthOf(shape);
  let areOnes = true;
  const { data } = part.values;
  const [users, items] = sizes.map((size) => new Float64Array(size).fill(Infinity));
  const counts = new Float64Array(sizes[0]);
  let [bad, negative]: (Fault | undefined)[] = [];
  for (let r = part.count - 1; r >= 0; r--) {
    const user = data[r * width] | 0;
    const item = data[r * width + 1] | 0;
    const rating = shape.value ? data[r * width + 2] : 1;
    areOnes &&= rating === 1;
    users[user] = items[item] = first + r;
    counts[user]++;
    if (!(Math.abs(rating) <= MAX_RATING)) bad = { row: first + r, user, item, rating };
    if (rating < 0) negative = { row: first + r, user, item, rating };
  }
  return { firstRows: [users, items], counts, areOnes, bad, negative };
}

export function addSurveys(left: Survey, right: Survey): Survey {
  return {
    firstRows: left.firstRows.map((rows, side) =>
      rows.map((row, code) => Math.min(row, right.firstRows[side][code])),
    ),
    counts: addCounts(left.counts, right.counts),
    areOnes: left.areOnes && right.areOnes,
    bad: left.bad ?? right.bad,
    negative: left.negative ?? right.negative,
  };
}

export function dealRatings(input: {
  part: Partition;
  shape: Shape;
  users: Int32Array;
  items: Int32Array;
  numItems: number;
  edges: number[];
}): TimedMatrix[] {
  const { part, shape, users, items, numItems, edges } = input;
  const width = widthOf(shape);
  const { data } = part.values;
  const lengths = new Int32Array(edges[edges.length - 1]);
  for (let at = 0; at < data.length; at += width) lengths[users[data[at] | 0]]++;
  const matrix = emptyMatrix(lengths, numItems);
  const next = matrix.offsets.slice();
  const times = shape.hasTimes && sharedArray(Float64Array, part.count);
  for (let at = 0; at < data.length; at += width) {
    const k = next[users[data[at] | 0]]++;
    matrix.columns[k] = items[data[at + 1] | 0];
    matrix.values[k] = shape.value ? data[at + 2] : 1;
    if (times) times[k] = data[at + width - 1];
  }
  return cutAt(matrix, edges).map((own, b) =>
    times
      ? { ...own, times: times.subarray(matrix.offsets[edges[b]], matrix.offsets[edges[b + 1]]) }
      : own,
  );
}
