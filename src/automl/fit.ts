// AutoML's fit: picks the task and the link, fits a linear model and trees on the same folds, and gives each the
// share of the margin that does best on the rows that neither saw.
import { SplashError } from '../base/errors';
import type { Dataset, Label } from '../core';
import { packedData, type TrainingData } from '../features/encode-table';
import { joinEncodings } from '../features/encoding/encoding';
import { sumOf } from '../linalg/sum';
import type { RunSettings } from '../model/trainer';
import { Coefficients } from '../optimization/model/coefficients';
import type { LinearModel } from '../optimization/model/linear-model';
import { taskOf } from '../supervised/kind/task';
import { Classifier } from '../supervised/model/classifier';
import type { CheckedClassWeights } from '../supervised/training/class-weights';
import { rowFoldsFor } from '../supervised/training/folds';
import { weightedRows } from '../supervised/training/rows';
import { Forest } from '../trees/model/forest';
import type { TreesModel } from '../trees/model/models';
import { trainTrees } from '../trees/training/estimators';
import type { Directions } from '../trees/training/monotone';
import { bestShare, judge, lossOfMix, splitsOf, type Judged } from './held-out';
import { fitLinearPart, ignoring, type BlendLink } from './linear-part';
import { Blend } from './model/blend';
import { BlendClassificationModel, BlendRegressionModel, type BlendModel } from './model/models';

export interface BlendSettings extends RunSettings {
  isClasses?: boolean;
  monotone?: Directions;
  classWeights?: CheckedClassWeights;
}

/** A log link is tried on amounts that are never negative, if their skewness is above this. */
const MIN_SKEWNESS = 1;

interface LinearTrial {
  link: BlendLink;
  judged: Judged;
  loss: number;
}

export async function fitBlend(given: TrainingData, settings: BlendSettings): Promise<BlendModel> {
  const { seed, signal, monotone, classWeights, numIterations } = settings;
  const packed = await packedData(given, signal);
  const data = packed.data.mapRows<never>(weightedRows, 0).cache();
  const rows = await data.count({ signal });
  if (rows === 0) throw new SplashError('the data has no rows, or none with a weight above 0');
  const isClasses = settings.isClasses ?? (await taskOf(data, signal)).isClasses;
  if (classWeights && !isClasses)
    throw new SplashError('a regression has no use for class weights');
  const { isTable } = packed;
  const linearSettings = { ...settings, isTable };
  const splits = splitsOf(data, rows, rowFoldsFor(rows, seed), isClasses);
  const held = splits.map(([, own]) => own);
  // A curve may turn, so monotone columns are left to the trees.
  const forLinear = (part: Dataset<never>): Dataset<never> =>
    ignoring(part, [...(monotone?.keys() ?? [])]);

  const tryLinear = async (link: BlendLink): Promise<LinearTrial> => {
    const models: LinearModel<Label>[] = [];
    for (const [training] of splits)
      models.push(await fitLinearPart(forLinear(training), link, linearSettings));
    const judged = await judge(models, held, null);
    return { link, judged, loss: lossOfMix(judged, judged, 1, link) };
  };
  let linear =
    isTable || !monotone?.size
      ? await unlessRefused(tryLinear(isClasses ? 'logit' : 'identity'))
      : null;
  if (linear && !isClasses && areSkewedAmounts(linear.judged.labels)) {
    const logged = await unlessRefused(tryLinear('log'));
    if (logged && logged.loss < linear.loss) linear = logged;
  }

  const link = linear?.link ?? (isClasses ? 'logit' : 'identity');
  const loss = ({ logit: null, identity: 'squared', log: 'poisson' } as const)[link];
  const treeSettings = { ...settings, numIterations: undefined, maxIterations: numIterations };
  const trees = await trainTrees(data, { loss, monotone, classWeights }, treeSettings);
  const ofTrees = await judge(
    held.map((_, fold) => trees.without(fold)),
    held,
    trees.classFactors,
  );
  const ofLinear = linear?.judged ?? ofTrees;
  const hasTrees = trees.model.encoding?.columns.length !== 0;
  const share = hasTrees ? bestShare(ofTrees, ofLinear, link) : 0;
  const [heldOutLoss, treesLoss, linearLoss] = [share, 1, 0].map((own) =>
    lossOfMix(ofTrees, ofLinear, own, link),
  );

  const fitted = share < 1 ? await fitLinearPart(forLinear(data), link, linearSettings) : null;
  const model = blendOf(fitted, share > 0 ? trees.model : null, share, link);
  const training = (share > 0 || !fitted ? trees.model : fitted).training;
  const scores = { heldOutLoss, treesLoss, ...(linear && { linearLoss }) };
  const encodings = [fitted?.encoding ?? [], (share > 0 && trees.model.encoding) || []].flat();
  return model
    .fitted(
      { ...training, solverReason: undefined },
      { treesShare: share, ...(!isClasses && { link }), ...scores },
    )
    .encodedBy(encodings.length > 1 ? joinEncodings(encodings) : (encodings[0] ?? null), given);
}

/** Null for data that a linear model cannot take, such as vectors with missing values. Trees refuse what is unsound. */
function unlessRefused(trial: Promise<LinearTrial>): Promise<LinearTrial | null> {
  return trial.catch((error: unknown) => {
    if (error instanceof SplashError) return null;
    throw error;
  });
}

function areSkewedAmounts(labels: number[]): boolean {
  const mean = sumOf(labels) / labels.length;
  const moment = (power: number): number =>
    sumOf(labels.map((label) => (label / mean - 1) ** power)) / labels.length;
  return labels.every((label) => label >= 0) && moment(3) > MIN_SKEWNESS * moment(2) ** 1.5;
}

function blendOf(
  linear: LinearModel<Label> | null,
  trees: TreesModel | null,
  share: number,
  link: BlendLink,
): BlendModel {
  const times = (factor: number, values: Float64Array): Float64Array =>
    values.map((value) => factor * value);
  const coefficients =
    linear &&
    new Coefficients(
      times(1 - share, linear.scorer.weights),
      times(1 - share, linear.scorer.intercepts),
    );
  const own = trees?.scorer.trees;
  const forest =
    own && new Forest({ ...own, base: times(share, own.base), values: times(share, own.values) });
  const blend = new Blend(
    coefficients,
    forest?.after(linear?.encoding ? linear.numFeatures : 0) ?? null,
  );
  const either = trees ?? linear;
  if (either instanceof Classifier)
    return new BlendClassificationModel(blend, { labels: either.labels });
  return new BlendRegressionModel(blend, link === 'log' ? 'log' : 'identity');
}
