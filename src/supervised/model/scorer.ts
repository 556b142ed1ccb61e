// The part of a model that belongs to its family: from a row's features to its margins.
import { SplashError } from '../../base/errors';
import type { Label } from '../../core';
import type { Encoding } from '../../features/encoding/encoding';
import { isFinite } from '../../linalg/dense';
import { rowVector, type PackedRows } from '../../linalg/packed-rows';
import type { Vector } from '../../linalg/vector';
import type { Tensor } from '../../model/safetensors';

export interface Scorer {
  /** The number of features. */
  readonly size: number;
  /** The number of margins of a row: one, or one for each class. */
  readonly blocks: number;
  /** Throws for features that it cannot score. */
  marginsOf(x: Vector): number[];
  /** The same for all the rows, one after another, but with NaN where `marginsOf` would throw. */
  marginsOfRows(rows: PackedRows): Float64Array;
  /** Divides a margin among the encoding's columns, or without one among the row's features. */
  explain(block: number, x: Vector, encoding: Encoding | null): MarginParts;
  /** About how much work `explain` is, if that is much more than `marginsOf`. */
  readonly stepsToExplain?: number;
  /** What a model's file holds of it. */
  tensors(): Map<string, Tensor>;
}

/** They add up to the margin. A part is under the number of its column or feature. */
export interface MarginParts {
  base: number;
  parts: Map<number, number>;
}

/** Each row's label and weight, and its margins one row after another. */
export interface Scored {
  labels: Float64Array;
  labelNames: Label[] | undefined;
  weights: Float64Array | null;
  margins: Float64Array;
}

/** Calls `visit` with each row's margins, in an array that it uses again for the next row. A weight of 0 is no row. */
export function forEachScored(
  parts: Scored[],
  visit: (label: Label, margins: number[], weight: number, row: number) => void,
): void {
  for (const { labels, labelNames, weights, margins } of parts) {
    const own = Array.from({ length: margins.length / labels.length }, () => 0.5);
    for (let row = 0; row < labels.length; row++) {
      const weight = weights ? weights[row] : 1;
      if (weight === 0) continue;
      for (let k = 0; k < own.length; k++) own[k] = margins[row * own.length + k];
      visit(labelNames ? labelNames[labels[row]] : labels[row], own, weight, row);
    }
  }
}

export function scoreRows(scorer: Scorer, rows: PackedRows, first: number): Scored {
  const labels = rows.labels ?? new Float64Array(rows.count).fill(NaN);
  const margins = scorer.marginsOfRows(rows);
  if (!isFinite(labels) || !isFinite(margins)) checkRows(scorer, rows, first);
  return { labels, labelNames: rows.labelNames, weights: rows.weights, margins };
}

/** Throws for the first row that counts and cannot be scored. */
function checkRows(scorer: Scorer, rows: PackedRows, first: number): void {
  for (let row = 0; row < rows.count; row++) {
    if (rows.weights?.[row] === 0) continue;
    try {
      if (Number.isNaN(rows.labels?.[row] ?? NaN)) throw new SplashError('it has no label');
      scorer.marginsOf(rowVector(rows, row));
    } catch (error) {
      throw new SplashError(`row ${first + row}: ${(error as Error).message}`);
    }
  }
}
