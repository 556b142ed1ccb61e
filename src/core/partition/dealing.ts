// A shuffle between machines. In shared memory each task picks its rows out of all the partitions;
// here each partition first deals its rows out to the tasks, in the order in which they will be asked for.
import { inversePermutation } from '../../base/random';
import { Runs } from '../../linalg/gather';
import { lastAtOrBelow } from '../../linalg/search';
import { copyState, ElementState, type Segment, type StateBlock } from '../locals/element-state';
import { firstIndices, type Partition } from './partition';
import { gather, type Stretch } from './selection';

export interface Deal {
  partition: Partition;
  segments: Segment[];
  /** The index of the partition's first element, and the number of elements in all partitions. */
  first: number;
  total: number;
  copies: number;
  shuffleKey: number;
  /** The stretches' places, ascending. Together they go at most once round. */
  starts: number[];
  ends: number[];
}

/** The rows that one stretch takes from one partition, and their state. */
export interface Hand {
  data: Partition;
  block: StateBlock | null;
}

/** A deal for each of the partitions that the stretches share, and the stretches without them. */
export function planDeals(
  stretches: readonly Stretch[],
  segments?: readonly Segment[][],
): { deals: Deal[]; emptied: Stretch[] } {
  const [{ sources, copies, shuffleKey = 0 }] = stretches;
  const firsts = firstIndices(sources);
  const common = {
    total: firsts[sources.length],
    copies,
    shuffleKey,
    starts: stretches.map(({ start }) => start),
    ends: stretches.map(({ end }) => end),
  };
  return {
    deals: sources.map((partition, p) => {
      return { ...common, partition, segments: segments?.[p] ?? [], first: firsts[p] };
    }),
    emptied: stretches.map((stretch) => ({ ...stretch, sources: [], dealtFrom: firsts })),
  };
}

/** A hand for each stretch. */
export function dealRows(deal: Deal): Hand[] {
  const { partition, segments, first, total, copies, starts, ends } = deal;
  const { count } = partition;
  const all = total * copies;
  const placeOf = inversePermutation(deal.shuffleKey, all);
  // Entry `copy`·count + `row` is that copy of that row.
  const places = new Float64Array(count * copies);
  const entries = starts.map((): number[] => []);
  for (let copy = 0, entry = 0; copy < copies; copy++) {
    for (let row = 0; row < count; row++, entry++) {
      let place = placeOf(copy * total + first + row);
      while (place < starts[0]) place += all;
      const stretch = lastAtOrBelow(starts, starts.length, (places[entry] = place));
      if (place < ends[stretch]) entries[stretch].push(entry);
    }
  }
  return entries.map((own) => {
    own.sort((a, b) => places[a] - places[b]);
    const runs = new Runs(own.length);
    for (const entry of own) runs.add(0, entry % count, 1);
    const data = gather([partition], runs);
    if (segments.length === 0) return { data, block: null };
    const state = new ElementState(data.count, data.indices?.offsets);
    own.forEach((entry, to) => entry < count && copyState(state, to, segments, entry));
    return { data, block: state.finish() };
  });
}

/** An emptied stretch with the hands that it was dealt. */
export function withHands(
  stretch: Stretch,
  hands: readonly Hand[],
): { stretch: Stretch; segments: Segment[][] } {
  return {
    stretch: { ...stretch, sources: hands.map(({ data }) => data) },
    segments: hands.map(({ data, block }) =>
      block ? [{ start: 0, end: data.count, skip: 0, block }] : [],
    ),
  };
}
