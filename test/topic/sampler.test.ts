import fc from 'fast-check';
import { Corpus, Dataset, LDA, ThreadEngine, loadModel } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import { subKey } from '../../src/base/random';
import { Member } from '../../src/core/lockstep/member';
import { Chain } from '../../src/topic/training/chain';
import { inWordOrder } from '../../src/topic/training/count-layout';
import { planChain } from '../../src/topic/training/sampler';
import { roundsOf } from '../../src/topic/training/schedule';
import { bagsOf, rowsOfWords } from '../../src/io/documents/bags';
import { Tokens } from '../../src/topic/data/tokens';
import { forEachCount } from '../../src/topic/model/topic-counts';
import { joined } from '../../src/linalg/typed-arrays';
import { countsInTable } from '../../src/topic/training/counting';
import { distance, generator, range, sum } from '../support/generated';

/** A chain whose logical threads all run here, a pass at a time. */
async function samplerOf(documents: number[][], { threads = 1, ...settings }) {
  const offsets = new Uint32Array(documents.length + 1);
  documents.forEach(({ length }, d) => (offsets[d + 1] = offsets[d] + length));
  const words = { offsets, data: Int32Array.from(documents.flat()) };
  const bags = bagsOf([], rowsOfWords(words, 0), 'indices', new ThreadEngine({ workers: 0 }));
  const planned = await planChain(new Tokens(bags, { keepsOrder: true }), {
    maxThreadNum: threads,
    sweeps: 1e6,
    warmUp: 0,
    learnsFrom: Infinity,
    gives: 'assignments',
    seed: 1,
    ...settings,
  });
  const parts = await planned.documents.planStoring()();
  const shares = parts.map((rows, index) => ({ index, ranges: [{ rows, first: 0 }] }));
  const thread = new Member({ index: 0, count: 1, shares, commits: [] });
  const chain = new Chain(planned.chain, thread);
  const rounds = roundsOf(planned.chain, planned.chain.starts.length);
  let number = 0;
  /** Gives the likelihood from before it. */
  function sweep() {
    for (;;) {
      const round = rounds.next().value;
      chain.work(round, subKey(1, ++number));
      const logLikelihood = chain.merge(round);
      if (round.isLast) return logLikelihood;
    }
  }
  sweep();
  return {
    sweep,
    assignments: () => joined(Uint16Array, chain.end().assignments),
    countsByWord: () => inWordOrder(planned.chain, chain.end().byWord),
  };
}

function tableOf(sampler, K: number) {
  const counts = sampler.countsByWord();
  const table = new Float64Array((counts.offsets.length - 1) * K);
  forEachCount(counts, (word, k, count) => (table[word * K + k] = count));
  return table;
}

/** ln p(words, topics), as the product of each token's chance given those before it. */
function logJoint(documents: number[][], z: number[], alpha: number[], beta: number, V: number) {
  const counts = new Map();
  const next = (key) => counts.set(key, (counts.get(key) ?? -1) + 1).get(key);
  let at = 0;
  return sum(
    documents.flatMap((words, d) =>
      words.map((word, i) => {
        const k = z[at++];
        return Math.log(
          ((next(`d${d} ${k}`) + alpha[k]) / (i + sum(alpha))) *
            ((next(`w${word} ${k}`) + beta) / (next(k) + V * beta)),
        );
      }),
    ),
  );
}

// Many topics are kept as lists. All but three get an α that leaves them empty.
test.each([
  ['rows', 3, [0, 1, 2]],
  ['lists', 200, [0, 77, 199]],
])('samples match the exact posterior, from %s', async (_, K, used) => {
  const documents = [
    [0, 0, 1],
    [1, 2],
  ];
  const alpha = [0.3, 0.7, 1.5];
  const states = range(3 ** 5).map((n) => range(5).map((i) => Math.floor(n / 3 ** i) % 3));
  const exact = states.map((z) => Math.exp(logJoint(documents, z, alpha, 0.3, 3)));
  const all = Float64Array.from(range(K), (k) => alpha[used.indexOf(k)] ?? 1e-8);
  const sampler = await samplerOf(documents, {
    alpha: all,
    beta: 0.3,
    V: 3,
    given: new Int32Array(5),
  });
  const [seen, sweeps] = [exact.map(() => 0), 10_000];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    sampler.sweep();
    seen[sampler.assignments().reduceRight((n, k) => 3 * n + used.indexOf(k), 0)]++;
  }
  // Pearson's statistic has a mean of 242 and a deviation of 22, and a little more in a chain.
  const expected = exact.map((p) => (sweeps * p) / sum(exact));
  expect(sum(seen.map((n, s) => (n - expected[s]) ** 2 / expected[s]))).toBeLessThan(350);
});

