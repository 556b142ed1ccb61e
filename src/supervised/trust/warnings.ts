// All that there is to warn of, about a model and some rows.
import { check } from '../../base/checks';
import { Dataset, toDataset } from '../../core';
import { packedTable } from '../../features/encode-table';
import { isRawRow } from '../../features/encoding/raw-rows';
import type { Row } from '../../io/cells/values';
import { trainingPartOf } from '../../io/table/table';
import { spread } from '../../linalg/spread';
import { sumOf } from '../../linalg/sum';
import { classifierMetrics, labelWeights, regressionMetrics } from '../kind/evaluate';
import { sampleOf } from '../kind/predict-all';
import { Classifier } from '../model/classifier';
import { featuresOf } from '../model/inputs';
import type { Data, DataWarning, SupervisedModel } from '../model/supervised-model';
import { copiesOf } from './copies';
import { COMPARED_ROWS, driftOf } from './drift';
import { flatteryOf } from './flattery';

/** So many held-out rows tell about how good a model is. */
const JUDGED_ROWS = 2000;

/** For the held-out part of a table, what may flatter its score; for other rows, how they differ from the training rows. */
export async function checkData(model: SupervisedModel, data: Data): Promise<DataWarning[]> {
  check('the rows', data, data instanceof Dataset || Array.isArray(data), 'an array or a Dataset');
  const training = trainingPartOf(data);
  if (training) return scoreWarnings(model, training, data, true);
  if (!model.encoding) return [];
  const rows =
    data instanceof Dataset
      ? await (await sampleOf(data, COMPARED_ROWS)).collect()
      : spread(data, COMPARED_ROWS);
  return driftOf(model, rows.map(featuresOf).filter(isRawRow) as Row[]);
}

/** `isSplit` says that the two are parts of one table. */
export async function scoreWarnings(
  model: SupervisedModel,
  training: Data,
  held: Data | undefined,
  isSplit: boolean,
): Promise<DataWarning[]> {
  const { encoding } = model;
  const [own, other] = encoding
    ? [
        await packedTable(training, encoding, undefined),
        held && (await packedTable(held, encoding, undefined)),
      ]
    : [];
  const copies = held
    ? await copiesOf(encoding, own?.data ?? toDataset(training), other?.data ?? toDataset(held))
    : [];
  if (!own) return copies;
  const explained =
    held && isSplit ? await explainedBy(model, await sampleOf(held, JUDGED_ROWS)) : null;
  return [...copies, ...(await flatteryOf(model, own, explained))];
}

/** R², or its like for classes. */
async function explainedBy(model: SupervisedModel, data: Data): Promise<number> {
  if (!(model instanceof Classifier)) return (await regressionMetrics(model, data)).r2;
  const { auc, accuracy } = await classifierMetrics(model, data);
  if (auc !== undefined) return Math.max(0, 2 * auc - 1) ** 2;
  const totals = [...(await labelWeights(model, data)).values()];
  return 1 - (1 - accuracy) / (1 - sumOf(totals.map((total) => (total / sumOf(totals)) ** 2)));
}
