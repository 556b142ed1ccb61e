import { check, checkNonNegative } from '../../base/checks';
import { SplashError, show } from '../../base/errors';
import type { Label } from '../../core';
import type { LabelSummary } from './summary';

/** A weight for some of the labels, or `'balanced'` to give each class the same total. */
export type ClassWeights =
  'balanced' | ReadonlyMap<Label, number> | Readonly<Record<string, number>>;

export type CheckedClassWeights = 'balanced' | Map<string, number>;

export function checkClassWeights(classWeights: ClassWeights): CheckedClassWeights {
  if (classWeights === 'balanced') return classWeights;
  const holds = typeof classWeights === 'object' && classWeights !== null;
  check('classWeights', classWeights, holds, "'balanced', or a weight for each label");
  const entries = classWeights instanceof Map ? [...classWeights] : Object.entries(classWeights);
  for (const [label, weight] of entries)
    checkNonNegative(`the weight of class ${show(label)}`, weight);
  return new Map(entries.map(([label, weight]) => [String(label), weight]));
}

/** What to multiply each class's sample weights by, so that their mean over all rows is 1. */
export function weightFactors(
  summary: LabelSummary,
  classes: Label[],
  wanted: CheckedClassWeights | undefined,
): number[] | null {
  if (wanted === undefined && !summary.hasWeights) return null;
  const totals = classes.map((label) => summary.classWeights.get(label) ?? 0);
  const names = classes.map(String);
  const unknown = wanted instanceof Map && [...wanted.keys()].find((name) => !names.includes(name));
  if (typeof unknown === 'string') {
    throw new SplashError(
      `there is a class weight for ${show(unknown)}, but no row has that label`,
    );
  }
  const factors = totals.map((total, k) =>
    wanted === 'balanced' ? total && 1 / total : (wanted?.get(names[k]) ?? 1),
  );
  if (totals.filter((total, k) => total * factors[k] > 0).length < 2) {
    throw new SplashError('the class weights leave fewer than two classes; training needs two');
  }
  const sum = totals.reduce((all, total, k) => all + total * factors[k], 0);
  return factors.map((factor) => (factor * summary.rows) / sum);
}
