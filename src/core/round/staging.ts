// Brings rows and local arrays into the arena a block at a time. The data can so exceed the 4 GiB
// that a kernel sees, and a block stays in cache while its rows are visited in random order.
import type { Ragged } from '../../linalg/packed-rows';
import { typeOf, type ArrayType, type NumberArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import { PER_INDEX, rowsOfColumn, startOf } from '../locals/element-state';
import type { Column, ElementState } from '../locals/element-state';
import { bytesOf, type Partition } from '../partition/partition';
import type { Arena } from '../variables/memory';
import type { ArenaBlock, ArenaRow, LocalArray } from './thread';

const BLOCK_BYTES = 2 ** 17;
/** Starting a copy takes about as long as copying this much. */
const COPY_COST_BYTES = 2048;
export const MAX_BLOCK_ROWS = 1024;

/** The order of visits follows from this, so it must not depend on how wide a loader stored the values. */
export function blockRowsOf(partition: Partition): number {
  const { format, count, values } = partition;
  const bytes = format === 'packed' ? bytesOf(partition) : 12 * count + 4 * values.data.length;
  const rows = Math.floor((BLOCK_BYTES * count) / bytes);
  return Math.min(MAX_BLOCK_ROWS, Math.max(16, rows || 0));
}

class RaggedStage {
  /** The byte offset that entry 0 of the partition's data would have. */
  origin = 0;
  private bytes: Uint8Array = new Uint8Array(0);

  constructor(private readonly arena: Arena) {}

  /** Some of the rows that were loaded. */
  viewOf({ data, offsets }: Ragged, from: number, to: number): NumberArray {
    const start = this.origin + offsets[from] * data.BYTES_PER_ELEMENT;
    return new (typeOf(data))(this.bytes.buffer, start, offsets[to] - offsets[from]);
  }

  /** Copies rows `from` to `to`, or if that is quicker just those that were chosen among them. */
  load({ data, offsets }: Ragged, from: number, to: number, chosen?: Int32Array): void {
    const start = data.byteOffset + offsets[from] * data.BYTES_PER_ELEMENT;
    const length = (offsets[to] - offsets[from]) * data.BYTES_PER_ELEMENT;
    // V8 copies shared memory by words only if source and target are aligned alike.
    const shift = start % 16;
    if (shift + length >= this.bytes.length) {
      this.bytes = this.arena.allocate(Uint8Array, Math.ceil(1.5 * (shift + length + 1)));
    }
    this.origin = this.bytes.byteOffset + shift - offsets[from] * data.BYTES_PER_ELEMENT;
    const rowCost = COPY_COST_BYTES + length / (to - from);
    if (!chosen || chosen.length * rowCost >= length)
      return copyBytes(this.bytes, data.subarray(offsets[from], offsets[to]), shift);
    const target = this.viewOf({ data, offsets }, from, to);
    for (const row of chosen) {
      const first = offsets[from + row];
      target.set(data.subarray(first, offsets[from + row + 1]), first - offsets[from]);
    }
  }
}

export class StagedRow implements ArenaRow {
  label = 0.5;
  weight = 0.5;
  values = 0;
  indices = 0;
  indexCount = 0;
  private readonly valueStage: RaggedStage;
  private readonly indexStage: RaggedStage;
  private offsets: Uint32Array | undefined;

  constructor(private readonly arena: Arena) {
    this.valueStage = new RaggedStage(arena);
    this.indexStage = new RaggedStage(arena);
  }

  load(partition: Partition, from: number, to: number, chosen?: Int32Array): void {
    this.valueStage.load(partition.values, from, to, chosen);
    if (partition.indices) this.indexStage.load(partition.indices, from, to, chosen);
  }

  /** Rows `from` to `to` of those that were loaded. */
  blockOf(partition: Partition, from: number, to: number, order: Int32Array): ArenaBlock {
    const { labels, weights, values, indices } = partition;
    this.offsets ??= this.arena.allocate(Uint32Array, MAX_BLOCK_ROWS + 1);
    this.offsets.set((indices ?? values).offsets.subarray(from, to + 1));
    return {
      count: to - from,
      order,
      labels: labels && labels.subarray(from, to),
      weights: weights && weights.subarray(from, to),
      values: this.valueStage.viewOf(values, from, to),
      indices: indices && this.indexStage.viewOf(indices, from, to),
      offsets: this.offsets.subarray(0, to - from + 1),
    };
  }

  readerOf({ labels, weights, values, indices }: Partition): (row: number) => ArenaRow {
    const { valueStage, indexStage } = this;
    const [valueOffsets, valueBytes] = [values.offsets, values.data.BYTES_PER_ELEMENT];
    const [indexOffsets, indexBytes] = [indices?.offsets, indices?.data.BYTES_PER_ELEMENT ?? 0];
    return (row) => {
      this.label = labels === null ? 0 : labels[row];
      this.weight = weights === null ? 1 : weights[row];
      this.values = valueStage.origin + valueOffsets[row] * valueBytes;
      if (indexOffsets === undefined) return this;
      this.indices = indexStage.origin + indexOffsets[row] * indexBytes;
      this.indexCount = indexOffsets[row + 1] - indexOffsets[row];
      return this;
    };
  }
}

interface LocalBlock {
  state: ElementState;
  from: number;
  to: number;
}

/** A block's part of a local array enters the arena when it is first asked for. */
export class StagedLocalArray implements LocalArray {
  private staged: LocalArray['values'];
  private block: LocalBlock | null = null;
  /** Null until the block is loaded. */
  private column: Column | null = null;
  /** Where in the column `staged` starts. */
  private first = 0;

  constructor(
    private readonly key: string,
    private readonly width: number,
    private readonly Type: ArrayType<LocalArray['values']>,
    private readonly arena: Arena,
    private readonly cursor: { readonly row: number },
  ) {
    this.staged = arena.allocate(Type, width * MAX_BLOCK_ROWS);
  }

  get values(): LocalArray['values'] {
    if (this.column === null && this.block) this.load(this.block);
    return this.staged;
  }

  get start(): number {
    const column = this.column ?? (this.block && this.load(this.block));
    return column ? startOf(column, this.cursor.row) - this.first : 0;
  }

  moveTo(block: LocalBlock): void {
    this.block = block;
    this.column = null;
    block.state.column(this.key, this.width, this.Type);
    block.state.changed = true;
  }

  save(inPlace: boolean): void {
    if (this.column === null || this.block === null) return;
    const { state, from, to } = this.block;
    const part = state.writable(this.key, from, to, inPlace);
    const start = startOf(this.column, from) - this.first;
    copyBytes(part, this.staged.subarray(start, start + part.length));
  }

  private load({ state, from, to }: LocalBlock): Column {
    const column = state.column(this.key, this.width, this.Type);
    const part = rowsOfColumn(column, from, to);
    // As for rows, the copy is quick only if source and target are aligned alike.
    const shift = this.width === PER_INDEX ? (part.byteOffset % 16) / part.BYTES_PER_ELEMENT : 0;
    const length = shift + part.length;
    if (length > this.staged.length) this.staged = this.arena.allocate(this.Type, 2 * length);
    this.first = startOf(column, from) - shift;
    copyBytes(this.staged, part, shift * part.BYTES_PER_ELEMENT);
    return (this.column = column);
  }
}
