import { withContext } from '../../core';
import { RECOMMENDER_BULK } from '../model/bulk';
import { predictPair } from '../model/scoring';
import { withItems } from '../training/catalogue';
import { evaluate } from './evaluate';

RECOMMENDER_BULK.provide({
  evaluate,
  withItems,
  predictAll: (model, pairs) => pairs.map(withContext(model, predictPair)),
});
