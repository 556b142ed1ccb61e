// This folder's public names.
export { crossValidate } from './cross-validate';
export type { CrossValidation, CrossValidationOptions } from './cross-validate';
export type { ClassificationEvaluation, ClassifierOptions } from './model/classifier';
export type { PredictionInterval, RegressionEvaluation } from './model/regressor';
export type { Contribution, DataWarning, Explanation } from './model/supervised-model';
export type { ClassWeights } from './training/class-weights';
