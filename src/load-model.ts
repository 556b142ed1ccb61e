// The types of `loadModel`, which the main entry and `splash-ml/predict` share.
import type { BlendClassificationModel, BlendRegressionModel } from './automl/model/models';
import type { Label } from './core';
import type { Model, ModelReader } from './model/model';
import type { LinearRegressionModel } from './optimization/model/linear-regression-model';
import type { LogisticRegressionModel } from './optimization/model/logistic-regression-model';
import type { PoissonRegressionModel } from './optimization/model/poisson-regression-model';
import type { SVMModel } from './optimization/model/svm-model';
import type { ModelSource } from './platform/fetched-bytes';
import type { MatrixFactorizationModel } from './recommendation/model/model';
import type { LDAModel } from './topic/model/model';
import type { GBTClassificationModel, GBTRegressionModel } from './trees/model/models';

/** A model of logistic regression, an SVM or linear regression. Its `kind` tells which. */
export type AnyLinearModel =
  LogisticRegressionModel<Label> | SVMModel<Label> | LinearRegressionModel;

/** Any of those, a recommender or a topic model. Its `kind` tells which. */
export type AnyModel = AnyLinearModel | MatrixFactorizationModel | LDAModel;

/** The class of each kind of model. */
export interface ModelsByKind {
  /** From `LogisticRegression`. */
  logistic: LogisticRegressionModel<Label>;
  /** From `SVM`. */
  svm: SVMModel<Label>;
  /** From `LinearRegression`. */
  linear: LinearRegressionModel;
  /** From `PoissonRegression`. */
  poisson: PoissonRegressionModel;
  /** From `GBTClassifier` or `GBTRegressor`. */
  trees: GBTClassificationModel<Label> | GBTRegressionModel;
  /** From `AutoML`. */
  blend: BlendClassificationModel | BlendRegressionModel;
  /** From `CollaborativeFiltering`. */
  recommender: MatrixFactorizationModel;
  /** From `LDA`. */
  topics: LDAModel;
}

/** The forms of {@link loadModel}. */
export interface LoadModel {
  /** Refuses a model of another kind, and is typed by the kind. */
  <K extends keyof ModelsByKind>(
    source: ModelSource,
    options: { kind: K },
  ): Promise<ModelsByKind[K]>;
  /**
   * Opens a model of your own class.
   * @experimental
   */
  <M extends Model>(source: ModelSource, options: { kind: ModelReader<M> }): Promise<M>;
  /** Opens a model of any kind. The type is not checked. */
  <M extends Model = AnyLinearModel>(source: ModelSource): Promise<M>;
}
