import { check, checkFinite, checkNoSurplus, checkOptions } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import { isLabel, sortLabels, type Label } from '../../base/labels';
import type { Dataset } from '../../core';
import { BulkMethods, isDataset } from '../../model/bulk';
import type { ModelContents } from '../../model/model';
import { badField, type ModelFile } from '../../model/model-file';
import type { TrainingData } from '../../features/encode-table';
import type { VectorLike } from '../../linalg/vector';
import { forRows } from './inputs';
import type { Scorer } from './scorer';
import { SupervisedModel, type Data, type Explanation } from './supervised-model';

/** Settings of a classifier that is made from given weights. */
export interface ClassifierOptions<L extends Label> {
  /** What to predict for each class. Default: 0 to K − 1. */
  labels?: readonly L[];
}

/** What a classifier's `evaluate` gives. */
export interface ClassificationEvaluation {
  /** The area under the ROC curve, if there are two classes and the data has both. */
  auc?: number;
  /** The part of the rows whose prediction is right. */
  accuracy: number;
  /** For two classes: the part of the rows predicted positive that are, or 0 if there are none. */
  precision?: number;
  /** For two classes: the part of the positive rows that are predicted so, or 0 if there are none. */
  recall?: number;
  /** The area under the curve of precision and recall, where there is an `auc`. */
  areaUnderPR?: number;
  /** The mean of −ln of the true class's probability, if the model gives probabilities. */
  logLoss?: number;
  /**
   * If the data has labels that training never met: the rows of each, or their weight. They count as
   * wrong in `accuracy`, and are left out of `auc` and `logLoss`.
   */
  unseenLabels?: Record<string, number>;
}

export const CLASSIFIER_BULK = new BulkMethods<{
  evaluate(model: Classifier, data: Data): Promise<ClassificationEvaluation>;
  probabilitiesOfAll(model: Classifier, data: Dataset<unknown>): Dataset<number[]>;
}>();

/** A model with one margin for two classes, or one for each of more. */
export abstract class Classifier<L extends Label = Label> extends SupervisedModel<L> {
  /** The classes. Of two, the second is the positive one. */
  readonly labels: readonly L[];
  private readonly hasOwnLabels: boolean;
  private cut: number | null;

  /** @internal */
  constructor(scorer: Scorer, options: ClassifierOptions<L>) {
    super(scorer);
    const length = Math.max(2, scorer.blocks);
    const { labels } = checkOptions(options, ['labels']);
    const areLabels =
      Array.isArray(labels) &&
      labels.length === length &&
      new Set(labels.filter(isLabel)).size === length;
    check('labels', labels, labels === undefined || areLabels, `${length} distinct labels`);
    this.labels = labels ? [...labels] : Array.from({ length }, (_, k) => k as L);
    this.hasOwnLabels = labels !== undefined;
    this.cut = this.scoreFrom(0);
  }

  /** @internal Whether its margins are log odds. Its score is then a probability, and else the margin. */
  get hasProbabilities(): boolean {
    return false;
  }

  /** The number of classes. */
  get numClasses(): number {
    return this.labels.length;
  }

  /** The score above which `predict` gives the positive class; null once it is cleared. */
  get threshold(): number | null {
    return this.cut;
  }

  /** Sets the score above which `predict` gives the positive one of two classes. */
  setThreshold(threshold: number): this {
    this.checkTwoClasses();
    const isProbability = typeof threshold === 'number' && threshold >= 0 && threshold <= 1;
    this.cut = this.hasProbabilities
      ? check('threshold', threshold, isProbability, 'a number from 0 to 1')
      : checkFinite('threshold', threshold);
    return this;
  }

  /**
   * What each column adds to the row's margin. Of two classes that is the positive one's; of more, the
   * predicted one's. Either gives way to a `label`.
   */
  override explain(row: VectorLike | object, label?: L): Explanation {
    const chosen = label === undefined ? undefined : this.labels.indexOf(label);
    check('label', label, chosen !== -1, "one of the model's labels");
    if (this.scorer.blocks > 1)
      return this.explainBlock(row, chosen ?? this.classFrom(this.margins(row)));
    const { base, contributions } = this.explainBlock(row, 0);
    if (chosen !== 0) return { base, contributions };
    const turned = contributions.map((part) => ({ ...part, contribution: -part.contribution }));
    return { base: -base, contributions: turned };
  }

