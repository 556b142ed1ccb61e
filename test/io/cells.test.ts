// A value means the same however it is written, in training and in prediction.
import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { GBTRegressor, LinearRegression, LogisticRegression } from 'splash-ml';
import { fromRecords, loadModel, loadRatings, loadTable } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import { microsOf } from '../../src/io/cells/durations';
import { temporaryFiles } from '../support/files';
import { range } from '../support/generated';

const file = temporaryFiles();
const path = (name: string) => `test/fixtures/cases/${name}${name.includes('.') ? '' : '.csv'}`;
const quiet = { onNote() {} };
const open = (name: string, label?: string) => loadTable(path(name), { label, ...quiet });
const column = (cells: unknown[], name = 'x') =>
  fromRecords(
    cells.map((cell) => ({ [name]: cell })),
    quiet,
  );
const valuesOf = async (table) =>
  (await table.collect()).map(({ features }) => Object.values(features)[0]);
const command = (args: string[], env = {}) =>
  promisify(execFile)(process.execPath, ['dist/cli.js', ...args], {
    env: { ...process.env, ...env },
  });
const predictions = async (model, name: string) => {
  await model.save(file(`${name}.model`));
  const { stdout } = await command(['predict', file(`${name}.model`), path(name)]);
  return stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',')[0]);
};
async function fitted(name: string, label: string, estimator = new LinearRegression()) {
  const table = await open(name, label);
  const model = await loadModel((await estimator.fit(table)).toBytes());
  return { table, model, notes: table.notes.join(), ...(await model.evaluate(table)) };
}

describe('dates', () => {
  test('a century is chosen once, and saved', async () => {
    const { model, r2, notes } = await fitted('born', 'premium');
    expect(r2).toBeGreaterThan(0.999);
    expect(notes).toMatch(/years are taken as 19\d\d to/);
    expect(model.predict({ born: '21/06/68' })).toBe(model.predict({ born: '1968-06-21' }));
    const [{ label }] = await model.predict(column(['21/06/48'], 'born')).collect();
    expect(label).toBe(model.predict({ born: '1948-06-21' }));
  });

  test.each([
    [[48, 68], '1948 to 1968'],
    [[35, 50, 70, 90, 5], '1935 to 2005'],
    [[95, 30], undefined],
  ])('the years %j', (years, span) => {
    const [{ reason }] = column(years.map((year) => `25/06/${`${year}`.padStart(2, '0')}`)).columns;
    expect(reason?.slice(-12)).toBe(span);
  });

  test.each([() => new LinearRegression().setFeatures('auto'), () => new GBTRegressor()])(
    'hours are as written (%#)',
    async (make) => {
      const [training, held] = (await open('zones', 'calls')).split();
      const model = await loadModel((await make().fit(training)).toBytes());
      expect((await model.evaluate(held)).r2).toBeGreaterThan(0.9);
    },
  );

  test('the trend is in UTC', async () => {
    const rows = range(300).map((i) => {
      const [hour, zone] = [i / 20, (i * 7) % 9];
      return {
        at: `${new Date(3.6e6 * (hour + zone)).toJSON().slice(0, -1)}+0${zone}:00`,
        y: hour,
      };
    });
    for (const features of ['plain', 'auto']) {
      const model = await new LinearRegression()
        .setFeatures(features)
        .fit(fromRecords(rows, { label: 'y' }));
      expect(model.predict({ at: '1970-01-01T15:00+08:00' })).toBeCloseTo(7, 1);
    }
  });

  test('an instant in UTC takes the offset of its column', async () => {
    const rows = range(480).map((i) => ({
      at: `${new Date(3.6e6 * i).toJSON().slice(0, 16)}+09:00`,
      y: i % 24,
    }));
    const model = await new GBTRegressor().fit(fromRecords(rows, { label: 'y' }));
    const written = [
      '1970-01-09T15:00+09:00',
      '1970-01-09T06:00Z',
      '1970-01-09 15:00',
      new Date('1970-01-09T06:00Z'),
    ];
    for (const at of written) expect(model.predict({ at })).toBeCloseTo(15, 0);
  });

  test('times of day are the same in any unit', async () => {
    const { model } = await fitted('times-us.parquet', 'late', new LogisticRegression());
    expect((await model.evaluate(await open('times-ns.parquet', 'late'))).accuracy).toBe(1);
    expect(model.predict([{ opens: '9:05' }, { opens: '21:05' }])).toEqual(['no', 'yes']);
  });
});

