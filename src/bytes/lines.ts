import { SplashError, show } from '../base/errors';
import { MAX_LINE_BYTES } from '../base/limits';
import { fileSize, filesIn, isFolder } from '../platform/files';
import { checkRoomFor } from '../platform/memory-limit';
import { lastIndexOfByte } from '../platform/text';
import { joinBytes } from './arrays';
import { readChunks } from './chunks';
import { repairedUtf8 } from './code-page';

export const LF = 10;
export const CR = 13;
/** About how many copies of a line there are at once, while its format is told and it is parsed. */
const LINE_COPIES = 4;

/**
 * A file in pieces that each hold whole lines, so that they can be parsed apart. A line ends with
 * LF, CRLF or CR. Every piece ends with a line break, which a parser can rely on to stop its loops,
 * and has a buffer of its own.
 */
export async function* readLinePieces(path: string): AsyncGenerator<Uint8Array> {
  let held: Uint8Array[] = [];
  let heldBytes = 0;
  for await (const chunk of readChunks(path)) {
    // A CR at the very end may be the first half of a CRLF.
    const end = lastIndexOfByte(chunk, LF) + 1 || lastIndexOfByte(chunk.subarray(0, -1), CR) + 1;
    if (end > 0) {
      if (heldBytes > HEAD_BYTES) checkRoomFor(LINE_COPIES * heldBytes);
      yield repairedUtf8(joinBytes([...held, chunk.subarray(0, end)]));
      held = [];
      heldBytes = 0;
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > MAX_LINE_BYTES) {
      throw new SplashError(
        `${path} has a line of over ${MAX_LINE_BYTES / 2 ** 20} MiB, the limit`,
      );
    }
  }
  if (heldBytes > 0) yield repairedUtf8(joinBytes([...held, Uint8Array.of(LF)]));
}

export interface Part {
  path: string;
  /** As `readLinePieces`, from the start. The first piece is long enough to hold a header. */
  pieces(): AsyncIterable<Uint8Array>;
}

/** What a column holds, by Spark's names. */
export type CellType = 'string' | 'long' | 'double' | 'boolean' | 'date' | 'timestamp';

/** A file whose start can be looked at before it is read. */
export interface Source extends Part {
  /** For a folder: its files, which `pieces` gives end to end. */
  parts?: Part[];
  /** About how many bytes of text it holds. */
  size: number;
  /** Whether `pieces` may be called only once. */
  isPipe?: boolean;
  /** Present if the lines were written from rows of typed cells. */
  typed?: {
    hasNames: boolean;
    types?: CellType[];
    /** By column, for times and durations: how many of the file's own units make a second. */
    perSecond?: (number | undefined)[];
  };
  /** The guesses that were made in opening it, in words. */
  notes?: string[];
  /** Its first lines. */
  head: Uint8Array;
}

export const HEAD_BYTES = 2 ** 18;
/** Text in gzip is about this many times larger. */
const GZIP_RATIO = 6;
/** A guess for a pipe that goes on past its head. */
const PIPE_BYTES = 2 ** 24;

/** About how many bytes of text the file holds; 0 for a pipe. */
export function textSize(path: string): number {
  return fileSize(path) * (/\.gz$/i.test(path) ? GZIP_RATIO : 1);
}

/** Opens a file, or a folder of parts, for the length of `use`. */
export async function withSource<T>(path: string, use: (source: Source) => Promise<T>): Promise<T> {
  if (!(await isFolder(path))) return withPieces(path, () => readLinePieces(path), use);
  const files = await partFiles(path);
  const parts = files.map((file) => ({ path: file, pieces: () => withHead(readLinePieces(file)) }));
  async function* read(): AsyncGenerator<Uint8Array> {
    for (const part of parts) yield* part.pieces();
  }
  const size = files.reduce((sum, file) => sum + textSize(file), 0);
  const notes = keyNotes(files.map((file) => file.slice(path.length)));
  return withPieces(path, read, (source) => use({ ...source, size, isPipe: false, parts, notes }));
}

/** Spark's `partitionBy` takes a column out of the files, and puts it in their folders' names. */
function keyNotes(files: string[]): string[] {
  const names = new Set(files.map((file) => /[^\\/]+=[^\\/]*(?=[\\/])/.exec(file)?.[0]));
  const [name] = names;
  if (names.size < 2 || name === undefined) return [];
  return [`Folders' names such as ${show(name)} give no column; only those of Parquet do.`];
}

/** Such as `_SUCCESS`, or the `_temporary` folder of a job that failed; but not `_year=2024`. */
const MARKER = /(^|\/)_([^/=]*\/|[^/]*$)/;

/** The files of a folder in the order of their names, without markers such as `_SUCCESS`. */
export async function partFiles(folder: string): Promise<string[]> {
  const files = await filesIn(folder, MARKER);
  if (files.length === 0)
    throw new SplashError(`cannot read ${folder}: it is a folder with no files`);
  return files;
}

/** The source, with each file's pieces passed through `change`. */
export function piped<S extends Source>(
  source: S,
  change: (pieces: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>,
): S {
  const changed = <P extends Part>(part: P): P => ({
    ...part,
    pieces: () => change(part.pieces()),
  });
  return { ...changed(source), parts: source.parts?.map(changed) };
}

/** As `withSource`, for the lines that `read` makes of the file. */
export async function withPieces<T>(
  path: string,
  read: () => AsyncIterable<Uint8Array>,
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const rest = withHead(read());
  try {
    const head = (await rest.next()).value ?? new Uint8Array(0);
    let isRead = false;
    async function* pieces(): AsyncGenerator<Uint8Array> {
      if (isRead) return yield* withHead(read());
      isRead = true;
      if (head.length > 0) yield head.slice();
      yield* rest;
    }
    const known = textSize(path);
    const size = known || (head.length < HEAD_BYTES ? head.length : PIPE_BYTES);
    return await use({ path, size, isPipe: known === 0, head, pieces });
  } finally {
    await rest.return(undefined);
  }
}

/** The pieces, with the first few joined into one that is long enough to tell a layout by. */
async function* withHead(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, undefined> {
  let head: Uint8Array | null = new Uint8Array(0);
  for await (const piece of pieces) {
    if (head === null) yield piece;
    else if ((head = joinBytes([head, piece])).length >= HEAD_BYTES) {
      yield head;
      head = null;
    }
  }
  if (head?.length) yield head;
}

/** The source, for a reader that may start again. A pipe's text is then kept in memory. */
export function rereadable<S extends Source>(source: S): S {
  if (!source.isPipe) return source;
  const kept: Uint8Array[] = [];
  const rest = source.pieces()[Symbol.asyncIterator]();
  async function* pieces(): AsyncGenerator<Uint8Array> {
    yield* kept;
    for (let next; !(next = await rest.next()).done;) {
      kept.push(next.value);
      yield next.value;
    }
  }
  return { ...source, isPipe: false, pieces };
}
