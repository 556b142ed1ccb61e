import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { loadModel } from 'splash-ml';
import { expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';

const file = temporaryFiles();
const train = (...args: string[]) =>
  promisify(execFile)(process.execPath, ['dist/cli.js', 'train', ...args]);
const csv = (name: string, header: string, line: (i: number) => unknown[], rows = 60) =>
  file(name, [header, ...Array.from({ length: rows }, (_, i) => line(i).join())].join('\n'));

test.concurrent.each([
  ['answer', (i) => 'pqr'[i % 3], 'logistic', /has classes, so this is a classification/],
  ['sold', (i) => 5 * (i % 2), 'logistic', /has two values/],
  ['CoverType', (i) => 10 * (i % 3), 'logistic', /codes.*use train linear --features auto/],
  ['target', (i) => i % 3, 'logistic', /3 whole numbers that look like codes/],
  ['stars', (i) => i % 3, 'linear', /a regression; to overrule, use train logistic/],
  ['label', (i) => i, 'linear', /has numbers, so this is a regression/],
])('train auto picks the task for the label %s', async (label, valueAt, kind, sentence) => {
  const path = csv(`${label}.csv`, `x,${label}`, (i) => [(i % 6) + i / 100, valueAt(i)]);
  const out = file(`${label}.model`);
  expect((await train('auto', path, '--label', label, '--out', out)).stderr).toMatch(sentence);
  const model = await loadModel(out);
  expect([model.kind, model.settings.regParam > 0]).toEqual([kind, true]);
});

test.concurrent('a LibSVM file gets its task too, and plain features', async () => {
  const { stderr, stdout } = await train('auto', 'data/breast-cancer.libsvm', '--json');
  expect(stderr).toMatch(/The label has two values/);
  expect(JSON.parse(stdout).train.accuracy).toBeGreaterThan(0.95);
});

test.concurrent('plain features point to train auto where it would do better', async () => {
  const review = (i) => `visit ${i} was on the whole a ${i % 2 ? 'fine' : 'poor'} one for us`;
  const texts = csv('texts.csv', 'x,review,y', (i) => [i % 7, review(i), i % 2]);
  const shops = csv('shops.csv', 'shop,y', (i) => [`s${i % 12}`, i / 7]);
  const line = csv('line.csv', 'x,y', (i) => [i % 7, i / 7]);
  const [plain, auto, thin, ample] = await Promise.all([
    train('logistic', texts, '--label', 'y'),
    train('logistic', texts, '--label', 'y', '--features', 'auto'),
    train('linear', shops, '--label', 'y'),
    train('linear', line, '--label', 'y'),
  ]);
  expect(plain.stderr).toMatch(/free text too, try splash-ml train auto/);
  expect(auto.stderr).toMatch(/words are used: "review"/);
  expect(thin.stderr).toMatch(/60 rows are few for \d+ weights; try splash-ml train auto/);
  expect(auto.stderr + ample.stderr).not.toMatch(/train auto/);
  await expect(train('auto', line, '--label', 'y', '--class-weights', 'balanced')).rejects.toThrow(
    /a regression has no use for --class-weights/,
  );
});

test.concurrent(
  'the classes are named, with a warning if the rows are too few for them',
  async () => {
    const stray = csv('stray.csv', 'x,y', (i) => [i % 7, i === 5 ? 'Noo' : ['No', 'Yes'][i % 2]]);
    const names = csv('names.csv', 'x,y', (i) => [i % 7, `name ${i % 30}`]);
    const [few, many] = await Promise.all(
      [stray, names].map((path) => train('auto', path, '--label', 'y')),
    );
    expect(few.stderr).toContain('The 3 classes: "No", "Noo", "Yes".');
    expect(few.stderr).not.toContain('too few');
    expect(many.stderr).toContain('60 rows are too few');
  },
);

test('a LibSVM file with more weights than rows gets a warning, unless there is a penalty', async () => {
  const wide = file('wide.libsvm', '1.5 1:1 4:2\n2.5 2:1\n0.3 3:1 5:1\n');
  const [free, held] = await Promise.all([train('auto', wide), train('auto', wide, '--reg', '1')]);
  expect(free.stderr).toMatch(/Warning: with no penalty, 5 weights can memorise 3 rows; set --reg/);
  expect(held.stderr).not.toMatch(/Warning/);
});
