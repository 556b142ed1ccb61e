// Boosted trees and `train best`, against the boosters of PyPI.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { AutoML, GBTClassifier, GBTRegressor, loadTable, type Table } from 'splash-ml';
import { dataFile, plainCopy } from '../data-sets.mjs';
import { uniformSource } from '../generated-files.mjs';
import {
  answerOf,
  command,
  generatedFile,
  peer,
  program,
  timed,
  warmSeconds,
} from '../measure.mjs';
import { figure, printTable, type Selection } from '../report.mjs';
import { CLUSTER } from './mllib.mjs';
import { LARGE_TABLES } from './tables.mjs';

interface Result {
  seconds: number;
  loss: number;
}

/** Columns of whole numbers, with a label that follows bends and products of some of them. */
function denseRows(rows: number, columns: number, loss: string): [string, string] {
  const uniform = uniformSource(1);
  const path = generatedFile(`trees-${rows}-${columns}-${loss}.csv`, function* () {
    yield `${Array.from({ length: columns }, (_, c) => `x${c}`)},y`;
    for (let row = 0; row < rows; row++) {
      const x = Array.from({ length: columns }, uniform);
      const margin =
        Math.sin(7 * x[0]) + 4 * (x[1] - 0.3) * (x[2] - 0.7) + x[3] * x[4] * 3 - x[5] - x[6] ** 2;
      const y =
        loss === 'logistic'
          ? Number(uniform() * (1 + Math.exp(-margin)) < 1)
          : (margin + uniform()).toFixed(3);
      yield `${x.map((value) => Math.floor(1e4 * value))},${y}`;
    }
  });
  return [path, loss];
}

