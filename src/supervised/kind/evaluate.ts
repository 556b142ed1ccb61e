// A model's metrics, as sums over partitions, so that no row comes to the calling thread.
import { toDataset, withContext, type Label } from '../../core';
import { BinaryClassificationMetrics } from '../../evaluation/binary-classification-metrics';
import { addError, mergeErrors, noErrors, r2Of, rmseOf } from '../../evaluation/error-sums';
import type { ErrorSums } from '../../evaluation/error-sums';
import { logLossOf } from '../../evaluation/multiclass-metrics';
import { countScores, mergeScores, thinScores } from '../../evaluation/score-counts';
import type { ScoreCounts } from '../../evaluation/score-counts';
import { checkTotalWeight } from '../../evaluation/rows';
import type { PackedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';
import { withRoom } from '../../linalg/typed-arrays';
import type { ClassificationEvaluation, Classifier } from '../model/classifier';
import type { RegressionEvaluation } from '../model/regressor';
import { forEachScored, scoreRows } from '../model/scorer';
import type { Data, SupervisedModel } from '../model/supervised-model';
import { vectorsOf } from './predict-all';

/** The rows of one partition with one label. Which class that is, only all the labels together tell. */
interface LabelSums {
  weight: number;
  /** For each class: the weight that is predicted as it, and the loss if it is the true one. */
  predicted: number[];
  logLoss: number[];
  /** For two classes: the margins. */
  scores: ScoreCounts;
}

type OpenSums = Omit<LabelSums, 'scores'> & {
  scores: Float64Array;
  count: number;
  weights: number[];
};

export interface ClassifierSums {
  /** For each class: the weight of its rows, of those that are predicted as it, and of those that are both. */
  actual: number[];
  predicted: number[];
  right: number[];
  logLoss: number;
  /** For two classes: the negative one's scores, and the positive one's. */
  scores: ScoreCounts[];
  unseen: Map<Label, number>;
}

export async function classifierMetrics(
  model: Classifier,
  data: Data,
): Promise<ClassificationEvaluation> {
  return evaluationOf(model, await classifierSums(model, data));
}

export function evaluationOf(model: Classifier, sums: ClassifierSums): ClassificationEvaluation {
  const { unseen } = sums;
  const [negatives, positives] = sums.scores;
  const hasBoth = negatives.scores.length > 0 && positives.scores.length > 0;
  const known = sumOf(sums.actual);
  const curves = hasBoth && BinaryClassificationMetrics.of(negatives, positives);
  return {
    ...(curves && { auc: curves.areaUnderROC() }),
    accuracy: sumOf(sums.right) / (known + sumOf(unseen.values())),
    ...(model.hasProbabilities && { logLoss: sums.logLoss / known }),
    ...(model.numClasses === 2 && {
      precision: sums.right[1] / sums.predicted[1] || 0,
      recall: sums.right[1] / sums.actual[1] || 0,
    }),
    ...(curves && { areaUnderPR: curves.areaUnderPR() }),
    ...(unseen.size > 0 && { unseenLabels: Object.fromEntries(unseen) }),
  };
}

export async function classifierSums(model: Classifier, data: Data): Promise<ClassifierSums> {
  const vectors = toDataset(await vectorsOf(model, data));
  // 2¹⁷ of a class's scores from each partition leave the AUC within 1e-5.
  const most = vectors.engine.limits.resultLength;
  const byLabel = await vectors.summarizeRows(withContext({ model, most }, sumByLabel));
  const parts = byLabel.flatMap((sums) => [...sums]);
  checkTotalWeight(parts.length);
  const classOf = model.classesOf(new Set(parts.map(([label]) => label)));
  const sides: ScoreCounts[][] = [[], []];
  const unseen = new Map<Label, number>();
  const [actual, predicted, right] = [0, 0, 0].map(() => model.labels.map(() => 0));
  let logLoss = 0;
  for (const [label, sums] of parts) {
    sums.predicted.forEach((weight, k) => (predicted[k] += weight));
    const truth = classOf.get(label);
    if (truth === undefined) {
      unseen.set(label, (unseen.get(label) ?? 0) + sums.weight);
      continue;
    }
    actual[truth] += sums.weight;
    right[truth] += sums.predicted[truth];
    logLoss += sums.logLoss[truth];
    sides[Number(truth === 1)].push(sums.scores);
  }
  return { actual, predicted, right, logLoss, scores: sides.map(mergeScores), unseen };
}

export function sumByLabel(
  { model, most }: { model: Classifier; most: number },
  rows: PackedRows,
  first: number,
): Map<Label, LabelSums> {
  const zeros = (): number[] => Array.from(model.labels, () => 0);
  const open = new Map<Label, OpenSums>();
  forEachScored([scoreRows(model.scorer, rows, first)], (label, margins, weight) => {
    let sums = open.get(label);
    if (!sums) {
      // Room for all rows, of which only what is written takes memory.
      sums = {
        weight: 0,
        predicted: zeros(),
        logLoss: zeros(),
        scores: new Float64Array(margins.length === 1 && open.size < 2 ? rows.count : 0),
        count: 0,
        weights: [],
      };
      open.set(label, sums);
    }
    sums.weight += weight;
    sums.predicted[model.classFrom(margins)] += weight;
    if (margins.length === 1) {
      sums.scores = withRoom(sums.scores, sums.count + 1);
      sums.scores[sums.count++] = margins[0];
      if (rows.weights) sums.weights.push(weight);
    }
    if (!model.hasProbabilities) return;
    const chances = model.probabilitiesFrom(margins);
    for (let k = 0; k < chances.length; k++) sums.logLoss[k] += weight * logLossOf(chances[k]);
  });
  return new Map(
    Array.from(open, ([label, { scores, count, weights, ...sums }]) => [
      label,
      { ...sums, scores: thinScores(countScores(scores.subarray(0, count), weights), most) },
    ]),
  );
}

/** The weight of each label's rows. */
export async function labelWeights(model: Classifier, data: Data): Promise<Map<Label, number>> {
  const totals = new Map<Label, number>();
  for (const part of await toDataset(await vectorsOf(model, data)).summarizeRows(weighLabels)) {
    for (const [label, weight] of part) totals.set(label, (totals.get(label) ?? 0) + weight);
  }
  return totals;
}

export function weighLabels({ count, labels, labelNames, weights }: PackedRows): [Label, number][] {
  const totals = new Map<number, { weight: number }>();
  for (let row = 0; labels && row < count; row++) {
    const weight = weights ? weights[row] : 1;
    const total = totals.get(labels[row]);
    if (total) total.weight += weight;
    else if (weight > 0) totals.set(labels[row], { weight });
  }
  return Array.from(totals, ([label, { weight }]) => [labelNames?.[label] ?? label, weight]);
}

export async function regressionMetrics(
  model: SupervisedModel,
  data: Data,
): Promise<RegressionEvaluation> {
  const vectors = toDataset(await vectorsOf(model, data));
  const parts = await vectors.summarizeRows(withContext(model, sumErrors));
  const sums = parts.reduce(mergeErrors, noErrors());
  checkTotalWeight(sums.weight);
  return { rmse: rmseOf(sums), r2: r2Of(sums) };
}

export function sumErrors(model: SupervisedModel, rows: PackedRows, first: number): ErrorSums {
  const sums = noErrors();
  forEachScored([scoreRows(model.scorer, rows, first)], (label, margins, weight, row) => {
    addError(sums, first + row, model.predictFrom(margins) as number, label as number, weight);
  });
  return sums;
}