  /** The metrics on labelled data. Accuracy is at the threshold, or at the default if it is cleared. */
  async evaluate(
    data: TrainingData | readonly object[],
    ...surplus: never[]
  ): Promise<ClassificationEvaluation> {
    checkNoSurplus('evaluate', surplus);
    return CLASSIFIER_BULK.neededBy('evaluate').evaluate(this, data);
  }

  /** @internal */
  predictFrom(margins: number[]): L {
    return this.cut === null
      ? (this.scoreFrom(margins[0]) as L)
      : this.labels[this.classFrom(margins)];
  }

  /** @internal */
  withoutThreshold(): this {
    this.checkTwoClasses();
    this.cut = null;
    return this;
  }

  /** @internal For a row, an array of rows or a data set. */
  protected probabilitiesOf(input: object): unknown {
    if (isDataset(input))
      return CLASSIFIER_BULK.neededBy('predictProbabilities on a Dataset').probabilitiesOfAll(
        this,
        input,
      );
    const ofOne = (row: object): number[] => this.probabilitiesFrom(this.margins(row));
    return this.takesAsRows(input) ? forRows(input, ofOne) : ofOne(input);
  }

  /** @internal */
  probabilitiesFrom(margins: number[]): number[] {
    if (margins.length === 1) return [this.scoreFrom(-margins[0]), this.scoreFrom(margins[0])];
    const top = Math.max(...margins);
    const odds = margins.map((margin) => (margin === top ? 1 : Math.exp(margin - top)));
    const total = odds.reduce((sum, odd) => sum + odd);
    return odds.map((odd) => odd / total);
  }

  /** What its file holds. */
  protected override contents(): ModelContents {
    const fields = { labels: this.hasOwnLabels ? this.labels : null, threshold: this.cut };
    return { ...super.contents(), fields };
  }

  /** @internal */
  override restored(file: ModelFile): this {
    const { threshold } = file.fields;
    super.restored(file);
    if (threshold === this.threshold) return this;
    return threshold === null ? this.withoutThreshold() : this.setThreshold(threshold as number);
  }

  /** @internal */
  classFrom(margins: number[]): number {
    if (margins.length > 1) return margins.reduce((top, z, k) => (z > margins[top] ? k : top), 0);
    return Number(this.scoreFrom(margins[0]) > (this.cut ?? this.scoreFrom(0)));
  }

  /** @internal The class of each label in the data. A class that training never saw has none. */
  classesOf(found: Set<Label>): Map<Label, number> {
    const own = new Map<Label, number>(this.labels.map((label, k) => [label, k]));
    const unknown = [...found].filter((label) => !own.has(label));
    if (unknown.length === 0) return own;
    if (!this.hasOwnLabels && found.size === own.size) {
      return new Map(sortLabels([...found]).map((label, k) => [label, k]));
    }
    // Two classes under other names, such as 0 and 1 for −1 and 1, must not pass as errors.
    if (unknown.length < found.size && (own.size > 2 || found.size > 2)) return own;
    const some = this.labels.slice(0, 5).map(show).join(', ') + (own.size > 5 ? ', …' : '');
    throw new SplashError(
      `the data has the label ${show(unknown[0])}, but the model's are ${some}`,
    );
  }

  private scoreFrom(margin: number): number {
    return this.hasProbabilities ? 1 / (1 + Math.exp(-margin)) : margin;
  }

  private checkTwoClasses(): void {
    if (this.scorer.blocks === 1) return;
    throw new SplashError(
      `a threshold is for a model of two classes with one margin; this one has ${this.scorer.blocks} margins, and predicts the class of the highest`,
    );
  }
}

/** The options of the classifier that a file holds. */
export function classifierOptionsIn({ fields: { labels } }: ModelFile): ClassifierOptions<Label> {
  if (labels === undefined) throw badField('labels', labels);
  return labels === null ? {} : { labels: labels as Label[] };
}
