// The rows on which the parts of a blend are compared, and what each mix of them scores there.
import { uniformAt } from '../base/random';
import { withContext, type Dataset } from '../core';
import { Runs, gatherRows } from '../linalg/gather';
import type { PackedRows } from '../linalg/packed-rows';
import { sumOf } from '../linalg/sum';
import { logistic } from '../loss/logistic';
import { softmax } from '../loss/softmax';
import { scoreAll } from '../supervised/kind/predict-all';
import { Classifier } from '../supervised/model/classifier';
import { forEachScored } from '../supervised/model/scorer';
import type { SupervisedModel } from '../supervised/model/supervised-model';
import { foldOfRow, type RowFolds } from '../supervised/training/folds';
import type { BlendLink } from './linear-part';

/** So many held-out rows are enough to choose one number by. */
const MAX_COMPARED_ROWS = 50_000;

const TENTHS = [10, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

interface Picking {
  folds: RowFolds;
  fold: number;
  hasClasses: boolean;
  /** The part of the fold's rows to take; null for the rows of the other folds. */
  rate: number | null;
}

/** Each used fold's training rows and held-out rows. */
export function splitsOf(
  data: Dataset<unknown>,
  rows: number,
  folds: RowFolds,
  hasClasses: boolean,
): Dataset<never>[][] {
  return Array.from({ length: folds.used }, (_, fold) =>
    [null, (MAX_COMPARED_ROWS * folds.parts) / rows].map((rate) =>
      data.mapRows<never>(withContext({ folds, fold, hasClasses, rate }, pickRows), 0),
    ),
  );
}

/** The first row of each class is never held out, so that every model knows all classes. */
export function pickRows(
  { folds, fold, hasClasses, rate }: Picking,
  rows: PackedRows,
  first: number,
): PackedRows {
  const { count, labels, values } = rows;
  const runs = new Runs(Math.ceil(count / 2));
  const met = new Set<number>();
  for (let row = 0; row < count; row++) {
    const isNew =
      hasClasses &&
      met.size < met.add(labels ? labels[row] : values.data[values.offsets[row]]).size;
    const isHeld = !isNew && foldOfRow(folds, first + row) === fold;
    if (rate === null ? !isHeld : isHeld && uniformAt(~folds.key, first + row) < rate)
      runs.add(0, row, 1);
  }
  return { ...rows, ...gatherRows([rows], runs) };
}

/** Held-out rows' labels, as numbers, and weights, and a model's margins for them. */
export interface Judged {
  labels: number[];
  weights: number[];
  margins: number[];
}

/** Each model is judged on its own rows. `factors` multiplies the weights of each class. */
export async function judge(
  models: SupervisedModel[],
  held: Dataset<never>[],
  factors: number[] | null,
): Promise<Judged> {
  const judged: Judged = { labels: [], weights: [], margins: [] };
  for (const [fold, model] of models.entries()) {
    if ((await held[fold].cache().count()) === 0) continue;
    forEachScored(await scoreAll(model, held[fold]), (label, margins, weight) => {
      const number = model instanceof Classifier ? model.labels.indexOf(label) : (label as number);
      judged.labels.push(number);
      judged.weights.push(weight * (factors?.[number] ?? 1));
      for (const margin of margins) judged.margins.push(margin);
    });
  }
  return judged;
}

/** The log loss, or else the RMSE, where `a` has this share of the margins and `b` the rest. */
export function lossOfMix(a: Judged, b: Judged, share: number, link: BlendLink): number {
  const { labels, weights } = a;
  const mixed = new Float64Array(a.margins.length / labels.length || 1);
  const { length } = mixed;
  let sum = 0;
  labels.forEach((label, row) => {
    for (let k = 0, at = row * length; k < length; k++, at++)
      mixed[k] = share * a.margins[at] + (1 - share) * b.margins[at];
    if (link === 'logit')
      sum += weights[row] * (length === 1 ? logistic : softmax).at(mixed, length, label);
    else sum += weights[row] * ((link === 'log' ? Math.exp(mixed[0]) : mixed[0]) - label) ** 2;
  });
  const mean = sum / (sumOf(weights) || 1);
  return link === 'logit' ? mean : Math.sqrt(mean);
}

/** The share for `a`, in tenths, that has the least loss. Of equals, one that needs only one of the two. */
export function bestShare(a: Judged, b: Judged, link: BlendLink): number {
  const losses = TENTHS.map((tenths) => lossOfMix(a, b, tenths / 10, link));
  return TENTHS[losses.reduce((best, loss, s) => (loss < losses[best] ? s : best), 0)] / 10;
}
