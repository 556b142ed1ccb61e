// A generated shop, and what the recommender must do with its log on every engine.
import { CollaborativeFiltering, Dataset, loadModel, loadRatings } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { generator, range } from '../support/generated';

const AISLES = {
  garden: ['spade', 'trowel', 'hose', 'rake', 'planter'],
  tea: ['oolong', 'sencha', 'teapot', 'chai', 'strainer'],
  camping: ['tent', 'lantern', 'stove', 'hammock', 'compass'],
  baking: ['whisk', 'tin', 'sieve', 'scales', 'mixer'],
  cycling: ['pump', 'helmet', 'saddle', 'pannier', 'bell'],
  drawing: ['pencils', 'easel', 'ink', 'sketchbook', 'pastels'],
};
const STYLES = ['classic', 'compact', 'deluxe', 'everyday', 'large', 'travel'];

/** Each customer browses one aisle, and then another. No one has seen the products of the last style. */
export function shop({ customers = 240, length = 18, seed = 1 } = {}) {
  const { below, uniform } = generator(seed);
  const products = Object.entries(AISLES).flatMap(([aisle, things], a) =>
    range(30).map((k) => ({
      sku: `P${100 * (a + 1) + k}`,
      name: `${STYLES[Math.floor(k / 5)]} ${things[k % 5]}`,
      aisle,
      price: 5 + below(60),
    })),
  );
  const events = range(customers).flatMap((c) => {
    const [first, step, start] = [below(6), 1 + below(5), below(60 * 24)];
    return range(length).map((k) => {
      const aisle = uniform() < 0.1 ? below(6) : k < length / 2 ? first : (first + step) % 6;
      const depth = uniform();
      return {
        customer: c + 1,
        sku: products[30 * aisle + Math.floor(25 * uniform() ** 1.5)].sku,
        event: depth < 0.75 ? 'view' : depth < 0.9 ? 'add_to_cart' : 'purchase',
        time: new Date(Date.UTC(2026, 0, 1, start + 40 * k)).toISOString().slice(0, 16),
      };
    });
  });
  return { products, events: events.sort((a, b) => +(a.time > b.time) - +(a.time < b.time)) };
}

export const eventsFile = (rows: object[]) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join('');

