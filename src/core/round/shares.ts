// Which rows each logical thread gets.

/** Rows `start` to `end` of a partition. */
export interface Range {
  partition: number;
  start: number;
  end: number;
}

export interface Share {
  ranges: Range[];
  /** The partitions whose unmerged changes it brings to the merge. */
  owned: number[];
  /** The partition that keeps what `dontSync` holds back. */
  first: number;
}

/** Guards against a sum of fractions that falls a rounding error short of a row. */
const ROUNDING_SLACK = 1e-7;

/** How far through a pass the next round starts, from 0 to 1. */
export function advance(phase: number, fraction: number): number {
  if (fraction === 1) return phase;
  const next = phase + fraction;
  return next > 1 - 1e-12 ? Math.max(0, next - 1) : next;
}

/** Each partition's next `fraction` of rows, going round at its end. */
export function dueRanges(counts: readonly number[], phase: number, fraction: number): Range[][] {
  const next = advance(phase, fraction);
  const wraps = phase + fraction > 1 - 1e-12;
  return counts.map((count, partition) => {
    const [start, end] = [phase, next].map((at) => Math.floor(at * count + ROUNDING_SLACK));
    const bounds = wraps
      ? [
          [start, count],
          [0, Math.min(start, end)],
        ]
      : [[start, end]];
    return bounds.flatMap(([from, to]) => (from < to ? { partition, start: from, end: to } : []));
  });
}

/** Up to one thread a partition, each takes whole partitions; beyond that, partitions are cut. */
export function sharesOf(due: readonly Range[][], threads: number): Share[] {
  const partitions = due.length;
  if (threads <= partitions) {
    return Array.from({ length: threads }, (_, t) => {
      const [first, end] = [t, t + 1].map((i) => Math.floor((i * partitions) / threads));
      const owned = Array.from({ length: end - first }, (_, i) => first + i);
      return { ranges: due.slice(first, end).flat(), owned, first };
    });
  }
  return due.flatMap((ranges, p) => {
    const [from, to] = [p, p + 1].map((i) => Math.floor((i * threads) / partitions));
    const edge = (part: number): number => Math.floor((rowsIn(ranges) * part) / (to - from));
    return Array.from({ length: to - from }, (_, part) => ({
      ranges: cut(ranges, edge(part), edge(part + 1)),
      owned: part === 0 ? [p] : [],
      first: p,
    }));
  });
}

export function rowsIn(ranges: readonly Range[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** Places `from` to `to` of the ranges laid end to end. */
export function cut(ranges: readonly Range[], from: number, to: number): Range[] {
  let before = 0;
  return ranges.flatMap((range) => {
    const start = range.start + Math.max(0, from - before);
    const end = Math.min(range.end, range.start + to - before);
    before += range.end - range.start;
    return start < end ? { ...range, start, end } : [];
  });
}
