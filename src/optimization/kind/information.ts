// The score and the Fisher information of a generalised linear model, summed over a partition.
//
// With residuals r = y − μ and their covariance V at a row's margins, the score is Σ w·r ⊗ x and the
// information Σ w·V ⊗ x·xᵀ. Each block of parameters has its intercept first.
import { SplashError, show } from '../../base/errors';
import type { Label } from '../../core';
import { rowVector, type PackedRows } from '../../linalg/packed-rows';
import type { Vector } from '../../linalg/vector';
import { forEachScored, scoreRows } from '../../supervised/model/scorer';
import type { Coefficients } from '../model/coefficients';
import type { Likelihood } from '../model/linear-model';

export interface Question {
  model: Likelihood;
  /** With several classes, a block for each but the first, whose margin is 0. */
  coefficients: Coefficients;
  /** Taken off each row's features, so that a large offset costs no digits. */
  origin: Float64Array;
}

export interface Information {
  weight: number;
  /** Pearson's χ², which for least squares is the sum of the squared residuals. */
  pearson: number;
  score: Float64Array;
  /** A square matrix, of which only the lower triangle is filled. */
  matrix: Float64Array;
}

export function sumInformation(
  { model, coefficients, origin }: Question,
  rows: PackedRows,
  first: number,
): Information {
  const [blocks, width] = [coefficients.intercepts.length, coefficients.size + 1];
  const length = blocks * width;
  const [score, matrix] = [new Float64Array(length), new Float64Array(length * length)];
  const sums = { weight: 0, pearson: 0, score, matrix };
  const x = new ShiftedRow(origin);
  forEachScored([scoreRows(coefficients, rows, first)], (label, margins, weight, row) => {
    const { residuals, covariance, pearson } = momentsOf(model, margins, label, first + row);
    const { count, places, values } = x.read(rowVector(rows, row));
    sums.weight += weight;
    sums.pearson += weight * pearson;
    for (let a = 0; a < blocks; a++) {
      for (let i = 0; i < count; i++) {
        const at = a * width + places[i];
        score[at] += weight * residuals[a] * values[i];
        for (let b = 0; b <= a; b++) {
          const factor = weight * covariance(a, b) * values[i];
          const [start, end] = [at * length + b * width, b < a ? count : i + 1];
          for (let j = 0; j < end; j++) matrix[start + places[j]] += factor * values[j];
        }
      }
    }
  });
  return sums;
}

export function addInformation(sums: Information, part: Information): Information {
  sums.weight += part.weight;
  sums.pearson += part.pearson;
  part.score.forEach((value, i) => (sums.score[i] += value));
  part.matrix.forEach((value, i) => (sums.matrix[i] += value));
  return sums;
}

interface Moments {
  residuals: number[];
  covariance(a: number, b: number): number;
  pearson: number;
}

function momentsOf(model: Likelihood, margins: number[], label: Label, row: number): Moments {
  const truth = model.labels ? model.labels.indexOf(label) : label;
  if (typeof truth !== 'number' || (model.labels && truth < 0))
    throw new SplashError(`row ${row} has the label ${show(label)}, which the model never had`);
  if (model.probabilitiesFrom) {
    const all = model.probabilitiesFrom([0, ...margins]);
    const p = all.slice(1);
    return {
      residuals: p.map((chance, k) => Number(truth === k + 1) - chance),
      covariance: (a, b) => p[a] * (Number(a === b) - p[b]),
      pearson: 1 / all[truth] - 1,
    };
  }
  const mean = model.predictFrom(margins) as number;
  const variance = model.varianceAt?.(mean) ?? 1;
  const pearson = truth === mean ? 0 : (truth - mean) ** 2 / variance;
  return { residuals: [truth - mean], covariance: () => variance, pearson };
}

/** A 1 for the intercept, and the features less the origin, without the zeros. */
class ShiftedRow {
  count = 0;
  readonly places: Int32Array;
  readonly values: Float64Array;
  private readonly dense: Float64Array;

  constructor(private readonly origin: Float64Array) {
    this.places = new Int32Array(origin.length + 1);
    this.values = new Float64Array(origin.length + 1).fill(1);
    this.dense = new Float64Array(origin.length);
  }

  read(x: Vector): this {
    const { origin, dense } = this;
    dense.fill(0);
    x.forEachActive((j, value) => (dense[j] = value));
    this.count = 1;
    for (let j = 0; j < origin.length; j++) {
      if (dense[j] === origin[j]) continue;
      this.places[this.count] = j + 1;
      this.values[this.count++] = dense[j] - origin[j];
    }
    return this;
  }
}
