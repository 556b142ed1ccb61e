// The descriptors of the linear family.
import type { Label } from '../../core';
import type { TrainingData } from '../../features/encode-table';
import type { Flag } from '../../model/flags';
import { ON_DATASETS, type Kind, type Recipe } from '../../model/kind';
import type { Model } from '../../model/model';
import { CLASS_FLAGS, INTERVAL_FLAG, SUPERVISED_FLAGS } from '../../supervised/kind/flags';
import { withClassFlags, type SupervisedFlags } from '../../supervised/kind/flags';
import { checkNoClassFlags } from '../../supervised/kind/either-task';
import { SUPERVISED } from '../../supervised/kind/kind';
import { classRemarks, taskOf } from '../../supervised/kind/task';
import type { LinearEstimator } from '../estimators/estimator';
import { LinearRegression } from '../estimators/linear-regression';
import { LogisticRegression } from '../estimators/logistic-regression';
import { PoissonRegression } from '../estimators/poisson-regression';
import { SOLVER_SETTINGS, type SolverName } from '../estimators/solver-choice';
import { readClassifier, type LinearClassifier } from '../model/linear-classifier';
import { LinearRegressionModel } from '../model/linear-regression-model';
import { LogisticRegressionModel } from '../model/logistic-regression-model';
import { PoissonRegressionModel } from '../model/poisson-regression-model';
import { readRegression, type RegressionModel } from '../model/regression-model';
import { SVMModel } from '../model/svm-model';
import { SVM } from '../svm/svm';
import { CLASSIFICATION } from '../../supervised/kind/classification';
import { REGRESSION } from '../../supervised/kind/regression';
import { linearOnnx } from './onnx';
import { featureRemarks, linkRemarks } from './remarks';
import { strongestListing, weightSections } from './strongest';

interface LinearFlags extends SupervisedFlags {
  features?: 'plain' | 'auto';
  solver?: SolverName | 'auto';
}

type LinearKind<M extends Model> = Kind<M, TrainingData, LinearFlags>;

const FEATURES_FLAG: Flag = {
  usage: '--features <WORD>',
  help: 'auto adds curves, the parts of dates, words and pairs of columns',
  value: ['plain', 'auto'],
};

const SOLVER_FLAG: Flag = {
  usage: '--solver <NAME>',
  help: "the solver (default: auto, by the data's shape)",
  value: SOLVER_SETTINGS,
};

const ESTIMATOR_FLAGS = [...SUPERVISED_FLAGS, FEATURES_FLAG, SOLVER_FLAG];

const LINEAR_CLASSIFIER = {
  ...SUPERVISED,
  ...CLASSIFICATION,
  highlights: strongestListing,
  toOnnx: linearOnnx,
  sections: async (model: LinearClassifier<Label>, data: TrainingData) => [
    ...(await CLASSIFICATION.sections(model, data)),
    ...(await weightSections(model, data)),
  ],
};

const LINEAR_REGRESSOR = {
  ...SUPERVISED,
  ...REGRESSION,
  flags: [...ESTIMATOR_FLAGS, INTERVAL_FLAG],
  remarks: featureRemarks,
  highlights: strongestListing,
  toOnnx: linearOnnx,
  sections: async (model: RegressionModel, data: TrainingData) => [
    ...(await REGRESSION.sections(model, data)),
    ...(await weightSections(model, data)),
  ],
};

function withPenalty<T extends { setRegParam(reg: number): T }>(
  trainer: T,
  { reg }: LinearFlags,
): T {
  return reg === undefined ? trainer : trainer.setRegParam(reg);
}

function estimator<T extends LinearEstimator>(trainer: T, flags: LinearFlags): T {
  return withPenalty(trainer, flags)
    .setFeatures(flags.features ?? 'plain')
    .setSolver(flags.solver ?? 'auto');
}

export const logisticKind: LinearKind<LogisticRegressionModel<Label>> = {
  ...LINEAR_CLASSIFIER,
  kind: 'logistic',
  title: 'Logistic regression',
  remarks: (model, data, rows) => [
    ...classRemarks(model, rows),
    ...featureRemarks(model, data, rows),
  ],
  read: (file) => readClassifier(LogisticRegressionModel<Label>, file),
  flags: [...ESTIMATOR_FLAGS, ...CLASS_FLAGS],
  trainer: async (flags) => withClassFlags(estimator(new LogisticRegression(), flags), flags),
};

export const svmKind: LinearKind<SVMModel<Label>> = {
  ...LINEAR_CLASSIFIER,
  kind: 'svm',
  title: 'Support vector machine',
  remarks: (model, _data, rows) => classRemarks(model, rows),
  read: (file) => readClassifier(SVMModel<Label>, file),
  flags: [...SUPERVISED_FLAGS, ...CLASS_FLAGS],
  trainer: async (flags) =>
    withClassFlags(withPenalty(new SVM().setFitIntercept(true), flags), flags),
};

export const linearKind: LinearKind<LinearRegressionModel> = {
  ...LINEAR_REGRESSOR,
  kind: 'linear',
  title: 'Linear regression',
  remarks: async (model, data, rows) => [
    ...featureRemarks(model, data, rows),
    ...(await linkRemarks(model, data)),
  ],
  read: (file) => readRegression(LinearRegressionModel, file),
  trainer: async (flags) => estimator(new LinearRegression(), flags),
};

export const poissonKind: LinearKind<PoissonRegressionModel> = {
  ...LINEAR_REGRESSOR,
  kind: 'poisson',
  title: 'Poisson regression',
  read: (file) => readRegression(PoissonRegressionModel, file),
  trainer: async (flags) => estimator(new PoissonRegression(), flags),
};

export const autoRecipe: Recipe<TrainingData, LinearFlags> = {
  ...ON_DATASETS,
  holdOut: SUPERVISED.holdOut,
  kind: 'auto',
  flags: logisticKind.flags,
  readData: (path, flags) => SUPERVISED.readData(path, flags),
  async trainer(flags, data) {
    const { isClasses, isTable, sentence } = await taskOf(data, flags.signal);
    flags.tell(
      sentence(
        `use train ${isClasses ? 'linear' : 'logistic'}${isTable ? ' --features auto' : ''}`,
      ),
    );
    if (!isClasses) checkNoClassFlags(flags);
    const { features = isTable ? 'auto' : 'plain' } = flags;
    return (isClasses ? logisticKind : linearKind).trainer({ ...flags, features }, data);
  },
};
