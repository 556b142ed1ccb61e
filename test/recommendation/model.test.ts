import { CollaborativeFiltering, Dataset, loadModel } from 'splash-ml';
import { expect, onTestFinished, test, vi } from 'vitest';
import { rankingMetrics } from '../../src/evaluation/ranking-metrics';
import { distance, dot, range } from '../support/generated';
import { clicks, planted, rmseOf } from './planted';

const trainer = (rank = 6) =>
  new CollaborativeFiltering().setRank(rank).setRegParam(0.005).setNumIterations(20);
const { training, test: held } = planted();
const model = await trainer().fit(training);
const topOf = (ids, score, n) =>
  ids
    .map((id, row) => [id, score(row)])
    .sort((a, b) => b[1] - a[1])
    .slice(0, n)
    .map(([id]) => id);

// The second is large enough for the SIMD scan.
test.each([
  [100, 5],
  [1501, 19],
])('lists equal a brute-force ranking (%i a side, rank %i)', async (size, rank) => {
  const rows = planted({ users: size, items: size, density: 30 / size }).training;
  const model = await trainer(rank).fit(rows);
  const { users, items, userBiases, itemBiases } = model;
  const [P, Q] = [model.userFactors.to2DArray(), model.itemFactors.to2DArray()];
  const seen = new Set(rows.map((row) => `${row.user} ${row.item}`));
  const score = (u, i) =>
    seen.has(`${users[u]} ${items[i]}`) ? -1e9 : userBiases[u] + itemBiases[i] + dot(P[u], Q[i]);
  const cosine = (M, a, b) => (a === b ? -9 : dot(M[a], M[b]) / Math.sqrt(dot(M[b], M[b])));
  const { choices, mean } = model['factorization'];
  const vector = (factors, row) => factors.subarray(row * rank, (row + 1) * rank);
  const appeal = (u, i) => {
    const z = (model.predict(users[u], items[i]) - mean) / choices.prior.spread;
    const chosen = dot([...vector(choices.users, u)], vector(choices.items, i));
    if (seen.has(`${users[u]} ${items[i]}`)) return -1e9;
    return chosen > 0 ? chosen * (0.5 + z / Math.hypot(4, 2 * z)) : chosen;
  };
  for (const at of [0, 17, 99]) {
    for (const n of [1, 10, 40]) {
      expect(model.recommendProducts(users[at], n).map((r) => r.item)).toEqual(
        topOf(items, (i) => score(at, i), n),
      );
      expect(model.recommend(users[at], n).map((r) => r.item)).toEqual(
        topOf(items, (i) => appeal(at, i), n),
      );
      expect(model.recommendUsers(items[at], n).map((r) => r.user)).toEqual(
        topOf(users, (u) => score(u, at), n),
      );
      expect(model.similarItems(items[at], n).map((r) => r.id)).toEqual(
        topOf(items, (i) => cosine(Q, at, i), n),
      );
      expect(model.similarUsers(users[at], n).map((r) => r.id)).toEqual(
        topOf(users, (u) => cosine(P, at, u), n),
      );
    }
  }
});

test('seen items, and allow and deny lists', () => {
  const itemsFor = (candidates) => model.recommendProducts(3, 500, candidates).map((r) => r.item);
  const all = itemsFor({});
  expect(all.length).toBe(200 - training.filter((row) => row.user === 3).length);
  expect(itemsFor({ includeSeen: true }).length).toBe(200);
  expect(
    itemsFor({ allow: [String(all[9]), all[2], all[5], 'unknown'], deny: new Set([all[5]]) }),
  ).toEqual([all[2], all[9]]);
  expect(itemsFor({ allow: [] })).toEqual([]);
  expect(() => itemsFor({ exclude: [] })).toThrow(/unknown option/);
});

test('ids are the user’s own', async () => {
  const ids = [7, '007', '9007199254740993', '9007199254740992', '__proto__', '7.0'];
  const own = await trainer().fit(
    [...ids, '7'].map((user, i) => ({ user, item: `${i}`, rating: i })),
  );
  expect(new Set(own.users)).toEqual(new Set(ids));
  expect(
    own
      .recommendProducts('7', 9)
      .map((r) => r.item)
      .sort(),
  ).toEqual(['1', '2', '3', '4', '5']);
  expect((await loadModel(own.toBytes())).users).toEqual(own.users);
});

test('cold start', () => {
  const counts = range(200).map((item) => training.filter((row) => row.item === item).length);
  expect(model.recommendProducts('nobody', 5).map((r) => counts[r.item])).toEqual(
    [...counts].sort((a, b) => b - a).slice(0, 5),
  );
  expect(model.predict('nobody', 'nothing')).toBe(model.globalBias);
  expect(model.predict('nobody', model.items[4])).toBe(model.globalBias + model.itemBiases[4]);
  expect(model.predict(model.users[4], 'nothing')).toBe(model.globalBias + model.userBiases[4]);
  expect(model.similarItems('nothing')).toEqual([]);
  expect(model.recommendProducts(model.foldIn([['nothing', 5]]), 1)[0].item).toBe(
    model.recommendProducts('nobody', 1)[0].item,
  );
  expect(() => model.predict(undefined, 1)).toThrow(/user must be an id/);
});

