// Rows for a kernel, a block at a time. A thread with few rows keeps them in its arena. Otherwise a block
// is copied in for each visit, so the data can exceed the arena's 4 GiB.
import { sumOf } from '../../linalg/sum';
import { typeOf, type NumberArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import { bytesOf, type Partition } from '../partition/partition';
import { StagedRow, blockRowsOf } from '../round/staging';
import type { ArenaBlock } from '../round/thread';
import type { Arena } from '../variables/memory';
import type { RowBlock, RowRange } from './program';

/** They are a second copy. Beyond the processor's caches, copying a block in also costs less than it saves. */
const RESIDENT_BYTES = 2 ** 24;

export class RowBlocks {
  private readonly stage: StagedRow;
  private readonly areResident: boolean;

  /** `ranges` are all the thread's. */
  constructor(
    private readonly arena: Arena,
    ranges: readonly RowRange[],
  ) {
    const bytes = ranges.map(
      ({ rows, start, end }) => (bytesOf(rows as Partition) * (end - start)) / rows.count,
    );
    this.areResident = sumOf(bytes) <= RESIDENT_BYTES;
    this.stage = new StagedRow(arena);
  }

  of(rows: Partition, start: number, end: number): RowBlock[] {
    const size = blockRowsOf(rows);
    return Array.from({ length: Math.ceil((end - start) / size) }, (_, b) => {
      const [from, to] = [start + b * size, Math.min(end, start + (b + 1) * size)];
      const resident = this.areResident && this.residentCopy(rows, from, to);
      const load = (order: Int32Array): ArenaBlock => {
        if (resident) return { ...resident, order };
        this.stage.load(rows, from, to, order);
        return this.stage.blockOf(rows, from, to, order);
      };
      return { count: to - from, load };
    });
  }

  private residentCopy(rows: Partition, from: number, to: number): Omit<ArenaBlock, 'order'> {
    const [values, indices] = [rows.values, rows.indices].map(
      (ragged) => ragged && ragged.data.subarray(ragged.offsets[from], ragged.offsets[to]),
    ) as [NumberArray, NumberArray | null];
    const offsets = (rows.indices ?? rows.values).offsets.subarray(from, to + 1);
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
