// Rows into a layout: each gets its head's values and then its tail's. For a large data set this is as
// dear as several passes of SGD, so it reads every row once, straight from where the row lies.
import { SplashError } from '../../base/errors';
import type { PackedRows, PickedRows } from '../../linalg/packed-rows';
import { floatArrayType, sharedArray, typeOf } from '../../linalg/typed-arrays';
import type { FloatArray, NumberArray } from '../../linalg/typed-arrays';
import type { Layout } from './layout';

const PREFETCHED_ROWS = 32;
/** Written so that the compiler keeps the reads. */
const touched = new Float64Array(1);

export function packInLayout(layout: Layout, picked: PickedRows): PackedRows {
  const { count, sources, sourceOf, rowOf } = picked;
  const { labelShift, labelScale } = layout;
  const packer = new Packer(layout, count);
  const labels = sharedArray(Float64Array, count);
  const weights = sources.some((rows) => rows.weights) ? sharedArray(Float64Array, count) : null;
  for (let r = 0; r < count; r++) {
    if (r % PREFETCHED_ROWS === 0) touchRows(picked, r, Math.min(count, r + PREFETCHED_ROWS));
    const rows = sources[sourceOf[r]];
    const row = rowOf[r];
    const { data, offsets } = rows.values;
    packer.add(r, data, rows.indices?.data, offsets[row], offsets[row + 1]);
    if (rows.labels) labels[r] = (rows.labels[row] - labelShift) / labelScale;
    if (weights) weights[r] = rows.weights ? rows.weights[row] : 1;
  }
  return { count, size: layout.size, labels, weights, ...packer.finish() };
}

/** Starts the cache misses of several rows at once, where packing them would wait for each in turn. */
function touchRows({ sources, sourceOf, rowOf }: PickedRows, from: number, to: number): void {
  for (let r = from; r < to; r++) {
    const { values, indices, labels } = sources[sourceOf[r]];
    const start = values.offsets[rowOf[r]];
    const last = values.offsets[rowOf[r] + 1] - 1;
    if (labels) touched[0] += labels[rowOf[r]];
    if (last < start) continue;
    touched[0] += values.data[start] + values.data[last] + (indices ? indices.data[start] : 0);
  }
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
  ) {
    const { type, means, scales, constant, tail, tailEntries } = layout;
    // What stays unused takes no memory.
    const tails = Math.ceil(1.25 * tailEntries * count) + Math.min(tail, 2 ** 16);
    this.indices = sharedArray(Int32Array, tails);
    this.values = sharedArray(floatArrayType(type), this.valuesFor(tails));
    this.valueOffsets = sharedArray(Uint32Array, count + 1);
    this.indexOffsets = sharedArray(Uint32Array, count + 1);
    const inverses = (this.inverses = new Float64Array(scales.length));
    for (let slot = 0; slot < inverses.length; slot++) inverses[slot] = 1 / scales[slot];
    this.emptyHead = means.map((mean, slot) => (slot === constant ? 1 : -mean * inverses[slot]));
  }

  add(
    row: number,
    data: NumberArray,
    columns: NumberArray | undefined,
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
      const slot = slots[columns ? columns[k] : k - start];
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
