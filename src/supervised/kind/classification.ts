// How a classifier is judged and shown.
import type { Label } from '../../core';
import { BinaryClassificationMetrics } from '../../evaluation/binary-classification-metrics';
import { MulticlassMetrics } from '../../evaluation/multiclass-metrics';
import type { TrainingData } from '../../features/encode-table';
import { sumOf } from '../../linalg/sum';
import type { Kind } from '../../model/kind';
import { rounded, type Metrics, type Scrutiny, type Section } from '../../model/presentation';
import type { Classifier } from '../model/classifier';
import { forEachScored } from '../model/scorer';
import { classIntervals } from '../trust/margins-of-error';
import { classThatMatters, rareClassOf } from '../trust/rare-class';
import { classifierSums, evaluationOf, labelWeights, type ClassifierSums } from './evaluate';
import type { SupervisedFlags } from './flags';
import { scoreAll } from './predict-all';
import { tellOfUnseenLabels } from './unseen';

const MAX_SHOWN_CLASSES = 30;
const CALIBRATION_BINS = 10;

export const CLASSIFICATION: Pick<
  Kind<Classifier, TrainingData, SupervisedFlags>,
  'adjust' | 'evaluate' | 'scrutinize' | 'baseline' | 'sections'
> = {
  adjust(model, { threshold }) {
    if (threshold !== undefined) model.setThreshold(threshold);
  },

  evaluate: async (model, data, flags) => (await scrutinize(model, data, flags)).metrics,
  scrutinize,

  async baseline(model, data) {
    const totals = await labelWeights(model, data);
    const all = sumOf(totals.values());
    const parts = [...totals.values()].map((total) => total / all);
    const logLoss = sumOf(parts.map((part) => -part * Math.log(part)));
    return {
      name: 'commonest class',
      metrics: { auc: 0.5, accuracy: parts.reduce((a, b) => Math.max(a, b)), logLoss },
    };
  },

  async sections(model, data) {
    const rows = await judgedRows(model, data);
    const known = rows.filter(({ truth }) => truth >= 0);
    const hasCurves = model.numClasses === 2 && known.some(({ truth }) => truth !== known[0].truth);
    const outcomes = rows.map(({ label, truth, predicted, weight }) => [
      model.labels[predicted],
      model.labels[truth] ?? label,
      weight,
    ]);
    const scores = known.map(({ score, truth, weight }) => [score, truth, weight]);
    return [
      ...(hasCurves ? curves(new BinaryClassificationMetrics(scores)) : []),
      ...(model.hasProbabilities ? [calibration(model, known)] : []),
      confusion(new MulticlassMetrics(outcomes)),
    ];
  },
};

async function scrutinize(
  model: Classifier,
  data: TrainingData,
  flags?: SupervisedFlags,
): Promise<Scrutiny> {
  const sums = await classifierSums(model, data);
  const { unseenLabels, ...metrics } = evaluationOf(model, sums);
  if (flags && unseenLabels) tellOfUnseenLabels(flags, unseenLabels);
  const shown = shownMetrics(model, sums, metrics);
  return {
    metrics: flags?.json ? metrics : shown,
    intervals: () => classIntervals(model, data, shown),
    ...rareClassOf(model, sums),
  };
}

/** With precision and recall under their class: the positive one and any that matters more, or the mean of all. */
function shownMetrics({ labels }: Classifier, sums: ClassifierSums, all: Metrics): Metrics {
  const metrics = Object.fromEntries(
    Object.entries(all).filter(([name]) => !/^(precision|recall)$/.test(name)),
  );
  const present = [...labels.keys()].filter((k) => sums.actual[k] > 0);
  for (const judged of labels.length === 2 ? [[1], [classThatMatters(sums)]] : [present]) {
    const mean = (totals: number[]): number =>
      sumOf(judged.map((k) => sums.right[k] / totals[k] || 0)) / judged.length;
    const of = labels.length === 2 ? labels[judged[0]] : 'mean of classes';
    metrics[`precision (${of})`] = mean(sums.predicted);
    metrics[`recall (${of})`] = mean(sums.actual);
  }
  return metrics;
}

