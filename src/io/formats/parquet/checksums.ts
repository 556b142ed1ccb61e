// A writer may give each page of Parquet a checksum, which the library does not look at.
import type { FileMetaData } from 'hyparquet' with { 'resolution-mode': 'import' };
import { crc32 } from '../../../bytes/crc32';

/** The fields of a page's header in Thrift. The first field of a data page's own header counts its values. */
interface PageHeader {
  /** Its size and its checksum. */
  field_3: number;
  field_4?: number;
  /** For data, in either version. */
  field_5?: { field_1: number };
  field_8?: { field_1: number };
}

/** Checks the pages with these rows, in each column chunk that starts the `bytes`, which lie at `start` in the file. */
export async function checkPages(
  { row_groups: groups }: FileMetaData,
  { rowStart, rowEnd }: { rowStart: number; rowEnd: number },
  bytes: Uint8Array,
  start: number,
): Promise<void> {
  const { deserializeTCompactProtocol } = await import('hyparquet/src/thrift.js');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (
    let g = 0, first = 0;
    g < groups.length && first < rowEnd;
    first += Number(groups[g++].num_rows)
  ) {
    if (first + Number(groups[g].num_rows) <= rowStart) continue;
    for (const { meta_data: chunk } of groups[g].columns) {
      const offset = Number(chunk?.dictionary_page_offset || chunk?.data_page_offset) - start;
      const end = offset + Number(chunk?.total_compressed_size);
      if (!(offset >= 0 && end <= bytes.length)) continue;
      // Values are rows only where there are no lists.
      const isFlat = chunk?.num_values === groups[g].num_rows;
      for (
        let row = first, reader = { view, offset };
        reader.offset < end - 1 && !(isFlat && row >= rowEnd);
      ) {
        const header = deserializeTCompactProtocol(reader) as unknown as PageHeader;
        if (header.field_4 === undefined) break;
        if (!(header.field_3 >= 0)) throw new Error('a page has no size');
        const page = bytes.subarray(reader.offset, (reader.offset += header.field_3));
        const count = (header.field_5 ?? header.field_8)?.field_1;
        const isNeeded = count === undefined || (row += count) > rowStart;
        if (isNeeded && crc32(page) !== header.field_4)
          throw new Error('a page does not match its checksum');
      }
    }
  }
}
