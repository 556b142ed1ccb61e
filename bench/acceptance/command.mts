// Real files through the command. The references are scikit-learn's.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { dataFile } from '../data-sets.mjs';
import { SPLASH_ML, workFile } from '../measure.mjs';
import { figure } from '../report.mjs';

function train(...args: string[]): { stdout: string; stderr: string } {
  return spawnSync(SPLASH_ML[0], [SPLASH_ML[1], 'train', ...args, '--json'], { encoding: 'utf8' });
}

export async function formats(): Promise<void> {
  for (const [name, kind, expected] of [
    ['als_test.data', 'recommender', /"rows":16,/],
    ['sample_movielens_ratings.txt', 'recommender', /"rows":1501,/],
    ['sample_lda_libsvm_data.txt', 'topics', /"rows":12,/],
    ['sample_libsvm_data.txt', 'logistic', /"rows":100,.*"accuracy":1,/],
    ['sample_linear_regression_data.txt', 'linear', /"rows":501,/],
    ['sample_multiclass_classification_data.txt', 'logistic', /"rows":150,/],
    ['svmlight_classification.txt', 'logistic', /"rows":6,/],
    ['svmlight_invalid_order.txt', 'linear', /"rows":1,/],
    ['svmlight_invalid.txt', 'logistic', /line 1: the label "python"/],
    ['svmlight_multilabel.txt', 'logistic', /multi-label/],
  ] as const) {
    const { stdout, stderr } = train(kind, dataFile(`formats/${name}`));
    figure(`${name} gives ${expected.source}`, Number(expected.test(stdout + stderr)), {
      atLeast: 1,
    });
  }
}

export async function tables(): Promise<void> {
  for (const [name, metric, reference, kind, ...flags] of [
    [
      'titanic',
      'auc',
      0.799,
      'logistic',
      '--label',
      'Survived',
      '--ignore',
      'PassengerId,Name,Ticket,Cabin',
    ],
    ['penguins', 'accuracy', 1, 'logistic', '--label', 'species'],
    ['winequality-white', 'rmse', 0.76926, 'linear', '--label', 'quality'],
  ] as const) {
    const [header, ...rows] = readFileSync(dataFile(`${name}.csv`), 'utf8')
      .trim()
      .split('\n');
    const [training, test] = [false, true].map((isTest) => {
      const path = workFile(`${name}-${isTest ? 'test' : 'training'}.csv`);
      writeFileSync(path, [header, ...rows.filter((_, i) => (i % 5 === 4) === isTest)].join('\n'));
      return path;
    });
    const found = (
      JSON.parse(train(kind, training, '--test', test, ...flags).stdout) as {
        test: Record<string, number>;
      }
    ).test[metric];
    figure(
      `${name}, ${metric}, distance from the reference`,
      Math.abs(found - reference),
      { atMost: 0.01 },
      found.toFixed(4),
    );
  }
}

export async function scores(): Promise<void> {
  const [training, test] = ['train', 'test'].map((part) =>
    gunzipSync(readFileSync(dataFile(`large/hotel-${part}.csv.gz`))).toString(),
  );
  const path = workFile('hotel.csv');
  writeFileSync(path, training + test.slice(test.indexOf('\n') + 1));
  const held = (...flags: string[]): { test: { r2: number }; warnings: string[] } =>
    JSON.parse(
      train('best', path, '--label', 'avg_price_per_room', '--holdout', '0.2', ...flags).stdout,
    );
  const warns = held().warnings.some((warning) => /arrival_date.*--time/.test(warning));
  figure('hotel, held out at random, warns of its dates', Number(warns), { atLeast: 1 });
  figure('hotel, R² on its latest fifth', held('--time', 'arrival_date').test.r2, {
    atLeast: 0.81,
  });
}
