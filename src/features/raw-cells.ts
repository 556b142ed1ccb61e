// A table as trees take it. Its rows stay records, and each is converted when it is read, which saves a copy of them all.
import type { PackedRows } from '../linalg/packed-rows';
import { sharedArray, type NumberArray } from '../linalg/typed-arrays';
import type { Encoding } from './encoding/encoding';
import { RowReader } from './fields';

/** The records, with labels and a size as vectors have them. */
export function labelRecords(encoding: Encoding, rows: PackedRows): PackedRows {
  const reader = new RowReader({ ...encoding, columns: [] }, [], rows);
  const labels = sharedArray(Float64Array, rows.count);
  for (let row = 0; row < rows.count; row++) labels[row] = reader.labelOf(row);
  return { ...rows, size: encoding.columns.length, labels, labelNames: reader.labelNames };
}

/** Reads vectors, or a table's records under its raw encoding, a row at a time. */
export class Cells {
  /** After `read`, the row is these from `start` to `end`. Without indices it has every column. */
  readonly values: NumberArray;
  readonly indices: NumberArray | null;
  start = 0;
  end: number;
  private readonly reader: RowReader | null;

  constructor(
    encoding: Encoding | null,
    private readonly rows: PackedRows,
  ) {
    this.reader = encoding && rows.schema ? new RowReader(encoding, [], rows) : null;
    this.values = this.reader?.numbers ?? rows.values.data;
    this.indices = rows.indices?.data ?? null;
    this.end = this.values.length;
  }

  read(row: number): void {
    if (this.reader) return this.reader.read(row);
    this.start = this.rows.values.offsets[row];
    this.end = this.rows.values.offsets[row + 1];
  }
}
