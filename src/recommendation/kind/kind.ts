// The recommender's descriptor.
import { SplashError, show } from '../../base/errors';
import { engineOr } from '../../core';
import { withAnyFile } from '../../io/formats/open-file';
import type { Id } from '../../io/ratings-reader';
import { TOP_FLAG } from '../../model/flags';
import { ON_DATASETS, type Kind, type ModelCommand } from '../../model/kind';
import type { Bar, Metrics } from '../../model/presentation';
import type { Ratings } from '../model/ratings';
import type { Side } from '../model/factorization';
import { MatrixFactorizationModel, readRecommender } from '../model/model';
import { trainingError } from '../model/scoring';
import { CollaborativeFiltering } from '../training/collaborative-filtering';
import { errorOn } from './evaluate';
import { NAMES_FLAG, RECOMMENDER_FLAGS, predictRatings, readData } from './files';
import type { RecommenderFlags } from './files';
import { namerOf, type NameSettings } from './item-names';

const LOSS_NOTE =
  'The RMSE on the training rows, raised by the cost of the model’s complexity. ' +
  'Unless the penalty was given, it takes a step down where the factors that explain nothing are dropped.';
/** For a model of format 1, whose training went through several penalties. */
const SEARCH_NOTE =
  'On the training rows. It jumps where another penalty was tried, and where the held-out rows joined.';

const SEEN_NOTE =
  'The model has not kept its ratings, so its lists may have items that a user has seen; to keep them, train with --keep-data yes.';

/** The command does what it can without the ratings, and says so. */
function listsOf({ factorization }: MatrixFactorizationModel): { includeSeen: boolean } {
  return { includeSeen: !factorization.ratings };
}

const recommend: ModelCommand<MatrixFactorizationModel, RecommenderFlags> = {
  name: 'recommend',
  help: 'list items for a user, or those like an item',
  flags: [
    { usage: '--user <ID>', help: 'the user' },
    { usage: '--similar-to <ID>', help: 'the item' },
    TOP_FLAG,
    NAMES_FLAG,
  ],
  oneOf: ['user', 'similarTo'],
  async run(model, flags) {
    const { user, similarTo, top, tell } = flags;
    const nameOf = await namerOf(model, flags);
    const { users, items } = model.factorization;
    if (similarTo !== undefined && items.index.indexOf(similarTo) < 0)
      throw new SplashError(`the model knows no item ${show(similarTo)}`);
    if (user !== undefined && users.index.indexOf(user) < 0)
      tell(`The model knows no user ${show(user)}, so these are the most popular items.`);
    if (user !== undefined && listsOf(model).includeSeen) tell(SEEN_NOTE);
    const score = user === undefined ? 'similarity' : 'rating';
    const list: [Id, number][] =
      user === undefined
        ? model.similarItems(similarTo as string, top).map(({ id, similarity }) => [id, similarity])
        : model.recommend(user, top, listsOf(model)).map(({ item, rating }) => [item, rating]);
    const hasNames = flags.itemNames !== undefined;
    const named = (item: Id): { name?: string } => (hasNames ? { name: nameOf(item) ?? '' } : {});
    const json = list.map(([item, value]) => ({ item, ...named(item), [score]: value }));
    const rows = json.map(({ item, ...rest }) => [String(item), ...Object.values(rest)]);
    return { json, rows: [['item', ...(hasNames ? ['name'] : []), score], ...rows] };
  },
};

export const recommenderKind: Kind<MatrixFactorizationModel, Ratings, RecommenderFlags> = {
  ...ON_DATASETS,
  kind: 'recommender',
  title: 'Recommender',
  runsAsPlanned: true,
  flags: RECOMMENDER_FLAGS,
  commands: [recommend],
  read: readRecommender,
  readData,

  async trainer({ reg, rank, implicit, threads, keepData }) {
    const trainer = new CollaborativeFiltering().setAutoThread(threads === undefined);
    if (reg !== undefined) trainer.setRegParam(reg);
    if (rank !== undefined) trainer.setRank(rank);
    if (keepData !== undefined) trainer.setKeepRatings(keepData === 'yes');
    return implicit ? trainer.setImplicitPrefs(true) : trainer;
  },

  lossNote({ training }) {
    if (training.solver === 'variational') return LOSS_NOTE;
    return training.validationLossHistory && SEARCH_NOTE;
  },

  evaluate(model, data, flags) {
    if (listsOf(model).includeSeen) flags?.tell?.(SEEN_NOTE);
    return model.evaluate(data, listsOf(model));
  },

  // Its lists leave the training items out, so on those only its errors can be judged.
  async trainingMetrics({ settings, factorization: own }, data, { signal }): Promise<Metrics> {
    if (settings.implicitPrefs) return {};
    return {
      rmse: own.ratings ? trainingError(own, own.ratings) : await errorOn(own, data, signal),
    };
  },

  baseline: async (model, data) => ({
    name: 'mean and most popular',
    metrics: await popularOf(model).evaluate(data, listsOf(model)),
  }),

  async highlights(model, _data, flags) {
    const separator = flags.itemNames === undefined ? ', ' : '; ';
    const rows = (await sampleLists(model, 3, 5, flags)).map(({ user, bars }) => [
      `for ${user}`,
      bars.map(({ name }) => name).join(separator),
    ]);
    const seen = listsOf(model).includeSeen
      ? ', seen items too, since the ratings are not kept'
      : '';
    return { title: `Sample recommendations${seen}`, rows };
  },

  async sections(model, _data, flags) {
    const cards = (await sampleLists(model, 6, 8, flags)).map(({ user, bars }) => ({
      title: `User ${user}`,
      figure: { bars },
    }));
    const note = `The ${listsOf(model).includeSeen ? '' : 'unseen '}items that each user is most likely to choose and like, with their predictions.`;
    return [{ title: 'Sample recommendations', note, figure: { cards }, isWide: true }];
  },

  predict: (model, path, flags, output) =>
    withAnyFile(
      engineOr(flags.engine),
      path,
      { ...flags, columns: [flags.user, flags.item] },
      (source) => predictRatings(model, source, flags, output),
    ),
};

/** Lists of `n` for a few users, spread over the data. */
async function sampleLists(
  model: MatrixFactorizationModel,
  count: number,
  n: number,
  settings: NameSettings | undefined,
): Promise<{ user: Id; bars: Bar[] }[]> {
  const nameOf = await namerOf(model, settings);
  const { ids } = model.factorization.users.index;
  const length = Math.min(count, ids.length);
  return Array.from({ length }, (_, k) => ids[Math.floor((k * ids.length) / length)]).map(
    (user) => ({
      user,
      bars: model
        .recommend(user, n, listsOf(model))
        .map(({ item, rating }) => ({ name: nameOf(item) ?? `${item}`, value: rating })),
    }),
  );
}

/** No factors, and biases that rank by popularity but are too small to move a prediction off the mean. */
function popularOf({ factorization: own }: MatrixFactorizationModel): MatrixFactorizationModel {
  const flat = ({ index }: Side, biases: Float32Array): Side => ({
    index,
    biases,
    factors: new Float32Array(biases.length),
  });
  const users = flat(own.users, new Float32Array(own.users.biases.length));
  const items = flat(
    own.items,
    Float32Array.from(own.popularity, (count) => count * 2 ** -80),
  );
  return new MatrixFactorizationModel({ ...own, rank: 1, users, items, choices: undefined });
}
