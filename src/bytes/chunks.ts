// A file as a stream of UTF-8 byte chunks: unzipped, transcoded, and without a byte-order mark.
import { SplashError } from '../base/errors';
import { describeFileError } from '../base/file-errors';
import { streamFile } from '../platform/files';
import { gunzip } from '../platform/gzip';
import { encodeUtf8 } from '../platform/text';
import { hexOf, joinBytes } from './arrays';

/** Enough of a file's start to tell its kind. */
const SIGNATURE_BYTES = 16;

const UNPACK = 'unpack it, or compress it with gzip';
const QUERY = 'export a table as CSV, or give the rows of a query to fromRecords';
const CONVERT = 'save it as Parquet or CSV';
const AS_TABLE =
  'is read only as a table, ratings or documents, from a local file that is no pipe and not in gzip';
const OTHER_FORMATS: [signature: RegExp, what: string][] = [
  [/^425a683[1-9]314159/, `compressed with bzip2; ${UNPACK}`],
  [/^fd377a585a00/, `compressed with xz; ${UNPACK}`],
  [/^28b52ffd/, `compressed with zstd; ${UNPACK}`],
  [/^504b0304/, `a workbook or a zip archive; unpack an archive. A workbook ${AS_TABLE}`],
  [/^d0cf11e0/, 'an .xls workbook, or one with a password; save it as .xlsx or CSV, with none'],
  [/^5041523115/, `a Parquet file, which ${AS_TABLE}`],
  [/^255044462d/, 'a PDF document; export its content as text or CSV'],
  [/^(4152524f573100|ffffffff)/, `an Arrow file, which ${AS_TABLE}`],
  [/^(377abcaf271c|526172211a07)/, `a 7z or RAR archive; ${UNPACK}`],
  [/^89504e47/, 'a PNG picture, and no table or text'],
  [/^ffd8ff/, 'a JPEG picture, and no table or text'],
  [/^(474946383[79]61|52494646.{8}57454250)/, 'a GIF or WebP picture, and no table or text'],
  [/^53514c69746520666f726d6174203300/, `a SQLite database; ${QUERY}`],
  [/^.{16}4455434b(..)*00/, `a DuckDB database; ${QUERY}`],
  [/^4f5243(..)*0[0-8]/, `an ORC file; ${CONVERT}`],
  [/^4f626a01/, `an Avro file; ${CONVERT}`],
  [/^894844460d0a/, `an HDF5 file; ${CONVERT}`],
  [/^(934e554d5059|80(0[23]|0[45]95))/, `a file of NumPy's or a pickle; ${CONVERT}`],
  [/^(52445[0-9a]3[23]0a)?580a0000/, `a file of R's; ${CONVERT}`],
  [
    /^(3c73746174615f6474613e|24464c3[23]40|0{24}c2ea8160|46454131..?00)/,
    `a file of Stata, SPSS, SAS or Feather 1; ${CONVERT}`,
  ],
  [/^.{8}000000007b22/, 'a saved model, and no table or text'],
];

export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    let { head, all } = await peek(streamFile(path));
    if (head[0] === 0x1f && head[1] === 0x8b) ({ head, all } = await peek(gunzip(all)));
    yield* toUtf8(path, head, all);
  } catch (error) {
    throw describeFileError(error, 'read', path);
  }
}

/** The first chunk, long enough to hold a signature, and the whole stream again. */
async function peek(
  stream: AsyncIterable<Uint8Array>,
): Promise<{ head: Uint8Array; all: AsyncIterable<Uint8Array> }> {
  const chunks = stream[Symbol.asyncIterator]();
  let head: Uint8Array = new Uint8Array(0);
  while (head.length < SIGNATURE_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    head = joinBytes([head, next.value]);
  }
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => chunks };
    } finally {
      await chunks.return?.();
    }
  }
  return { head, all: all() };
}

function kindOf(head: Uint8Array): { signature: string; other?: string; utf16: string | false } {
  const signature = hexOf(head.subarray(0, SIGNATURE_BYTES));
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(signature))?.[1];
  const utf16 = /^(fffe|(..00){4})/.test(signature)
    ? 'utf-16le'
    : /^(feff|(00..){4})/.test(signature) && 'utf-16be';
  return { signature, other, utf16 };
}

/** For lines that a cluster has split, which goes by a file's name and takes every byte for text. */
export function checkPlainText(path: string, head: Uint8Array): void {
  const { signature, other, utf16 } = kindOf(head);
  if (signature.startsWith('1f8b'))
    throw new SplashError(
      `${path} is compressed with gzip; on a cluster, its name must end in .gz`,
    );
  if (utf16) throw new SplashError(`${path} is UTF-16; for a cluster, save it as UTF-8`);
  if (other) throw new SplashError(`${path} is ${other}`);
}

async function* toUtf8(
  path: string,
  head: Uint8Array,
  all: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const { signature, other, utf16 } = kindOf(head);
  const decoder = utf16 ? new TextDecoder(utf16, { fatal: true }) : null;
  for await (const chunk of all) {
    if (other) throw new SplashError(`${path} is ${other}`);
    if (decoder) yield encodeUtf8(decoder.decode(chunk, { stream: true }));
    else yield chunk === head && signature.startsWith('efbbbf') ? chunk.subarray(3) : chunk;
  }
  decoder?.decode();
}
