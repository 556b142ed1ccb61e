// What travels to workers by name, beyond the public names.
import './kind/bulk';

export { codeObjects, joinIds, listIds } from './data/input';
export { addSurveys, dealRatings, surveyCodes } from './data/numbering';
export { addCounts, countColumns, dealColumns, joinEntries, joinRows } from './data/rating-rows';
export { judgeUsers } from './kind/evaluate';
export { predictPairs } from './kind/files';
export { Newcomer } from './model/fold-in';
export { IdIndex } from './model/ids';
export { predictPair } from './model/scoring';
export { withoutPlaces } from './training/held-out';
export { alternation } from './training/alternation';
export { areAll, sampleValues, sumRows, toStrengths } from './training/values';
