// This folder's public names.
export { BinaryClassificationMetrics } from './binary-classification-metrics';
export { MulticlassMetrics } from './multiclass-metrics';
export { RegressionMetrics } from './regression-metrics';
export { RankingMetrics } from './ranking-metrics';
