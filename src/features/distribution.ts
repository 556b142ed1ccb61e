// The weighted values of a column, in order.
import { sumOf } from '../linalg/sum';

/** The part of the weight at each end that does not count in telling what is usual. */
const TAIL_WEIGHT = 0.01;
/** How far usual values reach beyond the rest, over its range. It is not round, so that none lies on the edge. */
const FENCE_WIDTH = 0.5013;

export class Distribution {
  /** The distinct values, ascending, and the weight of each. */
  readonly values: number[] = [];
  readonly weights: number[] = [];
  readonly total: number;

  /** Missing values are left out. */
  constructor(values: ArrayLike<number>, weights: ArrayLike<number>) {
    const totals = new Map<number, number>();
    for (let i = 0; i < values.length; i++) {
      if (!Number.isNaN(values[i]))
        totals.set(values[i], (totals.get(values[i]) ?? 0) + weights[i]);
    }
    for (const value of Float64Array.from(totals.keys()).sort()) {
      this.values.push(value);
      this.weights.push(totals.get(value) as number);
    }
    this.total = sumOf(this.weights);
  }

  quantile(part: number): number {
    let below = 0;
    const at = this.weights.findIndex((weight) => (below += weight) > part * this.total);
    return this.values.at(at) as number;
  }

  /** Without the values that lie far from the rest. */
  usual(): Distribution {
    const { values, weights } = this;
    // However few the values, the most extreme is in the tail.
    const tail = Math.min(0.25, Math.max(TAIL_WEIGHT, 1.5 / this.total));
    const [low, high] = [this.quantile(tail), this.quantile(1 - tail)];
    const reach = FENCE_WIDTH * (high - low) || Infinity;
    const isUsual = (value: number): boolean => value >= low - reach && value <= high + reach;
    if (values.every(isUsual)) return this;
    return new Distribution(
      values.filter(isUsual),
      weights.filter((_, k) => isUsual(values[k])),
    );
  }

  moments(): { mean: number; spread: number } {
    const { values, weights, total } = this;
    const mean = sumOf(values.map((value, k) => value * weights[k])) / total;
    const squares = sumOf(values.map((value, k) => (value - mean) ** 2 * weights[k]));
    return { mean, spread: Math.sqrt(squares / total) };
  }

  /**
   * Values that cut the rest into at most so many intervals of like weight, from the first to the last.
   * A value that many rows share takes one knot, and leaves the others to the rest.
   */
  knots(intervals: number): number[] {
    const { values } = this;
    if (values.length <= intervals + 1) return values;
    const weights = this.weights.map((weight) => Math.min(weight, this.total / intervals));
    const step = sumOf(weights) / intervals;
    let below = 0;
    return values.filter((_, k) => {
      const before = Math.floor(below / step);
      below += weights[k];
      return k === 0 || k === values.length - 1 || Math.floor(below / step) > before;
    });
  }
}
