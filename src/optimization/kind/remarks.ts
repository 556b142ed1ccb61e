import { show } from '../../base/errors';
import type { Label } from '../../base/labels';
import type { TrainingData } from '../../features/encode-table';
import { isAuto, termsOf } from '../../features/encoding/encoding';
import { Table } from '../../io/table/table';
import { listing } from '../../supervised/kind/task';
import type { LinearModel } from '../model/linear-model';

/** Without a penalty, fewer rows than this for each weight overfit. */
const ROWS_A_WEIGHT = 20;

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
