// Opens a file of any format as lines that the readers know. Its content tells the format.
import { check } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { readChunks } from '../../bytes/chunks';
import { partFiles, textSize, withPieces } from '../../bytes/lines';
import { openRemote, remoteText, withFile, type EngineFile } from '../../core/dataset/text-file';
import type { RemoteFiles, StoredFiles } from '../../core/engine/cluster';
import type { Engine } from '../../core/engine/engine';
import { exactSize, fileExists, fileSize, isFolder, readRange, rootOf } from '../../platform/files';
import { nextTurn } from '../../platform/scheduling';
import { linesOfRows } from '../rows/typed-rows';
import { batchesOfArrowFile } from './arrow/arrow-file';
import { binaryKindOf, readBytes, type BinaryKind } from './binary-file';
import { fileOfColumns } from './column-batches';
import { looksLikeJsonArray, objectLines } from './json-array';
import { openParquet, type ParquetFile, type ParquetOpening } from './parquet/parquet';
import { workbookRows } from './workbook/workbook';

export type { EngineFile };

/** Which part of a workbook to read. */
export interface SheetOptions {
  /** A sheet's name, or its position from 0. Default: the first that has the columns that are named. */
  sheet?: string | number;
}

export interface Opening extends SheetOptions, ParquetOpening {
  /** The columns that the caller needs, by which a sheet is chosen. Only names count. */
  columns?: readonly unknown[];
  /** Whether the sheet may be meant for another file alone. */
  isLater?: boolean;
}

type Format = BinaryKind | 'json' | 'text';

const PIECE_CELLS = 2 ** 15;

/** As `withFile`. For a cluster, the calling thread reads workbooks, Arrow and JSON arrays. */
export async function withAnyFile<T>(
  engine: Engine,
  path: string,
  opening: Opening,
  use: (file: EngineFile) => Promise<T>,
): Promise<T> {
  const { sheet, columns = [], isLater, signal } = opening;
  const holds = sheet === undefined || typeof sheet === 'string' || Number.isInteger(sheet);
  check('sheet', sheet, holds, 'a name, or a position from 0');
  const remote = fileExists(path) ? undefined : await openRemote(engine, path, signal);
  const format = remote ? undefined : await formatOf(path);
  if (format === 'workbook') {
    const names = columns.filter((column) => typeof column === 'string');
    const { notes, rows, advice } = await workbookRows(path, sheet, names, signal);
    const typed = { hasNames: false };
    return withPieces(
      path,
      () => inPieces(rows(), signal),
      (source) => use({ ...source, typed, engine, notes }),
    ).catch((error: unknown) => {
      const isAdvised = advice && error instanceof SplashError;
      rethrow(
        isAdvised ? new SplashError(`${error.message}. ${advice}`) : error,
        path,
        (line) => `${path}, row ${line}`,
      );
    });
  }
  if (sheet !== undefined && !isLater)
    throw new SplashError(`${path} is no workbook, so it has no use for the option sheet`);
  if (format === 'arrow') {
    const file = fileOfColumns(engine, path, await batchesOfArrowFile(path));
    return use(file).catch((error: unknown) =>
      rethrow(error, path, (line) => `${path}, row ${line - 1}`),
    );
  }
  const withParquet = (file: ParquetFile): Promise<T> =>
    use(file).catch((error: unknown) => rethrow(error, path, file.placeOf));
  if (format === 'parquet') return withParquet(await openVisibleParquet(engine, path, opening));
  if (remote) {
    return (await holdsParquet(remote))
      ? withParquet(await openParquet({ path, engine, remote }, remote, opening))
      : use(await remoteText(engine, path, remote, signal));
  }
  if (format === 'text') {
    // An array may also come through a pipe.
    return withFile(engine, path, signal, (file) =>
      file.isPipe && looksLikeJsonArray(file.head)
        ? withObjects(path, () => objectLines(path, file.pieces()), engine, use)
        : use(file),
    );
  }
  const parts = await partsOf(path);
  const size = parts.reduce((sum, part) => sum + textSize(part), 0);
  async function* lines(): AsyncGenerator<Uint8Array> {
    for (const part of parts) yield* objectLines(part, readChunks(part));
  }
  return withObjects(path, lines, engine, (file) => use({ ...file, size, isPipe: false }));
}

/** A folder has the format of its first part, but workbooks and Arrow files are no parts. */
export async function formatOf(path: string): Promise<Format> {
  const [first] = await partsOf(path);
  // A pipe cannot be looked into and then read again.
  if (fileSize(first) === 0) return 'text';
  const binary = binaryKindOf(await readBytes(first, 1));
  if (binary) return binary !== 'parquet' && first !== path ? 'text' : binary;
  for await (const chunk of readChunks(first)) return looksLikeJsonArray(chunk) ? 'json' : 'text';
  return 'text';
}

async function partsOf(path: string): Promise<string[]> {
  return (await isFolder(path)) ? partFiles(path) : [path];
}

async function holdsParquet(files: RemoteFiles): Promise<boolean> {
  const [[first], [size = 0]] = [files.names, files.sizes];
  return size >= 8 && binaryKindOf(await files.read(first, 0, 8)) === 'parquet';
}

/** Parquet that this machine has. If a cluster's executors do not have it too, it is read here. */
async function openVisibleParquet(
  engine: Engine,
  path: string,
  opening: Opening,
): Promise<ParquetFile> {
  const { signal } = opening;
  const notes: string[] = [];
  try {
    const remote = await openRemote(engine, path, signal);
    if (remote) return await openParquet({ path, engine, remote }, remote, opening);
  } catch (error) {
    if (!(error instanceof SplashError) || signal?.aborted) throw error;
    notes.push(`The driver reads the rows, since ${error.message}.`);
  }
  const names = await partsOf(path);
  const sizes = await Promise.all(names.map(exactSize));
  const files: StoredFiles = { root: rootOf(path), names, sizes, read: readRange };
  return { ...(await openParquet({ path, engine }, files, opening)), notes };
}

async function* inPieces(
  rows: Iterable<unknown[]>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Uint8Array> {
  let [some, cells]: [unknown[][], number] = [[], 0];
  for (const row of rows) {
    some.push(row);
    if ((cells += 1 + row.length) < PIECE_CELLS) continue;
    yield linesOfRows(some);
    [some, cells] = [[], 0];
    await nextTurn();
    signal?.throwIfAborted();
  }
  if (some.length > 0) yield linesOfRows(some);
}

function withObjects<T>(
  path: string,
  lines: () => AsyncIterable<Uint8Array>,
  engine: Engine,
  use: (file: EngineFile) => Promise<T>,
): Promise<T> {
  return withPieces(path, lines, (source) => use({ ...source, engine })).catch((error: unknown) =>
    rethrow(error, path, (line) => `${path}, object ${line}`),
  );
}

/** The user never saw the lines that were made of the file, so an error names the file's own place. */
export function rethrow(error: unknown, path: string, placeOf: (line: number) => string): never {
  if (!(error instanceof SplashError)) throw error;
  const [before, after = ''] = error.message.split(`${path}, line `);
  const line = /^\d+/.exec(after)?.[0];
  if (line === undefined) throw error;
  throw new SplashError(`${before}${placeOf(+line)}${after.slice(line.length)}`);
}