describe('categories', () => {
  test('a postcode is found without its zeros', async () => {
    const { model } = await fitted('zips-train', 'rent');
    const expected = [10, 50, 90, 130];
    expect(
      (await predictions(model, 'zips-new')).slice(0, 4).map((text) => Math.round(+text)),
    ).toEqual(expected);
    const later = await model.predict(await open('zips-new')).take(4);
    expect(later.map(({ label }) => Math.round(label))).toEqual(expected);
  });

  test('yes and no are found in any spelling', async () => {
    const { model } = await fitted('flags-train', 'discount');
    expect((await predictions(model, 'flags-new')).map((text) => Math.round(+text) + 0)).toEqual([
      100, 0, 100, 0,
    ]);
    const numbers = fromRecords(
      range(40).map((i) => ({ member: i % 2, age: i + 20, y: 9 * (i % 2) })),
      { label: 'y' },
    );
    const other = await new LinearRegression().fit(numbers);
    expect(other.predict({ member: 'Yes', age: 30 })).toBeCloseTo(9, 6);
    expect(() => other.predict({ member: 1, age: 'yes' })).toThrow(/"age" must be a number/);
  });

  test('a label of yes and no has two classes', async () => {
    const table = (yes, no) =>
      fromRecords(
        range(60).map((i) => ({ x: i + 0.5, y: (i < 30 ? no : yes)[i % yes.length] })),
        { label: 'y', ...quiet },
      );
    const model = await new LogisticRegression().fit(
      table(['yes', 'yes', 'Y', 'TRUE', '1'], ['no', 'no', 'n', 'False', '0']),
    );
    expect(model.labels).toEqual(['no', 'yes']);
    const plain = await new LogisticRegression().fit(table(['True'], ['False']));
    for (const own of [model, plain])
      expect((await own.evaluate(table([1], [0]))).accuracy).toBe(1);
    expect(column(['F', 'N', 'T', 'F']).columns[0].spelling).toBeUndefined();
  });

  test('ranges are categories, however rare', async () => {
    expect((await open('ranges')).columns[0].type).toBe('category');
    expect(column([...range(40).map((i) => i % 4), '4+']).columns[0].type).toBe('category');
    expect(() => column([...range(40).map((i) => i % 4), 'oops'])).toThrow(/has "oops"/);
  });

  test('an id never passes through a float', async () => {
    const { model, table, accuracy } = await fitted(
      'long-ids.parquet',
      'busy',
      new LogisticRegression(),
    );
    expect(accuracy).toBe(1);
    const rows = await table.collect();
    const text = [
      'store_id,x,busy',
      ...rows.map(({ features, label }) => [...Object.values(features), label]),
    ].join('\n');
    expect(await (await loadTable(text, { label: 'busy', ...quiet })).collect()).toEqual(rows);
    expect(
      model.predict(
        [1234567890123456781n, 1234567890123456782n].map((id) => ({ store_id: id, x: 0 })),
      ),
    ).toEqual(['no', 'yes']);
    expect(() => model.predict({ store_id: Number('1234567890123456781'), x: 0 })).toThrow(
      /lost its last digits/,
    );
    expect(column(['1700000000123456789', '1700000001123456789'], 'time').columns[0].type).toBe(
      'number',
    );
  });

  test('nor does one in a decimal column', async () => {
    const users = (await (await loadRatings(path('decimal-ids.parquet'))).collect()).map(
      ({ user }) => user,
    );
    expect([new Set(users).size, users[0]]).toEqual([20, '12345678901234567000']);
    await (await fitted('decimal-ids.parquet', 'rating')).model.save(file('ids'));
    const { stdout } = await command([
      'predict',
      file('ids'),
      path('decimal-ids.parquet'),
      '--keep',
      'user',
    ]);
    expect(
      stdout
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => line.split(',')[0]),
    ).toEqual(users);
  });
});

describe('numbers', () => {
  test('durations are seconds, as a label too', async () => {
    const { model, r2 } = await fitted('durations', 'minutes');
    expect(r2).toBeGreaterThan(0.9999);
    for (const time of ['59:00', '0:59:00', 'PT59M', '59 min', 3540])
      expect(model.predict({ time })).toBeCloseTo(59, 1);
    const [{ label }] = await model.predict(column(['9:30'], 'time')).collect();
    expect(label).toBeCloseTo(9.5, 1);
    expect((await fitted('durations', 'time')).model.predict({ minutes: 10 })).toBeCloseTo(600, 0);
    expect((await (await open('interval.parquet')).take(1))[0].features.wait).toBe(3 * 86_400);
  });

  test.each([
    ['0 days 01:30:00.250000', 5400.25],
    ['-1 days +23:00:00', -3600],
    ['1 day, 2:00:00', 93_600],
    ['-0:00:30', -30],
    ['1h 30m', 5400],
    ['-1h30m', -5400],
    ['P1M2DT3M', 32 * 86_400 + 180],
    ['-PT0.5S', -0.5],
    ['1 year 2 mons', 420 * 86_400],
    ['P', NaN],
    ['9:37', NaN],
    ['5 apples', NaN],
  ])('%s is %d seconds', (text, seconds) => expect(microsOf(text) / 1e6).toBe(seconds));

  test('a clock of two parts follows its column', async () => {
    expect(await valuesOf(column(['32:00', '8:30'], 'hours worked'))).toEqual([115_200, 30_600]);
    expect(await valuesOf(column(['3:45', '4:10'], 'length'))).toEqual([225, 250]);
    expect(column(['3:45', '14:10'], 'opens').columns[0].type).toBe('date');
  });

  test('bounds and traces are numbers', async () => {
    const { r2, notes, model } = await fitted('censored', 'dose');
    expect(r2).toBeGreaterThan(0.98);
    expect(notes).toMatch(/">60" counts as 60/);
    expect(model.predict({ level: '< 5' })).toBe(model.predict({ level: 5 }));
    expect(await valuesOf(column(['0.00', 'T', '0.31', '1.2']))).toEqual([0, 0, 0.31, 1.2]);
  });
});

