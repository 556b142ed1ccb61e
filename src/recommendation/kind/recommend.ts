// The command `recommend`.
import { SplashError, show } from '../../base/errors';
import type { Id } from '../../io/ratings-reader';
import { TOP_FLAG } from '../../model/flags';
import type { ModelCommand } from '../../model/kind';
import type { MatrixFactorizationModel } from '../model/model';
import { readAllowed, readCatalogue } from './catalogues';
import { FEATURES_FLAG, NAMES_FLAG, SEEN_FLAG, type RecommenderFlags } from './files';
import { namerOf } from './item-names';

export const SEEN_NOTE =
  'The model has not kept its ratings, so its lists may have items that a user has seen; to keep them, train with --keep-data yes.';

export const recommend: ModelCommand<MatrixFactorizationModel, RecommenderFlags> = {
  name: 'recommend',
  help: 'list items for a user, or those like an item',
  flags: [
    { usage: '--user <ID>', help: 'the user' },
    { usage: '--similar-to <ID>', help: 'the item, or several with commas between' },
    { usage: '--allow <FILE>', help: 'list only the items in this file, such as those in stock' },
    SEEN_FLAG,
    FEATURES_FLAG,
    TOP_FLAG,
    NAMES_FLAG,
  ],
  oneOf: ['user', 'similarTo'],
  async run(saved, flags) {
    const { user, similarTo, top, itemFeatures, tell } = flags;
    const added =
      itemFeatures === undefined
        ? null
        : await readCatalogue(itemFeatures, flags, saved.factorization.catalogue?.id);
    const model = added ? await saved.withItems(added.rows) : saved;
    const nameOf = await namerOf(model, flags);
    const { users, items, ratings } = model.factorization;
    const basket =
      similarTo === undefined
        ? []
        : items.index.indexOf(similarTo) < 0
          ? similarTo.split(',')
          : [similarTo];
    const unknown = basket.find((item) => items.index.indexOf(item) < 0);
    if (unknown !== undefined) throw new SplashError(`the model knows no item ${show(unknown)}`);
    const allow =
      flags.allow === undefined ? undefined : await readAllowed(flags.allow, flags, model);
    const includeSeen = flags.includeSeen || !ratings;
    if (user !== undefined && users.index.indexOf(user) < 0)
      tell(`The model knows no user ${show(user)}, so these are the most popular items.`);
    if (user !== undefined && !ratings) tell(SEEN_NOTE);
    const score = user === undefined ? 'similarity' : 'rating';
    const list: [Id, number][] =
      user === undefined
        ? model.similarItems(basket, top, { allow }).map(({ id, similarity }) => [id, similarity])
        : model
            .recommend(user, top, { allow, includeSeen })
            .map(({ item, rating }) => [item, rating]);
    const hasNames = flags.itemNames !== undefined;
    const named = (item: Id): { name?: string } => (hasNames ? { name: nameOf(item) ?? '' } : {});
    const json = list.map(([item, value]) => ({ item, ...named(item), [score]: value }));
    const rows = json.map(({ item, ...rest }) => [String(item), ...Object.values(rest)]);
    return { json, rows: [['item', ...(hasNames ? ['name'] : []), score], ...rows] };
  },
};
