// Between the user's labels and the class numbers 0 to K − 1 that losses see.
import { SplashError, show } from '../../base/errors';
import { sortLabels } from '../../base/labels';
import { MAX_CLASSES } from '../../base/limits';
import type { Label } from '../../core';
import { categoryKey } from '../../io/cells/values';
import type { PackedRows } from '../../linalg/packed-rows';
import { sharedArray } from '../../linalg/typed-arrays';
import type { Loss } from '../../loss/loss';
import type { LabelSummary } from './summary';

/** The distinct labels, sorted. Throws unless there are from 2 to `most` of them. */
export function classesIn(
  { classWeights }: LabelSummary,
  most = MAX_CLASSES,
  advice = '; to predict a number, train a linear regression',
): Label[] {
  const classes = sortLabels([...classWeights.keys()]);
  if (classes.length > most) {
    const count = classes.length > MAX_CLASSES ? `over ${MAX_CLASSES}` : classes.length;
    const some = classes.slice(0, 4).map(show).join(', ') + (classes.length > 4 ? ', …' : '');
    throw new SplashError(`the data has ${count} classes (${some}), more than ${most}${advice}`);
  }
  if (classes.length < 2) {
    throw new SplashError(`the data has only one class, ${show(classes[0])}; training needs two`);
  }
  return classes;
}

/** The classes, with the positive one last if one is named. */
export function withPositiveLast(classes: Label[], positive: Label | undefined): Label[] {
  if (positive === undefined) return classes;
  const named = classes.find((label) => categoryKey(label) === categoryKey(positive));
  if (named !== undefined && classes.length === 2)
    return [...classes.filter((label) => label !== named), named];
  const all = classes.slice(0, 5).map(show).join(', ') + (classes.length > 5 ? ', …' : '');
  throw new SplashError(
    `the option positive must name one of two classes, but got ${show(positive)}, and the classes are ${all}`,
  );
}

export function checkNumericLabels(
  { classWeights, lowestLabel }: LabelSummary,
  { leastLabel = -Infinity }: Pick<Loss, 'leastLabel'>,
): void {
  const odd = [...classWeights.keys()].find((label) => typeof label !== 'number');
  if (odd !== undefined)
    throw new SplashError(
      `labels must be numbers here, got ${show(odd)}; to predict a class, train a logistic regression`,
    );
  const largest = ([...classWeights.keys()] as number[]).reduce(
    (a, b) => Math.max(a, Math.abs(b)),
    0,
  );
  if (largest > 0 && largest < 1e-150)
    throw new SplashError('the labels are too small to square; scale them to above 1e-150');
  const { row, label } = lowestLabel;
  if (label < leastLabel)
    throw new SplashError(
      `row ${row} has the label ${label}; labels must be ${leastLabel} or more here`,
    );
}

export interface LabelCoding {
  /** The label of each class number; null leaves numeric labels as they are. */
  classes: Label[] | null;
  /** What to multiply each class's sample weights by, or all rows' if there are no classes. */
  factors: number[] | null;
}

/** The coding that gives the rows a mean weight of 1. */
export function codingOf(summary: LabelSummary, classes: Label[] | null): LabelCoding {
  const factor = summary.rows / summary.totalWeight;
  return { classes, factors: summary.hasWeights ? (classes ?? [0]).map(() => factor) : null };
}

/** The rows with class numbers for labels. The features are not copied. */
export function encodeLabels({ classes, factors }: LabelCoding, rows: PackedRows): PackedRows {
  const { count, labelNames } = rows;
  let labels = rows.labels ?? new Float64Array(0);
  const isCoded = classes?.every((label, k) => label === (labelNames ? labelNames[k] : k));
  if (classes !== null && !(isCoded && (labelNames?.length ?? 0) <= classes.length)) {
    const numbers = new Map(classes.map((label, k) => [label, k]));
    const named = labelNames?.map((label) => numbers.get(label) as number);
    const second = classes.length === 2 && classes[1];
    const given = labels;
    labels = sharedArray(Float64Array, count);
    for (let row = 0; row < count; row++) {
      if (named) labels[row] = named[given[row]];
      else if (typeof second === 'number') labels[row] = +(given[row] === second);
      else labels[row] = numbers.get(given[row]) as number;
    }
  }
  const weights = factors && sharedArray(Float64Array, count);
  for (let row = 0; factors && weights && row < count; row++) {
    weights[row] = (rows.weights?.[row] ?? 1) * factors[classes ? labels[row] : 0];
  }
  return { ...rows, labels, labelNames: undefined, weights };
}

/** More whole numbers than this are measurements: if they count from 0 or 1, and if not. */
const MAX_CODES = { numbered: 1500, others: 300 };

/** Refuses a table's label column that holds measurements, each of which would be a class. */
export function checkNotMeasured(classes: Label[], rows: number, name: string): void {
  const areNumbers = classes.length > 20 && classes.every((label) => typeof label === 'number');
  if (!areNumbers) return;
  const isNumbering = classes.every((label, k) => label === k + Number(classes[0] === 1));
  const most = Math.min(isNumbering ? MAX_CODES.numbered : MAX_CODES.others, (rows - 1) / 2);
  if (classes.length <= most && classes.every(Number.isInteger)) return;
  const advice =
    'to predict a number, train a linear regression; for classes, list it in the option categorical';
  throw new SplashError(
    `the label ${show(name)} has ${classes.length} different numbers; ${advice}`,
  );
}
