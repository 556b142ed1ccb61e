// Lists leave out what a user has had. Where users come back for the same items, that is what they want.
import { sampleOf } from '../../supervised/kind/predict-all';
import type { Rating } from '../../io/ratings-reader';
import type { Factorization } from '../model/factorization';
import type { Ratings } from '../model/ratings';

const SAMPLED_ROWS = 2000;
const MIN_PART = 0.25;

/** A warning, if many of the held-out rows repeat a pair of the training rows. */
export async function repeatsIn(
  { users, items, ratings }: Factorization,
  held: Ratings,
): Promise<string | undefined> {
  if (!ratings) return undefined;
  const rows = (await (await sampleOf(held, SAMPLED_ROWS)).collect()) as Rating[];
  const repeats = rows.filter(({ user, item }) => {
    const row = users.index.indexOf(user);
    return (
      row >= 0 &&
      ratings.columns
        .subarray(ratings.offsets[row], ratings.offsets[row + 1])
        .includes(items.index.indexOf(item))
    );
  });
  if (repeats.length < MIN_PART * rows.length) return undefined;
  return `${Math.round((100 * repeats.length) / rows.length)}% of the test rows are items that their user has had before, which lists leave out; to recommend those too, add --include-seen`;
}
