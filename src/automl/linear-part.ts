// The linear model of a blend.
import { withContext, type Dataset, type Label } from '../core';
import { nameKey } from '../io/cells/names';
import type { TableNotes } from '../io/table/column-info';
import type { PackedRows, Schema } from '../linalg/packed-rows';
import type { RunSettings } from '../model/trainer';
import { LinearRegression } from '../optimization/estimators/linear-regression';
import { LogisticRegression } from '../optimization/estimators/logistic-regression';
import { PoissonRegression } from '../optimization/estimators/poisson-regression';
import type { LinearModel } from '../optimization/model/linear-model';
import type { CheckedClassWeights } from '../supervised/training/class-weights';

/** What a linear fit gains after so many iterations makes no difference to a blend. */
const MAX_ITERATIONS = 100;

export type BlendLink = 'logit' | 'identity' | 'log';

export interface LinearSettings extends RunSettings {
  isTable: boolean;
  classWeights?: CheckedClassWeights;
}

export function fitLinearPart(
  data: Dataset<never>,
  link: BlendLink,
  settings: LinearSettings,
): Promise<LinearModel<Label>> {
  const { isTable, classWeights, seed, maxThreadNum, signal } = settings;
  const estimator = {
    logit: new LogisticRegression(),
    identity: new LinearRegression(),
    log: new PoissonRegression(),
  }[link];
  if (estimator instanceof LogisticRegression && classWeights)
    estimator.setClassWeights(classWeights);
  return estimator
    .setFeatures(isTable ? 'auto' : 'plain')
    .setNumIterations(MAX_ITERATIONS)
    .withPositive(settings.positive)
    .setSeed(seed)
    .setMaxThreadNum(maxThreadNum)
    .setSignal(signal)
    .fit(data);
}

/** The same table, in which no model will use these columns. */
export function ignoring(table: Dataset<never>, names: string[]): Dataset<never> {
  return names.length > 0 ? table.mapRows(withContext(names.map(nameKey), ignoreColumns)) : table;
}

export function ignoreColumns(keys: string[], rows: PackedRows): PackedRows {
  const schema = rows.schema as Schema;
  const notes = schema.notes as TableNotes;
  const columns = notes.columns.map((info) =>
    keys.includes(nameKey(info.name)) ? { ...info, type: 'ignored' } : info,
  );
  return {
    ...rows,
    schema: { ...schema, id: `${schema.id} less ${keys.join()}`, notes: { ...notes, columns } },
  };
}
