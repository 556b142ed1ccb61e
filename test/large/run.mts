// Sizes past V8's own limits: a file of over 2 GiB, and more ids than a Map holds. Needs 10 GB of memory.
import assert from 'node:assert/strict';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as ml from 'splash-ml';

async function largeModel(path) {
  const features = 90_000_000;
  const weights = new Float64Array(3 * features).fill(7, -1);
  await new ml.LogisticRegressionModel(weights, [0, 0, 1]).save(path);
  assert.ok(statSync(path).size > 2 ** 31);
  const last = ml.Vectors.sparse(features, [features - 1], [1]);
  assert.deepEqual((await ml.loadModel(path)).margins(last), [0, 0, 8]);
  console.log('A model of over 2 GiB opens');
}

async function manyUsers(path) {
  const [users, batch] = [17_000_000, 100_000];
  appendFileSync(path, 'user,item,rating\n');
  for (let first = 0; first < users; first += batch) {
    const line = (_, i) => `u${first + i},${i % 2 ? 'good,5' : 'poor,1'}\n`;
    appendFileSync(path, Array.from({ length: batch }, line).join(''));
  }
  const trainer = new ml.CollaborativeFiltering().setRank(1).setNumIterations(1);
  const model = await trainer.fit(await ml.loadRatings(path));
  assert.equal(model.users.length, users);
  // Each is offered the one item that they have not rated.
  const offers = [users - 2, users - 1].map((u) =>
    model.recommend(`u${u}`, 2).map(({ item }) => item),
  );
  assert.deepEqual(offers, [['good'], ['poor']]);
  console.log('A recommender takes 17 million users');
}

/** L-BFGS makes no copy of so many values. Repeating rows does not move the optimum. */
async function manyValues() {
  const points = Array.from({ length: 20_000 }, (_, row) => {
    const indices = Array.from(
      { length: 50 },
      (_, k) => 60 * k + Math.floor(59 * Math.sin(50 * row + k) ** 2),
    );
    const features = ml.Vectors.sparse(
      3000,
      indices,
      indices.map((_, k) => 1 + ((row + k) % 7)),
    );
    return { label: Number(indices[0] + (row % 40) > 50), features };
  });
  const trainer = new ml.LogisticRegression()
    .setSolver('l-bfgs')
    .setRegParam(0.01)
    .setTolerance(1e-7);
  const fit = async (copies) =>
    (await trainer.fit(ml.Dataset.from(Array(copies).fill(points).flat()))).training.lossHistory;
  const [few, many] = [await fit(1), await fit(51)];
  assert.ok(few.at(-1) < 0.9 * Math.LN2);
  assert.ok(Math.abs(many.at(-1) / few.at(-1) - 1) < 1e-4);
  console.log('L-BFGS finds the same optimum on 51 million values');
}

const folder = mkdtempSync(join(tmpdir(), 'splash-ml-'));
try {
  await largeModel(join(folder, 'model.safetensors'));
  await manyUsers(join(folder, 'ratings.csv'));
  await manyValues();
} finally {
  rmSync(folder, { recursive: true });
}
