// A matrix of ratings in blocks of rows. The blocks stay where the engine keeps partitions, and the calling
// thread knows only how long each row is.
import { Dataset, firstIndices } from '../../core';
import type { ArenaRow, Engine, Job, Partition } from '../../core';
import type { Ragged } from '../../linalg/packed-rows';
import { splitPoints } from '../../linalg/split-rows';
import { sumOf } from '../../linalg/sum';
import { joined, sharedCopy } from '../../linalg/typed-arrays';
import { columnCounts, rowLengths, type RatingMatrix } from '../model/rating-matrix';
import { cutAt, emptyMatrix, offsetsOf, rowsBetween } from './rating-matrix';
import {
  inOrderOfTime,
  sideBySide,
  stacked,
  transposed,
  withoutRepeats,
  type TimedMatrix,
} from './rating-matrix';

export interface Place {
  engine: Engine;
  signal: AbortSignal | undefined;
}

/** What a task gets of a block. Its result must not depend on where the blocks are cut. */
export interface BlockTask<Context> {
  block: Partition;
  /** The number of rows, and of entries, in the blocks before it. */
  first: number;
  firstEntry: number;
  context: Context;
}

/** For entries that may have repeats: the ratings that come before them, and as for `withoutRepeats`. */
export interface Merging {
  earlier: RatingMatrix | null;
  areCounts: boolean;
  isOrdered: boolean;
}

/** A row for each weight, from row `start` on, and the blocks that have them. */
interface Cut {
  sources: { block: Partition; first: number }[];
  start: number;
  weights: Float32Array;
}

export function blockOf({ offsets, columns, values, width }: RatingMatrix): Partition {
  const lists = { indices: { data: columns, offsets }, values: { data: values, offsets } };
  const count = offsets.length - 1;
  return { format: 'packed', count, size: width, labels: null, weights: null, ...lists };
}

export function matrixIn({ indices, values, size }: Partition): RatingMatrix {
  const { data, offsets } = indices as Ragged;
  return { offsets, columns: data as Int32Array, values: values.data as Float32Array, width: size };
}

export class RatingRows {
  /** The number of entries. */
  readonly count: number;

  constructor(
    private readonly blocks: Partition[],
    readonly lengths: Float64Array,
    readonly place: Place,
  ) {
    this.count = sumOf(lengths);
  }

  /**
   * An exchange. `deal` sorts an input's entries by row, and cuts the rows at the edges of the new blocks.
   * In a row, entries keep the order of the inputs. `lengths` are about those of the rows.
   */
  static async exchanged<Input>(
    deal: (input: Input & { edges: number[] }) => RatingMatrix[],
    inputs: Input[],
    { lengths, merging }: { lengths: Float64Array; merging?: Merging },
    place: Place,
  ): Promise<RatingRows> {
    const edges = edgesOf(lengths, Math.min(inputs.length, place.engine.limits.blocks), 1);
    const earlier = merging?.earlier ? cutAt(merging.earlier, edges) : [];
    const parts = await place.engine.exchange(
      deal,
      inputs.map((input) => ({ ...input, edges })),
      joinEntries,
      edges
        .slice(1)
        .map((_, b) => ({ merging: merging && { ...merging, earlier: earlier[b] ?? null } })),
      jobOver(sumOf(lengths), place),
    );
    const blocks = parts.map(({ block }) => block);
    return new RatingRows(
      blocks,
      joined(
        Float64Array,
        parts.map((own) => own.lengths),
      ),
      place,
    );
  }

  /** The task's result for each block. A block in a result stays where it is. */
  run<Context, Result>(
    task: (input: BlockTask<Context>, signal?: AbortSignal) => Result | Promise<Result>,
    context: Context,
  ): Promise<Result[]> {
    const inputs = this.inputs().map((input) => ({ ...input, context }));
    return this.place.engine.run(task, inputs, this.job);
  }

  async transposed(): Promise<RatingRows> {
    const { blocks, place } = this;
    const lengths = await place.engine.sum(countColumns, blocks, addCounts, this.job);
    const inputs = this.inputs().map((input) => ({ ...input, context: this.lengths.length }));
    return RatingRows.exchanged(dealColumns, inputs, { lengths }, place);
  }

