// Python's safetensors reads the saved fixtures, and a model saved now, and finds the same numbers.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { loadModel } from 'splash-ml';
import { python, scratch } from './python.mjs';

const fixtures = 'test/fixtures/models';
const saved = scratch();
for (const name of readdirSync(fixtures).filter((file) => file.endsWith('.safetensors'))) {
  const model = await loadModel(join(fixtures, name));
  await model.save(saved(name));
  for (const path of [join(fixtures, name), saved(name)]) {
    const output = python(['test/python/dump.py', path]);
    const { metadata, tensors } = JSON.parse(output.replaceAll('Infinity', '1e999'));
    assert.equal(metadata.kind, model.kind);
    assert.deepEqual(JSON.parse(metadata.settings), model.settings);
    const [found, expected] = {
      recommender: () => [tensors.item_factors, model.itemFactors.to2DArray()],
      trees: () => [tensors.roots.length, model.numTrees],
      blend: () => [tensors.intercepts.length, tensors.base.length],
      topics: () => [JSON.parse(String(Buffer.from(tensors.vocabulary))), model.vocabulary],
    }[model.kind]?.() ?? [tensors.weights, model.coefficientMatrix.to2DArray()];
    assert.deepEqual(found, expected);
  }
  console.log(`Python opens ${name}`);
}
