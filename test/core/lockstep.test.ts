import { Dataset, ThreadEngine, runInLockstep, withContext } from 'splash-ml';
import { afterAll, expect, test } from 'vitest';
import { range } from '../support/generated';
import { lockstepContract } from './lockstep-contract';

const engine = new ThreadEngine({ workers: 3 });
afterAll(() => engine.close());
const data = Dataset.from(
  range(30).map((label) => ({ label, features: [1] })),
  { engine, partitions: 3 },
);

lockstepContract(() => engine);

function* counting(rounds, thread) {
  const values = new Int32Array(1);
  for (let round = 0; round < rounds; round++) {
    values[0] = round;
    yield [{ values }];
    thread.commit(values[0]);
  }
}

test('programs that start together on one pool do not wait for each other for ever', async () => {
  const runs = [3, 2, 3, 1].map((threads) =>
    runInLockstep(data, withContext(200, counting), { threads }),
  );
  expect((await Promise.all(runs)).map((commits) => commits[199])).toEqual([597, 398, 597, 199]);
});

test('there are no more threads than can run at once', async () => {
  expect(await runInLockstep(data, withContext(2, counting), { threads: 64 })).toEqual([0, 3]);
  const alone = Dataset.from(await data.collect(), {
    engine: new ThreadEngine({ workers: 0 }),
    partitions: 3,
  });
  expect(await runInLockstep(alone, withContext(2, counting))).toEqual([0, 1]);
});

test('five threads sum long arrays, and floats in pairs', async () => {
  const five = new ThreadEngine({ workers: 5 });
  const rows = Dataset.from(await data.collect(), { engine: five, partitions: 5 });
  const terms = [1e16, 1, -1e16, 1, 0.5];
  const results = [];
  const program = function* (thread) {
    const integers = thread.allocate(Int32Array, 70_001);
    const floats = [3, 20_003].map((length) => new Float64Array(length));
    for (let round = 1; round <= 3; round++) {
      integers.forEach((_, i) => (integers[i] = round * i * thread.index));
      for (const values of floats) values.fill(terms[thread.index]);
      yield [integers, ...floats].map((values) => ({ values }));
    }
    return [
      integers.every((n, i) => n === 30 * i),
      ...floats.map((values) => [...new Set(values)]),
    ];
  };
  await runInLockstep(rows, program, { onResult: (result) => results.push(result) });
  await five.close();
  // From left to right the sum would be 1.5.
  expect(results).toEqual(Array(5).fill([true, [0.5], [0.5]]));
});

test('blocks that are too many to stay in memory bring the rows that were asked for', async () => {
  const X = range(3000).map((row) => new Float64Array(1000).fill(row + 0.1));
  const rows = Dataset.from(X, { engine, partitions: 1 });
  const [firsts] = await runInLockstep(rows, function* (thread) {
    const blocks = thread.blocksOf(thread.ranges[0]);
    yield [];
    thread.commit(blocks.map((block) => [block.count, block.load(Int32Array.of(1)).values[1999]]));
  });
  const size = firsts[0][0];
  expect(firsts.map(([, value]) => value)).toEqual(
    range(Math.ceil(3000 / size)).map((b) => b * size + 1.1),
  );
});

test('an abort, a throw in the callback and a dead worker each end the program, and the engine goes on', async () => {
  const endless = withContext(Infinity, counting);
  const stop = new AbortController();
  const options = { signal: stop.signal, onCommit: () => stop.abort(new Error('enough')) };
  await expect(runInLockstep(data, endless, options)).rejects.toThrow('enough');
  const own = new RangeError('mine');
  const onCommit = () => {
    throw own;
  };
  await expect(runInLockstep(data, endless, { onCommit })).rejects.toBe(own);
  const dying = function* (thread) {
    if (thread.index === 1) process.exit(3);
    yield [];
  };
  await expect(runInLockstep(data, dying)).rejects.toThrow('a worker died');
  expect(await runInLockstep(data, withContext(2, counting))).toEqual([0, 3]);
});

test('mistakes in a program are named', async () => {
  await expect(runInLockstep(data, () => 1)).rejects.toThrow('must be a generator');
  const late = function* (thread) {
    yield [];
    thread.keep({ round: 1 });
  };
  await expect(runInLockstep(data, late)).rejects.toThrow('before the first yield');
  const yielding = (value) =>
    withContext(value, function* (own) {
      yield own;
    });
  await expect(runInLockstep(data, yielding([{ values: [1] }]))).rejects.toThrow(
    'must yield a list',
  );
  await expect(
    runInLockstep(data, yielding([{ values: new Int32Array(1), owner: 3 }])),
  ).rejects.toThrow('must yield a list');
  await expect(
    runInLockstep(data, yielding([{ values: new Int32Array(9) }]), { bytesPerRound: 32 }),
  ).rejects.toThrow('36 bytes, but the option bytesPerRound is 32');
});
