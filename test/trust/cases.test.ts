// Files whose held-out score flatters, through the command.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { loadModel } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { generator, range } from '../support/generated';
import { mean } from '../trees/tables';

const file = temporaryFiles();
const path = (name: string) => `test/fixtures/cases/${name}.csv`;
const run = (...args: string[]) => promisify(execFile)(process.execPath, ['dist/cli.js', ...args]);
const train = (kind: string, name: string, label: string, ...flags: string[]) =>
  run('train', kind, path(name), '--label', label, ...flags);
const judged = async (kind: string, name: string, label: string, ...flags: string[]) => {
  const held = flags.includes('--test') ? [] : ['--holdout', '0.2'];
  return JSON.parse((await train(kind, name, label, ...held, ...flags, '--json')).stdout);
};

describe.concurrent.each(['auto', 'trees', 'best'])('train %s', (kind) => {
  test('a repeated id earns a warning, and --group scores new ones', async () => {
    const random = await judged(kind, 'panel', 'spend');
    expect(random.warnings).toEqual([expect.stringMatching(/"customer_id" repeats.*--group/)]);
    const grouped = await judged(kind, 'panel', 'spend', '--group', 'customer_id');
    expect(grouped.warnings).toEqual([]);
    expect(Math.abs(grouped.test.r2 - 0.2)).toBeLessThan(0.15);
  });

  test('copies are counted', async () => {
    const { warnings } = await judged(kind, 'copies', 'won');
    const [, copies, rows] = /(\d+) of the (\d+) held-out rows are copies/.exec(warnings.join())!;
    // A row has no twin among the training rows once in 25 times.
    expect(Math.abs(+copies / +rows - 0.96)).toBeLessThan(0.04);
  });

  test('a column that gives the label away is named', async () => {
    const { warnings } = await judged(kind, 'leak', 'price');
    expect(warnings).toEqual([expect.stringMatching(/"city_tax" gives the label away.*--ignore/)]);
  });

  test('the rare class is shown, and --positive governs the threshold', async () => {
    const { stdout, stderr } = await train(kind, 'fraud', 'status', '--holdout', '0.2');
    expect(stdout).toMatch(/precision \(fraud\)[^]*recall \(fraud\)/);
    expect(stdout + stderr).toMatch(/name it in --positive/);

    const out = file(`fraud-${kind}.model`);
    await train(kind, 'fraud', 'status', '--positive', 'fraud', '--out', out);
    expect((await loadModel(out)).labels).toEqual(['legit', 'fraud']);
    const flagged = async (threshold: string) =>
      (await run('predict', out, path('fraud'), '--threshold', threshold)).stdout
        .split('\n')
        .filter((line) => line.startsWith('fraud')).length;
    expect(await flagged('0.05')).toBeGreaterThan(await flagged('0.5'));
  });
});

test.concurrent('a table of thresholds agrees with the counts that it gives', async () => {
  const {
    thresholds,
    rareClass,
    intervals,
    test: scores,
  } = await judged('auto', 'fraud', 'status');
  expect(rareClass.label).toBe('fraud');
  expect(thresholds.at(-1).caught).toBeGreaterThan(thresholds[0].caught);
  for (const { caught, falseAlarms, precision, recall } of thresholds) {
    expect(recall).toBeCloseTo(caught / rareClass.count);
    expect(precision).toBeCloseTo(caught / (caught + falseAlarms) || 0);
  }
  expect(intervals.auc[0]).toBeLessThan(scores.auc);
  expect(intervals.auc[1]).toBeGreaterThan(scores.auc);
});

test.concurrent("a score's interval agrees with the bootstrap", async () => {
  const out = file('panel.model');
  await train('linear', 'panel', 'spend', '--ignore', 'customer_id', '--out', out);
  const { intervals } = JSON.parse((await run('evaluate', out, path('panel'), '--json')).stdout);
  const { stdout } = await run('predict', out, path('panel'), '--keep', 'spend');
  const pairs = stdout
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.replaceAll("'", '').split(',').map(Number));
  const { below } = generator(1);
  const draws = range(1000).map(() => {
    const drawn = pairs.map(() => pairs[below(pairs.length)]);
    const squares = mean(drawn.map(([y, predicted]) => (y - predicted) ** 2));
    const variance = mean(drawn.map(([y]) => y * y)) - mean(drawn.map(([y]) => y)) ** 2;
    return { rmse: Math.sqrt(squares), r2: 1 - squares / variance };
  });
  for (const name of ['rmse', 'r2']) {
    const sorted = draws.map((draw) => draw[name]).sort((a, b) => a - b);
    const width = sorted[975] - sorted[25];
    expect(Math.abs(intervals[name][0] - sorted[25])).toBeLessThan(0.1 * width);
    expect(Math.abs(intervals[name][1] - sorted[975])).toBeLessThan(0.1 * width);
  }
});

test.concurrent('a trend is warned of, or carried on', async () => {
  const later = ['--test', path('trend-later')];
  const flat = await judged('auto', 'trend-train', 'sales', ...later);
  expect(flat.warnings.join()).toMatch(/"day" is past the range of the training rows in every row/);
  const carried = await judged('best', 'trend-train', 'sales', ...later, '--time', 'day');
  expect(carried.test.r2).toBeGreaterThan(0.9);
  expect(carried.warnings).toEqual([]);
});

test.concurrent('skewed amounts get a hint, or a log link', async () => {
  expect((await train('auto', 'prices', 'price')).stderr).toMatch(/below 0.*train best/);
  const out = file('prices.model');
  const { stdout } = await train('best', 'prices', 'price', '--out', out, '--json');
  expect(JSON.parse(stdout).train.r2).toBeGreaterThan(0.95);
  expect((await loadModel(out)).settings.link).toBe('log');
  const lines = (await run('predict', out, path('prices'), '--interval', '0.9')).stdout.split('\n');
  expect(lines[0]).toBe('prediction,low,high');
  const rows = lines.slice(1, -1).map((line) => line.split(',').map(Number));
  expect(rows).toHaveLength(1500);
  expect(rows.every(([middle, low, high]) => middle > 0 && low < middle && middle < high)).toBe(
    true,
  );
});

test.concurrent('predict, evaluate and the report tell of a later file that differs', async () => {
  const out = file('leak.model');
  await train('linear', 'leak', 'price', '--out', out);
  const scaled = readFileSync(path('leak'), 'utf8').replace(/^\d+/gm, (rooms) => `${24 * +rooms}`);
  const later = file('later.csv', scaled);
  const warning = /rooms\S+ has values such as/;
  expect((await run('predict', out, later)).stderr).toMatch(warning);
  expect((await run('evaluate', out, later, '--report', file('later.html'))).stderr).toMatch(
    warning,
  );
  expect(readFileSync(file('later.html'), 'utf8')).toMatch(warning);
  expect((await run('predict', out, path('leak'))).stderr).not.toMatch(/warning/i);
});

test.concurrent('the SVM is right on a heavy tail', async () => {
  const { stdout } = await train('svm', 'heavy-tail', 'known', '--json');
  expect(JSON.parse(stdout).train.accuracy).toBeGreaterThan(0.99);
});
