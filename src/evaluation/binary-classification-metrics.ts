import { checkNoSurplus, checkPositive } from '../base/checks';
import { SplashError, show } from '../base/errors';
import { isLabel, type Label } from '../base/labels';
import { sumOf } from '../linalg/sum';
import { fMeasureOf } from './multiclass-metrics';
import { checkTotalWeight, rowsIn, weightOf } from './rows';
import { countScores, type ScoreCounts } from './score-counts';

/** Is told the true and the false positives among the rows that score at least `score`. */
type Visitor<Result> = (score: number, hits: number, misses: number) => Result;

/** How well scores rank two classes. The larger of the two labels is the positive class. */
export class BinaryClassificationMetrics {
  private positives: ScoreCounts;
  private negatives: ScoreCounts;
  private labels: Label[] = [];

  /** @param scoreAndLabels - For each row `[score, label]`, or `[score, label, weight]`. */
  constructor(scoreAndLabels: Iterable<readonly Label[]>, ...surplus: never[]) {
    checkNoSurplus('BinaryClassificationMetrics', surplus);
    const { labels } = this;
    const sides = [0, 1].map(() => ({ scores: [] as number[], weights: [] as number[] }));
    rowsIn('scoreAndLabels', scoreAndLabels).forEach(([score, label, given], row) => {
      const weight = weightOf(row, given);
      if (weight === 0) return;
      if (typeof score !== 'number' || Number.isNaN(score)) {
        throw new SplashError(`row ${row} must have a number as its score, got ${show(score)}`);
      }
      if (!labels.includes(label)) this.addLabel(label, row);
      sides[labels.indexOf(label)].scores.push(score);
      sides[labels.indexOf(label)].weights.push(weight);
    });
    checkTotalWeight(labels.length);
    if (labels[0] > labels[1]) sides.reverse();
    [this.negatives, this.positives] = sides.map((side) => countScores(side.scores, side.weights));
  }

  /** @internal From each class's scores, with no pair for each row. Neither may be empty. */
  static of(negatives: ScoreCounts, positives: ScoreCounts): BinaryClassificationMetrics {
    const metrics = new BinaryClassificationMetrics([[0, 0]]);
    metrics.labels = [0, 1];
    [metrics.negatives, metrics.positives] = [negatives, positives];
    return metrics;
  }

  /** The chance that a positive row scores above a negative one; a tie counts half. */
  areaUnderROC(): number {
    let area = 0;
    let before = { hits: 0, misses: 0 };
    this.sweep((_score, hits, misses) => {
      area += ((misses - before.misses) * (hits + before.hits)) / 2;
      before = { hits, misses };
    });
    return area / before.hits / before.misses;
  }

  /** The area under {@link pr}, by the trapezoid rule, as in MLlib. */
  areaUnderPR(): number {
    const positives = sumOf(this.positives.weights);
    let [area, recall, precision] = [0, 0, NaN];
    this.sweep((_score, hits, misses) => {
      const own = hits / (hits + misses);
      area +=
        ((hits / positives - recall) * (own + (Number.isNaN(precision) ? own : precision))) / 2;
      recall = hits / positives;
      precision = own;
    });
    return area;
  }

  /** `[false positive rate, true positive rate]` at each threshold, after `[0, 0]`. */
  roc(): [number, number][] {
    const [positives, negatives] = [sumOf(this.positives.weights), sumOf(this.negatives.weights)];
    return [[0, 0], ...this.curve((_, hits, misses) => [misses / negatives, hits / positives])];
  }

  /** `[recall, precision]` at each threshold, after a point with recall 0 and the first precision. */
  pr(): [number, number][] {
    const positives = sumOf(this.positives.weights);
    const curve = this.curve((_, hits, misses) => [hits / positives, hits / (hits + misses)]);
    return [[0, curve[0][1]], ...curve];
  }

  /** The distinct scores, descending: the thresholds of the curves. */
  thresholds(): number[] {
    return this.precisionByThreshold().map(([score]) => score);
  }

  /** `[threshold, precision]`, where the rows that score at least the threshold count as positive. */
  precisionByThreshold(): [number, number][] {
    return this.curve((score, hits, misses) => [score, hits / (hits + misses)]);
  }

  /** `[threshold, recall]`, likewise. */
  recallByThreshold(): [number, number][] {
    const positives = sumOf(this.positives.weights);
    return this.curve((score, hits) => [score, hits / positives]);
  }

  /** `[threshold, F1]`, likewise; with `beta`, recall counts β times as much. */
  fMeasureByThreshold(beta = 1): [number, number][] {
    checkPositive('beta', beta);
    const positives = sumOf(this.positives.weights);
    return this.curve((score, hits, misses) => [
      score,
      fMeasureOf(hits / (hits + misses), hits / positives, beta),
    ]);
  }

  private addLabel(label: Label, row: number): void {
    const { labels } = this;
    if (!isLabel(label)) throw new SplashError(`row ${row} must have a label, got ${show(label)}`);
    if (labels.push(label) > 2) {
      const all = labels.map(show).join(', ');
      throw new SplashError(`row ${row} brings a third label (${all}); pairs are [score, label]`);
    }
  }

  private curve(pointAt: Visitor<[number, number]>): [number, number][] {
    const points: [number, number][] = [];
    this.sweep((score, hits, misses) => points.push(pointAt(score, hits, misses)));
    return points;
  }

  /** Lowers the threshold past each distinct score, counting the true and the false positives. */
  private sweep(visit: Visitor<void>): void {
    const { positives, negatives, labels } = this;
    if (labels.length < 2) {
      const found = `only one class, ${show(labels[0])}`;
      throw new SplashError(`these metrics need both classes, but the data has ${found}`);
    }
    let [hits, misses] = [0, 0];
    for (let p = positives.scores.length - 1, n = negatives.scores.length - 1; p >= 0 || n >= 0;) {
      const positive = p >= 0 ? positives.scores[p] : -Infinity;
      const negative = n >= 0 ? negatives.scores[n] : -Infinity;
      const score = Math.max(positive, negative);
      if (p >= 0 && positive === score) hits += positives.weights[p--];
      if (n >= 0 && negative === score) misses += negatives.weights[n--];
      visit(score, hits, misses);
    }
  }
}
