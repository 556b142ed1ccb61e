// What `runInLockstep` must do on every engine that runs two tasks at once.
import { Dataset, runInLockstep, type Engine } from 'splash-ml';
import { expect, test } from 'vitest';
import { range, sum } from '../support/generated';

export function lockstepContract(engineOf: () => Engine) {
  const rows = (partitions) =>
    Dataset.from(
      range(101).map((label) => ({ label, features: [1] })),
      { engine: engineOf(), partitions },
    );

  test.each([
    [1, 1],
    [1, 2],
    [5, 2],
  ])(
    'in lockstep, state lasts and sums are of all rows: %i partitions, %i threads',
    async (partitions, threads) => {
      const power = 2;
      const commits = await runInLockstep(
        rows(partitions),
        function* (thread) {
          const labels = thread.ranges.flatMap(({ rows, start, end }) => [
            ...rows.labels.subarray(start, end),
          ]);
          const [floats, integers] = [new Float64Array(1), thread.allocate(Int32Array, 70)];
          for (let round = thread.commits.length; round < 3; round++) {
            floats[0] = labels.reduce((total, label) => total + (label + round) ** power, 0);
            integers.fill(-labels.length);
            yield [{ values: floats }, { values: integers, owner: thread.count - 1 }];
            // Only the owner has the sums, so it passes one on.
            const told = Int32Array.of(thread.index === thread.count - 1 ? integers[69] : 0);
            yield [{ values: told }];
            thread.commit([floats[0], told[0], thread.count]);
          }
        },
        { threads },
      );
      expect(commits).toEqual(
        range(3).map((round) => [sum(range(101).map((x) => (x + round) ** 2)), -101, threads]),
      );
    },
  );

  test.each([1, 2])(
    'in lockstep, seven shares have the same rows on %i threads',
    async (threads) => {
      const results = [];
      await runInLockstep(
        rows(3),
        function* (thread) {
          yield [];
          return thread.shares.map(({ index, ranges }) => {
            const blocks = ranges.flatMap((own) => thread.blocksOf(own));
            return [index, blocks.flatMap((block) => [...block.load(Int32Array.of(0)).labels])];
          });
        },
        { threads, shares: 7, onResult: (result) => results.push(result) },
      );
      const edges = [0, 16, 33, 50, 67, 78, 89, 101];
      expect(results).toHaveLength(threads);
      expect(results.flat()).toEqual(
        range(7).map((s) => [s, range(101).slice(edges[s], edges[s + 1])]),
      );
    },
  );

  test('in lockstep, threads swap an array', async () => {
    const results = [];
    await runInLockstep(
      rows(2),
      function* (thread) {
        const values = Int32Array.of(5 + thread.index, -1);
        yield [0, 1].map((source) => ({ values, source, owner: 1 - source }));
        return [...values];
      },
      { onResult: (result) => results.push(result) },
    );
    expect(results).toEqual([
      [6, -1],
      [5, -1],
    ]);
  });

  test.each([1, 2])('in a session, %i threads go on from the last program', async (threads) => {
    const [data, session, results] = [rows(2).cache(), {}, []];
    for (const factor of [2, 3, 5]) {
      await runInLockstep(
        data,
        function* (thread) {
          const own = thread.keep(thread.allocate(Float32Array, 2));
          const at = thread.keep({ programs: 0 });
          yield [];
          own[1] = factor * (own[1] || thread.index + 1);
          return [++at.programs, own[1]];
        },
        { threads, session, onResult: (result) => results.push(result) },
      );
    }
    expect(results).toEqual(
      [2, 6, 30].flatMap((product, k) => range(threads).map((t) => [k + 1, product * (t + 1)])),
    );
  });

  test('in lockstep, long arrays of unlike lengths are summed and swapped', async () => {
    const results = [];
    await runInLockstep(
      rows(2),
      function* (thread) {
        const floats = thread.allocate(Float32Array, 700_001).fill(0.25 + thread.index);
        const both = Int32Array.from({ length: 150_000 }, (_, i) => i + thread.index);
        const sent = [both.subarray(0, 100_000), both];
        yield [
          { values: floats },
          ...sent.map((values, source) => ({ values, source, owner: 1 - source })),
        ];
        const isRight = (n, i) => n === i + Number(thread.index === 0 || i >= 100_000);
        return [[...new Set(floats)], both.every(isRight)];
      },
      { onResult: (result) => results.push(result) },
    );
    expect(results).toEqual(Array(2).fill([[1.5], true]));
  });

  test('in lockstep, a throw and threads that are out of step are errors, and no wait', async () => {
    const throwing = function* (thread) {
      yield [];
      if (thread.index === 1) throw new RangeError('the second');
      yield [];
    };
    await expect(runInLockstep(rows(2), throwing)).rejects.toThrow('the second');
    const early = function* (thread) {
      if (thread.index === 0) yield [];
    };
    await expect(runInLockstep(rows(2), early)).rejects.toThrow('out of step');
    const unlike = function* (thread) {
      yield [{ values: new Int32Array(1 + thread.index) }];
    };
    await expect(runInLockstep(rows(2), unlike)).rejects.toThrow('out of step');
  });
}
