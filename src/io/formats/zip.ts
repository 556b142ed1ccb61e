// A workbook's archive. Its reader would unpack a large sheet on a web worker, which Node lacks, and
// would check neither its size nor its checksum. So it gets an archive that is unpacked already.
import { checkRoomFor } from '../../platform/memory-limit';
import { decodeUtf8 } from '../../platform/text';

/** While it is parsed, a sheet takes about so many times its XML in memory. */
const MEMORY_PER_XML_BYTE = 6;
const SIGNATURES = { entry: 0x02014b50, end: 0x06054b50 };
/** The bytes of an entry of the directory before its name, and of the directory's end. */
const LENGTHS = { entry: 46, end: 22 };

/** The archive's XML files, in an archive without compression. */
export async function uncompressed(archive: Uint8Array): Promise<ArrayBuffer> {
  const { unzipSync, zipSync } = await import('fflate');
  const files = unzipSync(archive, {
    filter({ name, originalSize }) {
      const isXml = /\.(xml|rels)$/.test(name);
      if (isXml) checkRoomFor(MEMORY_PER_XML_BYTE * originalSize);
      return isXml;
    },
  });
  const stored = zipSync(files, { level: 0 });
  const expected = checksumsIn(archive);
  for (const [name, checksum] of checksumsIn(stored))
    if ((expected.get(name) ?? checksum) !== checksum) throw new Error(`${name} is damaged`);
  return stored.buffer as ArrayBuffer;
}

/** Each file's CRC-32, from the directory at the archive's end. */
function checksumsIn(archive: Uint8Array): Map<string, number> {
  const view = new DataView(archive.buffer, archive.byteOffset, archive.length);
  const [u16, u32] = [
    (at: number): number => view.getUint16(at, true),
    (at: number): number => view.getUint32(at, true),
  ];
  let end = archive.length - LENGTHS.end;
  while (u32(end) !== SIGNATURES.end) end--;
  const checksums = new Map<string, number>();
  for (let at = u32(end + 16); at + LENGTHS.entry <= end && u32(at) === SIGNATURES.entry;) {
    const [name, nameEnd] = [at + LENGTHS.entry, at + LENGTHS.entry + u16(at + 28)];
    checksums.set(decodeUtf8(archive.subarray(name, nameEnd)), u32(at + 16));
    at = nameEnd + u16(at + 30) + u16(at + 32);
  }
  return checksums;
}
