import { checkSignal } from '../base/checks';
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
import type { FileSource } from '../platform/bodies';
import { checkPath } from '../platform/files';
import { provenMark, type DecimalMark } from './cells/numbers';
import { missingTest, isCell, isMissingMark } from './cells/values';
import { DELIMITED_OPTIONS, openDelimited } from './delimited/delimited-file';
import type { DelimitedFile, DelimitedOptions } from './delimited/delimited-file';
import { SEPARATORS } from './delimited/dialect';
import { withAnyFile, type SheetOptions } from './formats/open-file';
import { partNotes, separatorNotes, tellNotes, titleNotes, type NoteOptions } from './notes';
import { ratingColumns, type RatingColumns } from './rating-columns';
import { IdColumn, idField, mergeLookAlikes } from './rating-ids';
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
}

/** Settings of {@link loadRatings}. */
export interface RatingsOptions
  extends SourceOptions, DelimitedOptions, RatingColumns, SheetOptions, NoteOptions {
  /** Whether to keep apart ids that look the same, but have other spaces or accents. */
  exactIds?: boolean;
}

/** Ratings from a file, with what was left out of it. */
export interface LoadedRatings extends Dataset<Rating> {
  /** The number of rows that were left out for having a missing value as their rating. */
  readonly skippedRows: number;
  /** Each guess that changed the data, and how to overrule it. */
  readonly notes: readonly string[];
}

/** The number of ratings that pays for one more thread. */
export const RATINGS_PER_PARTITION = 300_000;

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
    'exactIds',
    'sheet',
    'onNote',
  ]);
  return readRatings(checkPath(path, checkSignal(options.signal)), options);
}

type ColumnListener = (names: Record<'user' | 'item' | 'rating', string | undefined>) => void;

/** As `loadRatings`, and says which columns it took. */
export function readRatings(
  path: string,
  options: RatingsOptions,
  onColumns?: ColumnListener,
): Promise<LoadedRatings> {
  const { sheet, user, item, rating } = options;
  const opening = { sheet, columns: [user, item, rating], signal: checkSignal(options.signal) };
  return withAnyFile(engineOr(options.engine), path, opening, (file) =>
    ratingsIn(file, options, onColumns),
  );
}

/** `rating` is −1 if there is none. */
export type RatingLayout = RowLayout & {
  user: number;
  item: number;
  rating: number;
  separator: string;
  decimal: DecimalMark | undefined;
};

/** `names` are those of the columns, to show. */
export async function openRatings(
  source: Source,
  options: RatingsOptions,
): Promise<{ layout: RatingLayout; names: string[]; notes: string[] }> {
  const isJson = looksLikeJsonLines(headLines(source.head));
  const file = isJson
    ? jsonSample(source.head)
    : await openDelimited(source, options, [...SEPARATORS, ' ']);
  const { rows, names, ...columns } = ratingColumns(source.path, file, options);
  const decimal =
    options.decimal ?? provenMark(rows.map(({ cells }) => cells[columns.rating] ?? ''));
  const start = file.sample[0].line + Number(columns.header !== null);
  const format = isJson ? { format: 'jsonl' as const, names } : { format: 'csv' as const, start };
  const notes = [
    ...(source.notes ?? []),
    ...separatorNotes(file.dialect.separator, file.rival),
    ...titleNotes(file.titles.length),
  ];
  return { layout: { ...format, ...file.dialect, decimal, ...columns }, names, notes };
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
  const { layout, names, notes } = await openRatings(file, options);
  onColumns?.({ user: names[layout.user], item: names[layout.item], rating: names[layout.rating] });
  const parts = await parseRows(file, layout, parseRatingsPiece, layout, signal);
  const pieces = parts.map((part) => part.rows);
  const rows = totalCount(pieces);
  const skippedRows = parts.reduce((sum, { skipped }) => sum + skipped, 0);
  if (rows === 0) {
    const lack = skippedRows > 0 ? `no rows with a rating${NO_RATINGS}` : 'a header, but no rows';
    throw new SplashError(`${path} has ${lack}`);
  }
  notes.push(...partNotes(parts));
  if (skippedRows > 0) notes.push(`Rows left out for having no rating: ${skippedRows}.`);

  const tallies = await sumTallies(engine, pieces, signal);
  const columns = tallies.map((tally, f): { field: Field; recoding: Recoding | null } => {
    const name = ['user', 'item', 'rating'][f];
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
  return Object.assign(Dataset.of<Rating>(engine, partitions), { skippedRows, notes });
}

const NO_RATINGS = '; if there are no ratings, pass rating: null';

export function parseRatingsPiece(
  piece: Piece<RatingLayout>,
): Parsed<{ rows: RecordPiece; skipped: number; lacksHeader?: boolean }> {
  const layout = piece.settings;
  const { rating, decimal, separator } = layout;
  const [users, items] = [new IdColumn('user', layout.user), new IdColumn('item', layout.item)];
  const records = new RecordsBuilder(rating < 0 ? 2 : 3);
  const isMissing = missingTest([]);
  let skipped = 0;
  const scan = scanRows(piece, layout, (row) => {
    const value = rating < 0 ? 0 : readNumber(row, rating, decimal, separator);
    const isCutShort =
      Number.isNaN(value) &&
      layout.format === 'csv' &&
      !layout.isTyped &&
      row.rawOf(rating) === undefined;
    if (Number.isNaN(value) && !isCutShort) {
      const text = row.textOf(rating);
      if (isMissing(text) || isMissingMark(text)) return skipped++;
    }
    const at = records.reserve();
    const { values } = records;
    values[at] = users.codeOf(row);
    values[at + 1] = items.codeOf(row);
    if (!Number.isFinite(value)) {
      const advice = piece.isFirst && records.count === 0 ? NO_RATINGS : '';
      throw new Malformed(`the rating must be a number, got ${show(row.textOf(rating))}${advice}`);
    }
    if (rating >= 0) values[at + 2] = value;
    return records.count++;
  });
  return parsed(scan, () => {
    const tallies = [users, items].map(({ ids }) => ({ texts: ids.finish() }));
    return {
      rows: records.finish(rating < 0 ? tallies : [...tallies, null], [0, 1]),
      skipped,
      lacksHeader: scan.lacksHeader,
    };
  });
}
