// A round changes local arrays in place. These check that no one can tell.
import fc from 'fast-check';
import { Dataset, ParametrizedRDD, SplashConf } from 'splash-ml';
import { expect, test } from 'vitest';
import { range } from '../support/generated';

// Each partition's array has several of the journal's pages.
const [ROWS, WIDTH] = [6000, 7];

/** Each visit adds 1 to the first and the last entry of a row's array. The row `faulty` then meets the fault. */
function counter(fault: (shared) => void) {
  const rdd = new ParametrizedRDD(Dataset.from(range(ROWS), { partitions: 2 }));
  rdd.updateSharedVariable((shared) => shared.set('faulty', -1));
  return rdd.setProcessFactory((shared, thread) => {
    const visits = thread.localArray('visits', WIDTH);
    return {
      process(row) {
        visits.values[visits.start]++;
        visits.values[visits.start + WIDTH - 1]++;
        if (row === shared.get('faulty')) fault(shared);
      },
    };
  });
}

const arm = (rdd, row: number) => rdd.updateSharedVariable((shared) => shared.set('faulty', row));
const stateOf = (rdd) => rdd.collectLocalArray('visits', new Float64Array(ROWS * WIDTH));
const after = (visits: number) =>
  new Float64Array(ROWS * WIDTH).map((_, at) => ((at % WIDTH) % (WIDTH - 1) ? 0 : visits));

test.each([
  [
    'a throw',
    /planned/,
    () => {
      throw new Error('planned');
    },
  ],
  ['a dead worker', /worker died/, () => process.exit(3)],
  ['a NaN in the merge', /NaN/, (shared) => shared.add('sum', NaN)],
  [
    'an abort',
    /timeout/,
    () => {
      for (;;);
    },
  ],
])('%s leaves them as the last round did', async (name, message, fault) => {
  const rdd = counter(fault);
  for (let round = 0; round < 3; round++) await rdd.run();
  arm(rdd, ROWS - 1).setSignal(name === 'an abort' ? AbortSignal.timeout(300) : undefined);
  await expect(rdd.run()).rejects.toThrow(message);
  expect(await stateOf(rdd.setSignal())).toEqual(after(3));
  await arm(rdd, -1).run();
  expect(await stateOf(rdd)).toEqual(after(4));
});

test('a task that goes on after its round has failed changes nothing', async () => {
  const flags = new Int32Array(new SharedArrayBuffer(8));
  const rdd = new ParametrizedRDD(Dataset.from(range(ROWS), { partitions: 1 }));
  rdd.setProcessFactory((shared, thread) => {
    const visits = thread.localArray('visits', WIDTH);
    return {
      process(row) {
        visits.values[visits.start]++;
        visits.values[visits.start + WIDTH - 1]++;
        if (row !== ROWS / 2 || !shared.get('waits')) return;
        Atomics.store(flags, 0, 1);
        Atomics.wait(flags, 1, 0);
      },
    };
  });
  await rdd.run();
  const stop = new AbortController();
  rdd.updateSharedVariable((shared) => shared.set('waits', 1)).setSignal(stop.signal);
  const failed = expect(rdd.run()).rejects.toThrow(/abort/);
  await expect.poll(() => Atomics.load(flags, 0), { timeout: 60_000 }).toBe(1);
  stop.abort();
  await failed;
  await rdd.setSignal().count();
  Atomics.store(flags, 1, 1);
  Atomics.notify(flags, 1);
  await new Promise((done) => setTimeout(done, 100));
  expect(await stateOf(rdd)).toEqual(after(1));
});

test('failed rounds, trials and losses leave no trace, however the rows are shared out', async () => {
  const round = fc.record({
    threads: fc.constantFrom(1, 2, 2, 5),
    part: fc.constantFrom(1, 1, 0.5),
    hasTrials: fc.boolean(),
    faulty: fc.option(fc.nat(ROWS - 1), { freq: 2 }),
  });
  const property = fc.asyncProperty(fc.array(round, { maxLength: 6 }), async (rounds) => {
    const fault = () => {
      throw new Error('planned');
    };
    const [troubled, plain] = [counter(fault), counter(fault)];
    troubled.setLossFactory((_, thread) => {
      const visits = thread.localArray('visits', WIDTH);
      return () => visits.values[visits.start + 1]++;
    });
    for (const rdd of [troubled, plain]) await rdd.run();
    for (const { threads, part, hasTrials, faulty } of rounds) {
      const conf = new SplashConf().set('max.thread.num', threads).set('auto.thread', hasTrials);
      if (faulty !== null) await expect(arm(troubled, faulty).run(conf)).rejects.toThrow(/planned/);
      await arm(troubled, -1).evaluateLoss();
      for (const rdd of [troubled, plain]) await rdd.run(conf.set('data.per.iteration', part));
    }
    const [state, expected] = [await stateOf(troubled), await stateOf(plain)];
    expect(state.every((visits, at) => visits === expected[at])).toBe(true);
    const passes = rounds.reduce((sum, { part }) => sum + part, 1);
    expect(state.reduce((sum, visits) => sum + visits)).toBe(2 * ROWS * passes);
  });
  await fc.assert(property, { numRuns: 25 });
});

test('rows without indices keep their place when a partition is cut', async () => {
  const offsets = Uint32Array.of(0, 0, 2);
  const indices = { data: Int32Array.of(3, 4), offsets };
  const values = { data: new Float32Array(2), offsets };
  const rows = { count: 2, size: 5, labels: null, weights: null, indices, values };
  const rdd = new ParametrizedRDD(Dataset.fromRows([rows])).setProcessFactory((_, thread) => {
    const own = thread.localArray('own', 'indices');
    return {
      process({ indexCount }) {
        for (let k = 0; k < indexCount; k++) own.values[own.start + k] += k + 1;
      },
    };
  });
  for (const threads of [1, 2, 1]) await rdd.run(new SplashConf().set('max.thread.num', threads));
  expect([...(await rdd.collectLocalArray('own', new Float64Array(2)))]).toEqual([3, 6]);
});
