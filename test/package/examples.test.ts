import { readFileSync, readdirSync } from 'node:fs';
import { MLUtils, loadModel } from 'splash-ml';
import { expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { distance } from '../support/generated';
import { typescript } from '../support/programs';

const file = temporaryFiles();

/** Runs an example, and gives the numbers that follow each `name:` or `name =`. */
async function run(name: string, ...args: string[]) {
  const output = await typescript([`examples/${name}.mts`, ...args]);
  const lines = [...output.matchAll(/^(.+?)(?::| =) (.*)$/gm)];
  return {
    output,
    ...Object.fromEntries(lines.map(([, key, text]) => [key, text.split(' ').map(Number)])),
  };
}

test('each example is run here', () => {
  const source = readFileSync('test/package/examples.test.ts', 'utf8');
  const names = readdirSync('examples').flatMap((name) => /^(.*)\.mts$/.exec(name)?.[1] ?? []);
  expect(names.filter((name) => !source.includes(`run('${name}'`))).toEqual([]);
});

test.concurrent('logistic regression', async () => {
  const printed = await run('logistic-regression');
  expect(printed['Training rows'][0] + printed['Test rows'][0]).toBe(569);
  expect(printed['Feature dimension']).toEqual([30]);
  expect(printed['Area under ROC'][0]).toBeGreaterThan(0.98);
});

test.concurrent('document statistics', async () => {
  const printed = await run('document-statistics', file('text', 'one two\n\n three\tfour five\n'));
  expect(printed).toMatchObject({ lines: [3], words: [5], characters: [23] });
});

test.concurrent('logistic regression by hand finds the planted weights', async () => {
  expect(distance((await run('logistic-by-hand')).weights, [2, -1, 0.5])).toBeLessThan(0.05);
});

test.concurrent(
  'k-means finds the planted centres, saves and loads, and can be stopped',
  async () => {
    const printed = await run('k-means');
    expect(distance(printed.centres, [0, 0, 10, 0, 0, 10])).toBeLessThan(0.01);
    expect(printed[`loss ${printed.iterations[0]}`][0]).toBeCloseTo(3000, 0);
    expect(printed.output).toContain('stopped by AbortError');
  },
);

test.concurrent('the Gibbs sampler', async () => {
  const printed = await run('gibbs-sampler');
  expect(printed['coins counted']).toEqual([2000]);
  expect(distance(printed['sampled mean'], printed['exact mean'])).toBeLessThan(0.004);
});

test.concurrent('variational inference', async () => {
  const { fitted, exact } = await run('variational-inference');
  expect(distance(fitted, exact)).toBeLessThan(1e-6);
});

test.concurrent('expectation propagation', async () => {
  const { fitted, exact } = await run('expectation-propagation');
  expect(distance(fitted, exact)).toBeLessThan(1e-5);
});

test.concurrent('a custom gradient', async () => {
  const printed = await run('custom-gradient');
  expect(printed['least squares'][1]).toBeCloseTo(6, 3);
  // The outliers' pull, 0.5 / 20, balances that of the other nineteen twentieths.
  expect(distance(printed['Huber by L-BFGS'], [3, 1 + 0.5 / 19])).toBeLessThan(1e-3);
  expect(distance(printed['Huber by SGD'], [3, 1 + 0.5 / 19])).toBeLessThan(1e-2);
});

test.concurrent('gradient descent by hand', async () => {
  const printed = await run('gradient-descent-by-hand');
  expect(distance(printed['gradient descent'], printed['closed form'])).toBeLessThan(1e-9);
});

test.concurrent('the SVM, and the AUC of its saved model', async () => {
  const [data, saved] = ['data/breast-cancer.libsvm', file('svm.safetensors')];
  expect((await run('svm', data, saved))['test accuracy'][0]).toBeGreaterThan(0.93);
  const metrics = await (await loadModel(saved)).evaluate(await MLUtils.loadLibSVMFile(data));
  expect(metrics).toMatchObject({ auc: (await run('auc', saved, data))['Area under ROC'][0] });
});

test.concurrent('trees and the best model', async () => {
  const printed = await run('trees');
  expect(Math.min(printed['AUC of the trees'][0], printed['its AUC'][0])).toBeGreaterThan(0.75);
  const risks = printed['risk by support calls'];
  expect([risks, risks[3] - risks[0] > 0.2]).toEqual([risks.toSorted((a, b) => a - b), true]);
});

test.concurrent('the recommender', async () => {
  const printed = await run('recommender');
  expect(printed['test RMSE'][0]).toBeLessThan(0.75);
  expect(printed.output).toMatch(/customer 1: (.*tea|oolong|chai|rooibos)/);
  expect(printed.output).toMatch(
    /gardener: ((seed tray|watering can|gloves|twine|tomato seeds|plant pot)(, |\n)){3}/,
  );
});

test.concurrent('topics', async () => {
  expect((await run('topics')).output).toMatch(/the sentence: \d+% .*(tax|budget)/);
});