export function shopContract(engineOf) {
  const file = temporaryFiles();
  const { products, events } = shop();
  const aisleOf = (sku) => products.find((product) => product.sku === sku).aisle;
  const aislesIn = (list) => [...new Set(list.map(({ item, id }) => aisleOf(item ?? id)))].sort();
  const load = (options = {}, rows: object[] = events) =>
    loadRatings(file('log.csv', eventsFile(rows)), {
      engine: engineOf(),
      partitions: 2,
      onNote() {},
      ...options,
    });
  const trainer = () => new CollaborativeFiltering().setRank(8);

  describe("a shop's log", () => {
    test('events have the usual weights or the given ones, and unused columns get notes', async () => {
      const weightsOf = async (options) =>
        (await (await load({ event: 'event', ...options })).collect()).map(
          (row) => row.eventWeight,
        );
      const usual = { view: 1, add_to_cart: 4, purchase: 8 };
      expect(await weightsOf({})).toEqual(events.map(({ event }) => usual[event]));
      expect(await weightsOf({ eventWeights: { view: 0, Purchase: 20 } })).toEqual(
        events.flatMap(({ event }) => ({ view: [], add_to_cart: 4, purchase: 20 })[event]),
      );
      const { notes } = await load(
        {},
        events.map((row) => ({ ...row, device: 'phone' })),
      );
      expect(notes.join()).toMatch(/"event" is passed over.*"time" is passed over.*"device"/);
      await expect(
        load({ event: 'event' }, [events[0], { ...events[1], event: 'zap' }]),
      ).rejects.toThrow(/line 3.*"zap" has no weight/);
    });

    test('an event that undoes another counts for nothing, and a quantity of 0 as 1', async () => {
      const rows = ['order_cancelled', 'cart_remove', 'purchase_failed', 'view', 'order'].map(
        (event) => ({ user: 1, item: event, event, quantity: event === 'view' ? 0 : 2 }),
      );
      const log = await load({ event: 'event', eventWeights: { ordre: 3 } }, rows);
      expect((await log.collect()).map(({ item, eventWeight }) => [item, eventWeight])).toEqual([
        ['view', 1],
        ['order', 16],
      ]);
      expect(log.notes.join()).toMatch('no event is named "ordre"');
    });

    test("with times, each user's latest are held out, in whatever order the file has them", async () => {
      const shuffled = events.map((_, i) => events[(i * 7919) % events.length]);
      const [training, held] = await Promise.all(
        (await load({ time: 'time' }, shuffled)).split(0.25).map((part) => part.collect()),
      );
      for (const user of [1, 77, 240]) {
        const times = events
          .filter((row) => row.customer === user)
          .map(({ time }) => Date.parse(`${time}Z`) / 1000);
        const timesIn = (rows) =>
          rows
            .filter((row) => row.user === user)
            .map((row) => row.eventTime)
            .sort();
        expect([timesIn(training), timesIn(held)]).toEqual([times.slice(0, 13), times.slice(13)]);
      }
    });

    test('lists and foldIn lean on recent events', async () => {
      const [training, held] = (await load({ time: 'time' })).split(0.2);
      const timeless = (await training.collect()).map(({ user, item }) => ({ user, item }));
      const [model, flat] = [await trainer().fit(training), await trainer().fit(timeless)];
      expect(flat.settings.recency).toBeUndefined();
      expect((await model.evaluate(held)).ndcgAt10).toBeGreaterThan(
        1.3 * (await flat.evaluate(held)).ndcgAt10,
      );
      const history = ['P100', 'P101', 'P102', 'P200', 'P201', 'P202'];
      const next = (own, rows) => aislesIn(own.recommend(own.foldIn(rows), 5));
      for (const own of [model, await loadModel(model.toBytes())]) {
        expect(next(own, history)).toEqual(['tea']);
        expect(next(own, history.toReversed())).toEqual(['garden']);
        expect(
          next(
            own,
            history.map((item, k) => ({ item, eventTime: -k })),
          ),
        ).toEqual(['garden']);
      }
    });

    test('products that no one has seen get their place from the catalogue, in training or later', async () => {
      const isNew = (sku) => sku.slice(2) >= '25';
      const late = products.filter(({ sku }) => sku.endsWith('29'));
      const early = products.filter((product) => !late.includes(product));
      const trained = await trainer()
        .setItemFeatures(early)
        .fit(await load());
      const model = await (await loadModel(trained.toBytes())).withItems(products);
      expect([trained.items.length, model.items.length]).toEqual([174, 180]);
      const list = model.recommend(model.foldIn(['P300', 'P301', 'P303']), 5, { allow: isNew });
      expect(list.map(({ item }) => item).sort()).toEqual(['P325', 'P326', 'P327', 'P328', 'P329']);
      await expect((await trainer().fit(await load())).withItems(late)).rejects.toThrow(
        'without item features',
      );
      await expect(
        trainer()
          .setItemFeatures(products, { id: 'name' })
          .fit(await load()),
      ).rejects.toThrow('none of the rated items');
    });

    test('quantities that are all 1 are clicks', async () => {
      const orders = events.map(({ customer, sku }) => ({ customer, sku, quantity: 1 }));
      expect((await trainer().fit(await load({}, orders))).settings.implicitPrefs).toBe(true);
    });

    test('filters take functions and large sets, and similarItems a basket', async () => {
      const model = await trainer().fit(await load());
      const isOdd = (sku) => sku.at(-1) % 2 === 1;
      const odd = model.items.filter(isOdd);
      const expected = model
        .recommend(1, 200)
        .filter(({ item }) => isOdd(item))
        .slice(0, 5);
      for (const filter of [
        { allow: isOdd },
        { allow: new Set([...odd, ...range(3000)]) },
        { deny: (sku) => !isOdd(sku) },
      ])
        expect(model.recommend(1, 5, filter)).toEqual(expected);
      expect(() => model.recommend(1, 5, { allow: async () => false })).toThrow('true or false');
      const similar = model.similarItems(['P100', 'P200', 'gone'], 48);
      expect(aislesIn(similar.slice(0, 30))).toEqual(['garden', 'tea']);
      expect(similar.filter(({ id }) => id === 'P100' || id === 'P200')).toEqual([]);
      expect(model.similarItems(['P100'])).toEqual(model.similarItems('P100'));
    });

    test.each([undefined, 5])(
      'a small update moves only what it touches (rating %s)',
      async (rating) => {
        const rated = events.map(({ customer, sku }, i) => ({
          user: customer,
          item: sku,
          ...(rating && { rating: 1 + (i % 5) }),
        }));
        const model = await trainer().fit(rated);
        const before = model.toBytes();
        const fresh = ['P400', 'P401', 'P402', 'P403', 'new'].map((item) => ({
          user: 'ann',
          item,
          ...(rating && { rating }),
        }));
        const updated = await trainer()
          .setInitialModel(model)
          .fit(Dataset.from(fresh, { engine: engineOf() }));
        expect(model.toBytes()).toEqual(before);
        expect(updated.userFactors.to2DArray().slice(0, -1)).toEqual(model.userFactors.to2DArray());
        const list = updated.recommend('ann', 5);
        expect(aislesIn(list)).toEqual(['baking']);
        expect(list.filter(({ item }) => fresh.some((row) => row.item === item))).toEqual([]);
        if (!rating) expect(aislesIn(updated.similarItems('new', 5))).toEqual(['baking']);
        expect((await loadModel(updated.toBytes())).recommend('ann', 5)).toEqual(list);
      },
    );
  });
}
