// From a user's data to all that boosting needs: coded rows, the objective, and the features with their bins.
import { asConstant } from '../../base/constant-data';
import { SplashError, show } from '../../base/errors';
import type { Dataset, Label } from '../../core';
import { unitWeight } from '../../features/auto/sampling';
import { encodeRaw, type TrainingData } from '../../features/encode-table';
import { hasCategories } from '../../features/encoding/columns';
import type { Encoding } from '../../features/encoding/encoding';
import { poisson } from '../../loss/poisson';
import { weightFactors, type CheckedClassWeights } from '../../supervised/training/class-weights';
import { rowFoldsOf, type RowFolds } from '../../supervised/training/row-folds';
import { checkNotMeasured, checkNumericLabels, classesIn } from '../../supervised/training/labels';
import { codingOf, withPositiveLast } from '../../supervised/training/labels';
import { encoded, readLabelled } from '../../supervised/training/rows';
import type { LabelSummary } from '../../supervised/training/summary';
import { readValidation } from '../../supervised/training/validation';
import { SPECIAL_SLOTS } from '../model/features';
import type { Parts } from './assemble';
import { MAX_LEVELS, chooseFeatures } from './choose-features';
import { directionsOf, type Directions } from './monotone';
import { classObjective, regressionObjective, type TreeLoss } from './objective';
import type { TreeSettings } from './plan';
import { sampleOf } from './sample';
import { sumByCategory, tablesWithout } from './target-statistics';

export interface Task {
  /** Null for classes. */
  loss: TreeLoss | null;
  classWeights?: CheckedClassWeights;
  monotone?: Directions;
  validation?: TrainingData;
}

export interface Prepared extends Omit<Parts, 'tables'> {
  /** With class numbers for labels, and after the training rows any validation rows. */
  rows: Dataset<unknown>;
  summary: LabelSummary;
  encoding: Encoding | null;
  classes: Label[] | null;
  /** What each class's weights were multiplied by. */
  classFactors: number[] | null;
  folds: RowFolds;
  /** The lookup tables, from all folds but these. */
  tablesWithout(...folds: number[]): Float32Array;
}

/** So many of the commonest classes have target statistics. */
const MAX_TARGETS = 8;

export async function prepare(
  given: TrainingData,
  task: Task,
  { seed, signal, positive }: TreeSettings,
): Promise<Prepared> {
  const { data, encoding } = await encodeRaw(given, signal);
  const { rows: read, summary } = await readLabelled(data, signal);
  const classes =
    task.loss === null
      ? withPositiveLast(
          classesIn(summary, undefined, '; to predict a number, train a regression'),
          encoding?.positive ?? positive,
        )
      : null;
  const limits = task.loss === 'poisson' ? poisson : {};
  if (classes === null) checkNumericLabels(summary, limits);
  else if (encoding) checkNotMeasured(classes, summary.rows, encoding.label);
  const directions = directionsOf(
    task.monotone,
    encoding,
    summary.numFeatures,
    classes?.length ?? 0,
  );

  // Weights that are counts of rows stay as they are, and others get a mean of 1.
  const { totalWeight: total, leastWeight: least, areWeightsWhole: areWhole } = summary;
  const copies = total / summary.rows / unitWeight({ rows: summary.rows, total, least, areWhole });
  const toMean = classes
    ? weightFactors(summary, classes, task.classWeights)
    : codingOf(summary, null).factors;
  const coding = {
    classes,
    factors: toMean && toMean.map((factor) => Math.fround(copies * factor)),
  };
  const training = encoded(read, coding).cache();
  const own = await rowFoldsOf(training, seed, signal);
  const folds = task.validation
    ? { ...own, parts: own.parts + 1, used: 1, validationFrom: summary.rows }
    : own;
  const sample = await sampleOf(training, encoding, summary, folds, signal);
  const totals =
    classes?.map(
      (label, k) => (summary.classWeights.get(label) as number) * (coding.factors?.[k] ?? 1),
    ) ?? [];
  const objective =
    task.loss === null ? classObjective(totals) : regressionObjective(task.loss, sample);
  if (!Number.isFinite(objective.lossScale))
    throw new SplashError(
      `there are labels too large to square, such as ${show(objective.scale)}; scale them to below 1e150`,
    );

  const validation =
    task.validation &&
    (await readValidation(task.validation, encoding, coding, limits, signal, readLabelled));
  const commonest = [...totals.keys()].sort((a, b) => totals[b] - totals[a]);
  const counting = {
    encoding,
    columns: (encoding?.columns ?? []).flatMap((column, c) =>
      hasCategories(column) && column.categories.length > MAX_LEVELS
        ? { column: c, slots: SPECIAL_SLOTS + column.categories.length }
        : [],
    ),
    classes: classes && commonest.slice(0, classes.length === 2 ? 1 : MAX_TARGETS),
    labelShift: objective.labelShift,
    labelScale: objective.labelScale,
    folds,
  };
  const sums = await sumByCategory(training, counting, signal);
  const without = (...left: number[]): Float32Array => tablesWithout(counting, sums, ...left);
  const tables = Array.from({ length: folds.parts }, (_, fold) => without(fold));
  const features = asConstant(chooseFeatures(sample, { counting, tables, directions }));
  const rows = validation ? training.union(validation) : training;
  return {
    rows,
    summary,
    encoding,
    classes,
    classFactors: classes && coding.factors,
    folds,
    objective,
    features,
    size: summary.numFeatures,
    tablesWithout: without,
  };
}
