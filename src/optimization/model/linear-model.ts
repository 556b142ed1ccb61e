import type { Label } from '../../core';
import type { Matrix } from '../../linalg/matrix';
import type { Vector } from '../../linalg/vector';
import { BulkMethods } from '../../model/bulk';
import type { Data, SupervisedModel } from '../../supervised/model/supervised-model';
import type { Coefficients } from './coefficients';

/** A model that predicts from weighted sums of the features. */
export interface LinearModel<Prediction extends Label> extends SupervisedModel<Prediction> {
  /** @internal */
  readonly scorer: Coefficients;
  /** The weights. With more than two classes, a block for each class, one after another. */
  readonly weights: Vector;
  /** The weights, with a row for each block. */
  readonly coefficientMatrix: Matrix;
  /** The intercept. With more than two classes this throws: read `intercepts`. */
  readonly intercept: number;
  /** The intercept of each block. */
  readonly intercepts: number[];
}

/** A line of a model's `summary`. The figures are NaN for a feature that earlier ones determine. */
export interface Estimate {
  /** The feature's name, or `(intercept)`. */
  name: string;
  /** With more than two classes: the one that this line compares with the first. */
  label?: Label;
  /** The weight. For a category, its difference from that of the column's first category. */
  estimate: number;
  /** The estimate's standard deviation over samples like this one. */
  standardError: number;
  /** The chance of an estimate as far from 0, if the true weight were 0. */
  pValue: number;
}

/** A model of the labels' distribution: of classes, or of numbers, which are normal unless `varianceAt` is given. */
export interface Likelihood extends LinearModel<Label> {
  labels?: readonly Label[];
  probabilitiesFrom?(margins: number[]): number[];
  varianceAt?(mean: number): number;
}

export const LINEAR_BULK = new BulkMethods<{
  estimatesOf(model: Likelihood, data: Data): Promise<Estimate[]>;
}>();
