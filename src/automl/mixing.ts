// What each mix of two models' margins scores on held-out rows.
import type { Dataset } from '../core';
import { sumOf } from '../linalg/sum';
import { logistic } from '../loss/logistic';
import { softmax } from '../loss/softmax';
import { scoreAll } from '../supervised/kind/predict-all';
import { Classifier } from '../supervised/model/classifier';
import { forEachScored } from '../supervised/model/scorer';
import type { SupervisedModel } from '../supervised/model/supervised-model';
import type { BlendLink } from './linear-part';

const TENTHS = [10, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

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
    if ((await held[fold].count()) === 0) continue;
    forEachScored(await scoreAll(model, held[fold]), (label, margins, weight) => {
      const number = model instanceof Classifier ? model.labels.indexOf(label) : (label as number);
      judged.labels.push(number);
      judged.weights.push(weight * (factors?.[number] ?? 1));
      for (const margin of margins) judged.margins.push(margin);
    });
  }
  return judged;
}

/** `a` has this share of the margins, and `b` the rest. */
export function mix(a: Judged, b: Judged, share: number): Judged {
  return {
    ...a,
    margins: a.margins.map((margin, at) => share * margin + (1 - share) * b.margins[at]),
  };
}

/** The log loss, or else the RMSE. */
export function lossOf({ labels, weights, margins }: Judged, link: BlendLink): number {
  const own = new Float64Array(margins.length / labels.length || 1);
  const { length } = own;
  let sum = 0;
  labels.forEach((label, row) => {
    for (let k = 0; k < length; k++) own[k] = margins[row * length + k];
    if (link === 'logit')
      sum += weights[row] * (length === 1 ? logistic : softmax).at(own, length, label);
    else sum += weights[row] * ((link === 'log' ? Math.exp(own[0]) : own[0]) - label) ** 2;
  });
  const mean = sum / (sumOf(weights) || 1);
  return link === 'logit' ? mean : Math.sqrt(mean);
}

/** The share for `a`, in tenths, that has the least loss. Of equals, one that needs only one of the two. */
export function bestShare(a: Judged, b: Judged, link: BlendLink): number {
  const losses = TENTHS.map((tenths) => lossOf(mix(a, b, tenths / 10), link));
  return TENTHS[losses.reduce((best, loss, s) => (loss < losses[best] ? s : best), 0)] / 10;
}
