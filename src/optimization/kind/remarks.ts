import { show } from '../../base/errors';
import type { Label } from '../../base/labels';
import type { TrainingData } from '../../features/encode-table';
import { isAuto, termsOf } from '../../features/encoding/encoding';
import { Table } from '../../io/table/table';
import { sampleOf, scoreAll } from '../../supervised/kind/predict-all';
import { listing } from '../../supervised/kind/task';
import { forEachScored } from '../../supervised/model/scorer';
import type { LinearModel } from '../model/linear-model';

/** Without a penalty, fewer rows than this for each weight overfit. */
const ROWS_A_WEIGHT = 20;
/** Negative predictions are worth a word if this part of so many rows have one. */
const [MIN_NEGATIVE_PART, JUDGED_ROWS] = [0.02, 2000];

/** What auto features made of a table; or that they would do better than plain ones did. */
export function featureRemarks(
  model: LinearModel<Label>,
  data: TrainingData,
  rows: number,
): string[] {
  const { encoding, numFeatures, intercepts } = model;
  const weights = numFeatures * intercepts.length;
  if (!encoding || !(data instanceof Table)) {
    if (model.settings.regParam !== 0 || rows > weights) return [];
    return [`Warning: with no penalty, ${weights} weights can memorise ${rows} rows; set --reg.`];
  }
  if (!isAuto(encoding)) {
    if (data.columns.some(({ type }) => type === 'text'))
      return ['To use the free text too, try splash-ml train auto.'];
    if (rows >= ROWS_A_WEIGHT * weights || weights === 1) return [];
    return [`${rows} rows are few for ${weights} weights; try splash-ml train auto.`];
  }
  const used = new Set(encoding.columns.map(({ name }) => name));
  const ofType = (types: RegExp, isUsed: boolean): string[] =>
    data.columns.flatMap(({ name, type }) =>
      types.test(type) && used.has(name) === isUsed ? show(name) : [],
    );
  const words = encoding.basis?.words.map(({ column }) => show(encoding.columns[column].name));
  const pairs = termsOf(encoding)
    .filter(({ columns }) => columns.length > 1)
    .map(({ columns }) => columns.map(show).join(' × '));
  return [
    ...listing('Ids that are used after all, since they or their words repeat', ofType(/id/, true)),
    ...listing('Columns whose words are used', words ?? []),
    ...listing('Pairs of columns that help', pairs),
    ...listing('Left out for telling nothing', ofType(/number|date|category|text/, false)),
  ];
}

/** A straight sum that dips under 0, where no label does, is a sign of effects that multiply. */
export async function linkRemarks(
  model: LinearModel<number>,
  data: TrainingData,
): Promise<string[]> {
  let [rows, below, lowest] = [0, 0, Infinity];
  forEachScored(await scoreAll(model, await sampleOf(data, JUDGED_ROWS)), (label, [margin]) => {
    rows++;
    below += Number(margin < 0);
    lowest = Math.min(lowest, label as number);
  });
  if (lowest < 0 || below < MIN_NEGATIVE_PART * rows) return [];
  return [
    `${Math.round((100 * below) / rows)}% of the predictions are below 0, and no label is. A log link may fit better: try splash-ml train best, or train poisson.`,
  ];
}