// Earlier counts in the millions hold each topic's words fixed, so documents are independent draws.
test.each([5, 12, 14, 20, 23, 26, 32, 33, 100, 192, 193])(
  'with %i topics, pairs of tokens have their exact distribution',
  async (K) => {
    const alpha = range(K).map((k) => (1 + (k % 3)) / K);
    const countAt = (word, k) => 1e6 * (1 + ((k * (word + 2) + word) % 7));
    const settings = { alpha: Float64Array.from(alpha), beta: 1, V: 2 };
    const pairs = 3000;
    const sampler = await samplerOf(
      range(pairs).map(() => [0, 1]),
      { ...settings, earlier: countsInTable(2, K, countAt) },
    );
    // The cells are each token's topic, and whether the other token has it too.
    const cellsOf = (a, b) => [a + K * Number(a === b), b + K * (2 + Number(a === b))];
    const phi = (word, k) => countAt(word, k) / (countAt(0, k) + countAt(1, k));
    const [exact, seen] = [new Float64Array(4 * K), new Float64Array(4 * K)];
    for (const a of range(K)) {
      for (const b of range(K)) {
        const chance = alpha[a] * (alpha[b] + Number(a === b)) * phi(0, a) * phi(1, b);
        for (const cell of cellsOf(a, b)) exact[cell] += chance;
      }
    }
    for (let sweep = 1; sweep <= 100; sweep++) {
      sampler.sweep();
      if (sweep % 10 > 0) continue;
      const z = sampler.assignments();
      for (const d of range(pairs))
        for (const cell of cellsOf(z[2 * d], z[2 * d + 1])) seen[cell]++;
    }
    const scale = (20 * pairs) / sum([...exact]);
    const pearson = sum([...seen].map((n, c) => (n - scale * exact[c]) ** 2 / (scale * exact[c])));
    // Its mean is about 4K, and its variance 12K, since an agreeing pair counts twice.
    expect(pearson).toBeLessThan(4 * K + 5 * Math.sqrt(12 * K));
  },
);

test('after every round the counts and the likelihood are those of the assignments', async () => {
  const corpus = fc.array(fc.array(fc.nat(7), { maxLength: 60, size: 'max' }), {
    minLength: 1,
    maxLength: 12,
  });
  const property = fc.asyncProperty(
    corpus,
    fc.constantFrom(1, 2, 17, 40, 200, 9000),
    fc.constantFrom(1, 2, 3, 4, 5, 16),
    fc.constantFrom(1e-8, 0.1, 1e3),
    async (documents, K, threads, prior) => {
      const [words, alpha] = [documents.flat(), range(K).map(() => prior)];
      const sampler = await samplerOf(documents, {
        alpha: Float64Array.from(alpha),
        beta: prior,
        V: 8,
        threads,
        warmUp: 2,
        given: Int32Array.from(words, (_, i) => i % K),
      });
      sampler.sweep();
      for (let round = 0; round < 4; round++) {
        const z = [...sampler.assignments()];
        const table = new Float64Array(8 * K);
        z.forEach((k, i) => table[words[i] * K + k]++);
        expect(tableOf(sampler, K).every((n, i) => n === table[i])).toBe(true);
        expect(sampler.sweep()).toBeCloseTo(logJoint(documents, z, alpha, prior, 8), 3);
      }
    },
  );
  await fc.assert(property, { numRuns: 60 });
});

test('counts stay exact where 32-bit floats would not hold them', async () => {
  const documents = range(64).map((d) => range(4200).map((i) => (i < d ? 1 : 0)));
  const sampler = await samplerOf(documents, {
    alpha: Float64Array.of(1, 1),
    beta: 1,
    V: 2,
    threads: 63,
    earlier: countsInTable(2, 2, () => 2 ** 25),
    given: new Int32Array(64 * 4200),
  });
  sampler.sweep();
  const [z, words, table] = [sampler.assignments(), documents.flat(), Array(4).fill(2 ** 25)];
  z.forEach((k, i) => table[2 * words[i] + k]++);
  expect([...tableOf(sampler, 2)]).toEqual(table);
});

