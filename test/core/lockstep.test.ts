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
