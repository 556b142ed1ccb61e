// Every kind of model. The command, the report and `loadModel` know them through this list alone.
import { bestRecipe, blendKind } from './automl/kind';
import type { TrainingData } from './features/encode-table';
import type { LoadModel } from './load-model';
import { registerKinds, type Kind, type Recipe } from './model/kind';
import type { Model } from './model/model';
import { modelLoader } from './model/open-model';
import { autoRecipe, linearKind } from './optimization/kind/kind';
import { logisticKind, poissonKind, svmKind } from './optimization/kind/kind';
import type { Ratings } from './recommendation/model/ratings';
import { recommenderKind } from './recommendation/kind/kind';
import { reportOf, saveReport, type ReportOptions } from './report/report';
import type { Documents } from './topic/data/corpus';
import { topicsKind } from './topic/kind/kind';
import { treesKind } from './trees/kind/kind';

const TRAINED_BY_NAME: readonly Kind[] = [
  treesKind,
  logisticKind,
  svmKind,
  linearKind,
  poissonKind,
  recommenderKind,
  topicsKind,
];

export const KINDS: readonly Kind[] = [...TRAINED_BY_NAME, blendKind];

/** What `splash-ml train` can be asked for. */
export const RECIPES: readonly Recipe[] = [bestRecipe, autoRecipe, ...TRAINED_BY_NAME];

registerKinds(KINDS);

/**
 * Opens a model from the file that `save` wrote, or from the result of `toBytes`. It runs no code from
 * the file.
 */
export const loadModel = modelLoader(KINDS) as LoadModel;

/** What a model of some kind is evaluated on. */
export type AnyData = TrainingData | Ratings | Documents;

/**
 * Writes one HTML page, which needs no network, on how the model does on the data. That should be data
 * that it was not trained on.
 */
export function writeReport(
  path: string | URL,
  model: Model,
  data: AnyData,
  options: ReportOptions = {},
): Promise<void> {
  return saveReport(path, model, data, options);
}

/** The page that {@link writeReport} writes, as a string. */
export function renderReport(
  model: Model,
  data: AnyData,
  options: ReportOptions = {},
): Promise<string> {
  return reportOf(model, data, options);
}