/** Topic k has the ten words k·0 to k·9, and a document has two topics. */
function planted(count: number, topics = 5, seed = 1, length = 50) {
  const { below } = generator(seed);
  return range(count).map(() => {
    const own = [below(topics), below(topics)];
    return range(length).map(() => `${own[below(2)]}·${below(10)}`);
  });
}
const trainer = () => new LDA().setNumTopics(5).setNumIterations(100);
const plantedTopicsOf = (model) =>
  model.describeTopics(10).map((words) => [...new Set(words.map(({ word }) => word[0]))].join());

// Now and then a chain sticks with two topics in one, as any Gibbs sampler's may.
test.each([1, 2, 16])('planted topics are recovered on %i threads', async (threads) => {
  let recovered = 0;
  for (const seed of range(10)) {
    const model = await trainer().setMaxThreadNum(threads).setSeed(seed).fit(planted(400));
    recovered += Number(plantedTopicsOf(model).sort().join(' ') === '0 1 2 3 4');
  }
  expect(recovered).toBeGreaterThanOrEqual(8);
});

test('the seed decides the result', async () => {
  const corpus = Corpus.from(planted(100));
  const fit = async (seed) =>
    (await trainer().setNumIterations(8).setSeed(seed).fit(corpus)).training.lossHistory;
  expect(await fit(1)).toEqual(await fit(1));
  expect(await fit(1)).not.toEqual(await fit(2));
});

test.each([
  [2, 20],
  [3, 300],
  [4, 20],
  [5, 20],
  [7, 300],
])('%i threads give %i topics the same bits on any number of workers', async (threads, K) => {
  const models = [];
  for (const workers of [0, 2, 3]) {
    const engine = new ThreadEngine({ workers });
    // A user's function starts the workers, which then take every round.
    const documents = Dataset.from(planted(600, 40, 1, 200), { engine }).map((words) => words);
    const lda = trainer().setNumTopics(K).setNumIterations(22).setMaxThreadNum(threads);
    models.push(Buffer.from((await lda.fit(documents)).toBytes()));
    await engine.close();
  }
  expect(models.map((model) => model.equals(models[0]))).toEqual([true, true, true]);
});

test('learns α', async () => {
  // Topics drawn from a Pólya urn, which is a Dirichlet prior.
  const { uniform, below } = generator(3);
  const alpha = [0.2, 0.5, 1.5];
  const documents = range(1500).map(() => {
    const urn = [...alpha];
    return range(40).map(() => {
      let point = uniform() * sum(urn);
      const k = urn.findIndex((mass) => (point -= mass) < 0);
      urn[k]++;
      return `${k}·${below(10)}`;
    });
  });
  const model = await trainer()
    .setNumTopics(3)
    .setOptimizeAlpha(true)
    .setNumIterations(300)
    .fit(documents);
  expect(
    distance(
      model.alpha.sort().map((a, k) => a / alpha[k]),
      [1, 1, 1],
    ),
  ).toBeLessThan(0.12);
});

