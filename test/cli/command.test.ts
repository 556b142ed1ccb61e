import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import Papa from 'papaparse';
import { MLUtils, loadCsv, loadModel, loadRatings } from 'splash-ml';
import { describe, expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';

const file = temporaryFiles();
const [CUSTOMERS, CANCER, RATINGS, SPEECHES] = [
  'customers.csv',
  'breast-cancer.libsvm',
  'shop-ratings.csv',
  'state-of-the-union.txt',
].map((name) => `data/${name}`);
const start = (...args) => spawn(process.execPath, ['dist/cli.js', ...args]);

async function run(args: string[], input?) {
  const child = start(...args);
  child.stdin.on('error', () => undefined).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { stdout, stderr, code };
}
const rowsOf = ({ stdout }) =>
  Papa.parse(stdout.trim(), { header: true, dynamicTyping: true, delimiter: ',' }).data;
const featuresIn = async (data) => (await (await data).collect()).map((row) => row.features);

describe.concurrent('the command', () => {
  test.each([
    [
      'logistic',
      CUSTOMERS,
      ['--label', 'churned'],
      async (m) =>
        (await featuresIn(loadCsv(CUSTOMERS))).map((x) => ({
          prediction: m.predict(x),
          probability_yes: m.predictProbabilities(x)[1],
        })),
    ],
    [
      'linear',
      CUSTOMERS,
      ['--label', 'monthly spend'],
      async (m) =>
        (await featuresIn(loadCsv(CUSTOMERS))).map((x) => ({ prediction: m.predict(x) })),
    ],
    [
      'svm',
      CANCER,
      ['--threads', '3'],
      async (m) =>
        (await featuresIn(MLUtils.loadLibSVMFile(CANCER))).map((x) => ({
          prediction: m.predict(x),
        })),
    ],
    [
      'recommender',
      RATINGS,
      ['--rank', '4'],
      async (m) =>
        (await (await loadRatings(RATINGS)).collect()).map(({ user, item }) => ({
          user,
          item,
          prediction: m.predict(user, item),
        })),
    ],
    [
      'topics',
      SPEECHES,
      ['--topics', '3', '--iterations', '20'],
      async (m) =>
        readFileSync(SPEECHES, 'utf8')
          .trim()
          .split('\n')
          .map((line) => ({ topic_2: m.topicDistribution(line)[2] })),
    ],
  ])(
    'trains and saves %s, and predicts as the library does',
    async (kind, data, flags, expected) => {
      const trained = await run([
        'train',
        kind,
        data,
        ...flags,
        '--test',
        data,
        '--out',
        file(kind),
        '--json',
      ]);
      const predictions = await expected(await loadModel(file(kind)));
      const { rows, test: metrics } = JSON.parse(trained.stdout);
      expect(rows).toBe(predictions.length);
      expect(rowsOf(await run(['predict', file(kind), data]))).toMatchObject(predictions);
      expect(
        JSON.parse((await run(['evaluate', file(kind), '-', '--json'], readFileSync(data))).stdout),
      ).toMatchObject(metrics);
      if (kind === 'topics')
        expect(
          JSON.parse((await run(['topics', file(kind), '--top', '2', '--json'])).stdout),
        ).toEqual((await loadModel(file(kind))).describeTopics(2));
      if (kind !== 'recommender') return;
      const listed = JSON.parse(
        (await run(['recommend', file(kind), '--user', '1', '--top', '3', '--json'])).stdout,
      );
      expect((await loadModel(file(kind))).recommend(1, 3)).toMatchObject(listed);
      expect(
        (await run(['recommend', file(kind), '--similar-to', 'oolong', '--top', '3'])).stdout,
      ).toMatch(/tea/);
      const names = file('names.csv', `price,title,item_id\n3,"Tea, <b>",${listed[0].item}\n`);
      const naming = (...args) => run([...args, '--item-names', names]);
      const named = await naming('recommend', file(kind), '--user', '1', '--top', '2', '--json');
      expect(JSON.parse(named.stdout).map(({ name }) => name)).toEqual(['Tea, <b>', '']);
      await naming('evaluate', file(kind), data, '--report', file('named.html'));
      expect(readFileSync(file('named.html'), 'utf8')).toMatch(/a step down[^]*Tea, &(lt|#60);b/);
    },
  );

  test('prints a summary that repeats, and the rest to stderr', async () => {
    const args = ['train', 'logistic', CUSTOMERS, '--label', 'Churned', '--holdout', '0.25'];
    const [first, second] = await Promise.all([run(args), run(args)]);
    expect(first.stdout).toMatch(
      /baseline.*\n +auc +0\.\d+ +0\.\d+ +0\.5 +0\.\d+ to 0\.\d+\n.*support calls/s,
    );
    expect(first.stderr).toMatch(/"customer id" is left out/);
    expect([second.stdout, first.stderr.includes('\r')]).toEqual([first.stdout, false]);
  });

  test('reads a later file as the training file was read', async () => {
    await run(['train', 'linear', file('zero', '1 0:1\n10 1:1\n0\n'), '--out', file('zero.model')]);
    expect(rowsOf(await run(['predict', file('zero.model'), '-'], '1:2\n'))).toEqual([
      { prediction: expect.closeTo(20, 6) },
    ]);
    await run([
      'train',
      'linear',
      file('german', 'x;y\n0,5;1\n1,5;3\n'),
      '--label',
      'y',
      '--out',
      file('german.model'),
    ]);
    expect(rowsOf(await run(['predict', file('german.model'), '-'], 'z;X\na;1,250\n'))).toEqual([
      { prediction: expect.closeTo(2.5, 6) },
    ]);
  });

  test('a label that looks like a formula stays text, and a negative number a number', async () => {
    const data = file('formulas', 'x,y,n\n1,=1+1,-1\n2,@two,-2\n');
    await run([
      'train',
      'svm',
      data,
      '--label',
      'y',
      '--ignore',
      'n',
      '--out',
      file('formulas.model'),
    ]);
    expect(rowsOf(await run(['predict', file('formulas.model'), data]))).toEqual([
      { prediction: "'=1+1" },
      { prediction: "'@two" },
    ]);
    await run(['train', 'svm', data, '--label', 'n', '--out', file('formulas.model')]);
    expect((await run(['predict', file('formulas.model'), data])).stdout).toBe(
      'prediction\n-1\n-2\n',
    );
  });

  test.each([
    [['train', 'logistic', 'absent.csv'], 1, /cannot read absent.csv: no such file/],
    [['train', 'logistic', CUSTOMERS], 1, /with --label: "customer id", "age"/],
    [['train', 'linear', CUSTOMERS, '--label', 'city'], 1, /label/],
    [['train', 'svm', CANCER, '--out', CANCER], 1, /also uses it/],
    [['predict', CANCER, CANCER], 1, /not a safetensors file/],
    [['topics', 'test/fixtures/models/svm-v1.safetensors'], 1, /kind svm/],
    [['train', 'forest', CANCER], 2, /logistic, svm/],
    [['train', 'svm', CANCER, '--holdout', '20'], 2, /between 0 and 1/],
    [['train', 'svm', CANCER, '--rank', '2'], 2, /--rank is not for svm/],
    [['recommend', 'model'], 2, /--user or --similar-to/],
    [[], 2, /Usage/],
  ])('%j exits with %i', async (args, expected, message) => {
    const { code, stdout, stderr } = await run(args);
    expect([code, stdout]).toEqual([expected, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
  });

  test('it tells of rows without a prediction, and of a column of unknown values', async () => {
    const [data, model] = [
      file('flags.csv', 'on,x,y\nyes,1,9\nno,1,0\nyes,2,9\nno,3,0\n'),
      file('flags.model'),
    ];
    await run(['train', 'linear', data, '--label', 'y', '--out', model]);
    const predicted = (content) => run(['predict', model, '-'], content);
    const gappy = await predicted('on,x\nyes,1\n,\nNA,NA\n\nno,1\n,\n');
    expect(rowsOf(gappy)).toHaveLength(3);
    expect(gappy.stderr).toMatch(/got no prediction: 2, the first on line 3/);
    expect((await predicted('on,x\nyes,1\nmaybe,1\nno,1\n,\n\n')).stderr).toBe('');
    const renamed = 'on,x,y\n2,1,9\n3,1,0\n';
    for (const { stderr } of [
      await predicted(renamed),
      await run(['evaluate', model, '-'], renamed),
    ])
      expect(stderr).toMatch(/"on" has mostly values that the model does not know, such as "2"/);
  });

  test('it names the columns of ratings, and asks about counts', async () => {
    const told = async (header, ...flags) =>
      (await run(['train', 'recommender', '-', ...flags], `${header}\na,b,1\nc,d,2\n`)).stderr;
    expect(await told('item,user,stars')).toMatch(
      /^Users are "user", items are "item", and ratings are "stars".\nRead/,
    );
    expect(await told('user,item,quantity')).toMatch(/add --implicit/);
    expect(await told('user,item,quantity', '--implicit')).toMatch(/counts are "quantity".\nRead/);
  });

  test('help and version', async () => {
    expect(await run(['--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Examples:'),
    });
    expect((await run(['--version'])).stdout).toBe(
      `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`,
    );
  });

  test('a failed run leaves the old model', async () => {
    const { code } = await run([
      'train',
      'svm',
      CANCER,
      '--test',
      file('bad', 'x 1:1\n'),
      '--out',
      file('old', 'old'),
    ]);
    expect([code, readFileSync(file('old'), 'utf8')]).toEqual([1, 'old']);
  });

  test.skipIf(process.platform === 'win32')(
    'Ctrl-C ends it, and leaves the old model',
    async () => {
      const child = start(
        'train',
        'topics',
        '-',
        '--iterations',
        '1000000',
        '--out',
        file('kept', 'old'),
      );
      // More than a pipe holds, so that the command has started once this is written.
      await new Promise((done) => child.stdin.end(readFileSync(SPEECHES, 'utf8').repeat(4), done));
      child.kill('SIGINT');
      expect([
        await text(child.stderr),
        child.exitCode ?? (await once(child, 'exit'))[0],
        readFileSync(file('kept'), 'utf8'),
      ]).toEqual(['', 130, 'old']);
    },
  );

  test('predict answers before its input ends, and stops when nobody listens', async () => {
    await run(['train', 'logistic', CANCER, '--reg', '1', '--out', file('stream.model')]);
    const child = start('predict', file('stream.model'), '-');
    const feeding = setInterval(() => child.stdin.write(readFileSync(CANCER)), 50);
    child.stdin.on('error', () => undefined);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
    clearInterval(feeding);
    expect([code, stderr]).toEqual([0, '']);
  });
});
