// The settings of choices that a trial fit on held-out clicks decides: λ where the rules for it are rough, and how far
// lists lean on recent events.
import { subKey } from '../../base/random';
import type { RatingRows } from '../data/rating-rows';
import { Ranker } from '../model/ranking';
import { vectorOf } from '../model/scoring';
import { leaningFactors, othersOf } from '../model/solving';
import { alternate } from './alternation';
import { bestMultiple, penaltiesFor } from './choice-penalties';
import { CHOICE_PASSES, type ChoiceSettings } from './choices';
import { heldOutNdcg, holdOut, type Judged } from './held-out';
import { strideOf } from './kernels/factors';
import type { Problem } from './problem';

/** The values of h that are tried, in this order, until one is worse than the last. */
const RECENCIES = [32, 8, 2, 0.5];

export interface Search {
  /** Whether to search for each. */
  lambda: boolean;
  recency: boolean;
  problemOf(rows: RatingRows): Promise<Problem>;
  halfWeightAt: number | undefined;
  signal: AbortSignal | undefined;
}

/** `settings.lambda` is what the rules, or the user, say. */
export async function searchChoices(
  problem: Problem,
  settings: Omit<ChoiceSettings, 'numIterations'>,
  search: Search,
): Promise<{ lambda: number; recency?: number | undefined }> {
  const { alpha, hasStrengths } = settings;
  const split =
    (search.lambda || search.recency) &&
    (await holdOut(problem.ratings, subKey(settings.key, 1), search.recency));
  if (!split) return { lambda: settings.lambda };
  const trial = await search.problemOf(split.training);
  const scale = penaltiesFor(trial, alpha).lambda / penaltiesFor(problem, alpha).lambda;
  const stride = strideOf(problem.rank);
  /** A trial fit, which gives its score for any recency. */
  const fitAt = async (multiple: number): Promise<(recency?: number) => Promise<number>> => {
    const lambda = multiple * scale * settings.lambda;
    // An initial model has seen the held-out clicks.
    const choices = { ...settings, lambda, numIterations: CHOICE_PASSES - 1, earlier: undefined };
    const fitted = await alternate(trial, { choices });
    const [users, items] = [fitted.users.choices, fitted.items.choices];
    const ranker = new Ranker({ factors: items, rank: stride, offsets: null });
    return (recency) => {
      const others =
        recency &&
        othersOf(items, stride, new Int32Array(trial.items.lengths), search.halfWeightAt);
      const queryOf = ({ user, seen, values }: Judged): ArrayLike<number> =>
        others
          ? leaningFactors(
              others,
              lambda,
              recency,
              seen,
              (k) => alpha * (hasStrengths ? values[k] : 1),
            )
          : vectorOf(users, stride, user);
      return heldOutNdcg(split, ranker, queryOf, search.signal);
    };
  };

  // Recency comes first: where tastes move on, lists without it do best with a λ that leaves only popularity.
  const scoreWith = await fitAt(1);
  let [recency, top, last]: [number | undefined, number, number] = [
    undefined,
    await scoreWith(),
    0,
  ];
  for (const h of search.recency ? RECENCIES : []) {
    const score = await scoreWith(h);
    if (score < last) break;
    if ((last = score) > top) [recency, top] = [h, score];
  }
  const multiple = search.lambda
    ? await bestMultiple(top, async (own) => (await fitAt(own))(recency))
    : 1;
  return { lambda: multiple * settings.lambda, recency };
}
