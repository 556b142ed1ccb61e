// Files that are no text, but have blocks that can be decoded apart, such as Parquet's row groups. A task
// reads a block, decodes it to lines and parses those, on threads as on a cluster.
import type { Lines, Parsed } from '../../bytes/scan';
import { readRange } from '../../platform/files';
import type { Block, BlockInput, RemoteFiles, Piece } from '../engine/cluster';
import type { Engine, Job, Task } from '../engine/engine';
import { ThreadEngine } from '../engine/thread-engine';
import { libraryNode, libraryValue } from '../shipping/library';

export type ReadRange = (start: number, end: number) => Promise<Uint8Array>;

export interface Blocks<B extends Block = Block> {
  /** End to end, their lines are one file. */
  list: B[];
  /** Gives a block's lines, in pieces. It is in the library's table. */
  decode(block: B, read: ReadRange): AsyncIterable<Lines>;
}

interface Reader {
  engine: Engine;
  remote?: RemoteFiles | undefined;
}

/** The lines, decoded on the calling thread. */
export async function* linesOfBlocks({ list, decode }: Blocks): AsyncGenerator<Lines> {
  for (const block of list) yield* decode(block, readerOf({ block }));
}

/** What `parse` makes of each piece of the lines, in order. */
export async function parseBlocks<Settings, T>(
  { engine, remote }: Reader,
  { list, decode }: Blocks,
  parse: Task<Piece<Settings>, Parsed<T>>,
  settings: Settings,
  job: Job,
): Promise<Parsed<T>[]> {
  const [decoder, parser] = [decode, parse].map((fn) => libraryNode(fn)?.path[0] ?? fn.name);
  const inputs = list.map((block) => ({ block, decoder, parser, settings }));
  // Workers cannot open a Blob, nor executors the driver's disk.
  const staysHere = engine.cluster !== undefined || typeof list[0].file !== 'string';
  const byBlock = await (remote
    ? remote.runOnBlocks(parseBlock<T>, inputs, job)
    : (staysHere ? new ThreadEngine({ workers: 0 }) : engine).run(parseBlock<T>, inputs, job));
  return byBlock.flat();
}

export async function parseBlock<T>(
  input: BlockInput & { decoder: string; parser: string; settings: unknown },
): Promise<Parsed<T>[]> {
  const { block, settings } = input;
  const decode = libraryValue(input.decoder) as Blocks['decode'];
  const parse = libraryValue(input.parser) as Task<Piece<unknown>, Parsed<T>>;
  const pieces: Parsed<T>[] = [];
  for await (const lines of decode(block, readerOf(input))) {
    const piece = await parse(Object.assign(lines, { settings }));
    pieces.push(piece);
    if ('fault' in piece) break;
  }
  return pieces;
}

/** A parser that gives the piece back. */
export function copyPiece({ bytes }: Piece<null>): Parsed<Uint8Array> {
  return { lines: 0, value: bytes };
}

function readerOf({ block: { file, ranges }, contents }: BlockInput): ReadRange {
  if (!contents) return (start, end) => readRange(file, start, end);
  return async (start, end) => {
    const r = ranges.findIndex(([from, to]) => from <= start && end <= to);
    if (r < 0) throw new Error(`bytes ${start} to ${end} are outside the block`);
    return contents[r].subarray(start - ranges[r][0], end - ranges[r][0]);
  };
}
