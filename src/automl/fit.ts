// AutoML's fit: picks the task and the link, fits a linear model and trees on the same folds, and gives each the
// share of the margin that does best on the rows that neither saw.
import { SplashError } from '../base/errors';
import type { Dataset, Label } from '../core';
import { packedData, type TrainingData } from '../features/encode-table';
import { nameKey } from '../io/cells/names';
import { sumOf } from '../linalg/sum';
import type { RunSettings } from '../model/trainer';
import type { LinearModel } from '../optimization/model/linear-model';
import { taskOf } from '../supervised/kind/task';
import { calibrate } from '../supervised/training/calibrate';
import type { CheckedClassWeights } from '../supervised/training/class-weights';
import { rowFoldsOf, splitsOf } from '../supervised/training/row-folds';
import { weightedRows } from '../supervised/training/rows';
import type { Directions } from '../trees/training/monotone';
import { trainTrees } from '../trees/training/train';
import { assembleBlend } from './assemble';
import { fitLinearPart, ignoring, type BlendLink } from './linear-part';
import { bestShare, judge, lossOf, mix, type Judged } from './mixing';
import type { BlendModel } from './model/models';
import { trendOf } from './trend';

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
  const folds = await rowFoldsOf(data, seed, signal);
  const splits = splitsOf(data, rows, folds, isClasses);
  const held = splits.map((split) => split.held);
  // A curve may turn, so monotone columns are left to the trees.
  const forLinear = (part: Dataset<never>): Dataset<never> =>
    ignoring(part, [...(monotone?.keys() ?? [])]);

  const tryLinear = async (link: BlendLink): Promise<LinearTrial> => {
    const models: LinearModel<Label>[] = [];
    for (const { training } of splits)
      models.push(await fitLinearPart(forLinear(training), link, linearSettings));
    const judged = await judge(models, held, null);
    return { link, judged, loss: lossOf(judged, link) };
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
  const foldTrees = held.map((_, fold) => trees.without(fold));
  let ofTrees = await judge(foldTrees, held, trees.prepared.classFactors);
  let ofLinear = linear?.judged ?? ofTrees;

  const time = nameKey(trees.model.encoding?.time ?? '');
  const mayTrend =
    folds.isTime && ![...(monotone?.keys() ?? [])].some((name) => nameKey(name) === time);
  const trend = mayTrend ? await trendOf(foldTrees[0], held[0], ofTrees, link) : null;
  if (trend)
    [ofTrees, ofLinear] = [ofTrees, ofLinear].map((own) => ({
      ...own,
      margins: own.margins.map((margin, row) => margin + trend.ofHeldOut[row]),
    }));

  const hasTrees = trees.model.encoding?.columns.length !== 0;
  const treesShare = hasTrees || !linear ? bestShare(ofTrees, ofLinear, link) : 0;
  const fitted = treesShare < 1 ? await fitLinearPart(forLinear(data), link, linearSettings) : null;
  const model = assembleBlend(
    { linear: fitted, trees: trees.model, treesShare, trend, link },
    given,
  );
  const mixed = mix(ofTrees, ofLinear, treesShare);
  if (model.task === 'regression')
    await calibrate(
      model,
      held,
      mixed.margins.map((margin) => model.predictFrom([margin])),
    );
  return model.fitted(model.training, {
    treesShare,
    ...(!isClasses && { link }),
    ...(trend && { trend: trend.slope }),
    heldOutLoss: lossOf(mixed, link),
    treesLoss: lossOf(ofTrees, link),
    ...(linear && { linearLoss: lossOf(mix(ofTrees, ofLinear, 0), link) }),
  });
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
