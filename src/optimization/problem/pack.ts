// Rows into a layout: each gets its head's values and then its tail's. For a large data set this is as
// dear as several passes of SGD, so it reads every row once, straight from where the row lies.
import { SplashError } from '../../base/errors';
import type { PackedRows, PickedRows } from '../../linalg/packed-rows';
import {
  floatArrayType,
  sharedArray,
  typeOf,
  type FloatArray,
  type NumberArray,
} from '../../linalg/typed-arrays';
import type { Layout } from './layout';

/** Room for the tails is guessed from about this many rows. What stays unused takes no memory. */
const SAMPLED_ROWS = 500;

export function packInLayout(layout: Layout, picked: PickedRows): PackedRows {
  const { count, sources, sourceOf, rowOf } = picked;
  const { labelShift, labelScale } = layout;
  const packer = new Packer(layout, count, guessTails(layout, picked));
  const labels = sharedArray(Float64Array, count);
  const weights = sources.some((rows) => rows.weights) ? sharedArray(Float64Array, count) : null;
  for (let r = 0; r < count; r++) {
    const rows = sources[sourceOf[r]];
    const row = rowOf[r];
    const { data, offsets } = rows.values;
    if (rows.indices) packer.addSparse(r, data, rows.indices.data, offsets[row], offsets[row + 1]);
    else packer.addDense(r, data, offsets[row], rows.size);
    if (rows.labels) labels[r] = (rows.labels[row] - labelShift) / labelScale;
    if (weights) weights[r] = rows.weights ? rows.weights[row] : 1;
  }
  return { count, size: layout.size, labels, weights, ...packer.finish() };
}

function guessTails(
  { slots, head, tail }: Layout,
  { count, sources, sourceOf, rowOf }: PickedRows,
): number {
  const stride = Math.ceil(count / SAMPLED_ROWS);
  let found = 0;
  for (let r = 0; tail > 0 && r < count; r += stride) {
    const { values, indices } = sources[sourceOf[r]];
    const start = values.offsets[rowOf[r]];
    for (let k = start; k < values.offsets[rowOf[r] + 1]; k++) {
      if (values.data[k] !== 0 && slots[indices ? indices.data[k] : k - start] >= head) found++;
    }
  }
  return Math.ceil(1.25 * found * stride) + Math.min(tail, 2 ** 16);
}

class Packer {
  private values: FloatArray;
  private indices: Int32Array;
  private readonly valueOffsets: Uint32Array;
  private readonly indexOffsets: Uint32Array;
  private readonly inverses: Float64Array;
  /** The head of a row of zeros. */
  private readonly emptyHead: Float64Array;

  constructor(
    private readonly layout: Layout,
    private readonly count: number,
    tails: number,
  ) {
    const { type, means, scales, constant } = layout;
    this.indices = sharedArray(Int32Array, tails);
    this.values = sharedArray(floatArrayType(type), this.valuesFor(tails));
    this.valueOffsets = sharedArray(Uint32Array, count + 1);
    this.indexOffsets = sharedArray(Uint32Array, count + 1);
    const inverses = (this.inverses = new Float64Array(scales.length));
    for (let slot = 0; slot < inverses.length; slot++) inverses[slot] = 1 / scales[slot];
    this.emptyHead = means.map((mean, slot) => (slot === constant ? 1 : -mean * inverses[slot]));
  }

  addSparse(
    row: number,
    data: NumberArray,
    columns: NumberArray,
    start: number,
    end: number,
  ): void {
    let entry = this.reserve(row, end - start);
    const { values, indices, inverses, emptyHead } = this;
    const { slots, head, means } = this.layout;
    const first = this.valueOffsets[row] | 0;
    let to = first + head;
    for (let slot = 0; slot < head; slot++) values[first + slot] = emptyHead[slot];
    for (let k = start | 0; k < end; k++) {
      const value = data[k];
      if (value === 0) continue;
      const slot = slots[columns[k]];
      if (slot < head) {
        values[first + slot] = (value - means[slot]) * inverses[slot];
      } else {
        indices[entry++] = slot - head;
        values[to++] = value * inverses[slot];
      }
    }
    this.valueOffsets[row + 1] = to;
    this.indexOffsets[row + 1] = entry;
  }

  /** No branch here depends on a value, since a processor cannot guess where the zeros are. */
  addDense(row: number, data: NumberArray, start: number, size: number): void {
    const { columns, head, tail, means } = this.layout;
    let entry = this.reserve(row, tail);
    const { values, indices, inverses, emptyHead } = this;
    const first = this.valueOffsets[row] | 0;
    let stored = head;
    while (stored > 0 && (columns[stored - 1] < 0 || columns[stored - 1] === size)) {
      stored--;
      values[first + stored] = emptyHead[stored];
    }
    start |= 0;
    for (let slot = 0; slot < stored; slot++) {
      values[first + slot] = (data[start + columns[slot]] - means[slot]) * inverses[slot];
    }
    let to = first + head;
    for (let slot = head; slot < head + tail; slot++) {
      const value = data[start + columns[slot]];
      const isKept = +(value !== 0);
      indices[entry] = slot - head;
      values[to] = value * inverses[slot];
      entry += isKept;
      to += isKept;
    }
    this.valueOffsets[row + 1] = to;
    this.indexOffsets[row + 1] = entry;
  }

  finish(): Pick<PackedRows, 'indices' | 'values'> {
    const { count, valueOffsets, indexOffsets } = this;
    return {
      indices: { data: this.indices.subarray(0, indexOffsets[count]), offsets: indexOffsets },
      values: { data: this.values.subarray(0, valueOffsets[count]), offsets: valueOffsets },
    };
  }

  /** Makes room for a row's tail, and gives where its indices start. */
  private reserve(row: number, entries: number): number {
    const used = this.indexOffsets[row] | 0;
    const needed = used + Math.min(entries, this.layout.tail);
    if (needed > this.indices.length) {
      const tails = needed + Math.ceil((1.25 * used * (this.count - row)) / Math.max(1, row));
      this.indices = moved(this.indices, used, tails);
      this.values = moved(this.values, this.valueOffsets[row], this.valuesFor(tails));
    }
    return used;
  }

  private valuesFor(tails: number): number {
    const values = this.count * this.layout.head + tails;
    if (values < 2 ** 31) return values;
    throw new SplashError(
      `a partition would hold about ${values} values, over 2³¹; use more partitions`,
    );
  }
}

function moved<A extends NumberArray>(array: A, used: number, length: number): A {
  const longer = sharedArray(typeOf(array), length);
  longer.set(array.subarray(0, used));
  return longer;
}
