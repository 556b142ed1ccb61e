import { check, checkSignal } from '../base/checks';
import { SplashError, show } from '../base/errors';
import { uniqueId } from '../base/random';
import type { Source } from '../bytes/lines';
import { Malformed, headLines, parsed, type Parsed } from '../bytes/scan';
import { checkSourceOptions, type SourceOptions } from '../core/dataset/arrays';
import { Dataset } from '../core/dataset/dataset';
import type { EngineFile } from '../core/dataset/text-file';
import type { Piece } from '../core/engine/cluster';
import { defaultPartitions } from '../core/engine/engine';
import { engineOr } from '../core/engine/thread-engine';
import { totalCount } from '../core/partition/partition';
import type { Field } from '../linalg/packed-rows';
import type { TextTable } from '../linalg/text-table';
import type { FileSource } from '../platform/bodies';
import { checkPath } from '../platform/files';
import { provenMark, type DecimalMark } from './cells/numbers';
import { missingTest, isCell, isMissingMark, type DateOrder } from './cells/values';
import { DELIMITED_OPTIONS, openDelimited } from './delimited/delimited-file';
import type { DelimitedFile, DelimitedOptions } from './delimited/delimited-file';
import { SEPARATORS } from './delimited/dialect';
import { withAnyFile, type SheetOptions } from './formats/open-file';
import {
  listed,
  partNotes,
  separatorNotes,
  tellNotes,
  titleNotes,
  type NoteOptions,
} from './notes';
import { passedOver, ratingColumns, type RatingColumns } from './rating-columns';
import {
  EventColumn,
  checkEventWeights,
  eventNotes,
  timeLayoutOf,
  timeOf,
  type TimeLayout,
} from './rating-events';
import { IdColumn, idField, mergeLookAlikes } from './rating-ids';
import { splitByTime } from './rating-split';
import { RecordsBuilder, joinRecordPieces, type Recoding, type RecordPiece } from './record-pieces';
import { ColumnNames, looksLikeJsonLines, scanJsonLines } from './rows/objects';
import { readNumber } from './rows/read-number';
import { parseRows, scanRows, type RowLayout } from './rows/scan-rows';
import { sumTallies } from './tally';

/** A user's or an item's id. `7` and `'7'` are the same id; `'007'` is another. */
export type Id = string | number;

/** What one user made of one item. */
export interface Rating {
  /** Who. */
  user: Id;
  /** What. */
  item: Id;
  /** A rating, or a count of clicks, plays or purchases. Absent, the row is one click. */
  rating?: number;
  /** In place of a rating: how much the event counts, such as 1 for a view and 8 for a purchase. */
  eventWeight?: number;
  /** When: a `Date`, a date's text, or any number that grows with time. A file's dates come as seconds since 1970. */
  eventTime?: number | string | Date;
}

/** Settings of {@link loadRatings}. */
export interface RatingsOptions
  extends SourceOptions, DelimitedOptions, RatingColumns, SheetOptions, NoteOptions {
  /** Whether to keep apart ids that look the same, but have other spaces or accents. */
  exactIds?: boolean;
  /** How much each type of `event` counts. The usual names have weights already: 1 for a view, 4 for a cart, 8 for a purchase. */
  eventWeights?: Readonly<Record<string, number>>;
  /** Whether a `time` such as 01/02/2024 has the day or the month first, where the first rows do not tell. */
  dateOrder?: DateOrder;
  /** @internal How a model's training file was read. Each column counts if this file has it, and no option names another. */
  trained?: TrainedColumns | undefined;
}

export interface TrainedColumns {
  user?: string | undefined;
  item?: string | undefined;
  rating?: string | null | undefined;
  event?: string | undefined;
  eventWeights?: RatingsOptions['eventWeights'];
}

/** Ratings from a file, with what was left out of it. */
export interface LoadedRatings extends Dataset<Rating> {
  /** The number of rows that were left out for having a missing value as their rating. */
  readonly skippedRows: number;
  /** Each guess that changed the data, and how to overrule it. */
  readonly notes: readonly string[];
  /** The rows to train on, and about this part of the rows to test on: each user's latest if there is a `time`, and else at random. */
  split(fraction?: number, seed?: number): [training: Dataset<Rating>, test: Dataset<Rating>];
}

/** The number of ratings that pays for one more thread. */
export const RATINGS_PER_PARTITION = 40_000;

/**
 * Reads rows of user, item and, if there is one, rating, from any file that {@link loadTable}
 * takes. A column's ids come as numbers if all of them are plain integers, else as strings.
 */
export async function loadRatings(
  path: FileSource,
  options: RatingsOptions = {},
): Promise<LoadedRatings> {
  checkSourceOptions(options, [
    ...DELIMITED_OPTIONS,
    'user',
    'item',
    'rating',
    'time',
    'event',
    'eventWeights',
    'dateOrder',
    'exactIds',
    'sheet',
    'onNote',
  ]);
  return readRatings(checkPath(path, checkSignal(options.signal)), options);
}

