// The recommender's descriptor.
import { engineOr } from '../../core';
import { withAnyFile } from '../../io/formats/open-file';
import type { Id, LoadedRatings } from '../../io/ratings-reader';
import { ON_DATASETS, type Kind } from '../../model/kind';
import type { Bar, Metrics } from '../../model/presentation';
import type { Ratings } from '../model/ratings';
import type { Side } from '../model/factorization';
import { MatrixFactorizationModel, readRecommender } from '../model/model';
import { trainingError } from '../model/scoring';
import { CollaborativeFiltering } from '../training/collaborative-filtering';
import { readCatalogue } from './catalogues';
import { errorOn } from './evaluate';
import { RECOMMENDER_FLAGS, columnsGiven, numberRemarks, predictRatings, readData } from './files';
import type { RecommenderFlags } from './files';
import { namerOf, type NameSettings } from './item-names';
import { SEEN_NOTE, recommend } from './recommend';
import { repeatsIn } from './repeats';

const LOSS_NOTE =
  'The RMSE on the training rows, raised by the cost of the model’s complexity. ' +
  'Unless the penalty was given, it takes a step down where the factors that explain nothing are dropped.';
/** For a model of format 1, whose training went through several penalties. */
const SEARCH_NOTE =
  'On the training rows. It jumps where another penalty was tried, and where the held-out rows joined.';

/** The models for which the command was given --include-seen. */
const withSeen = new WeakSet<MatrixFactorizationModel>();

/** The command does what it can without the ratings, and says so. */
function listsOf(model: MatrixFactorizationModel): { includeSeen: boolean } {
  return { includeSeen: !model.factorization.ratings || withSeen.has(model) };
}

export const recommenderKind: Kind<MatrixFactorizationModel, Ratings, RecommenderFlags> = {
  ...ON_DATASETS,
  kind: 'recommender',
  title: 'Recommender',
  runsAsPlanned: true,
  flags: RECOMMENDER_FLAGS,
  commands: [recommend],
  read: readRecommender,
  readData,

  holdOut: (data, fraction, seed) =>
    (data as LoadedRatings).split(fraction, seed).map((part) => part.cache()),
  adjust(model, flags) {
    if (flags.includeSeen) withSeen.add(model);
    model.factorization.columns ??= columnsGiven(flags);
  },
  remarks: (model, data) => [...numberRemarks(model, data), ...recencyRemarks(model)],

  async trainer(flags) {
    const { reg, rank, implicit, threads, keepData, itemFeatures } = flags;
    const trainer = new CollaborativeFiltering().setAutoThread(threads === undefined);
    if (itemFeatures !== undefined) {
      const { id, rows } = await readCatalogue(itemFeatures, flags, flags.item);
      trainer.setItemFeatures(rows, { id });
    }
    if (reg !== undefined) trainer.setRegParam(reg);
    if (rank !== undefined) trainer.setRank(rank);
    if (keepData !== undefined) trainer.setKeepRatings(keepData === 'yes');
    return implicit ? trainer.setImplicitPrefs(true) : trainer;
  },

  lossNote({ training }) {
    if (training.solver === 'variational') return LOSS_NOTE;
    return training.validationLossHistory && SEARCH_NOTE;
  },

  async evaluate(model, data, flags) {
    if (!model.factorization.ratings) flags?.tell?.(SEEN_NOTE);
    const repeats =
      flags && !listsOf(model).includeSeen && (await repeatsIn(model.factorization, data));
    if (repeats) flags.tell(`Warning: ${repeats}.`);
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
    const seen = !model.factorization.ratings
      ? ', seen items too, since the ratings are not kept'
      : withSeen.has(model)
        ? ', seen items too'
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

function recencyRemarks({ factorization: { recency } }: MatrixFactorizationModel): string[] {
  if (!recency) return [];
  const percent = Math.round((100 * recency) / (recency + 10));
  return [`Lists lean on recent events: one with ten later ones counts ${percent}%.`];
}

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
  return new MatrixFactorizationModel({
    ...own,
    rank: 1,
    users,
    items,
    choices: undefined,
    recency: undefined,
  });
}
