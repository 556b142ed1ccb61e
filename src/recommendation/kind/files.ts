// The command's flags for a recommender, and the files that it reads.
import { SplashError, show } from '../../base/errors';
import type { Source } from '../../bytes/lines';
import { Malformed, type Lines, type Scan } from '../../bytes/scan';
import { withContext } from '../../core';
import { isCountName } from '../../io/rating-columns';
import { isIntegerId } from '../../io/rating-ids';
import { openRatings, readRatings } from '../../io/ratings-reader';
import type { RatingLayout, RatingsOptions } from '../../io/ratings-reader';
import { inWholeRows, scanRows } from '../../io/rows/scan-rows';
import { COUNT, JUDGING, KEEP_DATA_FLAG, READING } from '../../model/flags';
import { REG_FLAG, delimitedOptions, type Flag, type Invocation } from '../../model/flags';
import type { AddRow, Column, PredictionOutput } from '../../model/output';
import type { Ratings } from '../model/ratings';
import type { MatrixFactorizationModel } from '../model/model';
import { readItemNames } from './item-names';

export interface RecommenderFlags extends Invocation {
  user?: string;
  item?: string;
  reg?: number;
  rank?: number;
  implicit?: boolean;
  exactIds?: boolean;
  keepData?: 'yes' | 'no';
  similarTo?: string;
  top?: number;
  itemNames?: string;
}

export const NAMES_FLAG: Flag = {
  usage: '--item-names <FILE>',
  help: "items' ids and names, to show in lists",
};

export const RECOMMENDER_FLAGS: Flag[] = [
  { usage: '--user <COLUMN>', help: "a ratings file's users", commands: READING },
  { usage: '--item <COLUMN>', help: "a ratings file's items", commands: READING },
  { usage: '--exact-ids', help: 'keep apart ids that look the same', commands: JUDGING },
  { ...NAMES_FLAG, commands: ['train', 'evaluate'] },
  REG_FLAG,
  KEEP_DATA_FLAG,
  {
    usage: '--rank <N>',
    help: 'factors of a recommender (default 32; 64 for clicks)',
    value: COUNT,
  },
  { usage: '--implicit', help: 'the numbers are counts of clicks, plays or purchases' },
];

export async function readData(
  path: string,
  flags: RecommenderFlags,
  model?: unknown,
): Promise<Ratings> {
  // A fault in it should show before training, not after.
  await readItemNames(flags);
  return readRatings(
    path,
    ratingsOptions(path, flags, model),
    model ? undefined : (names) => tellColumns(names, flags),
  );
}

function ratingsOptions(path: string, flags: RecommenderFlags, model: unknown): RatingsOptions {
  if (flags.format !== undefined && flags.format !== 'csv' && flags.format !== 'jsonl')
    throw new SplashError(`ratings cannot be read as ${flags.format}`);
  return {
    ...delimitedOptions(flags),
    engine: flags.engine,
    sheet: flags.sheet,
    exactIds: flags.exactIds,
    onNote: (note) => flags.tell(model ? `${path}: ${note}` : note),
    user: flags.user,
    item: flags.item,
    rating: flags.label === 'none' ? null : flags.label,
  };
}

function tellColumns(
  { user, item, rating }: Record<string, string | undefined>,
  { implicit, tell }: RecommenderFlags,
): void {
  const numbers =
    rating === undefined
      ? 'each row is a click'
      : `${implicit ? 'counts' : 'ratings'} are ${show(rating)}`;
  tell(`Users are ${show(user)}, items are ${show(item)}, and ${numbers}.`);
  if (rating !== undefined && !implicit && isCountName(rating))
    tell(`If ${show(rating)} counts clicks, plays or purchases, add --implicit.`);
}

export async function predictRatings(
  model: MatrixFactorizationModel,
  source: Source,
  flags: RecommenderFlags,
  output: PredictionOutput,
): Promise<void> {
  const columns = { user: flags.user, item: flags.item, rating: null };
  const { layout } = await openRatings(source, { ...delimitedOptions(flags), ...columns });
  const ids = (['user', 'item'] as const).map((name): Column => {
    return { name, type: source.typed?.types?.[layout[name]] === 'long' ? 'long' : 'string' };
  });
  await output.scan(
    inWholeRows(source, layout),
    [...ids, { name: 'prediction', type: 'double' }],
    withContext({ model, layout }, predictPairs),
  );
}

export function predictPairs(
  { model, layout }: { model: MatrixFactorizationModel; layout: RatingLayout },
  piece: Lines,
  add: AddRow,
): Scan {
  return scanRows(piece, layout, (cells) => {
    const texts = [cells.textOf(layout.user), cells.textOf(layout.item)];
    const ids = texts.map((id) => (isIntegerId(id) ? +id : id));
    if (ids.includes(''))
      throw new Malformed(`the ${ids[0] === '' ? 'user' : 'item'} id is missing`);
    add([...ids, model.predict(ids[0], ids[1])]);
  });
}
