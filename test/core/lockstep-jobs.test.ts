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