  /** The rows from each edge up to the next. */
  cuts(edges: number[], weights: Float32Array): Cut[] {
    const all = this.inputs();
    return edges.slice(1).map((end, p) => {
      const start = edges[p];
      const sources = all.filter(({ block, first }) => first < end && first + block.count > start);
      return { sources, start, weights: weights.slice(start, end) };
    });
  }

  /** The matrix on the calling thread, to which the blocks come one at a time. */
  async whole(): Promise<RatingMatrix> {
    const { blocks, lengths, place } = this;
    const fetch = async (block: Partition): Promise<RatingMatrix> =>
      matrixIn((await place.engine.fetch([block], place.signal))[0]);
    if (blocks.length === 1) return fetch(blocks[0]);
    const matrix = emptyMatrix(lengths, blocks[0].size);
    for (const { block, firstEntry } of this.inputs()) {
      const { columns, values } = await fetch(block);
      matrix.columns.set(columns, firstEntry);
      matrix.values.set(values, firstEntry);
    }
    return matrix;
  }

  private get job(): Job {
    return jobOver(this.count, this.place);
  }

  private inputs(): Omit<BlockTask<never>, 'context'>[] {
    const firsts = firstIndices(this.blocks);
    let entries = 0;
    return this.blocks.map((block, b) => {
      if (b > 0) entries += sumOf(this.lengths.subarray(firsts[b - 1], firsts[b]));
      return { block, first: firsts[b], firstEntry: entries };
    });
  }
}

/**
 * For each of so many threads, a partition of each side's rows. They have equal work, if a row costs as much as
 * `rowCost` entries.
 */
export async function splitForThreads(
  sides: RatingRows[],
  weights: Float32Array[],
  threads: number,
  rowCost: number,
): Promise<{ data: Dataset<ArenaRow>; edges: number[][] }> {
  const { count, place } = sides[0];
  const edges = sides.map(({ lengths }) => edgesOf(lengths, threads, rowCost));
  const cuts = sides.map((side, s) => side.cuts(edges[s], weights[s]));
  const inputs = cuts[0].map((_, thread) => cuts.map((own) => own[thread]));
  const job = { ...jobOver(count, place), spreads: true };
  const partitions = (await place.engine.run(joinRows, inputs, job)).flat();
  return { data: Dataset.of(place.engine, partitions), edges };
}

/** A job that goes through so many ratings. */
export function jobOver(ratings: number, { signal }: Place): Job {
  return { signal, foreign: false, bytes: 8 * ratings };
}

function edgesOf(lengths: Float64Array, count: number, rowCost: number): number[] {
  return splitPoints(offsetsOf(lengths, new Float64Array(lengths.length + 1)), count, rowCost);
}

export function countColumns(block: Partition): Float64Array {
  return new Float64Array(columnCounts(matrixIn(block)));
}

export function addCounts(left: Float64Array, right: Float64Array): Float64Array {
  return left.map((count, i) => count + right[i]);
}

/** The context is the number of rows in all blocks. */
export function dealColumns(input: BlockTask<number> & { edges: number[] }): RatingMatrix[] {
  return cutAt(transposed(matrixIn(input.block), input.first, input.context), input.edges);
}

export function joinEntries(input: { merging?: Merging; received: TimedMatrix[] }): {
  block: Partition;
  lengths: Float64Array;
} {
  const { merging, received } = input;
  const own = received[0].times ? [inOrderOfTime(received as Required<TimedMatrix>[])] : received;
  const all = sideBySide(merging?.earlier ? [merging.earlier, ...own] : own);
  const matrix = merging ? withoutRepeats(all, merging.areCounts, merging.isOrdered) : all;
  return { block: blockOf(matrix), lengths: rowLengths(matrix) };
}

export function joinRows(cuts: Cut[]): Partition[] {
  return cuts.map(({ sources, start, weights }) => {
    const runs = sources.map(({ block, first }) =>
      rowsBetween(matrixIn(block), Math.max(0, start - first), start + weights.length - first),
    );
    return { ...blockOf(stacked(runs, 0)), size: 0, weights: sharedCopy(Float64Array, weights) };
  });
}
