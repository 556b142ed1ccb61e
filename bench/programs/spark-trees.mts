// Times trees on cached rows, once two have warmed the engine. Arguments: MASTER FILE TEST LOSS
// It prints three fits: the fewest trees that reach the test loss, the same on two threads, and the default.
import { GBTClassifier, MLUtils } from 'splash-ml';
import { timed } from '../measure.mjs';
import { engineFor } from './cluster.mjs';

const [master, file, test, goal] = process.argv.slice(2);
const [here, held] = [await MLUtils.loadLibSVMFile(file), await MLUtils.loadLibSVMFile(test)];
const trial = await new GBTClassifier().setNumIterations(200).setValidationData(held).fit(here);
const trees = 1 + (trial.training.validationLossHistory ?? []).findIndex((loss) => loss <= +goal);

const engine = await engineFor(master);
const data = await MLUtils.loadLibSVMFile(file, { engine });
await new GBTClassifier().setNumIterations(2).fit(data);
const given = (): GBTClassifier => new GBTClassifier().setNumIterations(trees);
const answers = [];
for (const estimator of [given(), given().setMaxThreadNum(2), new GBTClassifier()]) {
  const fit = estimator.fit(data);
  const { seconds } = await timed(() => fit);
  answers.push({
    seconds,
    trees: (await fit).numTrees,
    loss: (await (await fit).evaluate(held)).logLoss,
  });
}
await engine?.close();
console.log(JSON.stringify(answers));