/** `unusedTime` is a column of times that is passed over. */
type ColumnListener = (
  names: Record<'user' | 'item' | 'rating' | 'event' | 'unusedTime', string | undefined>,
) => void;

/** As `loadRatings`, and says which columns it took. */
export function readRatings(
  path: string,
  options: RatingsOptions,
  onColumns?: ColumnListener,
): Promise<LoadedRatings> {
  const { sheet, user, item, rating, time, event } = options;
  const opening = {
    sheet,
    columns: [user, item, rating, time, event],
    signal: checkSignal(options.signal),
  };
  return withAnyFile(engineOr(options.engine), path, opening, (file) =>
    ratingsIn(file, options, onColumns),
  );
}

/** `rating` and `event` are −1 if there is none. */
export type RatingLayout = RowLayout & {
  user: number;
  item: number;
  rating: number;
  event: number;
  eventWeights: Map<string, number>;
  time: TimeLayout | null;
  separator: string;
  decimal: DecimalMark | undefined;
};

/** `names` are those of the columns, to show. */
export async function openRatings(
  source: Source,
  options: RatingsOptions,
): Promise<{
  layout: RatingLayout;
  names: string[];
  notes: string[];
  unusedTime: string | undefined;
}> {
  const isJson = looksLikeJsonLines(headLines(source.head));
  const file = isJson
    ? jsonSample(source.head)
    : await openDelimited(source, options, [...SEPARATORS, ' ']);
  const { trained = {} } = options;
  const named = { ...options };
  for (const role of ['user', 'item', 'rating', 'event'] as const) {
    const name = trained[role];
    if (
      named[role] === undefined &&
      (name === null || file.sample[0].cells.includes(name as string))
    )
      named[role] = name as string;
  }
  const found = ratingColumns(source.path, file, named);
  const { rows, names, ...columns } = found;
  const eventWeights = checkEventWeights(
    options.eventWeights ?? (columns.event < 0 ? undefined : trained.eventWeights),
  );
  if (eventWeights.size > 0 && columns.event < 0)
    throw new SplashError('the option eventWeights needs the option event');
  const time =
    columns.time < 0
      ? null
      : timeLayoutOf(source.path, names[columns.time], columns.time, rows, options.dateOrder);
  const unused = passedOver(found);
  const decimal =
    options.decimal ?? provenMark(rows.map(({ cells }) => cells[columns.rating] ?? ''));
  const start = file.sample[0].line + Number(columns.header !== null);
  const format = isJson ? { format: 'jsonl' as const, names } : { format: 'csv' as const, start };
  const notes = [
    ...(source.notes ?? []),
    ...separatorNotes(file.dialect.separator, file.rival),
    ...titleNotes(file.titles.length),
    ...unusedNotes(unused),
  ];
  const layout = { ...format, ...file.dialect, decimal, ...columns, time, eventWeights };
  return { layout, names, notes, unusedTime: unused.find(({ role }) => role === 'time')?.name };
}

const USES = {
  time: 'to learn from the order of events',
  event: 'to weigh each row by its type of event',
};

function unusedNotes(unused: ReturnType<typeof passedOver>): string[] {
  const plain = unused.flatMap(({ name, role }) => (role ? [] : name));
  return [
    ...unused.flatMap(({ name, role }) =>
      role
        ? `Column ${show(name)} is passed over; ${USES[role]}, name it in the option ${role}.`
        : [],
    ),
    ...(plain.length > 0 ? [`Columns passed over: ${listed(plain)}.`] : []),
  ];
}

/** The first objects, as if they were rows below a header. */
function jsonSample(head: Uint8Array): DelimitedFile {
  const names = new ColumnNames();
  const rows: string[][] = [names.list];
  scanJsonLines({ bytes: head }, names, (row) =>
    rows.push(names.list.map((_, c) => (isCell(row.rawOf(c)) ? row.textOf(c) : ''))),
  );
  const sample = rows.map((cells, line) => ({
    line,
    cells,
    filled: cells.length,
    startsQuoted: false,
  }));
  return { dialect: { separator: ',' }, hasHeader: true, sample, titles: [] };
}

