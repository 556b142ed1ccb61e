// Rows for a kernel, a block at a time. As many blocks as a thread has room for stay in its arena. The others
// are copied in for each visit, so the data can exceed the arena's 4 GiB.
import { typeOf, type NumberArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import type { Partition } from '../partition/partition';
import { StagedRow, blockRowsOf } from '../round/staging';
import type { ArenaBlock } from '../round/thread';
import type { Arena } from '../variables/memory';
import type { RowBlock } from './program';

/** They are a second copy. Beyond the processor's caches, copying a block in also costs less than it saves. */
const RESIDENT_BYTES = 2 ** 24;

export class RowBlocks {
  private readonly stage: StagedRow;
  private room = RESIDENT_BYTES;

  constructor(private readonly arena: Arena) {
    this.stage = new StagedRow(arena);
  }

  of(rows: Partition, start: number, end: number): RowBlock[] {
    const size = blockRowsOf(rows);
    return Array.from({ length: Math.ceil((end - start) / size) }, (_, b) => {
      const [from, to] = [start + b * size, Math.min(end, start + (b + 1) * size)];
      const resident = this.residentCopy(rows, from, to);
      const load = (order: Int32Array): ArenaBlock => {
        if (resident) return { ...resident, order };
        this.stage.load(rows, from, to, order);
        return this.stage.blockOf(rows, from, to, order);
      };
      return { count: to - from, load };
    });
  }

  private residentCopy(
    rows: Partition,
    from: number,
    to: number,
  ): Omit<ArenaBlock, 'order'> | null {
    const [values, indices] = [rows.values, rows.indices].map(
      (ragged) => ragged && ragged.data.subarray(ragged.offsets[from], ragged.offsets[to]),
    ) as [NumberArray, NumberArray | null];
    const offsets = (rows.indices ?? rows.values).offsets.subarray(from, to + 1);
    this.room -= values.byteLength + (indices?.byteLength ?? 0) + offsets.byteLength;
    if (this.room < 0) return null;
    return {
      count: to - from,
      labels: rows.labels && rows.labels.subarray(from, to),
      weights: rows.weights && rows.weights.subarray(from, to),
      values: this.copyOf(values),
      indices: indices && this.copyOf(indices),
      offsets: this.copyOf(offsets),
    };
  }

  private copyOf<A extends NumberArray>(array: A): A {
    const copy = this.arena.allocate(typeOf(array), array.length);
    copyBytes(copy, array);
    return copy;
  }
}
