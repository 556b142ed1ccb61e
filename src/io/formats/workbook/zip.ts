// The files in a zip archive, each as a stream.
import { crc32 } from '../../../bytes/crc32';
import { CHUNK_BYTES } from '../../../platform/files';
import { gunzip } from '../../../platform/gzip';
import { decodeUtf8 } from '../../../platform/text';

const SIGNATURES = { entry: 0x02014b50, end: 0x06054b50 };
/** The bytes before the name in a file's own header and in its entry of the directory; and those of the directory's end. */
const LENGTHS = { header: 30, entry: 46, end: 22 };
const [STORED, DEFLATED] = [0, 8];
/** A field with this value is in the records of ZIP64 instead. */
const WIDE = 0xffffffff;
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0);

/** Throws once it has given the bytes, if they do not match their checksum. */
export type ZippedFile = () => AsyncGenerator<Uint8Array>;

/** By name, in lower case. */
export function filesInZip(archive: Uint8Array): Map<string, ZippedFile> {
  const view = new DataView(archive.buffer, archive.byteOffset, archive.length);
  const u16 = (at: number): number => view.getUint16(at, true);
  const u32 = (at: number): number => view.getUint32(at, true);
  const u64 = (at: number): number => Number(view.getBigUint64(at, true));
  let end = archive.length - LENGTHS.end;
  while (end >= 0 && u32(end) !== SIGNATURES.end) end--;
  if (end < 0) throw new Error('it is cut short');

  const files = new Map<string, ZippedFile>();
  let at = u32(end + 16) === WIDE ? u64(u64(end - 12) + 48) : u32(end + 16);
  for (
    ;
    u32(at) === SIGNATURES.entry;
    at += LENGTHS.entry + u16(at + 28) + u16(at + 30) + u16(at + 32)
  ) {
    let extra = at + LENGTHS.entry + u16(at + 28);
    const name = decodeUtf8(archive.subarray(at + LENGTHS.entry, extra));
    const [size, packed, header] = [24, 20, 42]
      .map((field) => u32(at + field))
      .map((value, f, all) => {
        if (value !== WIDE) return value;
        while (u16(extra) !== 1) extra += 4 + u16(extra + 2);
        return u64(extra + 4 + 8 * all.slice(0, f).filter((before) => before === WIDE).length);
      });
    const start = header + LENGTHS.header + u16(header + 26) + u16(header + 28);
    const entry = { name, method: u16(at + 10), checksum: u32(at + 16), size };
    files.set(name.toLowerCase().replaceAll('\\', '/'), () =>
      unpacked(entry, archive.subarray(start, start + packed)),
    );
  }
  return files;
}

async function* unpacked(
  {
    name,
    method,
    checksum,
    size,
  }: { name: string; method: number; checksum: number; size: number },
  bytes: Uint8Array,
): AsyncGenerator<Uint8Array> {
  const damage = (): Error => new Error(`${name} is damaged`);
  function* chunks(step: number): Generator<Uint8Array> {
    for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
  }
  if (method === STORED) {
    if (crc32(bytes) >>> 0 !== checksum) throw damage();
    return yield* chunks(CHUNK_BYTES);
  }
  if (method !== DEFLATED) throw new Error(`${name} is compressed in an unusual way`);
  // With a header and a trailer it is gzip, which the platform unpacks and checks.
  const trailer = new DataView(new ArrayBuffer(8));
  [checksum, size].forEach((value, k) => trailer.setUint32(4 * k, value, true));
  try {
    yield* gunzip([GZIP_HEADER, ...chunks(CHUNK_BYTES / 8), new Uint8Array(trailer.buffer)]);
  } catch {
    throw damage();
  }
}
