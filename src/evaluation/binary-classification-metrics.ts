import { checkNoSurplus, checkPositive } from '../base/checks';
import { SplashError, show } from '../base/errors';
import { isLabel, type Label } from '../base/labels';
import { sumOf } from '../linalg/sum';
import { fMeasureOf } from './multiclass-metrics';
import { checkTotalWeight, rowsIn, weightOf } from './rows';
import { countScores, type ScoreCounts } from './score-counts';

type Point = [number, number];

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
    const sweep = this.sweep();
    let area = 0;
    for (let hits = 0, misses = 0; sweep.next(); { hits, misses } = sweep)
      area += ((sweep.misses - misses) * (sweep.hits + hits)) / 2;
    return area / sweep.hits / sweep.misses;
  }

  /** The area under {@link pr}, by the trapezoid rule, as in MLlib. */
  areaUnderPR(): number {
    const sweep = this.sweep();
    let area = 0;
    for (let hits = 0, precision = NaN; sweep.next(); { hits } = sweep) {
      const own = sweep.hits / (sweep.hits + sweep.misses);
      area += ((sweep.hits - hits) * (own + (Number.isNaN(precision) ? own : precision))) / 2;
      precision = own;
    }
    return area / sweep.hits;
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

  /** `pointAt` is told the true and the false positives among the rows that score at least `score`. */
  private curve(pointAt: (score: number, hits: number, misses: number) => Point): Point[] {
    const points: Point[] = [];
    for (const sweep = this.sweep(); sweep.next();)
      points.push(pointAt(sweep.score, sweep.hits, sweep.misses));
    return points;
  }

  private sweep(): Sweep {
    const { positives, negatives, labels } = this;
    if (labels.length === 2) return new Sweep(positives, negatives);
    const found = `only one class, ${show(labels[0])}`;
    throw new SplashError(`these metrics need both classes, but the data has ${found}`);
  }
}

/** Lowers the threshold past each distinct score, counting the true and the false positives. */
class Sweep {
  score = Infinity;
  hits = 0;
  misses = 0;
  private p: number;
  private n: number;

  constructor(
    private readonly positives: ScoreCounts,
    private readonly negatives: ScoreCounts,
  ) {
    this.p = positives.scores.length - 1;
    this.n = negatives.scores.length - 1;
  }

  next(): boolean {
    const { positives, negatives, p, n } = this;
    const positive = p >= 0 ? positives.scores[p] : -Infinity;
    const negative = n >= 0 ? negatives.scores[n] : -Infinity;
    this.score = Math.max(positive, negative);
    if (p >= 0 && positive === this.score) this.hits += positives.weights[this.p--];
    if (n >= 0 && negative === this.score) this.misses += negatives.weights[this.n--];
    return p >= 0 || n >= 0;
  }
}
