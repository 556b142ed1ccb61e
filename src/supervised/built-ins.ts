// What travels to workers by name, beyond the public names.
import './kind/bulk';

export { sumByLabel, sumErrors, weighLabels } from './kind/evaluate';
export { predictRows, predictVectors } from './kind/predict';
export { adaptRows, predictElement, probabilitiesOf } from './kind/predict-all';
export { distinctLabels } from './kind/task';
export { scoreRows } from './model/scorer';
export { markFold } from './training/folds';
export { encodeLabels } from './training/labels';
export { sameRows, weightedRows } from './training/rows';
export { labelsOfPart, summarizePart } from './training/summary';
export { sumLosses } from './training/validation';
export { hasWeight } from './cross-validate';
export { pickRows } from './training/row-folds';
export { findTwins } from './trust/copies';
export { keysOfRows } from './trust/margins-of-error';
