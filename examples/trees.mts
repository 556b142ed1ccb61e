// Boosted trees with a monotone column, and then the best model. Usage: tsx trees.mts
import { fileURLToPath } from 'node:url';
import { AutoML, GBTClassifier, loadTable } from 'splash-ml';

const sample = fileURLToPath(new URL('../data/customers.csv', import.meta.url));
const table = await loadTable(sample, { label: 'churned', onNote: () => {} });
const [training, test] = table.randomSplit([0.8, 0.2], 1);

const trees = await new GBTClassifier()
  .setMonotone({ 'support calls': 'increasing' })
  .fit(training);
console.log(`trees: ${trees.numTrees}`);
console.log(`AUC of the trees: ${(await trees.evaluate(test)).auc}`);
const [{ features: customer }] = await test.take(1);
const risks = [0, 2, 4, 6].map(
  (calls) => trees.predictProbabilities({ ...customer, 'support calls': calls })[1],
);
console.log(`risk by support calls: ${risks.join(' ')}`);

const best = await new AutoML().fit(training);
console.log(`the trees' share of the best model: ${best.settings.treesShare}`);
if (best.task === 'classification') console.log(`its AUC: ${(await best.evaluate(test)).auc}`);