export async function ratingsIn(
  file: EngineFile,
  options: RatingsOptions,
  onColumns?: ColumnListener,
): Promise<LoadedRatings> {
  const { path, engine } = file;
  const { signal } = options;
  const { layout, names, notes, unusedTime } = await openRatings(file, options);
  const [user, item, rating, event] = [layout.user, layout.item, layout.rating, layout.event].map(
    (c) => names[c],
  );
  onColumns?.({ user, item, rating, event, unusedTime });
  const parts = await parseRows(file, layout, parseRatingsPiece, layout, signal);
  const pieces = parts.map((part) => part.rows);
  const rows = totalCount(pieces);
  const skippedRows = parts.reduce((sum, { skipped }) => sum + skipped, 0);
  if (rows === 0) {
    const none = event === undefined ? 'a header, but no rows' : 'no event that weighs more than 0';
    const lack = skippedRows > 0 ? `no rows with a rating${NO_RATINGS}` : none;
    throw new SplashError(`${path} has ${lack}`);
  }
  notes.push(...partNotes(parts));
  if (skippedRows > 0) notes.push(`Rows left out for having no rating: ${skippedRows}.`);
  notes.push(...eventNotes(new Map(parts.flatMap(({ events }) => events)), options.eventWeights));

  const tallies = await sumTallies(engine, pieces, signal);
  const columns = tallies.map((tally, f): { field: Field; recoding: Recoding | null } => {
    const name = fieldsOf(layout)[f];
    if (tally === null) return { field: { name }, recoding: null };
    if (options.exactIds) return { field: idField(name, tally.texts), recoding: tally };
    const { recoding, texts, merged } = mergeLookAlikes(tally.texts);
    if (merged !== undefined) {
      const advice = 'to overrule, set the option exactIds';
      notes.push(
        `The ${name} ids that differ only in spaces or accents, such as ${show(merged)}, are one; ${advice}.`,
      );
    }
    return { field: idField(name, texts), recoding };
  });
  const joining = {
    schema: { id: uniqueId(), fields: columns.map(({ field }) => field) },
    recodings: columns.map(({ recoding }) => recoding),
    count: options.partitions ?? defaultPartitions(engine, rows, RATINGS_PER_PARTITION, 16 * rows),
  };
  const partitions = await joinRecordPieces(engine, pieces, joining, signal);
  tellNotes(path, notes, options);
  const data = Dataset.of<Rating>(engine, partitions);
  const users = (columns[0].field.texts as TextTable).offsets.length - 1;
  const split: LoadedRatings['split'] = (fraction = 0.2, seed = 0) => {
    check(
      'fraction',
      fraction,
      typeof fraction === 'number' && fraction > 0 && fraction < 1,
      'between 0 and 1',
    );
    const [training, test] = layout.time
      ? splitByTime(data, partitions, users, fraction)
      : data.randomSplit([1 - fraction, fraction], seed);
    return [training, test];
  };
  return Object.assign(data, { skippedRows, notes, split });
}

function fieldsOf({ rating, event, time }: RatingLayout): (keyof Rating)[] {
  const value = event >= 0 ? 'eventWeight' : rating >= 0 && 'rating';
  return (['user', 'item', value, time && 'eventTime'] as const).filter(
    (name) => typeof name === 'string',
  );
}

const NO_RATINGS = '; if there are no ratings, pass rating: null';

export function parseRatingsPiece(piece: Piece<RatingLayout>): Parsed<{
  rows: RecordPiece;
  skipped: number;
  events: [string, number][];
  lacksHeader?: boolean;
}> {
  const layout = piece.settings;
  const { rating, event, time, decimal, separator } = layout;
  const events = new EventColumn(event, layout.eventWeights);
  const [users, items] = [new IdColumn('user', layout.user), new IdColumn('item', layout.item)];
  const records = new RecordsBuilder(fieldsOf(layout).length);
  const isMissing = missingTest([]);
  let skipped = 0;
  const scan = scanRows(piece, layout, (row) => {
    const weight = event < 0 ? 1 : events.weightOf(row);
    if (weight === 0) return;
    let value = rating < 0 ? 1 : readNumber(row, rating, decimal, separator);
    const isCutShort =
      Number.isNaN(value) &&
      layout.format === 'csv' &&
      !layout.isTyped &&
      row.rawOf(rating) === undefined;
    if (Number.isNaN(value) && !isCutShort) {
      const text = row.textOf(rating);
      const isAbsent = isMissing(text) || isMissingMark(text);
      if (isAbsent && event < 0) return void skipped++;
      if (isAbsent) value = 1;
    }
    // A view has no quantity, or one of 0.
    if (event >= 0 && value === 0) value = 1;
    const at = records.reserve();
    const { values } = records;
    values[at] = users.codeOf(row);
    values[at + 1] = items.codeOf(row);
    if (!Number.isFinite(value)) {
      const advice = piece.isFirst && records.count === 0 ? NO_RATINGS : '';
      throw new Malformed(`the rating must be a number, got ${show(row.textOf(rating))}${advice}`);
    }
    if (rating >= 0 || event >= 0) values[at + 2] = weight * value;
    if (time) values[at + records.width - 1] = timeOf(row, time);
    records.count++;
  });
  return parsed(scan, () => {
    const tallies = [users, items].map(({ ids }) => ({ texts: ids.finish() }));
    return {
      rows: records.finish(
        fieldsOf(layout).map((_, f) => tallies[f] ?? null),
        [0, 1],
      ),
      events: [...events.met],
      skipped,
      lacksHeader: scan.lacksHeader,
    };
  });
}
