// Reading a file of lines. Tasks parse its pieces, which the calling thread streams, or on a cluster
// the executors read for themselves.
import { withSource, type Source } from '../../bytes/lines';
import { faultError, type Lines, type Parsed } from '../../bytes/scan';
import { sharedArray } from '../../linalg/typed-arrays';
import { CHUNK_BYTES } from '../../platform/bodies';
import { checkRoomFor } from '../../platform/memory-limit';
import type { RemoteFiles, Piece } from '../engine/cluster';
import type { Engine, Task } from '../engine/engine';
import { parseBlocks, type Blocks } from './blocks';

export type { Parsed };

const BUFFER_BYTES = 2 * CHUNK_BYTES;

/** An open file, and the engine that reads it. On a cluster, `pieces` gives the head alone. */
export interface EngineFile extends Source {
  engine: Engine;
  /** Present if tasks read the file for themselves. */
  remote?: RemoteFiles;
  /** If tasks are to make the lines themselves. */
  blocks?: Blocks;
  /** The same lines, for the calling thread, which parses them if there are no blocks. */
  decoded?(): AsyncIterable<Lines>;
  /** For a reader that will not read it again. */
  release?(): void;
}

/** Opens the file for the length of `use`. On a cluster, the path is a URI of one or more files. */
export async function withFile<T>(
  engine: Engine,
  path: string,
  signal: AbortSignal | undefined,
  use: (file: EngineFile) => Promise<T>,
): Promise<T> {
  const remote = await openRemote(engine, path, signal);
  if (remote) return use(await remoteText(engine, path, remote, signal));
  return withSource(path, (source) => use({ ...source, engine }));
}

/** The files that a path names, if the engine's tasks read files for themselves. */
export async function openRemote(
  engine: Engine,
  path: string,
  signal: AbortSignal | undefined,
): Promise<RemoteFiles | undefined> {
  return engine.cluster?.open(path, signal);
}

export async function remoteText(
  engine: Engine,
  path: string,
  remote: RemoteFiles,
  signal: AbortSignal | undefined,
): Promise<EngineFile> {
  const head = await remote.head(signal);
  async function* pieces(): AsyncGenerator<Uint8Array> {
    yield head;
  }
  return { path, head, size: head.length, pieces, engine, remote };
}

export interface ParsedFile<T> {
  /** One for each piece. */
  values: T[];
  /** The lines above each piece, with the parts of a folder end to end. */
  linesBefore: number[];
  /** Names the file and the line for such a count. */
  where(line: number): string;
}

/** Parses the pieces in parallel, and throws for the first faulty line. */
export async function parseFile<Settings, T>(
  file: EngineFile,
  parse: Task<Piece<Settings>, Parsed<T>>,
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<T[]> {
  return (await parseWithLines(file, parse, settings, signal)).values;
}

export async function parseWithLines<Settings, T>(
  file: EngineFile,
  parse: Task<Piece<Settings>, Parsed<T>>,
  settings: Settings,
  signal: AbortSignal | undefined,
): Promise<ParsedFile<T>> {
  const { engine, path, remote } = file;
  const job = { signal, foreign: false, bytes: file.size };
  if (file.blocks)
    return endToEnd([path], [await parseBlocks(file, file.blocks, parse, settings, job)]);
  if (file.decoded) {
    const pieces: Parsed<T>[] = [];
    for await (const lines of file.decoded()) {
      signal?.throwIfAborted();
      checkRoomFor(0);
      pieces.push(await parse(Object.assign(lines, { settings })));
      if ('fault' in pieces[pieces.length - 1]) break;
    }
    return endToEnd([path], [pieces]);
  }
  if (remote) {
    const byFile = await remote.parse(parse, settings, job);
    return endToEnd(byFile.length > 1 ? remote.names : [path], byFile);
  }
  const parts = file.parts ?? [file];
  const partOf: number[] = [];
  const buffers = new PieceBuffers();
  let faulty = false;
  async function* inputs(): AsyncGenerator<Piece<Settings>> {
    for (const [p, part] of parts.entries()) {
      for await (const bytes of part.pieces()) {
        if (faulty) return;
        checkRoomFor(bytes.length);
        const isFirst = partOf.at(-1) !== p;
        yield { bytes: buffers.lend(partOf.push(p) - 1, bytes), settings, isFirst };
      }
    }
  }
  const pieces = await engine.run(parse, inputs(), job, (piece, index) => {
    faulty ||= 'fault' in piece;
    buffers.takeBack(index);
  });
  const byFile = parts.map((): Parsed<T>[] => []);
  pieces.forEach((piece, i) => byFile[partOf[i]].push(piece));
  return endToEnd(
    parts.map((part) => part.path),
    byFile,
  );
}

/**
 * Pieces reach the workers in a few shared buffers, since copies would pile up on each worker until it
 * next collects its garbage. So a parser's result must not point into its piece.
 */
class PieceBuffers {
  private readonly free: Uint8Array[] = [];
  private readonly lent = new Map<number, Uint8Array>();

  lend(index: number, bytes: Uint8Array): Uint8Array {
    if (index === 0 || bytes.length > BUFFER_BYTES) return bytes;
    const buffer = this.free.pop() ?? sharedArray(Uint8Array, BUFFER_BYTES);
    this.lent.set(index, buffer);
    buffer.set(bytes);
    return buffer.subarray(0, bytes.length);
  }

  takeBack(index: number): void {
    const buffer = this.lent.get(index);
    if (buffer) this.free.push(buffer);
    this.lent.delete(index);
  }
}

function endToEnd<T>(paths: readonly string[], byFile: Parsed<T>[][]): ParsedFile<T> {
  const [values, linesBefore, starts]: [T[], number[], number[]] = [[], [], []];
  let lines = 0;
  byFile.forEach((pieces, f) => {
    starts.push(lines);
    for (const piece of pieces) {
      linesBefore.push(lines);
      lines += piece.lines;
      if ('fault' in piece) throw faultError(paths[f], lines - starts[f], piece.fault);
      values.push(piece.value);
    }
  });
  const where = (line: number): string => {
    const f = starts.findLastIndex((start) => start < line);
    return `${paths[f]}, line ${line - starts[f]}`;
  };
  return { values, linesBefore, where };
}
