// A recommender's metrics. Each user is judged where their ratings are, and the terms are added in order.
import { checkBoolean, checkFinite, checkInteger } from '../../base/checks';
import { checkOptions, checkSignal } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { rankingMetrics } from '../../evaluation/ranking-metrics';
import { nextTurn } from '../../platform/scheduling';
import { numberingOf } from '../data/numbering';
import { matrixIn, type BlockTask } from '../data/rating-rows';
import type { RecommenderEvaluation, RecommenderEvaluationOptions } from '../model/bulk';
import { cannotTellSeen } from '../model/candidates';
import type { Factorization } from '../model/factorization';
import { IdIndex } from '../model/ids';
import type { Ratings } from '../model/ratings';
import { predictionFor, tasteAt, topItems } from '../model/scoring';

/** What is summed over the users. The first counts those who have a relevant item. */
const TERMS = ['judged', 'squares', 'precision', 'recall', 'ndcg', 'map'] as const;

interface Lists {
  k: number;
  /** The lowest relevant rating. */
  lowest: number;
  includeSeen: boolean;
}

interface Judging extends Lists {
  model: Factorization;
  /** The model's numbers for the data's users and items, or −1. */
  users: Int32Array;
  items: Int32Array;
  hasErrors: boolean;
}

export async function evaluate<K extends number>(
  model: Factorization,
  data: Ratings,
  options: RecommenderEvaluationOptions<K>,
): Promise<RecommenderEvaluation<K>> {
  checkOptions(options, ['k', 'minRating', 'includeSeen', 'signal']);
  const { k = 10, minRating, includeSeen = false, signal } = options;
  checkInteger('k', k, 1);
  if (!checkBoolean('includeSeen', includeSeen) && !model.ratings) throw cannotTellSeen();
  const any = model.objective.implicit ? Number.MIN_VALUE : -Infinity;
  const lowest = minRating === undefined ? any : Math.fround(checkFinite('minRating', minRating));
  const { rmse, sums } = await judge(model, data, { k, lowest, includeSeen }, checkSignal(signal));
  const [judged] = sums;
  if (judged === 0) throw new SplashError('no rating in the data is high enough to be relevant');
  const means = TERMS.map((name, t) => [`${name}At${k}`, sums[t] / judged]).slice(2);
  return { ...(rmse !== undefined && { rmse }), ...Object.fromEntries(means) };
}

/** The root mean squared error alone, which takes no lists. */
export async function errorOn(
  model: Factorization,
  data: Ratings,
  signal: AbortSignal | undefined,
): Promise<number> {
  const none = { k: 0, lowest: Infinity, includeSeen: true };
  return (await judge(model, data, none, signal)).rmse ?? NaN;
}

async function judge(
  model: Factorization,
  data: Ratings,
  lists: Lists,
  signal: AbortSignal | undefined,
): Promise<{ rmse: number | undefined; sums: Float64Array }> {
  const { implicit } = model.objective;
  const numbered = await numberingOf(data, signal);
  const rows = await numbered.byUser({ earlier: null, areCounts: implicit, isOrdered: false });
  const [users, items] = (['users', 'items'] as const).map((side) =>
    Int32Array.from(numbered[side].ids, (id) => model[side].index.indexOf(id)),
  );
  const hasErrors = numbered.hasRatings && !implicit;
  const sums = new Float64Array(TERMS.length);
  const judging = { ...lists, model: withoutIds(model), users, items, hasErrors };
  for (const terms of await rows.run(judgeUsers, judging))
    terms.forEach((term, at) => (sums[at % TERMS.length] += term));
  return { rmse: hasErrors ? Math.sqrt(sums[1] / rows.count) : undefined, sums };
}

/** Tasks go by the model's own numbers. */
function withoutIds(model: Factorization): Factorization {
  const index = new IdIndex();
  return {
    ...model,
    users: { ...model.users, index },
    items: { ...model.items, index },
    catalogue: undefined,
  };
}

export async function judgeUsers(
  task: BlockTask<Judging>,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const { block, first } = task;
  const { model, users, items, hasErrors, k, lowest, includeSeen } = task.context;
  const { offsets, columns, values } = matrixIn(block);
  const terms = new Float64Array(TERMS.length * block.count);
  for (let u = 0; u < block.count; u++) {
    const taste = tasteAt(model, users[first + u]);
    const relevant: number[] = [];
    let squares = 0;
    for (let at = offsets[u]; at < offsets[u + 1]; at++) {
      if (hasErrors) squares += (predictionFor(model, taste, items[columns[at]]) - values[at]) ** 2;
      if (values[at] >= lowest) relevant.push(items[columns[at]]);
    }
    terms[TERMS.length * u + 1] = squares;
    signal?.throwIfAborted();
    if (u % 100 === 99) await nextTurn();
    if (relevant.length === 0) continue;
    const wanted = new Set(relevant);
    const top = topItems(model, taste, 'choice', k, { includeSeen });
    const hits = top.map((item) => wanted.has(item));
    const { precision, recall, ndcg, averagePrecision } = rankingMetrics(hits, relevant.length, k);
    terms.set([1, squares, precision, recall, ndcg, averagePrecision], TERMS.length * u);
  }
  return terms;
}
