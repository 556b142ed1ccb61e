// From tokens' topics to the counts that a model holds.
import { withRoom } from '../../linalg/typed-arrays';
import type { TopicCounts } from '../model/topic-counts';

/** The counts in each run of assignments, where run `r` is from `offsets[r]` up to `offsets[r + 1]`. */
export function countRuns(
  offsets: ArrayLike<number>,
  assignments: Uint16Array,
  K: number,
): TopicCounts {
  const starts = new Int32Array(offsets.length);
  const [tally, met] = [new Int32Array(K), new Int32Array(K)];
  let [topics, counts] = [new Int32Array(1024), new Int32Array(1024)];
  for (let row = 0, used = 0; row + 1 < offsets.length; starts[++row] = used) {
    let found = 0;
    for (let token = offsets[row]; token < offsets[row + 1]; token++) {
      if (tally[assignments[token]]++ === 0) met[found++] = assignments[token];
    }
    topics = withRoom(topics, used + found);
    counts = withRoom(counts, used + found);
    for (let j = 0; j < found; j++) {
      counts[used] = tally[(topics[used] = met[j])];
      tally[topics[used++]] = 0;
    }
  }
  const used = starts[starts.length - 1];
  return { offsets: starts, topics: topics.slice(0, used), counts: counts.slice(0, used) };
}

/** The counts of rows that each list a topic and its count, in turn. */
export function countsOfPairs(parts: { count: number; at(row: number): number[] }[]): TopicCounts {
  const offsets = new Int32Array(parts.reduce((sum, { count }) => sum + count, 1));
  let [topics, counts] = [new Int32Array(1024), new Int32Array(1024)];
  let [rows, used] = [0, 0];
  for (const { count, at } of parts) {
    for (let row = 0; row < count; row++, offsets[++rows] = used) {
      const pairs = at(row);
      topics = withRoom(topics, used + pairs.length / 2);
      counts = withRoom(counts, used + pairs.length / 2);
      for (let j = 0; j < pairs.length; j += 2, used++)
        [topics[used], counts[used]] = [pairs[j], pairs[j + 1]];
    }
  }
  return { offsets, topics: topics.slice(0, used), counts: counts.slice(0, used) };
}

/** The counts of a table of `rows` × `K`. */
export function countsInTable(
  rows: number,
  K: number,
  countAt: (row: number, k: number) => number,
): TopicCounts {
  const offsets = new Int32Array(rows + 1);
  let [topics, counts] = [new Int32Array(1024), new Int32Array(1024)];
  for (let row = 0, used = 0; row < rows; offsets[++row] = used) {
    topics = withRoom(topics, used + K);
    counts = withRoom(counts, used + K);
    for (let k = 0; k < K; k++) if ((counts[used] = countAt(row, k)) > 0) topics[used++] = k;
  }
  return {
    offsets,
    topics: topics.slice(0, offsets[rows]),
    counts: counts.slice(0, offsets[rows]),
  };
}

export function stacked(above: TopicCounts, below: TopicCounts): TopicCounts {
  const joined = (a: Int32Array, b: Int32Array): Int32Array => {
    const both = new Int32Array(a.length + b.length);
    both.set(a);
    both.set(b, a.length);
    return both;
  };
  const moved = below.offsets.subarray(1).map((offset) => offset + above.topics.length);
  return {
    offsets: joined(above.offsets, moved),
    topics: joined(above.topics, below.topics),
    counts: joined(above.counts, below.counts),
  };
}
