// One half of an alternation, as a thread sees it: its part of the users, or of the items, and their vectors.
// A round merges nothing but sums, so the threads change only the rounding.
import { sumOverShares, type LockstepThread, type RowBlock, type Summand } from '../../core';
import { sharedArray, type FloatArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import type { SideName } from '../model/factorization';
import { rowLengths } from '../model/rating-matrix';
import type { At, Workspace } from './kernels/factors';

/** A vector for each of a thread's rows. They enter the kernel's memory a block at a time. */
export interface Table {
  values: Float32Array;
  width: number;
  staged: Float32Array;
}

export interface Row {
  /** Its number among all the users or items, and in its block. */
  index: number;
  slot: number;
  columns: At;
  values: At;
  count: number;
}

export interface Sweep {
  reads: Table[];
  writes: Table[];
  /** They start at zero. */
  sums: FloatArray[];
  process(row: Row): void;
  /** Adds to the sums what is still waiting. */
  flush(): void;
}

/** Which rows an iteration updates: those that fall in this stretch of a circle of length 1. */
export interface Due {
  start: number;
  part: number;
}

export class Half {
  /** The number of the thread's first row, and how many it has. */
  readonly first: number;
  readonly count: number;
  /** The number of all threads' rows. */
  readonly total: number;
  /** Each row's number of entries, and its weight in the objective of choices. */
  readonly lengths: Int32Array;
  readonly weights: Float32Array;
  private readonly shares: { block: RowBlock; first: number }[][];
  /** Where each thread's rows start, and the end. */
  private readonly threadEdges: number[];
  private readonly order: Int32Array;

  /** A share has a partition of users and then one of items, but for one without rows. `edges` are the shares'. */
  constructor(
    private readonly thread: LockstepThread<unknown>,
    side: SideName,
    edges: number[],
  ) {
    const { index, shares } = thread;
    const run = index === 0 ? shares.length : shares[0].index / index;
    this.threadEdges = edges.filter((_, s) => s % run === 0 || s === edges.length - 1);
    this.first = this.threadEdges[index];
    this.count = this.threadEdges[index + 1] - this.first;
    this.total = edges[edges.length - 1];
    this.lengths = new Int32Array(this.count);
    this.weights = new Float32Array(this.count);
    let most = 0;
    this.shares = shares.map(({ index: s, ranges }) => {
      if (edges[s] === edges[s + 1]) return [];
      const range = ranges[side === 'users' ? 0 : ranges.length - 1];
      let first = edges[s];
      this.weights.set(range.rows.weights as Float64Array, first - this.first);
      this.lengths.set(rowLengths(range.rows.values), first - this.first);
      return thread.blocksOf(range).map((block) => {
        most = Math.max(most, block.count);
        return { block, first: (first += block.count) - block.count };
      });
    });
    this.order = new Int32Array(most).map((_, slot) => slot);
  }

  /** It outlasts a fault. */
  newTable(width: number): Table {
    const values = this.thread.keep(sharedArray(Float32Array, this.count * width));
    return { values, width, staged: this.thread.allocate(Float32Array, this.order.length * width) };
  }

  sweep({ reads, writes, sums, process, flush }: Sweep): void {
    const row: Row = { index: 0, slot: 0, columns: 0, values: 0, count: 0 };
    sumOverShares(this.shares, sums, (blocks) => {
      for (const sum of sums) sum.fill(0);
      for (const { block, first } of blocks) {
        const { count, offsets, indices, values } = block.load(this.order.subarray(0, block.count));
        const [columnsAt, valuesAt] = [indices?.byteOffset ?? 0, values.byteOffset];
        const partOf = ({ values: all, width }: Table): Float32Array =>
          all.subarray((first - this.first) * width, (first - this.first + count) * width);
        for (const table of reads) copyBytes(table.staged, partOf(table));
        for (let slot = 0; slot < count; slot++) {
          row.index = first + slot;
          row.slot = slot;
          row.columns = columnsAt + 4 * (offsets[slot] - offsets[0]);
          row.values = valuesAt + 4 * (offsets[slot] - offsets[0]);
          row.count = offsets[slot + 1] - offsets[slot];
          process(row);
        }
        for (const table of writes)
          copyBytes(partOf(table), table.staged.subarray(0, count * table.width));
      }
      flush();
    });
  }

  /** What to yield so that all the threads' vectors become the `others` of the next round. */
  published(
    { others, stride }: Workspace,
    factors: Float32Array,
    scalars: Float32Array,
  ): Summand[] {
    const spread = (own: Float32Array, all: Float32Array, width: number): Summand[] => {
      copyBytes(all, own, 4 * width * this.first);
      return this.threadEdges.slice(1).map((end, source) => {
        return { values: all.subarray(width * this.threadEdges[source], width * end), source };
      });
    };
    return [...spread(factors, others.factors, stride), ...spread(scalars, others.scalars, 1)];
  }
}

export function addressIn({ staged, width }: Table, { slot }: Row): At {
  return staged.byteOffset + 4 * width * slot;
}

/** The first iteration takes all the rows, and the others take a part each, in turn. */
export function dueIn(iteration: number, part: number): Due {
  return { start: iteration * part, part: iteration === 0 ? 1 : part };
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

export function isDue({ index }: Row, { start, part }: Due): boolean {
  return part === 1 || (index * GOLDEN + start) % 1 < part;
}
