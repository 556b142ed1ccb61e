// A 95% interval for each held-out score. A score is about the mean of one term for each row, so its standard error
// follows from those terms (for the AUC they are DeLong's). Rows of one group, or of one time, are summed first.
import { Dataset, type Label } from '../../core';
import { keyReader, orderIn } from '../../io/table/row-order';
import { inner } from '../../linalg/dense';
import type { PackedRows } from '../../linalg/packed-rows';
import { lastAtOrBelow } from '../../linalg/search';
import { sumOf } from '../../linalg/sum';
import { logLossOf } from '../../evaluation/multiclass-metrics';
import { countScores } from '../../evaluation/score-counts';
import type { Metrics } from '../../model/presentation';
import { sampleOf, scoreAll } from '../kind/predict-all';
import type { Classifier } from '../model/classifier';
import { forEachScored } from '../model/scorer';
import type { Data, SupervisedModel } from '../model/supervised-model';

export type Intervals = Record<string, [low: number, high: number]>;

const Z = 1.96;
const MAX_ROWS = 20_000;

interface ScoredRow {
  label: Label;
  margins: number[];
  weight: number;
  /** Rows that share it may be alike. It is the number of the last of them. */
  unit: number;
}

/** Some of the held-out rows, which stand for `factor` times as many. */
class Scores {
  private constructor(
    readonly rows: ScoredRow[],
    private readonly factor: number,
  ) {}

  static async of(model: SupervisedModel, data: Data): Promise<Scores> {
    const sample = await sampleOf(data, MAX_ROWS);
    const keys = orderIn(sample.schema) && (await sample.summarizeRows(keysOfRows)).flat();
    const lastWith = new Map((keys || []).map((key, row) => [key, row]));
    const rows: ScoredRow[] = [];
    forEachScored(await scoreAll(model, sample), (label, margins, weight) =>
      rows.push({
        label,
        margins: [...margins],
        weight,
        unit: (keys && lastWith.get(keys[rows.length])) ?? rows.length,
      }),
    );
    return new Scores(
      rows,
      (data instanceof Dataset ? await data.count() : data.length) / (await sample.count()),
    );
  }

  /** Of a score that is about the sum of these terms, whose mean is 0. */
  errorOf(term: (row: ScoredRow) => number, rows = this.rows): number {
    const [sums, isMet] = [new Float64Array(this.rows.length), new Uint8Array(this.rows.length)];
    let units = 0;
    for (const row of rows) {
      sums[row.unit] += row.weight * term(row);
      units += 1 - isMet[row.unit];
      isMet[row.unit] = 1;
    }
    return Math.sqrt((inner(sums, sums) * units) / Math.max(1, units - 1) / this.factor);
  }

  /** The mean of a value, and its standard error. */
  meanOf(value: (row: ScoredRow) => number, rows = this.rows): [mean: number, error: number] {
    const total = sumOf(rows.map(({ weight }) => weight));
    const mean = sumOf(rows.map((row) => row.weight * value(row))) / total;
    return [mean, this.errorOf((row) => (value(row) - mean) / total, rows)];
  }

  /** Wilson's interval for a part of some rows. If it is 0 or 1 it shows no error, and their number tells. */
  wilson(part: number, error: number, rows: ScoredRow[]): [number, number] {
    const count =
      error > 1e-9 && part > 0 && part < 1
        ? (part * (1 - part)) / error ** 2
        : rows.length * this.factor;
    if (count === 0) return [0, 1];
    const reach = Z * Math.sqrt(count * part * (1 - part) + (Z * Z) / 4);
    const bound = (side: number): number =>
      (count * part + (Z * Z) / 2 + side * reach) / (count + Z * Z);
    return [Math.max(0, Math.min(part, bound(-1))), Math.min(1, Math.max(part, bound(1)))];
  }
}

export function keysOfRows(rows: PackedRows, first: number): number[] {
  const keyOf = keyReader(rows, 0, first);
  return Array.from({ length: rows.count }, (_, row) => row)
    .filter((row) => rows.weights?.[row] !== 0)
    .map(keyOf);
}

/** For a positive score, whose logarithm is nearer to normal. */
function around(score: number, relativeError: number): [number, number] {
  const factor = Math.exp(Z * (relativeError || 0));
  return [score / factor, score * factor];
}