interface JudgedRow {
  label: Label;
  /** Class numbers. A label that training never met has −1. */
  truth: number;
  predicted: number;
  weight: number;
  score: number;
  /** The probability of the positive one of two classes, or of the predicted one of more. */
  chance: number;
}

async function judgedRows(model: Classifier, data: TrainingData): Promise<JudgedRow[]> {
  const rows: JudgedRow[] = [];
  forEachScored(await scoreAll(model, data), (label, margins, weight) => {
    const predicted = model.classFrom(margins);
    const chance = model.hasProbabilities
      ? model.probabilitiesFrom(margins)[model.numClasses > 2 ? predicted : 1]
      : NaN;
    const score = margins.length === 1 ? margins[0] : margins[1] - margins[0];
    rows.push({ label, truth: -1, predicted, weight, score, chance });
  });
  const classOf = model.classesOf(new Set(rows.map(({ label }) => label)));
  for (const row of rows) row.truth = classOf.get(row.label) ?? -1;
  return rows;
}

function calibration({ labels }: Classifier, rows: JudgedRow[]): Section {
  const outcomes = rows.map(({ chance, truth, predicted, weight }) => [
    chance,
    Number(truth === (labels.length > 2 ? predicted : 1)),
    weight,
  ]);
  const event = labels.length > 2 ? 'the predicted class' : `${labels[1]}`;
  const points = binnedMeans(outcomes, CALIBRATION_BINS);
  return {
    title: 'Calibration',
    note: `The rows in tenths, by their probability of ${event}. Honest probabilities lie on the dashed line.`,
    figure: {
      chart: { x: 'probability', y: 'observed part', points, style: 'unit', hasDiagonal: true },
    },
  };
}

function curves(metrics: BinaryClassificationMetrics): Section[] {
  const curve = (
    title: string,
    area: number,
    x: string,
    y: string,
    points: number[][],
  ): Section => ({
    title,
    note: `The area is ${rounded(area)}.`,
    figure: { chart: { x, y, points, style: 'unit' } },
  });
  return [
    curve(
      'ROC curve',
      metrics.areaUnderROC(),
      'false positive rate',
      'true positive rate',
      metrics.roc(),
    ),
    curve('Precision and recall', metrics.areaUnderPR(), 'recall', 'precision', metrics.pr()),
  ];
}

function confusion({ labels, confusionMatrix }: MulticlassMetrics): Section {
  const shown = labels.slice(0, MAX_SHOWN_CLASSES);
  const rows = shown.map((label, k) => [
    label,
    ...shown.map((_, j) => {
      const count = Number(confusionMatrix.get(k, j).toFixed(2));
      return j === k ? { bold: count } : count;
    }),
  ]);
  const note = `A row for each true class, a column for each prediction${labels.length > shown.length ? `; the first ${shown.length} of ${labels.length}` : ''}.`;
  const figure = { header: ['', ...shown], rows };
  return { title: 'Confusion matrix', note, figure, isWide: shown.length > 8 };
}

/** The mean `[x, y]` in bins of equal weight, of points `[x, y, weight]`. No bin ends between equal x. */
function binnedMeans(points: number[][], bins: number): number[][] {
  const sorted = points.toSorted((a, b) => a[0] - b[0]);
  const step = sumOf(sorted.map(([, , weight]) => weight)) / bins;
  const means: number[][] = [];
  let [xs, ys, own, all] = [0, 0, 0, 0];
  sorted.forEach(([x, y, weight], i) => {
    [xs, ys, own, all] = [xs + weight * x, ys + weight * y, own + weight, all + weight];
    const isFull = Math.floor(all / step) > Math.floor((all - own) / step);
    if (i < sorted.length - 1 && (!isFull || sorted[i + 1][0] === x)) return;
    means.push([xs / own, ys / own]);
    xs = ys = own = 0;
  });
  return means;
}