test('a folded-in user is predicted nearly as well as a trained one', async () => {
  const without = await trainer().fit(training.filter((row) => row.user >= 30));
  const newcomers = range(30).map((user) =>
    without.foldIn(training.filter((row) => row.user === user)),
  );
  const rows = held.filter((row) => row.user < 30);
  const folded = rmseOf((row) => without.predict(newcomers[row.user], row.item), rows);
  expect(folded / rmseOf((row) => model.predict(row.user, row.item), rows)).toBeLessThan(1.08);
});

test.each([3, undefined])(
  'folding in a user’s own clicks gives the factors that training gave (λ %s)',
  async (lambda) => {
    const rows = clicks().training;
    const long = new CollaborativeFiltering().setRank(6).setNumIterations(100);
    const fitted = await (lambda ? long.setRegParam(lambda) : long).fit(rows);
    const own = await loadModel(fitted.toBytes(), { kind: 'recommender' });
    const newcomer = own.foldIn(
      rows.filter((row) => row.user === own.users[0]).map((row) => row.item),
    );
    expect(distance(newcomer.factors, own.userFactors.getRow(0))).toBeLessThan(2e-3);
  },
);

test('many pairs, on the workers too, and a loaded model give the same bits', async () => {
  const expected = held.map((row) => model.predict(row.user, row.item));
  expect(model.predict(held.map((row) => [row.user, row.item]))).toEqual(expected);
  expect((await model.predict(Dataset.from(held)).collect()).map((row) => row.rating)).toEqual(
    expected,
  );
  const loaded = await loadModel(model.toBytes());
  expect(loaded.predict(held)).toEqual(expected);
  expect(loaded.recommendProducts(5, 20)).toEqual(model.recommendProducts(5, 20));
  const ratings = training.slice(0, 20);
  const listsOf = (m) =>
    [5, m.foldIn(ratings)].map((user) => m.recommend(user).map((r) => [r.item, r.rating]));
  expect(listsOf(loaded)).toEqual(listsOf(model));
  expect([loaded.training, loaded.settings]).toEqual([model.training, model.settings]);
});

test('the ranking metrics of a list worked by hand', () => {
  expect(rankingMetrics([false, true, true, false], 3, 4)).toEqual({
    precision: 0.5,
    recall: 2 / 3,
    ndcg: expect.closeTo((0.63093 + 0.5) / (1 + 0.63093 + 0.5), 5),
    averagePrecision: (1 / 2 + 2 / 3) / 3,
  });
});

test('evaluate agrees with predict and recommend', async () => {
  const liked = held.filter((row) => row.rating >= 1);
  const users = [...new Set(liked.map((row) => row.user))];
  const hits = users
    .flatMap((user) => model.recommend(user, 5))
    .filter((r) => liked.some((row) => row.user === r.user && row.item === r.item));
  const metrics = await model.evaluate(held, { k: 5, minRating: 1 });
  expect(metrics.precisionAt5).toBeCloseTo(hits.length / users.length / 5, 12);
  expect(metrics.rmse).toBeCloseTo(
    rmseOf((row) => model.predict(row.user, row.item), held),
    6,
  );
  expect(Object.keys(await model.evaluate(held))).toEqual([
    'rmse',
    'precisionAt10',
    'recallAt10',
    'ndcgAt10',
    'mapAt10',
  ]);
});

test('lists are the same where WebAssembly cannot be compiled', async () => {
  const rows = planted({ users: 100, items: 1500, density: 0.1 }).training;
  const large = await trainer(20).setNumIterations(3).fit(rows);
  const listsOf = (model) => [
    model.recommend(1, 20),
    model.recommendProducts(1, 20),
    model.similarItems(1, 20),
  ];
  const expected = listsOf(large);
  const loaded = await loadModel(large.toBytes());
  const refusing = vi.spyOn(WebAssembly, 'Instance').mockImplementation(function () {
    throw new WebAssembly.CompileError('refused by the page');
  });
  onTestFinished(() => refusing.mockRestore());
  expect(listsOf(loaded)).toEqual(expected);
  expect(refusing).toHaveBeenCalled();
});

test.each([{}, { rating: 4 }])('a test item that is repeated counts once (%o)', async (rating) => {
  const rowsOf = (...pairs) => pairs.map(([user, item]) => ({ user, item, ...rating }));
  const own = await trainer().fit(rowsOf('1a', '2a', '2b'));
  expect((await own.evaluate(rowsOf('1b', '1b', '1b'))).recallAt10).toBe(1);
});

test('a model of the first format recommends by its ratings, and can be trained on', async () => {
  const old = await loadModel('test/fixtures/models/recommender-v1.safetensors', {
    kind: 'recommender',
  });
  expect(old.recommend('ann')).toEqual(old.recommendProducts('ann'));
  const rows = [{ user: 'ann', item: 'new', rating: 5 }];
  const updated = await new CollaborativeFiltering().setInitialModel(old).fit(rows);
  expect(updated.items).toEqual([...old.items, 'new']);
  expect(updated.predict('ann', 'new')).toBeGreaterThan(updated.globalBias);
});

test("a newcomer's recommendations, as JSON, tell nothing of other users", async () => {
  const own = await new CollaborativeFiltering().fit([
    { user: 'ann', item: 'tea', rating: 5 },
    { user: 'bob', item: 'jam', rating: 1 },
  ]);
  const newcomer = own.foldIn([['tea', 5]]);
  const [list, alone] = JSON.parse(JSON.stringify([own.recommend(newcomer, 1), newcomer]));
  expect(list).toEqual([{ item: 'jam', rating: own.predict(newcomer, 'jam') }]);
  expect(Object.keys(alone)).toEqual(['factors', 'bias']);
});
