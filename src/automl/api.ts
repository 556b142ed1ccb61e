// This folder's public names.
export { AutoML } from './automl';
export { BlendClassificationModel, BlendRegressionModel } from './model/models';
