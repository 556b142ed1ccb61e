// Some rows of a Parquet file, decoded by whichever thread or executor is to parse them.
import type { FileMetaData } from 'hyparquet' with { 'resolution-mode': 'import' };
import { SplashError, show } from '../../../base/errors';
import { hexOf } from '../../../bytes/arrays';
import type { Lines } from '../../../bytes/scan';
import type { ReadRange } from '../../../core/dataset/blocks';
import type { Block } from '../../../core/engine/cluster';
import { sumOf } from '../../../linalg/sum';
import { checkRoomFor } from '../../../platform/memory-limit';
import { piecesOfColumns } from '../../rows/typed-rows';
import { readerOf, type Meaning, type Raw } from '../meanings';
import { checkPages } from './checksums';

/** About what a decoded value takes of memory: in a cell of its own, and in a list. */
const VALUE_BYTES = { flat: 16, nested: 40 };

/** Its ranges are the file's footer, and then the row groups that have its rows. */
export interface ParquetBlock extends Block {
  rowStart: number;
  rowEnd: number;
  names: string[];
  /** The cells that its folders' names give to all its rows, for the columns that the file lacks. */
  keys: Map<string, unknown>;
  meanings: Map<string, Meaning>;
  hasHeader: boolean;
}

export async function* decodeParquet(
  { file: path, ranges: [footer], names, keys, meanings, ...block }: ParquetBlock,
  read: ReadRange,
): AsyncGenerator<Lines> {
  const { parquetScan, parquetSchema } = await import('hyparquet');
  const { compressors } = await import('hyparquet-compressors');
  const byteLength = footer[1];
  const metadata = await metadataIn(path, await read(...footer));
  const slice = async (start: number, end = byteLength): Promise<ArrayBuffer> => {
    const bytes = await read(start, end);
    await checkPages(metadata, block, bytes, start);
    return bufferOf(bytes);
  };
  // Without its annotation, and with `utf8` off, a column is given as it is stored.
  for (const { element } of parquetSchema(metadata).children)
    if ((meanings.get(element.name)?.kind ?? 'instant') !== 'instant')
      element.converted_type = element.logical_type = undefined;
  const { rowStart, rowEnd } = block;
  const options = {
    file: { byteLength, slice },
    metadata,
    compressors,
    useOffsetIndex: false,
    rowStart,
    rowEnd,
  };
  const [scan, rawScan] = await Promise.all(
    [true, false].map((utf8) => parquetScan({ ...options, utf8 })),
  ).catch((e) => refuse(path, e));
  const cellsOf = async (
    range: (typeof scan.ranges)[0],
    column: string,
  ): Promise<ArrayLike<unknown>> => {
    const meaning = meanings.get(column);
    const cells = await (meaning ? rawScan : scan).readColumn({ ...range, column });
    if (cells.length < range.rowEnd - range.rowStart) throw new Error('it has too few rows');
    if (!meaning) return cells;
    const readCell = readerOf(meaning);
    return Array.from(cells, (cell) =>
      cell === null || cell === undefined ? null : readCell(rawOf(cell, meaning)),
    );
  };
  let header = block.hasHeader ? names : null;
  for (const range of scan.ranges) {
    const count = range.rowEnd - range.rowStart;
    checkRoomFor(VALUE_BYTES.flat * count * names.length + bytesOfLists(metadata, range.rowStart));
    const columns: ArrayLike<unknown>[] = [];
    for (const column of names)
      columns.push(
        keys.has(column)
          ? new Array<unknown>(count).fill(keys.get(column))
          : await cellsOf(range, column).catch((e) => refuse(path, e, column)),
      );
    yield* piecesOfColumns(header, columns, count);
    header = null;
  }
  if (header) yield* piecesOfColumns(header, [], 0);
}

/** An interval is three numbers in little-endian order, and a decimal one signed number in big-endian order. */
function rawOf(stored: Raw | Uint8Array, { kind }: Meaning): Raw {
  if (!(stored instanceof Uint8Array)) return stored;
  if (kind === 'decimal') return BigInt.asIntN(8 * stored.length, BigInt(`0x0${hexOf(stored)}`));
  const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
  return [view.getUint32(0, true), view.getUint32(4, true), 1000 * view.getUint32(8, true)];
}

/** Of the row group that has this row. A few bytes may stand for millions of values. */
function bytesOfLists({ row_groups: groups }: FileMetaData, row: number): number {
  const group = groups.find(({ num_rows: rows }) => (row -= Number(rows)) < 0);
  const beyond = group?.columns.map(({ meta_data: chunk }) =>
    Number((chunk?.num_values ?? 0n) - group.num_rows),
  );
  return VALUE_BYTES.nested * sumOf(beyond ?? []);
}

export async function metadataIn(path: string, footer: Uint8Array): Promise<FileMetaData> {
  const { parquetMetadata } = await import('hyparquet');
  try {
    return parquetMetadata(bufferOf(footer));
  } catch (error) {
    refuse(path, error);
  }
}

function bufferOf(bytes: Uint8Array): ArrayBuffer {
  const isWhole = bytes.length === bytes.buffer.byteLength;
  return (isWhole ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
}

export function refuse(path: string, error: unknown, column?: string): never {
  if (error instanceof SplashError) throw error;
  const what = column === undefined ? path : `the column ${show(column)} of ${path}`;
  throw new SplashError(
    `${what} cannot be read as Parquet, and may be damaged or cut short: ${(error as Error).message}`,
  );
}
