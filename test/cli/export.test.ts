// What `export` writes and refuses. test/python runs the graphs.
import { readFileSync } from 'node:fs';
import { GBTRegressor, LinearRegression, fromRecords, loadModel, loadTable } from 'splash-ml';
import { loadModel as loadSmall } from '../../dist/predict.mjs';
import { expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { range } from '../support/generated';
import { node } from '../support/programs';

const file = temporaryFiles();
const fixture = (name: string) => `test/fixtures/models/${name}.safetensors`;
const exported = (path: string, target = file('model.onnx')) =>
  node(['dist/cli.js', 'export', path, '--onnx', target]);

test('the command writes the bytes of toOnnx, and never over its input', async () => {
  await exported(fixture('blend-v3'));
  expect(readFileSync(file('model.onnx'))).toEqual(
    Buffer.from((await loadModel(fixture('blend-v3'))).toOnnx()),
  );
  const own = file('own', readFileSync(fixture('svm-v1')));
  await expect(exported(own, own)).rejects.toThrow(/also uses it/);
  await expect(exported(fixture('topics-v1'))).rejects.toThrow(/ONNX is for models of a label/);
});

test('what a graph cannot do is refused, with the column and the remedy', async () => {
  const reviews = range(200).map((i) => ({
    review: `order ${i} was ${i % 2 ? 'good' : 'bad'} for us`,
    y: i % 2,
  }));
  await (
    await new LinearRegression()
      .setFeatures('auto')
      .fit(fromRecords(reviews, { label: 'y', onNote() {} }))
  ).save(file('words'));
  await expect(exported(file('words'))).rejects.toThrow(/words in the column "review".*--ignore/);
  const zoned = await new GBTRegressor().fit(
    await loadTable('test/fixtures/cases/zones.csv', { label: 'calls' }),
  );
  expect(() => zoned.toOnnx()).toThrow(/"at", which had several offsets.*train again/);
  const named = await new LinearRegression().fit(
    fromRecords(
      range(9).map((i) => ({ prediction: i / 2, y: i })),
      { label: 'y' },
    ),
  );
  expect(() => named.toOnnx()).toThrow(/"prediction" has a name.*rename it/);
});

test('splash-ml/predict has none of it', async () => {
  const model = await loadSmall(readFileSync(fixture('trees-v3')));
  expect(() => model.toOnnx()).toThrow(/not in splash-ml\/predict/);
  expect(readFileSync('dist/predict.mjs', 'utf8')).not.toContain('TreeEnsemble');
});
