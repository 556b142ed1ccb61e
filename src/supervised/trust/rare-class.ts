// What a model of two classes does for the rarer one, and what other thresholds would.
import { show } from '../../base/errors';
import type { ScoreCounts } from '../../evaluation/score-counts';
import { sumOf } from '../../linalg/sum';
import type { Scrutiny } from '../../model/presentation';
import type { ClassifierSums } from '../kind/evaluate';
import type { Classifier } from '../model/classifier';

/** The positive class is the common one if it has this part of the rows. */
const COMMON_PART = 2 / 3;
/** A threshold is shown that catches about each of these parts. */
const RECALLS = [0.25, 0.5, 0.75, 0.9];

/** The class whose precision and recall matter: the positive one, unless it is the common one. */
export function classThatMatters({ actual }: ClassifierSums): number {
  return Number(actual[0] === 0 || actual[1] < COMMON_PART * sumOf(actual));
}

export function rareClassOf(model: Classifier, sums: ClassifierSums): Omit<Scrutiny, 'metrics'> {
  const { actual, predicted, right } = sums;
  const present = [...actual.keys()].filter((k) => actual[k] > 0);
  const rare = present.reduce((a, b) => (actual[b] < actual[a] ? b : a), present[0] ?? 0);
  const [label, count] = [model.labels[rare], countOf(actual[rare])];
  const rareClass = {
    label,
    count,
    precision: right[rare] / predicted[rare] || 0,
    recall: right[rare] / actual[rare] || 0,
  };
  const notes = [
    `The ${model.numClasses > 2 ? 'rarest' : 'rarer'} class, ${show(label)}, has ${count} of the ${countOf(sumOf(actual))} rows.`,
  ];
  if (model.scorer.blocks > 1 || present.length < 2)
    return { notes, listings: [], facts: { rareClass } };

  const k = classThatMatters(sums);
  if (k === 0)
    notes.push(
      `The positive class, ${show(model.labels[1])}, is the common one, so the precision and recall of ${show(label)} are shown too. To make thresholds and reasons speak of it, name it in the option positive.`,
    );
  const thresholds = thresholdsOf(model, sums.scores, k);
  if (right[k] === 0)
    notes.push(
      `At its threshold the model catches no ${show(model.labels[k])} row; see what another would do.`,
    );
  const rows = thresholds.map(({ threshold, caught, falseAlarms, precision, recall }) => [
    `${threshold}`,
    `${caught}`,
    `${falseAlarms}`,
    precision,
    recall,
  ]);
  const header = ['threshold', `${model.labels[k]} caught`, 'false alarms', 'precision', 'recall'];
  const title = `Thresholds on the ${model.hasProbabilities ? 'probability of' : 'margin for'} ${model.labels[1]}`;
  return {
    notes,
    listings: [{ title, rows: [header, ...rows] }],
    facts: { rareClass, thresholds },
  };
}

function countOf(weight: number): number {
  return Number(weight.toFixed(2));
}

/** `scores` are each class's margins. A row is positive if its score is above the threshold. */
function thresholdsOf(
  model: Classifier,
  scores: ScoreCounts[],
  k: number,
): Record<'threshold' | 'caught' | 'falseAlarms' | 'precision' | 'recall', number>[] {
  const scoreOf = (margin: number): number =>
    model.hasProbabilities ? model.probabilitiesFrom([margin])[1] : margin;
  const short = (score: number): number =>
    model.hasProbabilities && score > 0.5
      ? Number((1 - Number((1 - score).toPrecision(2))).toFixed(15))
      : Number(score.toPrecision(2));
  const { scores: margins, weights } = scores[k];
  const total = sumOf(weights);
  const wanted = RECALLS.map((recall) => {
    let below = 0;
    const at = weights.findIndex(
      (weight) => (below += weight) >= (k === 1 ? 1 - recall : recall) * total,
    );
    return short(scoreOf(margins[at]));
  });
  const flagged = ({ scores, weights }: ScoreCounts, threshold: number): number => {
    // The scores ascend, so a bisection finds the first above the threshold.
    let [low, high] = [0, scores.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (scoreOf(scores[middle]) > threshold) high = middle;
      else low = middle + 1;
    }
    return sumOf(k === 1 ? weights.subarray(low) : weights.subarray(0, low));
  };
  return [...new Set([model.threshold ?? scoreOf(0), ...wanted])]
    .sort((a, b) => (k === 1 ? b - a : a - b))
    .map((threshold) => {
      const [caught, falseAlarms] = [
        flagged(scores[k], threshold),
        flagged(scores[1 - k], threshold),
      ];
      return {
        threshold,
        caught: countOf(caught),
        falseAlarms: countOf(falseAlarms),
        precision: caught / (caught + falseAlarms) || 0,
        recall: caught / total,
      };
    });
}
