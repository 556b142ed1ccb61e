// How much of the label one column explains, with no model: sort the rows by it, and see how much neighbours' labels
// differ, beside any two rows' (von Neumann's ratio, or a variogram). Numbers count by their ranks.
import { Random } from '../../base/random';
import { sumOf } from '../../linalg/sum';

export class Likeness {
  /** The rows in a random order, which ties then keep. A file may be sorted by its label. */
  private readonly order: Int32Array;
  private readonly labels: Float64Array;
  /** The mean difference between any two rows. */
  private readonly usual: number;

  constructor(
    labels: Float64Array,
    private readonly areClasses: boolean,
  ) {
    const count = labels.length;
    this.order = Int32Array.from(labels.keys());
    new Random(0).shuffle(this.order, count, count);
    const counts = new Map<number, number>();
    for (const label of labels.toSorted()) counts.set(label, (counts.get(label) ?? 0) + 1);
    let below = 0;
    const ranks = new Map(Array.from(counts, ([label, own]) => [label, (below += own) - own / 2]));
    this.labels = labels.map((label) => (ranks.get(label) as number) / count);
    this.usual = areClasses
      ? 1 - sumOf([...counts.values()].map((own) => (own / count) ** 2))
      : (2 * sumOf(this.labels.map((rank) => (rank - 0.5) ** 2))) / count;
  }

  /** The rows that have a value, in its order. */
  sortedBy(values: Float64Array): Int32Array {
    return this.order
      .filter((row) => !Number.isNaN(values[row]))
      .sort((a, b) => values[a] - values[b]);
  }

  /**
   * From 0, if rows `lag` apart in that order are no more alike than any two, up to 1 if their labels are the same.
   * Only pairs that `counts` are looked at. `error` is about its standard error.
   */
  explained(
    sorted: Int32Array,
    lag: number,
    counts?: (a: number, b: number) => boolean,
  ): { part: number; error: number } {
    const { labels } = this;
    let [sum, pairs] = [0, 0];
    for (let k = lag; k < sorted.length; k++) {
      const [a, b] = [sorted[k - lag], sorted[k]];
      if (counts?.(a, b) === false) continue;
      sum += this.areClasses ? Number(labels[a] !== labels[b]) : (labels[a] - labels[b]) ** 2;
      pairs++;
    }
    const evidence = this.areClasses ? pairs * this.usual : pairs;
    return { part: 1 - sum / pairs / this.usual || 0, error: 1 / Math.sqrt(evidence) };
  }
}
