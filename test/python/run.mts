// Python's safetensors reads the saved fixtures, and a model saved now, and finds the same numbers.
// Needs numpy and safetensors; PYTHON names the interpreter.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadModel } from 'splash-ml';

const fixtures = 'test/fixtures/models';
const folder = mkdtempSync(join(tmpdir(), 'splash-ml-'));
try {
  for (const name of readdirSync(fixtures).filter((file) => file.endsWith('.safetensors'))) {
    const model = await loadModel(join(fixtures, name));
    await model.save(join(folder, name));
    for (const path of [join(fixtures, name), join(folder, name)]) {
      const output = execFileSync(process.env.PYTHON ?? 'python3', ['test/python/dump.py', path]);
      const { metadata, tensors } = JSON.parse(String(output));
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
} finally {
  rmSync(folder, { recursive: true });
}
