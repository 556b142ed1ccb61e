// A data set is a planner. Planning is synchronous, and reads the outer values of every function on
// the way; the plan then runs whatever must be finished first, and gives one recipe a partition.
import { check } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { subKey } from '../../base/random';
import type { Engine } from '../engine/engine';
import { bytesOf, firstIndices, totalBytes, totalCount } from '../partition/partition';
import type { Partition } from '../partition/partition';
import { dealRows, planDeals } from '../partition/dealing';
import { areRemote } from '../partition/remote';
import { stretchesBetween, stretchesOf } from '../partition/selection';
import { foreignIn } from '../shipping/graph';
import { followRecipe, type Recipe, type Sink } from './recipe';

export type Plan = () => Promise<Recipe[]>;
export type Planner = (signal: AbortSignal | undefined) => Plan;

export function storedRecipes(partitions: Partition[]): Recipe[] {
  const firsts = firstIndices(partitions);
  return partitions.map((stored, index) => {
    return { source: { stored }, steps: [], index, first: firsts[index], bytes: bytesOf(stored) };
  });
}

/** Recipes for `count` partitions of equal size, in order or shuffled. */
export function dividedRecipes(sources: Partition[], count: number, shuffleKey?: number): Recipe[] {
  const bytes = totalBytes(sources) / count;
  let next = 0;
  return stretchesOf(sources, count, shuffleKey).map((stretch, index) => {
    const first = next;
    next += stretch.end - stretch.start;
    return { source: { stretch }, steps: [], index, first, bytes };
  });
}

/** The recipes, each with its elements in a random order at the end. */
export function shuffledRecipes(recipes: Recipe[], key: number): Recipe[] {
  return recipes.map((recipe) => ({
    ...recipe,
    steps: [...recipe.steps, { kind: 'shuffle', key: subKey(key, recipe.index) }],
  }));
}

/** Recipes for the elements from each edge up to the next. */
export function cutRecipes(sources: Partition[], edges: readonly number[]): Recipe[] {
  const total = totalCount(sources);
  check('the last edge', edges.at(-1), edges[edges.length - 1] <= total, `at most ${total}`);
  const bytesEach = totalBytes(sources) / Math.max(1, total);
  return stretchesBetween(sources, edges).map((stretch, index) => {
    const bytes = bytesEach * (stretch.end - stretch.start);
    return { source: { stretch }, steps: [], index, first: edges[index] - edges[0], bytes };
  });
}

/** Recipes for the elements whose random number lies in a range, or for so many copies of each on average. */
export function sampledRecipes(
  partitions: Partition[],
  key: number,
  draw: { low: number; high: number } | { mean: number },
): Recipe[] {
  return storedRecipes(partitions).map((recipe, p) => {
    const from = { partition: partitions[p], first: recipe.first, key };
    const source =
      'mean' in draw ? { resample: { ...from, ...draw } } : { sample: { ...from, ...draw } };
    return { ...recipe, source };
  });
}

/** Recipes for one fold of the shuffled elements, or for all the other folds. */
export function foldRecipes(
  sources: Partition[],
  shuffleKey: number,
  { fold, folds, others }: { fold: number; folds: number; others: boolean },
): Recipe[] {
  const total = totalCount(sources);
  if (total < folds)
    throw new SplashError(`${folds} folds need ${folds} rows, but there are ${total}`);
  const [low, high] = [fold, fold + 1].map((f) => Math.floor((total * f) / folds));
  const [from, length] = others ? [high, total - (high - low)] : [low, high - low];
  const bytes = (totalBytes(sources) * length) / total / sources.length;
  return sources.map((_, index) => {
    const [first, next] = [index, index + 1].map((p) => Math.floor((length * p) / sources.length));
    const stretch = { sources, start: from + first, end: from + next, copies: 1, shuffleKey };
    return { source: { stretch }, steps: [], index, first, bytes };
  });
}

export function runRecipes<Result>(
  engine: Engine,
  recipes: Recipe[],
  sink: Sink,
  signal: AbortSignal | undefined,
): Promise<Result[]> {
  const steps = recipes.flatMap((recipe) => recipe.steps);
  const foreign = foreignIn([...steps, sink].flatMap((part) => ('fn' in part ? part.fn : [])));
  const cost = sink.kind === 'summarize' ? sink.cost : 1;
  const bytes = cost * recipes.reduce((sum, recipe) => sum + recipe.bytes, 0);
  const job = {
    signal,
    foreign,
    bytes,
    collects: sink.kind === 'collect' || sink.kind === 'reduce',
  };
  const shuffles = recipes.flatMap(({ source }) =>
    'stretch' in source && source.stretch.shuffleKey !== undefined ? source.stretch : [],
  );
  if (engine.cluster && shuffles.length > 0) {
    const { deals, emptied } = planDeals(shuffles);
    const inputs = emptied.map((stretch, r) => ({
      recipe: { ...recipes[r], source: { stretch } },
      sink,
    }));
    return engine.exchange(dealRows, deals, followRecipe, inputs, job) as Promise<Result[]>;
  }
  const inputs = recipes.map((recipe) => ({ recipe, sink }));
  return engine.run(followRecipe, inputs, job) as Promise<Result[]>;
}

/** The partitions themselves, if the recipes ask for no work. */
export function alreadyStored(recipes: Recipe[]): Partition[] | null {
  const partitions = recipes.flatMap(({ source, steps }) =>
    'stored' in source && steps.length === 0 ? source.stored : [],
  );
  return partitions.length === recipes.length ? partitions : null;
}

export async function store(
  engine: Engine,
  recipes: Recipe[],
  signal: AbortSignal | undefined,
): Promise<Partition[]> {
  signal?.throwIfAborted();
  return alreadyStored(recipes) ?? runRecipes(engine, recipes, { kind: 'store' }, signal);
}

/** As `store`, for reading on the calling thread. Each partition may end after `limit` elements. */
export async function collect(
  engine: Engine,
  recipes: Recipe[],
  signal: AbortSignal | undefined,
  limit?: number,
): Promise<Partition[]> {
  signal?.throwIfAborted();
  const stored = alreadyStored(recipes);
  if (stored && !areRemote(stored)) return stored;
  return runRecipes(engine, recipes, { kind: 'collect', limit }, signal);
}
