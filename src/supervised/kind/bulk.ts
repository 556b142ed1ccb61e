import { toOnnx } from '../../model/kind';
import { CLASSIFIER_BULK } from '../model/classifier';
import { REGRESSOR_BULK } from '../model/regressor';
import { SUPERVISED_BULK } from '../model/supervised-model';
import { checkData } from '../trust/warnings';
import { classifierMetrics, regressionMetrics } from './evaluate';
import { predictAll, probabilitiesOfAll } from './predict-all';

SUPERVISED_BULK.provide({ predictAll, checkData, toOnnx });
CLASSIFIER_BULK.provide({ evaluate: classifierMetrics, probabilitiesOfAll });
REGRESSOR_BULK.provide({ evaluate: regressionMetrics });
