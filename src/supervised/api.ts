// This folder's public names.
export type { ClassificationEvaluation, ClassifierOptions } from './model/classifier';
export type { RegressionEvaluation } from './model/regressor';
export type { Contribution, Explanation } from './model/supervised-model';
export type { ClassWeights } from './training/class-weights';