/** The first ten groups of news20 against the rest. */
function newsHalves(): string {
  return generatedFile('news20-halves.libsvm', () =>
    readFileSync(plainCopy('news20.gz'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.replace(/^\d+/, (group) => `${Number(+group > 10)}`)),
  );
}

const SHAPES: Record<string, () => [path: string, loss: string]> = {
  '10k×28': () => denseRows(1e4, 28, 'logistic'),
  '50k×9': () => denseRows(5e4, 9, 'squared'),
  '500k×28': () => denseRows(5e5, 28, 'logistic'),
  '5M×28': () => denseRows(5e6, 28, 'logistic'),
  covtype: () => [plainCopy('covtype.libsvm.gz'), 'logistic'],
  a9a: () => [plainCopy('a9a.gz'), 'logistic'],
  w7a: () => [plainCopy('w7a.gz'), 'logistic'],
  news20: () => [newsHalves(), 'logistic'],
};

function hundred({ shapes = Object.keys(SHAPES).join(), ours: isAlone }: Selection): void {
  const lines = [
    ['Rows', 'Ours', 'LightGBM', 'XGBoost', 'Quicker peer over ours', 'Our loss over its'],
  ];
  for (const shape of shapes.split(',')) {
    const given = SHAPES[shape]();
    const sides = [
      program('trees'),
      ...(isAlone ? [] : ['lightgbm', 'xgboost'].map((name) => [...peer('hundred_trees'), name])),
    ];
    const results = sides.map((words) => {
      const run = command(...words, ...given);
      return { ...answerOf<Result>(run), megabytes: run.megabytes };
    });
    const texts = results.map(
      ({ seconds, megabytes }) => `${seconds.toPrecision(3)} s, ${megabytes.toFixed(0)} MB`,
    );
    const [ours, ...peers] = results;
    figure(`${shape}: training loss`, ours.loss, undefined, texts[0]);
    if (isAlone) continue;
    const [quicker] = peers.sort((a, b) => a.seconds - b.seconds);
    const [speed, loss] = [quicker.seconds / ours.seconds, ours.loss / quicker.loss];
    figure(
      `${shape}: the quicker peer's time over ours`,
      speed,
      { atLeast: 1.3 },
      texts.join('; '),
    );
    figure(`${shape}: our memory over its`, ours.megabytes / quicker.megabytes, { atMost: 1 });
    lines.push([shape, ...texts, speed.toFixed(1), loss.toFixed(3)]);
  }
  if (!isAlone) printTable(lines);
}

async function largeTable(name: string, part: string): Promise<Table> {
  const [label, , , categorical] = LARGE_TABLES[name];
  const options = { label, categorical: categorical?.split(','), onNote: () => undefined };
  return loadTable(dataFile(`large/${name}-${part}.csv.gz`), options);
}

/** Every side's defaults. The time is that of the fit, from a table in memory. */
async function defaults({ ours: isAlone }: Selection): Promise<void> {
  const peers = isAlone ? [] : ['chimeraboost', 'catboost', 'lightgbm'];
  const all: Result[][] = [];
  for (const [name, [label]] of Object.entries(LARGE_TABLES)) {
    const [training, test] = [await largeTable(name, 'train'), await largeTable(name, 'test')];
    const hasClasses = typeof (await training.take(1))[0].label === 'string';
    const results: Result[] = [];
    for (const estimator of [hasClasses ? new GBTClassifier() : new GBTRegressor(), new AutoML()]) {
      let model!: { evaluate(data: Table): Promise<{ logLoss?: number; rmse?: number }> };
      const { seconds } = await timed(
        async () => (model = await estimator.fit(training as Table<number>)),
      );
      const { logLoss, rmse } = await model.evaluate(test);
      results.push({ seconds, loss: logLoss ?? rmse ?? NaN });
    }
    const files = ['train', 'test'].map((part) => dataFile(`large/${name}-${part}.csv.gz`));
    for (const own of peers)
      results.push(answerOf<Result>(command(...peer('boosters'), own, ...files, label)));
    figure(
      `${name}: train best's loss over that of train trees`,
      results[1].loss / results[0].loss,
      { atMost: 1.02 },
    );
    all.push(results);
  }
  const names = Object.keys(LARGE_TABLES);
  const sides = ['train trees', 'train best', ...peers];
  const seconds = sides.map((_, s) => all.reduce((sum, results) => sum + results[s].seconds, 0));
  const means = sides.map(
    (_, s) => all.reduce((product, results) => product * results[s].loss, 1) ** (1 / all.length),
  );
  const relative = means.map((mean) => mean / means[isAlone ? 0 : 2]);
  printTable([
    ['Table', ...sides],
    ...all.map((results, t) => [
      names[t],
      ...results.map(
        ({ loss, seconds }) => `${Number(loss.toPrecision(4))} (${seconds.toFixed(1)} s)`,
      ),
    ]),
    ['geometric mean, relative', ...relative.map((mean) => mean.toFixed(3))],
    ['seconds in all', ...seconds.map((total) => total.toFixed(0))],
  ]);
  figure("train best's time over that of train trees", seconds[1] / seconds[0], { atMost: 1.5 });
  if (isAlone) return;
  figure("train trees: loss over ChimeraBoost's", relative[0], { atMost: 1 });
  figure("train trees: time over ChimeraBoost's", seconds[0] / seconds[2], { atMost: 1 / 3 });
  figure("train best: loss over ChimeraBoost's", relative[1], { atMost: 0.96 });
}

async function serving(): Promise<void> {
  for (const name of ['diamonds', 'hotel']) {
    const training = (await largeTable(name, 'train')) as Table<number>;
    const model = await new GBTRegressor().setNumIterations(500).fit(training);
    const rows = (await (await largeTable(name, 'test')).collect()).map(({ features }) => features);
    const { seconds } = await warmSeconds(() =>
      timed(() => rows.forEach((row) => model.predict(row))),
    );
    figure(`${name}: µs for one raw row and 500 trees`, (1e6 * seconds) / rows.length, {
      atMost: 30,
    });
  }
  const bytes = gzipSync(readFileSync(new URL('../../dist/predict.mjs', import.meta.url))).length;
  figure('splash-ml/predict, kB gzipped', bytes / 1000, { atMost: 35 });
}

/** Every fifth row of Covertype is held out. */
function onSpark(): void {
  const files = [true, false].map((isTraining) =>
    generatedFile(`covtype-fifths-${isTraining ? 'train' : 'test'}.libsvm`, () =>
      readFileSync(plainCopy('covtype.libsvm.gz'), 'utf8')
        .trim()
        .split('\n')
        .filter((_, row) => row % 5 < 4 === isTraining)
        .map((line) => line.replace(/^\S+/, (label) => `${Number(+label === 1)}`)),
    ),
  );
  const theirs = answerOf<Result>(command(...peer('mllib_trees'), CLUSTER, ...files));
  const ours = answerOf<(Result & { trees: number })[]>(
    command(...program('spark-trees'), CLUSTER, ...files, theirs.loss),
  );
  ['to its loss', 'the same on two executors', 'our default'].forEach((what, k) => {
    const { seconds, trees, loss } = ours[k];
    const detail = `MLlib ${theirs.seconds.toFixed(1)} s, loss ${theirs.loss.toFixed(4)}; ${trees} trees ${seconds.toFixed(1)} s, loss ${loss.toFixed(4)}`;
    figure(
      `MLlib's time over ours, ${what}`,
      theirs.seconds / seconds,
      k === 0 ? { atLeast: 5 } : undefined,
      detail,
    );
  });
}

/** `--rows` picks among `hundred`, `defaults`, `serving` and `spark`, and `--shapes` among the first one's. */
export async function trees(selection: Selection): Promise<void> {
  const parts: Record<string, (selection: Selection) => unknown> = {
    hundred,
    defaults,
    serving,
    spark: onSpark,
  };
  for (const row of selection.rows?.split(',') ?? Object.keys(parts)) {
    if (!Object.hasOwn(parts, row))
      throw new Error(`--rows has no ${row}: ${Object.keys(parts).join(', ')}`);
    await parts[row](selection);
  }
}
