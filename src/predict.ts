// `splash-ml/predict`: opens models and predicts, with no engine, reader or training. It is built for
// the web's platform, and so needs nothing of Node.
import { readBlend } from './automl/model/models';
import type { Label } from './base/labels';
import type { LoadModel } from './load-model';
import { modelLoader } from './model/open-model';
import { readClassifier } from './optimization/model/linear-classifier';
import { LinearRegressionModel } from './optimization/model/linear-regression-model';
import { LogisticRegressionModel } from './optimization/model/logistic-regression-model';
import { PoissonRegressionModel } from './optimization/model/poisson-regression-model';
import { readRegression } from './optimization/model/regression-model';
import { SVMModel } from './optimization/model/svm-model';
import { readRecommender } from './recommendation/model/model';
import { readTopicModel } from './topic/model/model';
import { readTreesModel } from './trees/model/models';

export { SplashError } from './base/errors';
export { Vectors } from './linalg/vectors';
export type { AnyLinearModel, AnyModel, ModelsByKind } from './load-model';

/** Opens a model from its bytes, a `Blob`, a `Response` or a URL. It runs no code from the file. */
export const loadModel = modelLoader([
  { kind: 'logistic', read: (file) => readClassifier(LogisticRegressionModel<Label>, file) },
  { kind: 'svm', read: (file) => readClassifier(SVMModel<Label>, file) },
  { kind: 'linear', read: (file) => readRegression(LinearRegressionModel, file) },
  { kind: 'poisson', read: (file) => readRegression(PoissonRegressionModel, file) },
  { kind: 'trees', read: readTreesModel },
  { kind: 'blend', read: readBlend },
  { kind: 'recommender', read: readRecommender },
  { kind: 'topics', read: readTopicModel },
]) as LoadModel;
