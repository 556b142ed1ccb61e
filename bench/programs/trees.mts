// Times 100 trees of depth 6 on rows in memory. Arguments: FILE LOSS, where a CSV file's label is y.
import { GBTClassifier, GBTRegressor, MLUtils, loadTable, type TrainingData } from 'splash-ml';
import { timed, warmSeconds } from '../measure.mjs';

const [path, loss] = process.argv.slice(2);
const data: TrainingData<number> = path.endsWith('.csv')
  ? await loadTable<number>(path, { label: 'y' })
  : await MLUtils.loadLibSVMFile(path);
const estimator = loss === 'logistic' ? new GBTClassifier() : new GBTRegressor();
estimator.setNumIterations(100).setMaxDepth(6).setStepSize(0.1);

let last = NaN;
const { seconds } = await warmSeconds(() =>
  timed(async () => (last = (await estimator.fit(data)).training.lossHistory[99])),
);
console.log(JSON.stringify({ seconds, loss: last }));
