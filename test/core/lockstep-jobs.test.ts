// The cluster's way of running a lockstep program, on an engine that loses a thread when told.
import { expect, test } from 'vitest';
import { runByJobs } from '../../src/core/lockstep/on-cluster';
import { withContext } from '../../src/core/shipping/explicit';
import { ship } from '../../src/core/shipping/ship';

function* countUp(_, thread) {
  for (let step = thread.commits.length; step < 3; step++) {
    const values = Int32Array.of(step + thread.index);
    yield [{ values }];
    yield [{ values }];
    thread.commit(values[0]);
  }
}

test.each([1, 2, 3, 4, 5, 6])(
  'a thread that is lost in job %i costs one job more',
  async (fatal) => {
    let jobs = 0;
    const engine = {
      async sum(task, [first, second], add) {
        if (jobs > 20) throw new Error('it goes round in circles');
        const name = jobs++ === fatal ? 'forgotten' : first.name;
        return add(await task({ ...first, name }), await task(second));
      },
    };
    const program = ship('it', withContext(null, countUp));
    const inputs = [0, 1].map((index) => ({ program, index, count: 2, shares: [], commits: [] }));
    const commits = [];
    await runByJobs(engine, inputs, {}, (more) => commits.push(...more));
    expect([commits, jobs]).toEqual([[2, 6, 10], 8]);
  },
);

function* keepTotals(_, thread) {
  const totals = thread.keep(Int32Array.of(thread.index + 1));
  const at = thread.keep({ round: 0 });
  for (; at.round < 40; at.round++) {
    yield [{ values: totals }];
    thread.commit((totals[0] = (3 * totals[0]) % 101));
  }
  return totals[0];
}

test.each([1, 2])(
  '%i threads that keep state lose no round, wherever they are lost',
  async (count) => {
    const expected = [count === 1 ? 3 : 9];
    while (expected.length < 40) expected.push((3 * count * expected.at(-1)) % 101);
    const program = ship('it', withContext(null, keepTotals));
    const inputs = [0, 1]
      .slice(0, count)
      .map((index) => ({ program, index, count, shares: [], commits: [] }));
    for (const fatal of [0, 1, 2]) {
      let jobs = 0;
      const engine = {
        async sum(task, steps, add) {
          const results = [];
          for (const step of steps) {
            const isLost = jobs === fatal && step.index === 0;
            // Spark may also run a task twice.
            if (jobs === 1) await task(step);
            results.push(
              await task(isLost ? { ...step, name: `elsewhere ${count} ${fatal}` } : step),
            );
          }
          jobs++;
          return results.reduce(add);
        },
      };
      const commits = [];
      const ends = await runByJobs(engine, inputs, {}, (more) => commits.push(...more));
      const results = ends.map(({ result }) => result);
      expect([commits, results]).toEqual([expected, Array(count).fill(expected[39])]);
      expect(jobs).toBeLessThanOrEqual(count === 1 ? 10 : 41);
    }
  },
);

function* passOn(length, thread) {
  const tables = [0, 1].map((source) => new Int32Array(source === 0 ? length : 3));
  tables[thread.index].fill(thread.index + 1);
  yield tables.map((values, source) => ({ values, source }));
  return tables.map((values) => values.at(-1));
}

test.each([
  [5, 0],
  [2 ** 23 + 1, 1],
])('an array of %i numbers is passed on with %i jobs of its own', async (length, expected) => {
  let fetches = 0;
  const engine = {
    sum: async (task, [first, second], add) => add(await task(first), await task(second)),
    fetch: async (anchors) => (fetches++, [...anchors]),
  };
  const program = ship('it', withContext(length, passOn));
  const inputs = [0, 1].map((index) => ({ program, index, count: 2, shares: [], commits: [] }));
  const ends = await runByJobs(engine, inputs, {}, () => undefined);
  expect(ends.flatMap(({ result }) => result)).toEqual([1, 2, 1, 2]);
  expect(fetches).toBe(expected);
});
