// This folder's public names.
export { L1Updater, SimpleUpdater, SquaredL2Updater, type Updater } from './updaters';
export type { Optimizer } from './optimizer';
export { StochasticGradientDescent } from './sgd/stochastic-gradient-descent';
export type { LinearClassifier } from './model/linear-classifier';
export type { Estimate, LinearModel } from './model/linear-model';
export { LinearRegressionModel } from './model/linear-regression-model';
export { LogisticRegressionModel } from './model/logistic-regression-model';
export { PoissonRegressionModel } from './model/poisson-regression-model';
export type { RegressionModel } from './model/regression-model';
export { SVMModel } from './model/svm-model';
export type { BatchOptimizer } from './batch/batch-optimizer';
export { GradientDescent } from './batch/gradient-descent';
export { LBFGS } from './batch/lbfgs';
export type { LinearEstimator } from './estimators/estimator';
export { LinearRegression } from './estimators/linear-regression';
export { LogisticRegression } from './estimators/logistic-regression';
export { PoissonRegression } from './estimators/poisson-regression';
export { SVM } from './svm/svm';
