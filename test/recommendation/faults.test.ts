// A cluster may lose a thread in any round, which then starts again from what it has kept.
import { CollaborativeFiltering, Dataset, ThreadEngine } from 'splash-ml';
import { expect, test } from 'vitest';
import { planted } from './planted';

/** Runs a round as a job, as a cluster does, and finds no thread where the last job left it. */
class ForgetfulEngine extends ThreadEngine {
  lost = 0;

  sum(task, inputs, add, job) {
    if (task.name !== 'stepMember') return super.sum(task, inputs, add, job);
    const moved = inputs.map((step) => ({ ...step, name: `${step.name} ${this.lost++}` }));
    return Promise.all(moved.map((step) => task(step))).then((all) => all.reduce(add));
  }
}

test.each([false, true])(
  'threads that are lost in every round give the same bits (implicit: %s)',
  async (implicit) => {
    const rows = planted().training.map((row) => ({ ...row, rating: Math.abs(row.rating) }));
    const fit = async (data) => {
      const trainer = new CollaborativeFiltering().setRank(6).setImplicitPrefs(implicit);
      return (await trainer.setAutoThread(false).setMaxThreadNum(3).fit(data)).toBytes();
    };
    const engine = Object.assign(new ForgetfulEngine({ workers: 0 }), { parallelism: 2 });
    const data = Dataset.from(rows, { engine, partitions: 3 });
    await data.count();
    Object.assign(engine, { cluster: {} });
    expect(await fit(data)).toEqual(await fit(Dataset.from(rows, { partitions: 3 })));
    expect(engine.lost).toBeGreaterThan(16);
  },
);
