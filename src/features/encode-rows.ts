// One partition of a table into labelled vectors.
import type { PackedRows } from '../linalg/packed-rows';
import { indexType, sharedArray, typeOf, type NumberArray } from '../linalg/typed-arrays';
import { hasCategories } from './encoding/columns';
import { encoderOf, type Encoding } from './encoding/encoding';
import { RowReader } from './fields';
import { moveOf, type Scaling } from './scaling';

/** Unicode's normalisation makes at most 18 characters of one. */
const MAX_PHRASES_A_CHARACTER = 18;

export function encodeRows(
  { encoding, scaling }: { encoding: Encoding; scaling: Scaling | undefined },
  rows: PackedRows,
): PackedRows {
  const { count, weights } = rows;
  const moves = encoding.columns.map((column) => moveOf(column, scaling));
  const columns = encoding.columns.map((column, c) =>
    hasCategories(column)
      ? column
      : { ...column, mean: (column.mean - moves[c].shift) / moves[c].scale },
  );
  const encoder = encoderOf(scaling ? { ...encoding, columns } : encoding);
  const { size, room, textColumns } = encoder;
  const reader = new RowReader(encoding, textColumns, rows);
  // Room that is never written to takes no memory.
  const entries = {
    indices: sharedArray(indexType(size), count * room + 1),
    values: sharedArray<NumberArray>(encoder.Values, count * room + 1),
    used: 0,
  };
  const offsets = sharedArray(Uint32Array, count + 1);
  const labels = sharedArray(Float64Array, count);
  const { numbers, texts } = reader;
  for (let row = 0; row < count; offsets[++row] = entries.used) {
    reader.read(row);
    for (let c = 0; scaling && c < moves.length; c++)
      numbers[c] = (numbers[c] - moves[c].shift) / moves[c].scale;
    let characters = 0;
    for (const c of textColumns) characters += texts[c].length;
    const most = entries.used + Math.min(size, room + MAX_PHRASES_A_CHARACTER * characters);
    if (most > entries.values.length) {
      const expected = (1.1 * entries.used * count) / Math.max(row, count / 8);
      const length = Math.ceil(Math.max(1.5 * most, expected));
      entries.indices = lengthened(entries.indices, entries.used, length);
      entries.values = lengthened(entries.values, entries.used, length);
    }
    encoder.write(reader, entries);
    labels[row] = reader.labelOf(row);
  }
  return {
    count,
    size,
    labels,
    labelNames: reader.labelNames,
    weights,
    indices: { data: entries.indices.subarray(0, entries.used), offsets },
    values: { data: entries.values.subarray(0, entries.used), offsets },
  };
}

function lengthened(array: NumberArray, used: number, length: number): NumberArray {
  const longer = sharedArray(typeOf(array), length);
  longer.set(array.subarray(0, used));
  return longer;
}
