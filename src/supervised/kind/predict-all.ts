// A model over whole data sets.
import { SplashError } from '../../base/errors';
import { Dataset, toDataset, toExample, withContext } from '../../core';
import { markPredicted } from '../../evaluation/predicted-pair';
import { checkDecimalMark, encodeData } from '../../features/encode-table';
import type { EncodedColumn } from '../../features/encoding/columns';
import { isLabelled, isRawRow } from '../../features/encoding/raw-rows';
import { adaptersFor } from '../../features/later-tables';
import { checkIndexBase } from '../../io/libsvm-reader';
import type { Schema } from '../../linalg/packed-rows';
import type { Classifier } from '../model/classifier';
import { featuresOf } from '../model/inputs';
import { scoreRows, type Scored } from '../model/scorer';
import type { Data, SupervisedModel } from '../model/supervised-model';

/** Labelled data as the vectors that the model takes. */
export async function vectorsOf(model: SupervisedModel, data: Data): Promise<Data> {
  checkIndexBase(data, model.settings.indexBase, model.scorer.size);
  const encoded = await encodeData(data, model.encoding);
  if (encoded.encoding === model.encoding) return encoded.data;
  throw new SplashError('the model was trained on vectors, so it cannot read a table');
}

export async function scoreAll(model: SupervisedModel, data: Data): Promise<Scored[]> {
  const vectors = toDataset(await vectorsOf(model, data));
  return vectors.summarizeRows(withContext(model.scorer, scoreRows));
}

/** About so many of the rows, or all, computed once. */
export async function sampleOf(data: Data, size: number): Promise<Dataset<unknown>> {
  const all = data instanceof Dataset ? data : Dataset.from(data);
  const count = await all.count();
  return count > size ? all.sample(size / count).cache() : all;
}

export function predictAll(model: SupervisedModel, data: Dataset<unknown>): Dataset<unknown> {
  return readAlike(model, data).map(withContext(model, predictElement)).revealedBy(markPredicted);
}

export function probabilitiesOfAll(model: Classifier, data: Dataset<unknown>): Dataset<number[]> {
  return readAlike(model, data).map(withContext(model, probabilitiesOf));
}

export function probabilitiesOf(model: Classifier, element: unknown): number[] {
  return model.probabilitiesFrom(model.margins(featuresOf(element)));
}

export function predictElement(model: SupervisedModel, element: unknown): unknown {
  const raw: Labelled = isLabelled(element) ? element : { features: element };
  const { label, features, weight } = isRawRow(raw.features) ? raw : toExample(element, null);
  const prediction = model.predictFrom(model.margins(features as object));
  if (label === undefined || label === null) return { label: prediction, features };
  return weight === undefined ? [label, prediction] : [label, prediction, weight];
}

type Labelled = { label?: unknown; features: unknown; weight?: unknown };

/** Refuses data in which a guess about its file went another way than in training. */
function readAlike(model: SupervisedModel, data: Dataset<unknown>): Dataset<unknown> {
  const [{ encoding }, { schema }] = [model, data];
  if (encoding) checkDecimalMark(encoding, data);
  checkIndexBase(data, model.settings.indexBase, model.scorer.size);
  if (!encoding || !schema || adaptersFor(encoding.columns, schema).length === 0) return data;
  return data.mapPartitions(withContext({ columns: encoding.columns, schema }, adaptRows));
}

export function adaptRows(
  { columns, schema }: { columns: EncodedColumn[]; schema: Schema },
  rows: unknown[],
): unknown[] {
  const adapters = adaptersFor(columns, schema);
  for (const { features } of rows as { features: Record<string, unknown> }[])
    for (const [name, adapt] of adapters) features[name] = adapt(features[name]);
  return rows;
}
