// Columns of typed cells that the calling thread has in memory, as a file that the readers know.
import { SplashError } from '../../base/errors';
import type { Lines } from '../../bytes/scan';
import type { EngineFile } from '../../core/dataset/text-file';
import type { Engine } from '../../core/engine/engine';
import { nextTurn } from '../../platform/scheduling';
import { linesOfColumns, piecesOfColumns } from '../rows/typed-rows';

export interface ColumnBatches {
  names: string[];
  rows: number;
  /** Some rows at a time, by column. It may be called again. */
  batches(): Iterable<ArrayLike<unknown>[]>;
}

/** The rows by which a layout is told; fewer if they would have more cells than this. */
export const HEAD = { rows: 4096, cells: 2 ** 17 };
/** About what a cell takes as text. */
export const CELL_BYTES = 8;

/** Its line 1 is the header. */
export function fileOfColumns(
  engine: Engine,
  path: string,
  { names, rows, batches }: ColumnBatches,
): EngineFile {
  if (rows === 0 || names.length === 0) throw new SplashError(`${path} is empty: it has no rows`);
  async function* decoded(): AsyncGenerator<Lines> {
    let header: string[] | null = names;
    for (const columns of batches()) {
      yield* piecesOfColumns(header, columns, columns[0].length);
      header = null;
      await nextTurn();
    }
  }
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for await (const { bytes } of decoded()) yield bytes;
  }
  const [columns] = batches();
  const end = Math.min(columns[0].length, HEAD.rows, Math.ceil(HEAD.cells / names.length));
  const head = linesOfColumns({ header: names, columns, start: 0, end });
  return {
    path,
    engine,
    head,
    size: CELL_BYTES * rows * names.length,
    typed: { hasNames: true },
    pieces,
    decoded,
  };
}