export async function regressionIntervals(
  model: SupervisedModel,
  data: Data,
  { rmse, r2 }: Metrics,
): Promise<Intervals> {
  const scores = await Scores.of(model, data);
  const square = ({ label, margins }: ScoredRow): number =>
    ((model.predictFrom(margins) as number) - (label as number)) ** 2;
  const [centre] = scores.meanOf(({ label }) => label as number);
  const deviation = ({ label }: ScoredRow): number => ((label as number) - centre) ** 2;
  const [[squares, error], [variance]] = [scores.meanOf(square), scores.meanOf(deviation)];
  const [least, most] = around(
    1 - r2,
    scores.meanOf((row) => square(row) / squares - deviation(row) / variance)[1],
  );
  return { rmse: around(rmse, error / squares / 2), r2: [1 - most, 1 - least] };
}

/** Under the names of the metrics. Precision and recall are those of each class of two, with its label in brackets. */
export async function classIntervals(
  model: Classifier,
  data: Data,
  metrics: Metrics,
): Promise<Intervals> {
  const scores = await Scores.of(model, data);
  const classOf = model.classesOf(new Set(scores.rows.map(({ label }) => label)));
  const truthOf = ({ label }: ScoredRow): number => classOf.get(label) ?? -1;
  const intervals: Intervals = {};
  const addPartRight = (name: string, rows: ScoredRow[]): void => {
    const [, error] = scores.meanOf(
      (row) => Number(model.classFrom(row.margins) === truthOf(row)),
      rows,
    );
    if (name in metrics) intervals[name] = scores.wilson(metrics[name], error, rows);
  };
  addPartRight('accuracy', scores.rows);
  if ('logLoss' in metrics) {
    const known = scores.rows.filter((row) => truthOf(row) >= 0);
    const [mean, error] = scores.meanOf(
      (row) => logLossOf(model.probabilitiesFrom(row.margins)[truthOf(row)]),
      known,
    );
    intervals.logLoss = around(metrics.logLoss, error / mean);
  }
  if (model.numClasses > 2) return intervals;
  const sides = [0, 1].map((k) => scores.rows.filter((row) => truthOf(row) === k));
  model.labels.forEach((label, k) => {
    addPartRight(
      `precision (${label})`,
      scores.rows.filter(({ margins }) => model.classFrom(margins) === k),
    );
    addPartRight(`recall (${label})`, sides[k]);
  });
  if (!('auc' in metrics)) return intervals;
  const terms = new Map(
    sides.flatMap((own, k) => placesAmong(own, sides[1 - k], k === 1 ? 1 : -1)),
  );
  const rarer = sides[Number(sides[1].length < sides[0].length)];
  intervals.auc = scores.wilson(
    metrics.auc,
    scores.errorOf((row) => terms.get(row) ?? 0),
    rarer,
  );
  // As a part of the positive rows (Boyd, Eng and Page, 2013).
  if ('areaUnderPR' in metrics)
    intervals.areaUnderPR = scores.wilson(metrics.areaUnderPR, 0, sides[1]);
  return intervals;
}

/** For each row of a class: the part of the other class that it is rightly ranked against, less the mean, over the class's weight. */
function placesAmong(own: ScoredRow[], others: ScoredRow[], way: number): [ScoredRow, number][] {
  const scoreOf = ({ margins }: ScoredRow): number =>
    way * (margins.length > 1 ? margins[1] - margins[0] : margins[0]);
  const weightsOf = (rows: ScoredRow[]): number[] => rows.map(({ weight }) => weight);
  const { scores, weights } = countScores(others.map(scoreOf), weightsOf(others));
  let otherTotal = 0;
  const upTo = weights.map((weight) => (otherTotal += weight));
  const places = own.map((row) => {
    const score = scoreOf(row);
    if (!(score >= scores[0])) return 0;
    const at = lastAtOrBelow(scores, scores.length, score);
    return (upTo[at] - (scores[at] === score ? weights[at] / 2 : 0)) / otherTotal;
  });
  const total = sumOf(weightsOf(own));
  const mean = sumOf(places.map((place, k) => place * own[k].weight)) / total;
  return own.map((row, k) => [row, (places[k] - mean) / total]);
}
