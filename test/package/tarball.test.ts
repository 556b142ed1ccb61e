// The packed tarball, unpacked in another folder beside its dependencies and nothing else.
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { MAIN_JOB, NAMES } from '../support/main-job';
import { deadLinks, pagesIn } from '../support/pages';
import { node } from '../support/programs';

const file = temporaryFiles();

beforeAll(() => {
  // npm would rebuild dist/, under the other tests' feet, if it saw the scripts.
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const name of ['README.md', 'LICENSE', ...manifest.files.map((path) => path.split('/')[0])])
    cpSync(name, file(`source/${name}`), { recursive: true });
  file('source/package.json', JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = String(execSync('npm pack --silent ./source', { cwd: file('') })).trim();
  execSync(`tar -xzf ${tarball}`, { cwd: file('') });
  mkdirSync(file('node_modules'));
  renameSync(file('package'), file('node_modules/splash-ml'));
  for (const name of Object.keys(manifest.dependencies)) {
    symlinkSync(resolve('node_modules', name), file(`node_modules/${name}`), 'junction');
  }
  // Enough rows for the workers to start.
  file('rows.libsvm', readFileSync('data/breast-cancer.libsvm', 'utf8').repeat(100));
});

test('runs the main job by import and by require, and then ends', async () => {
  const imported = await node(
    [file('main.mjs', `import ${NAMES} from 'splash-ml';\n${MAIN_JOB}`)],
    file(''),
  );
  const required = await node(
    [file('main.cjs', `const ${NAMES} = require('splash-ml');\n${MAIN_JOB}`)],
    file(''),
  );
  expect(Number(imported)).toBeGreaterThan(0.99);
  expect(required).toBe(imported);
});

test('has the manual, and all that it links to', () => {
  const pages = pagesIn(file('node_modules/splash-ml'));
  expect(pages.length).toBe(pagesIn('.').length);
  expect(pages.flatMap(deadLinks)).toEqual([]);
});

test('has the command', async () => {
  const { bin } = JSON.parse(readFileSync(file('node_modules/splash-ml/package.json'), 'utf8'));
  const args = [
    'train',
    'logistic',
    'rows.libsvm',
    '--reg',
    '0.01',
    '--report',
    'page.html',
    '--json',
  ];
  const output = await node(
    [file(`node_modules/splash-ml/${bin['splash-ml']}`), ...args],
    file(''),
  );
  expect(JSON.parse(output).rows).toBe(56_900);
  expect(readFileSync(file('page.html'), 'utf8')).toContain('ROC curve');
});

test('has types that flow to user functions and refuse a wrong setting', async () => {
  const program = `import ${NAMES} from 'splash-ml';
    import { Dataset, ParametrizedRDD, SplashConf } from 'splash-ml';
    import { SparkEngine } from 'splash-ml/spark';
    ${MAIN_JOB}
    SparkEngine.connect({ master: 'local' }).then((engine) => Dataset.from([1], { engine }));
    import { loadModel, type LDAModel } from 'splash-ml';
    interface Customer { age: number; city?: string }
    loadModel('m').then((model) => model.margins({ age: 3 } as Customer)[0].toFixed());
    loadModel<LogisticRegressionModel>('m').then((model) => model.predict({ age: 3 } as Customer).toFixed());
    loadModel('m', { kind: 'recommender' }).then((model) => model.recommendProducts('ann', 3));
    loadModel(new Uint8Array(), { kind: 'logistic' }).then((model) => model.predictProbabilities([1]));
    // @ts-expect-error A topic model recommends nothing.
    loadModel('m', { kind: 'topics' }).then((model) => model.recommendProducts('ann', 3));
    loadModel<LDAModel>('m').then((model) => model.describeTopics(3));
    // @ts-expect-error
    new SplashConf().set('max.threads', 2);
    // @ts-expect-error
    new SplashConf().set('auto.thread', 2);
    new ParametrizedRDD(Dataset.from(['a'])).setProcessFunction((line, weight, shared) => {
      shared.add('n', weight * line.length);
      // @ts-expect-error
      line.toFixed();
    });`;
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022'];
  const errors = await node(
    [tsc, ...flags, file('a.mts', program), file('b.cts', program)],
    file(''),
  ).catch((error) => error.stdout);
  expect(errors).toBe('');
});
