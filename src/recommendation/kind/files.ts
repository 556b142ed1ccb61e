// The command's flags for a recommender, and the files that it reads.
import { SplashError, show } from '../../base/errors';
import type { Source } from '../../bytes/lines';
import { Malformed, type Lines, type Scan } from '../../bytes/scan';
import { withContext } from '../../core';
import { isCountName } from '../../io/rating-columns';
import { isIntegerId } from '../../io/rating-ids';
import { openRatings, readRatings } from '../../io/ratings-reader';
import type { RatingLayout, RatingsOptions, TrainedColumns } from '../../io/ratings-reader';
import { inWholeRows, scanRows } from '../../io/rows/scan-rows';
import {
  COUNT,
  DATE_ORDER_FLAG,
  JUDGING,
  KEEP_DATA_FLAG,
  READING,
  TIME_FLAG,
} from '../../model/flags';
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
  itemFeatures?: string;
  time?: string;
  dateOrder?: 'dmy' | 'mdy';
  event?: string;
  eventWeights?: string[];
  includeSeen?: boolean;
  allow?: string;
  holdout?: number;
}

export const FEATURES_FLAG: Flag = {
  usage: '--item-features <FILE>',
  help: 'a catalogue with a row for each item, which places new and rare items',
};

export const SEEN_FLAG: Flag = {
  usage: '--include-seen',
  help: 'let lists have what a user has had, as for repeat purchases',
  commands: JUDGING,
};

export const NAMES_FLAG: Flag = {
  usage: '--item-names <FILE>',
  help: "items' ids and names, to show in lists",
};

export const RECOMMENDER_FLAGS: Flag[] = [
  { usage: '--user <COLUMN>', help: "a ratings file's users", commands: READING },
  { usage: '--item <COLUMN>', help: "a ratings file's items", commands: READING },
  { usage: '--exact-ids', help: 'keep apart ids that look the same', commands: JUDGING },
  TIME_FLAG,
  DATE_ORDER_FLAG,
  {
    usage: '--event <COLUMN>',
    help: "a log's types of event, such as view and purchase",
    commands: JUDGING,
  },
  {
    usage: '--event-weights <TYPE=WEIGHT,…>',
    help: 'how much each type counts, such as view=1,purchase=8; the usual names have weights',
    value: 'list',
    commands: JUDGING,
  },
  FEATURES_FLAG,
  SEEN_FLAG,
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

/** A file's column of numbers, and whether the flags say that it holds counts. */
const columnsRead = new WeakMap<object, { rating: string | undefined; isGiven: boolean }>();

export async function readData(
  path: string,
  flags: RecommenderFlags,
  model?: MatrixFactorizationModel,
): Promise<Ratings> {
  // A fault in it should show before training, not after.
  await readItemNames(flags);
  let rating: string | undefined;
  const data = await readRatings(path, ratingsOptions(path, flags, model), (names) => {
    ({ rating } = names);
    if (!model) tellColumns(names, flags);
  });
  columnsRead.set(data, { rating, isGiven: flags.implicit || flags.event !== undefined });
  return data;
}

function ratingsOptions(
  path: string,
  flags: RecommenderFlags,
  model: MatrixFactorizationModel | undefined,
): RatingsOptions {
  if (flags.format !== undefined && flags.format !== 'csv' && flags.format !== 'jsonl')
    throw new SplashError(`ratings cannot be read as ${flags.format}`);
  return {
    ...delimitedOptions(flags),
    engine: flags.engine,
    sheet: flags.sheet,
    exactIds: flags.exactIds,
    // A test file's times are of no use.
    onNote: (note) =>
      !model ? flags.tell(note) : note.endsWith('option time.') || flags.tell(`${path}: ${note}`),
    ...columnsGiven(flags),
    trained: model?.factorization.columns,
    ...(!model && { time: flags.time, dateOrder: flags.dateOrder }),
  };
}

export function columnsGiven(flags: RecommenderFlags): TrainedColumns | undefined {
  const given = {
    user: flags.user,
    item: flags.item,
    rating: flags.label === 'none' ? null : flags.label,
    event: flags.event,
    eventWeights: flags.eventWeights && Object.fromEntries(flags.eventWeights.map(weightOf)),
  };
  return Object.values(given).some((own) => own !== undefined) ? given : undefined;
}

function weightOf(text: string): [string, number] {
  const [, name, weight] = /^(.+)=(\d*\.?\d+)$/.exec(text) ?? [];
  if (name !== undefined) return [name, +weight];
  throw new SplashError(
    `the option eventWeights takes such as view=1,purchase=8, got ${show(text)}`,
  );
}

function tellColumns(
  { user, item, rating, event, unusedTime }: Record<string, string | undefined>,
  { implicit, holdout, tell }: RecommenderFlags,
): void {
  const numbers = rating && `${implicit || event ? 'counts' : 'ratings'} are ${show(rating)}`;
  const rest = [event && `events are ${show(event)}`, numbers].filter(Boolean).join(', and ');
  tell(`Users are ${show(user)}, items are ${show(item)}, and ${rest || 'each row is a click'}.`);
  if (unusedTime !== undefined && holdout !== undefined) {
    tell(
      `Warning: the column ${show(unusedTime)} holds times, and rows are held out at random, so the model knows what came after them and scores far better than it will; to hold out each user's latest, name it in the option time.`,
    );
  }
}

/** What to say once it is known how the numbers were taken. */
export function numberRemarks({ settings }: MatrixFactorizationModel, data: Ratings): string[] {
  const { rating, isGiven } = columnsRead.get(data) ?? {};
  if (rating === undefined || isGiven) return [];
  if (settings.implicitPrefs) return [`Every ${show(rating)} is 1, so each row is a click.`];
  return isCountName(rating)
    ? [`If ${show(rating)} counts clicks, plays or purchases, add --implicit.`]
    : [];
}

export async function predictRatings(
  model: MatrixFactorizationModel,
  source: Source,
  flags: RecommenderFlags,
  output: PredictionOutput,
): Promise<void> {
  const { user, item } = model.factorization.columns ?? {};
  const columns = { user: flags.user, item: flags.item, rating: null, trained: { user, item } };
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
