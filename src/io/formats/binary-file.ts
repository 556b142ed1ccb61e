// Files that are not text, which a library takes whole.
import { describeFileError } from '../../base/file-errors';
import { hexOf, joinBytes } from '../../bytes/arrays';
import { streamFile } from '../../platform/files';
import { checkRoomFor } from '../../platform/memory-limit';

const SIGNATURES = {
  parquet: /^5041523115/,
  workbook: /^504b0304/,
  arrow: /^(4152524f573100|ffffffff)/,
};

export type BinaryKind = keyof typeof SIGNATURES;

export function binaryKindOf(start: Uint8Array): BinaryKind | undefined {
  const signature = hexOf(start.subarray(0, 8));
  return (Object.keys(SIGNATURES) as BinaryKind[]).find((kind) => SIGNATURES[kind].test(signature));
}

/** The file's bytes as they are; or its first ones, once there are `enough`. */
export async function readBytes(path: string, enough = Infinity): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of streamFile(path)) {
      chunks.push(chunk);
      if ((length += chunk.length) >= enough) break;
      checkRoomFor(length);
    }
  } catch (error) {
    throw describeFileError(error, 'read', path);
  }
  return joinBytes(chunks) as Uint8Array<ArrayBuffer>;
}
