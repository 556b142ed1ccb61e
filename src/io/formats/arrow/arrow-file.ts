// An Arrow IPC file or stream, which is what Feather is too.
import { SplashError } from '../../../base/errors';
import { checkRoomFor } from '../../../platform/memory-limit';
import { readBytes } from '../binary-file';
import type { ColumnBatches } from '../column-batches';
import { batchesOfArrow } from './arrow-table';
import { unpackLz4Frame } from './lz4';

/** What pandas calls an index that has no name. */
export const PANDAS_INDEX = /^__index_level_\d+__$/;

export async function batchesOfArrowFile(path: string): Promise<ColumnBatches> {
  const { CompressionType, setCompressionCodec, tableFromIPC } = await import('@uwdata/flechette');
  const { decompressZstd } = await import('hyparquet-compressors');
  const codecOf = (
    unpack: (bytes: Uint8Array, target: Uint8Array) => Uint8Array,
  ): Parameters<typeof setCompressionCodec>[1] => ({
    decode(bytes: Uint8Array, length = 0): Uint8Array {
      checkRoomFor(length);
      return unpack(bytes, new Uint8Array(length));
    },
    encode: (bytes: Uint8Array): Uint8Array => bytes,
  });
  setCompressionCodec(CompressionType.ZSTD, codecOf(decompressZstd));
  setCompressionCodec(CompressionType.LZ4_FRAME, codecOf(unpackLz4Frame));
  const bytes = await readBytes(path);
  try {
    const table = tableFromIPC(bytes, {
      useBigInt: true,
      useBigIntTimestamp: true,
      useDecimalInt: true,
    });
    checkRoomFor(4 * table.numRows * table.numCols);
    return batchesOfArrow(
      table.select(table.names.filter((name) => !PANDAS_INDEX.test(String(name)))),
      false,
    );
  } catch (error) {
    if (error instanceof SplashError) throw error;
    throw new SplashError(
      `${path} cannot be read as Arrow, and may be damaged or cut short: ${(error as Error).message}`,
    );
  }
}
