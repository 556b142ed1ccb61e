// From tokens' topics to the counts that a model holds.
import { joined, withRoom } from '../../linalg/typed-arrays';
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

/** The rows of all the parts, in turn. */
export function stacked(parts: TopicCounts[]): TopicCounts {
  let before = 0;
  const ends = parts.map(({ offsets, topics }) => {
    const moved = offsets.subarray(1).map((offset) => offset + before);
    before += topics.length;
    return moved;
  });
  const all = (name: 'topics' | 'counts'): Int32Array =>
    joined<Int32Array>(
      Int32Array,
      parts.map((part) => part[name]),
    );
  const offsets = joined<Int32Array>(Int32Array, [Int32Array.of(0), ...ends]);
  return { offsets, topics: all('topics'), counts: all('counts') };
}
