// This folder's public names.
export { GBTClassificationModel, GBTRegressionModel } from './model/models';
export { GBTClassifier, GBTRegressor } from './training/estimators';
export type { Monotone } from './training/monotone';
