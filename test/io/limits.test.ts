// Each reader's limits, from just past them.
import { gzipSync } from 'node:zlib';
import { LinearRegression, LogisticRegression, loadTable } from 'splash-ml';
import { expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { range } from '../support/generated';
import { node } from '../support/programs';

const file = temporaryFiles();
const quiet = { onNote: () => undefined };

/** A small file that unpacks to a head, so many MiB of a repeated text, and a tail. */
function packed(head, text, MiB, tail = '') {
  const block = gzipSync(text.repeat(2 ** 20 / text.length));
  const blocks = range(MiB).map(() => block);
  return file('packed', Buffer.concat([gzipSync(head), ...blocks, gzipSync(tail)]));
}

test.each([
  ['a line', ['y,x\n1,', 'x', 257], /a line of over 256 MiB/],
  ['a quoted cell', ['y,x\n1,"', 'a word\n', 33, '"\n'], /line 2: .*within 32 MiB/],
  ['the cells of a later row', ['y,x\n1,2\n1', ',1', 2], /line 3: .*limit of 100000/],
  ['a row of JSON', ['{"y":1}\n{"x":[1', ',1', 8, ']}\n'], /line 2: .*over 4000000 values/],
])('%s', async (_, content, error) => {
  await expect(loadTable(packed(...content))).rejects.toThrow(error);
});

test('categories and classes', async () => {
  const rows = range(100_001).map((i) => `k${i % 10_001},${i % 5},k${i}\n`);
  const read = (options) => loadTable(`class,y,x\n${rows.join('')}`, { ...quiet, ...options });
  await expect(
    new LinearRegression().fit(await read({ label: 'y', categorical: ['x'] })),
  ).rejects.toThrow(/100001 categories, over the limit of 100000/);
  await expect(new LogisticRegression().fit(await read({ label: 'class' }))).rejects.toThrow(
    /more than 10000/,
  );
});

/** On Linux, maxRSS starts from the memory of the process that started this one. */
const PEAK_MB =
  process.platform === 'linux'
    ? `parseInt(fs.readFileSync('/proc/self/status', 'utf8').split('VmHWM:')[1]) / 1024`
    : 'process.resourceUsage().maxRSS / 1024';

const ownProperties = () =>
  file(
    'sparse',
    range(20_000).reduce((text, i) => `${text}{"c${i}":1}\n`, ''),
  );

test.each([
  ['loadTable', () => packed('a,b,c,d\n', '1,2,,\n', 2000)],
  ['loadTable', () => packed('{"a":1,"b":1,"c":1,"d":1,"e":1,"f":1,"g":1,"h":1}\n', '{}\n', 2000)],
  ['loadTable', ownProperties],
  ['loadRatings', () => packed('user,item,rating\n', '1,2,3\n', 2000)],
  ['loadCorpus', () => packed('', 'oak elm\n', 2000)],
])('%s stops near the limit on memory (%#)', async (load, path) => {
  const program = `process.env.SPLASH_MEMORY_MB = 160;
    require('splash-ml').${load}(process.argv[1]).catch(({ message }) =>
      console.log(JSON.stringify([message, ${PEAK_MB}])));`;
  const [message, peak] = JSON.parse(await node(['-e', program, path()]));
  expect(message).toMatch(/does not fit in memory.* 160 MiB/);
  expect(peak).toBeGreaterThan(0);
  expect(peak).toBeLessThan(400);
});

test('a model that cannot fit is refused before its memory is taken', async () => {
  const program = `process.env.SPLASH_MEMORY_MB = 1000;
    const ml = require('splash-ml');
    ml.MLUtils.loadLibSVMFile('1 99999999:1\\n0 1:1\\n')
      .then((data) => new ml.LogisticRegression().fit(data))
      .catch(({ message }) => console.log(JSON.stringify([message, ${PEAK_MB}])));`;
  const [message, peak] = JSON.parse(await node(['-e', program]));
  expect(message).toMatch(/does not fit in memory.* 1,000 MiB/);
  expect(peak).toBeGreaterThan(0);
  expect(peak).toBeLessThan(300);
});

test('the command trains on as many columns as a table may have', async () => {
  const line = (cellAt) => Array.from({ length: 100_000 }, (_, c) => cellAt(c)).join();
  const rows = [0, 1, 2, 3].map((r) => line((c) => (c ? (r % 2) + (c % 7) + r / 8 : r % 2)));
  const path = file('widest.csv', [line((c) => `c${c}`), ...rows].join('\n'));
  const printed = await node(['dist/cli.js', 'train', 'logistic', path, '--label', 'c0', '--json']);
  expect(JSON.parse(printed)).toMatchObject({ rows: 4, train: { accuracy: 1 } });
});