describe('a model of an older format keeps its meaning', () => {
  const older = (name: string) => `test/fixtures/models/${name}.safetensors`;

  test("Parquet's times as counts", async () => {
    const model = await loadModel(older('logistic-counts-v1'));
    expect((await model.evaluate(await open('times-us.parquet', 'late'))).accuracy).toBe(1);
    const pairs = await model.predict(await open('times-us.parquet', 'late')).collect();
    expect(pairs.filter(([truth, prediction]) => truth !== prediction)).toEqual([]);
    const { stdout } = await command([
      'evaluate',
      older('logistic-counts-v1'),
      path('times-us.parquet'),
      '--json',
    ]);
    expect(JSON.parse(stdout).accuracy).toBe(1);
  });

  test('durations as times of day', async () => {
    const model = await loadModel(older('linear-clocks-v2'));
    const row = {
      born: '21/06/68',
      at: '2024-03-01T22:10:00+09:00',
      hours: '32:00',
      store_id: '1234567890123456781',
    };
    const [{ label }] = await model.predict(fromRecords([row], quiet)).collect();
    expect(label).toBeCloseTo(model.predict(row), 9);
  });
});

describe('files that cannot be read', () => {
  test('a page that fails its checksum', () =>
    expect(open('bad-checksum.parquet')).rejects.toThrow(/column "\w" .* checksum/));

  test('lists that would not fit are refused before they are unpacked', async () => {
    const refusal = await command(['train', 'linear', path('long-lists.parquet'), '--label', 'y'], {
      SPLASH_MEMORY_MB: '500',
    }).catch((error) => error);
    expect(+/beside the (\d+) MiB in use/.exec(refusal.stderr)[1]).toBeLessThan(500);
  });

  test.each([
    ['\x89PNG\r\n\x1a\n\0\0\0\rIHDR', /a PNG picture/],
    ['SQLite format 3\0\x10\0', /a SQLite database/],
    ['ORC\n\x0b\n\x03\0\0\0\x12\x04', /an ORC file/],
    ['<!DOCTYPE html>\n<p>a,b\n', /a web page/],
  ])('%j is named', (start, message) =>
    expect(loadTable(Buffer.from(start, 'latin1'))).rejects.toThrow(message),
  );

  test('a header that starts as a signature does is read', async () => {
    expect((await loadTable('ORCID,y\n1.5,2\n')).columns[0].name).toBe('ORCID');
  });
});

describe('the output', () => {
  const ODD = '\x1b[2J\u202e';
  const table = () =>
    file(
      'odd.csv',
      ['x,y', ...range(2000).map((i) => `${i + 0.5},${i < 900 ? `a${ODD}` : 'b'}`)].join('\n'),
    );
  const train = (...flags) =>
    command(['train', 'logistic', table(), '--label', 'y', '--out', file('odd'), ...flags]);
  const predict = () => `"${process.execPath}" dist/cli.js predict "${file('odd')}" "${table()}"`;

  test('a summary has no marks that steer a terminal, and JSON escapes them', async () => {
    for (const { stdout, stderr } of [await train(), await train('--json')])
      expect([...(stdout + stderr)].filter((letter) => '\x1b\u202e'.includes(letter))).toEqual([]);
    expect(JSON.parse((await train('--json')).stdout).rareClass.label).toBe(`a${ODD}`);
  });

  test.skipIf(process.platform !== 'linux')('nor have predictions on a terminal', async () => {
    await train();
    const shown = `${execFileSync('script', ['-qec', predict(), '/dev/null'])}`;
    expect([shown.includes('a\ufffd[2J\ufffd'), shown.includes('\x1b[2J')]).toEqual([true, false]);
    expect((await command(['predict', file('odd'), table()])).stdout).toContain(ODD);
  });

  test.skipIf(process.platform === 'win32')('a file that is cut short is an error', async () => {
    await train();
    const { status, stderr } = spawnSync('sh', [
      '-c',
      `ulimit -f 2; ${predict()} > "${file('out.csv')}"`,
    ]);
    expect([status, `${stderr}`]).toEqual([1, expect.stringMatching(/cannot write the output/)]);
    expect(readFileSync(file('out.csv')).length).toBeLessThan(3000);
  });
});
