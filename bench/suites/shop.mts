// The recommender as a shop uses it: what comes next, new items, small updates and filtered lists.
import { CollaborativeFiltering, loadRatings, loadTable, type Id, type Rating } from 'splash-ml';
import { dataFile } from '../data-sets.mjs';
import {
  alternate,
  answerOf,
  command,
  generatedFile,
  peer,
  remembered,
  timed,
} from '../measure.mjs';
import { generatedRatings } from '../rating-files.mjs';
import { figure } from '../report.mjs';

const QUIET = { onNote(): void {} };
const KINDS = [
  ['clicks', { rating: null }],
  ['ratings', {}],
] as const;

async function nextEvents(): Promise<void> {
  for (const [name, options] of KINDS) {
    const log = await loadRatings(dataFile('ml-latest-small/ratings.csv'), {
      ...QUIET,
      ...options,
      time: 'timestamp',
    });
    const [training, test] = log.split(0.2);
    const timeless = (await training.collect()).map(({ eventTime: _, ...row }) => row);
    const [timely, flat] = await Promise.all(
      [training, timeless].map(
        async (rows) =>
          (await (await new CollaborativeFiltering().fit(rows)).evaluate(test)).precisionAt10,
      ),
    );
    figure(
      `MovieLens ${name}, precision@10 on each user's last fifth`,
      timely,
      { atLeast: 0.125 },
      `${flat.toFixed(4)} without times`,
    );
  }
}

/** Our precision@10 among a tenth of the films that training hides, and LightFM's. */
async function hiddenFilms(tenth: number): Promise<number[]> {
  const [ratings, movies] = ['ratings', 'movies'].map((name) =>
    dataFile(`ml-latest-small/${name}.csv`),
  );
  const rows = await (await loadRatings(ratings, { ...QUIET, rating: null })).collect();
  const hiddenIds = new Set(
    [...new Set(rows.map(({ item }) => item))].filter((_, i) => i % 10 === tenth),
  );
  const [training, hidden] = [false, true].map((isHidden) =>
    rows.filter(({ item }) => hiddenIds.has(item) === isHidden),
  );
  const fileOf = (name: string, own: Rating[]): string =>
    generatedFile(`films-${name}-${tenth}.csv`, () => [
      'user,item',
      ...own.map(({ user, item }) => `${user},${item}`),
    ]);
  const theirs = await remembered(`lightfm-${tenth}`, async () =>
    answerOf<number>(
      command(...peer('new_items'), fileOf('shown', training), fileOf('hidden', hidden), movies),
    ),
  );
  const model = await new CollaborativeFiltering()
    .setItemFeatures(await loadTable(movies, QUIET))
    .fit(training);
  const pairs = new Set(hidden.map(({ user, item }) => `${user} ${item}`));
  const users = [...new Set(hidden.map(({ user }) => user))];
  const listed = users.flatMap((user) => model.recommend(user, 10, { allow: hiddenIds }));
  const hits = listed.filter(({ user, item }) => pairs.has(`${user} ${item}`));
  return [hits.length / listed.length, theirs];
}

/** One tenth differs from the next by more than the two sides do, so this is the mean of five. */
async function newItems(): Promise<void> {
  const pairs: number[][] = [];
  for (const tenth of [1, 3, 5, 7, 9]) pairs.push(await hiddenFilms(tenth));
  const [ours, theirs] = [0, 1].map(
    (side) => pairs.reduce((sum, pair) => sum + pair[side], 0) / pairs.length,
  );
  const detail = pairs.map((pair) => pair.map((value) => value.toFixed(3)).join(' to ')).join(', ');
  figure("hidden films, precision@10 against LightFM's", ours, { atLeast: theirs }, detail);
}

async function updates(): Promise<void> {
  const files = generatedRatings(1e7);
  for (const [name, options] of KINDS) {
    const data = await loadRatings(files.training, { ...QUIET, ...options });
    const held = await (await loadRatings(files.test, { ...QUIET, ...options })).collect();
    const fresh = held.filter((_, i) => i % 333 === 1).slice(0, 300);
    const start = performance.now();
    const model = await new CollaborativeFiltering().fit(data);
    const seconds = (performance.now() - start) / 1000;
    const { update } = await alternate({
      update: () => timed(() => new CollaborativeFiltering().setInitialModel(model).fit(fresh)),
    });
    figure(
      `ten million ${name}, a fit's time over that of adding 300`,
      seconds / update.seconds,
      { atLeast: 20 },
      update.text,
    );
  }
}

async function filteredLists(): Promise<void> {
  const files = generatedRatings(2e6, 100, 18);
  for (const [name, options] of KINDS) {
    const data = await loadRatings(files.training, { ...QUIET, ...options });
    const model = await new CollaborativeFiltering().fit(data);
    const inStock = new Set(model.items.filter((_, i) => i % 2 === 0));
    const listing = (allow: Set<Id> | ((id: Id) => boolean)) => () =>
      timed(() => Array.from({ length: 1000 }, (_, user) => model.recommend(user, 10, { allow })));
    const times = await alternate({
      'a set': listing(inStock),
      'a function': listing((id) => inStock.has(id)),
    });
    for (const [filter, { seconds }] of Object.entries(times))
      figure(
        `${name}, milliseconds for a top ten of ${model.items.length} items, filtered by ${filter}`,
        seconds,
        { atMost: 2 },
      );
  }
}

export async function shop(): Promise<void> {
  await nextEvents();
  await newItems();
  await updates();
  await filteredLists();
}
