// A cluster's limits on threads, so that the code for many blocks runs without Spark.
import { CollaborativeFiltering, Dataset, LDA, ThreadEngine, loadRatings } from 'splash-ml';
import { afterAll, expect, test } from 'vitest';
import { range } from '../support/generated';

const usual = new ThreadEngine({ workers: 2 });
const divided = Object.assign(new ThreadEngine({ workers: 2 }), {
  limits: { keptEntries: Infinity, resultLength: 100, blocks: Infinity, roundMillis: 80 },
});
afterAll(() => Promise.all([usual.close(), divided.close()]));

const onBoth = async (work) => expect(await work(divided)).toEqual(await work(usual));

test('an exchange gives each task its messages, in the order of the senders', async () => {
  const send = (name) => [`${name}0`, `${name}1`];
  const join = ({ own, received }) => own + received.join();
  const job = { foreign: false, bytes: 0 };
  const engine = new ThreadEngine({ workers: 0 });
  const results = await engine.exchange(
    send,
    ['a', 'b', 'c'],
    join,
    [{ own: 'x' }, { own: 'y' }],
    job,
  );
  expect(results).toEqual(['xa0,b0,c0', 'ya1,b1,c1']);
});

test.each([false, true])('ratings in many blocks give the model of one; implicit: %s', (implicit) =>
  onBoth(async (engine) => {
    const ratings = await loadRatings('data/shop-ratings.csv', { engine, partitions: 5 });
    const trainer = new CollaborativeFiltering()
      .setRank(4)
      .setImplicitPrefs(implicit)
      .setNumIterations(2);
    const first = await trainer.fit(ratings);
    // Objects, with a repeated pair, a new user and a new item.
    const [known] = await ratings.take(1);
    const more = [
      { ...known, rating: 1 },
      { user: 'new', item: known.item, rating: 2 },
      { ...known, item: 'new' },
    ];
    const second = await trainer
      .setInitialModel(first)
      .fit(Dataset.from(more, { engine, partitions: 3 }));
    return [
      first.toBytes(),
      second.toBytes(),
      await second.evaluate(ratings, { includeSeen: true }),
    ];
  }),
);

test('topics are the same where rounds are so dear that one worker takes all the threads', () =>
  onBoth(async (engine) => {
    const documents = range(1000).map((d) => range(250).map((i) => `w${(d * i) % 97}`));
    const lda = new LDA().setNumIterations(3).onProgress(({ threads }) => expect(threads).toBe(2));
    return (await lda.fit(Dataset.from(documents, { engine }))).toBytes();
  }));