describe('a model', async () => {
  const documents = [[], ...planted(400)];
  const events = [];
  const model = await trainer()
    .onProgress((event) => events.push(event))
    .fit(documents);
  const topicOf = (k: number) => plantedTopicsOf(model).indexOf(`${k}`);

  test('reports the likelihood', () => {
    expect(events.map((event) => -event.logLikelihood)).toEqual(model.training.lossHistory);
    expect([events.length, events[99].logLikelihood > events[0].logLikelihood]).toEqual([
      100,
      true,
    ]);
  });

  test('has probabilities that agree with one another', () => {
    const matrix = model.topicsMatrix;
    expect(distance(matrix.sum('column'), [1, 1, 1, 1, 1])).toBeLessThan(1e-12);
    const [{ word, weight }] = model.describeTopics(1)[2];
    expect(matrix.get(model.vocabulary.indexOf(word), 2)).toBeCloseTo(weight, 14);
    expect(matrix.maxColumn(2)).toBeCloseTo(weight, 14);
    const weights = range(401).map((d) => model.documentTopics(d)[3]);
    expect(
      distance(
        model.topDocuments(3, 5).map((top) => top.weight),
        weights.sort((a, b) => b - a).slice(0, 5),
      ),
    ).toBeLessThan(1e-12);
  });

  test('tells the topics of new documents', () => {
    const tokens = ['1·0', '1·1', '1·2', '4·0', 'unknown'];
    const found = model.topicDistribution(tokens);
    expect(distance([found[topicOf(1)], found[topicOf(4)]], [3.1 / 4.5, 1.1 / 4.5])).toBeLessThan(
      0.01,
    );
    expect(model.topicDistribution(tokens.reverse())).toEqual(found);
    for (const prior of [model.topicDistribution(''), model.documentTopics(0)])
      expect(prior).toEqual([0.2, 0.2, 0.2, 0.2, 0.2]);
  });

  test('has about the perplexity of the true model', async () => {
    // Twenty equal words, or ten in the fifth of the documents whose two topics are one.
    const { perplexity } = await model.evaluate(planted(300, 5, 2));
    expect(perplexity / (20 ** 0.8 * 10 ** 0.2)).toBeGreaterThan(0.98);
    expect(perplexity / (20 ** 0.8 * 10 ** 0.2)).toBeLessThan(1.08);
    await expect(model.evaluate([['other']])).rejects.toThrow(/no word that the model knows/);
  });

  test('has the NPMI worked by hand', async () => {
    const [a, b] = model.describeTopics(2)[0].map(({ word }) => word);
    const scores = await model.coherence([[a, b, b], [a], [b], [a], [], [], [], []], 2);
    expect(scores).toEqual([
      expect.closeTo(Math.log(1 / 8 / ((3 / 8) * (2 / 8))) / Math.log(8), 12),
      -1,
      -1,
      -1,
      -1,
    ]);
  });

  test('goes on with more documents and new words', async () => {
    const more = range(30).map(() => ['2·0', '2·1', '2·2', '2·3', 'new']);
    const next = await new LDA().setInitialModel(model).setNumIterations(30).fit(more);
    expect([next.numDocuments, next.documentTopics(7)]).toEqual([431, model.documentTopics(7)]);
    expect(plantedTopicsOf(next)).toEqual(plantedTopicsOf(model));
    expect(next.topicDistribution(['new'])[topicOf(2)]).toBeGreaterThan(0.7);
  });

  test('is whole after loading, and on a worker', async () => {
    const loaded = await loadModel(model.toBytes());
    expect([loaded.describeTopics(), loaded.documentTopics(5), loaded.training]).toEqual([
      model.describeTopics(),
      model.documentTopics(5),
      model.training,
    ]);
    const there = await Dataset.from([documents[5]])
      .map((tokens) => loaded.topicDistribution(tokens))
      .collect();
    expect(there).toEqual([model.topicDistribution(documents[5])]);
  });
});

test('Splash’s form starts from the given topics', async () => {
  const documents = range(40).map((d) => [
    `d${d}`,
    range(4).map((i) => ({
      wordId: 4 * (d % 3) + i,
      wordCount: 1 + i,
      ...(d > 0 && { topicId: 2 - (d % 3) }),
    })),
  ]);
  const lda = new LDA().setNumTopics(3).setAlphaBeta(0.01, 1e-6).setNumIterations(3);
  const expected = documents.map(([id, tokens], d) => [
    id,
    tokens.map((token) => ({ ...token, topicId: 2 - (d % 3) })),
  ]);
  expect(await lda.train(documents)).toEqual(expected);
  expect(await (await lda.train(Dataset.from(documents, { partitions: 2 }))).collect()).toEqual(
    expected,
  );
  expect(distance(lda.topicsMatrix.getColumn(2).slice(0, 5), [0.1, 0.2, 0.3, 0.4, 0])).toBeLessThan(
    1e-6,
  );
});

test('bad input names its cause', async () => {
  await expect(trainer().fit(['the and of', ''])).rejects.toThrow(
    /vocabulary of the documents is empty/,
  );
  await expect(trainer().fit(['fine', 7])).rejects.toThrow(/document 1 must be a string/);
  await expect(
    trainer()
      .setNumTopics(60_000)
      .fit([range(2000).map(String)]),
  ).rejects.toThrow(/2000 words × 60000 topics is over the limit/);
  await expect(trainer().train([[0, [{ wordId: 0, wordCount: 1.5 }]]])).rejects.toThrow(
    /wordCount of document 0 .* got 1.5/,
  );
  await expect(trainer().train([[0, [{ wordId: 0, wordCount: 1, topicId: 5 }]]])).rejects.toThrow(
    /topicId of document 0/,
  );
  await expect(trainer().fit(['tea'], { k: 3 })).rejects.toThrow(/fit got an argument too many/);
  await expect(trainer().train([], 3)).rejects.toThrow(/train got an argument too many/);
  await expect(trainer().train([[0, [{ wordId: 0, wordCount: 1, topicID: 1 }]]])).rejects.toThrow(
    /document 0 has the field "topicID"; it is spelt topicId/,
  );
  expect(() => trainer().setAlphaBeta(0, 1)).toThrow(/alpha must be a positive number/);
});
