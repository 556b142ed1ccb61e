// The sums behind the metrics of a regression. They are plain data, so that partitions can send them.
import { SplashError, show } from '../base/errors';

export interface ErrorSums {
  weight: number;
  squares: number;
  absolute: number;
  /** The labels' mean, and the sum of their squared distances from it. */
  mean: number;
  spread: number;
}

export function noErrors(): ErrorSums {
  return { weight: 0, squares: 0, absolute: 0, mean: 0, spread: 0 };
}

/** `row` is the row's number, for an error message. */
export function addError(
  sums: ErrorSums,
  row: number,
  prediction: number,
  label: number,
  weight: number,
): void {
  if (!Number.isFinite(prediction) || !Number.isFinite(label)) {
    const pair = `${show(prediction)} and ${show(label)}`;
    throw new SplashError(`row ${row} must have two finite numbers, got ${pair}`);
  }
  const delta = weight * (label - sums.mean);
  sums.weight += weight;
  sums.squares += weight * (prediction - label) ** 2;
  sums.absolute += weight * Math.abs(prediction - label);
  // The first label is taken as it is, so that equal labels have a spread of exactly 0.
  sums.mean = sums.weight === weight ? label : sums.mean + delta / sums.weight;
  sums.spread += delta * (label - sums.mean);
}

export function mergeErrors(a: ErrorSums, b: ErrorSums): ErrorSums {
  if (b.weight === 0) return a;
  const delta = b.mean - a.mean;
  const share = b.weight / (a.weight + b.weight);
  return {
    weight: a.weight + b.weight,
    squares: a.squares + b.squares,
    absolute: a.absolute + b.absolute,
    mean: a.mean + delta * share,
    spread: a.spread + (b.spread + delta * delta * a.weight * share),
  };
}

export function rmseOf({ squares, weight }: ErrorSums): number {
  return Math.sqrt(squares / weight);
}

export function r2Of({ squares, spread }: ErrorSums): number {
  return spread > 0 ? 1 - squares / spread : Number(squares === 0);
}
