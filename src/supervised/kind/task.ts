// Whether a label holds classes or numbers.
import { show } from '../../base/errors';
import type { Dataset, Label } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import type { PackedRows } from '../../linalg/packed-rows';
import { sumOf } from '../../linalg/sum';

/** Numbers are taken for classes only if there are no more than so many, with so many rows each. */
const CLASS_CODES = { max: 1000, rowsEach: 5 };
const CLASS_NAME = /\b(class(es)?|category|type|kind|species|group|cluster|digit|segment)\b/;
/** These may hold a quantity too, so their numbers must also count up from 0 or 1. */
const NEUTRAL_NAME = /^(labels?|target|y|outcome|column \d+)$/;
const MAX_NAMES = 20;

export interface Task {
  isClasses: boolean;
  /** Whether the rows have columns, and so can have auto features. */
  isTable: boolean;
  /** Says which task it is and why, and if that is a guess, how to overrule it. */
  sentence(overrule: string): string;
}

export async function taskOf(data: TrainingData, signal?: AbortSignal): Promise<Task> {
  const parts = await (data as Dataset<unknown>).summarizeRows(distinctLabels, { signal });
  const name = parts.find((part) => part.name !== undefined)?.name;
  const isTable = name !== undefined;
  const task = (isClasses: boolean, has: string, isGuess = false): Task => {
    const label = isTable ? `The label ${show(name)}` : 'The label';
    const sentence = (overrule: string): string =>
      `${label} has ${has}, so this is a ${isClasses ? 'classification' : 'regression'}${isGuess ? `; to overrule, ${overrule}` : ''}.`;
    return { isClasses, isTable, sentence };
  };
  if (parts.some(({ areTexts }) => areTexts)) return task(true, 'classes');
  const values = [...new Set(parts.flatMap((part) => part.values))].sort((a, b) => a - b);
  if (values.length === 2) return task(true, 'two values');
  const most = Math.min(
    CLASS_CODES.max,
    sumOf(parts.map(({ count }) => count)) / CLASS_CODES.rowsEach,
  );
  if (values.length < 2 || values.length > most || !values.every(Number.isInteger))
    return task(false, 'numbers');
  const words = (name ?? 'label')
    .replace(/(?<=[a-z])(?=[A-Z])|_/g, ' ')
    .trim()
    .toLowerCase();
  const isRun = Math.abs(values[0]) <= 1 && values.every((value, k) => value === values[0] + k);
  return CLASS_NAME.test(words) || (isRun && NEUTRAL_NAME.test(words))
    ? task(true, `${values.length} whole numbers that look like codes`, true)
    : task(false, 'whole numbers that look like quantities', true);
}

/** It stops once there are too many to be classes. */
export function distinctLabels({ count, schema, labels, labelNames, values }: PackedRows): {
  name: string | undefined;
  count: number;
  areTexts: boolean;
  values: number[];
} {
  const distinct = new Set<number>();
  const field = schema?.fields[0];
  for (let row = 0; row < count && distinct.size <= CLASS_CODES.max; row++)
    distinct.add(labels ? labels[row] : values.data[values.offsets[row]] / (field?.scale ?? 1));
  const areTexts = Boolean(field?.texts ?? labelNames);
  return { name: field?.name, count, areTexts, values: [...distinct] };
}

/** More than two classes are named, since a stray spelling makes one. */
export function classRemarks({ labels }: { labels: readonly Label[] }, rows: number): string[] {
  if (labels.length <= 2) return [];
  const areTooMany = labels.length > MAX_NAMES && rows < CLASS_CODES.rowsEach * labels.length;
  return [
    ...listing(`The ${labels.length} classes`, labels.map(show)),
    ...(areTooMany ? [`Warning: ${rows} rows are too few to learn so many; check --label.`] : []),
  ];
}

export function listing(title: string, names: string[]): string[] {
  const distinct = [...new Set(names)];
  const more = distinct.length > MAX_NAMES ? ` and ${distinct.length - MAX_NAMES} more` : '';
  return names.length > 0 ? [`${title}: ${distinct.slice(0, MAX_NAMES).join(', ')}${more}.`] : [];
}
