// Which rows of which partitions make up a new partition. Every task works out its own rows from a
// few numbers, and the choice depends on an element's index alone, not on how the data is divided.
import { permutation, uniformAt } from '../../base/random';
import { Runs } from '../../linalg/gather';
import type { PickedRows } from '../../linalg/packed-rows';
import { lastAtOrBelow } from '../../linalg/search';
import { PartitionBuilder } from './builder';
import { firstIndices, gatherAlike, totalCount, type Partition } from './partition';
import { readerOf } from './reader';

/** Places `start` to `end` in the sources' elements, laid end to end `copies` times. */
export interface Stretch {
  sources: Partition[];
  start: number;
  end: number;
  copies: number;
  /** If given, the places are shuffled first, and `end` may go round to the start again. */
  shuffleKey?: number;
  /**
   * If given, each source holds just the rows that are taken from it, in that order, and these are the
   * first indices of the partitions that they were dealt from.
   */
  dealtFrom?: number[];
}

/** The rows of a partition whose random number lies in [`low`, `high`). */
export interface Sample {
  partition: Partition;
  first: number;
  key: number;
  low: number;
  high: number;
}

/** Divides the elements into `count` partitions of equal size. */
export function stretchesOf(
  sources: Partition[],
  count: number,
  shuffleKey?: number,
  copies = 1,
): Stretch[] {
  const total = totalCount(sources) * copies;
  const edges = Array.from({ length: count + 1 }, (_, p) => Math.floor((total * p) / count));
  return stretchesBetween(sources, edges, shuffleKey, copies);
}

/** A partition from each edge up to the next. */
export function stretchesBetween(
  sources: Partition[],
  edges: readonly number[],
  shuffleKey?: number,
  copies = 1,
): Stretch[] {
  const firsts = firstIndices(sources);
  return edges.slice(1).map((end, p) => {
    const start = edges[p];
    if (shuffleKey !== undefined || copies > 1) return { sources, start, end, copies, shuffleKey };
    const low = sourceAt(firsts, start);
    const near = sources.slice(low, sourceAt(firsts, Math.max(start, end - 1)) + 1);
    return { sources: near, start: start - firsts[low], end: end - firsts[low], copies };
  });
}

/** The last source that starts at or before the index. */
function sourceAt(firsts: readonly number[], index: number): number {
  return lastAtOrBelow(firsts, firsts.length - 1, index);
}

/** Calls `visit` for each place of the stretch, in order. */
export function forEachPlace(
  { sources, start, end, copies, shuffleKey, dealtFrom }: Stretch,
  visit: (source: number, row: number, isCopy: boolean) => void,
): void {
  const firsts = dealtFrom ?? firstIndices(sources);
  const total = firsts[sources.length];
  const taken = new Int32Array(sources.length);
  const shuffle = shuffleKey === undefined ? null : permutation(shuffleKey, total * copies);
  for (let place = start; place < end; place++) {
    const chosen = shuffle ? shuffle(place % (total * copies)) : place;
    const index = chosen < total ? chosen : chosen % total;
    const source = sourceAt(firsts, index);
    visit(source, dealtFrom ? taken[source]++ : index - firsts[source], chosen >= total);
  }
}

export function pickStretch(stretch: Stretch): PickedRows {
  const count = stretch.end - stretch.start;
  const [sourceOf, rowOf] = [new Int32Array(count), new Int32Array(count)];
  let next = 0;
  forEachPlace(stretch, (source, row) => {
    sourceOf[next] = source;
    rowOf[next++] = row;
  });
  return { count, sources: stretch.sources, sourceOf, rowOf };
}

export function takeStretch(stretch: Stretch): Partition {
  const { sources, start, end } = stretch;
  if (stretch.shuffleKey !== undefined || stretch.copies > 1) {
    const runs = new Runs(end - start);
    forEachPlace(stretch, (source, row) => runs.add(source, row, 1));
    return gather(sources, runs);
  }
  const runs = new Runs(sources.length);
  const firsts = firstIndices(sources);
  sources.forEach((_, s) => {
    const from = Math.max(start, firsts[s]);
    runs.add(s, from - firsts[s], Math.max(0, Math.min(end, firsts[s + 1]) - from));
  });
  return gather(sources, runs);
}

export function takeSample({ partition, first, key, low, high }: Sample): Partition {
  const runs = new Runs(Math.ceil(partition.count / 2));
  for (let row = 0; row < partition.count; row++) {
    const draw = uniformAt(key, first + row);
    if (draw >= low && draw < high) runs.add(0, row, 1);
  }
  return gather([partition], runs);
}

export function gather(sources: Partition[], runs: Runs): Partition {
  const copied = gatherAlike(sources, runs);
  if (copied) return copied;
  const readers = sources.map((source) => readerOf(source));
  const builder = new PartitionBuilder();
  for (let r = 0; r < runs.count; r++) {
    const read = readers[runs.sources[r]];
    for (let i = 0; i < runs.lengths[r]; i++) builder.add(read(runs.starts[r] + i));
  }
  return builder.finish();
}
