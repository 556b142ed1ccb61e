// Builds dist/. docs/architecture.md says what each file is for.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Plugin } from 'esbuild';
import {
  bundle,
  notices,
  packagesAsFiles,
  packagesAsStrings,
  replacing,
  smallest,
  webPlatform,
  withoutOtherPackages,
} from './build/bundle.mjs';
import { compileKernels } from './build/kernels.mjs';

const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: object };
const installed = Object.keys(manifest.dependencies);

function write(file: string, text: string): void {
  mkdirSync(dirname(join('dist', file)), { recursive: true });
  writeFileSync(join('dist', file), `${text}\n`);
}

rmSync('dist', { recursive: true, force: true });
await compileKernels();

/** Names stay, since closures are shipped as their text. */
const compact = { minifyWhitespace: true, minifySyntax: true, lineLimit: 500 };

// What the library needs at run time beside its code is in modules too, which bundlers can follow.
const workerCode = (plugin: Plugin): Promise<string> =>
  bundle({
    stdin: { contents: "import { serve } from './src/worker'; serve();", resolveDir: '.' },
    format: 'iife',
    ...compact,
    external: ['#assets/*'],
    plugins: [plugin, withoutOtherPackages],
  });
const uplot = (name: string): string => readFileSync(require.resolve(`uplot/dist/${name}`), 'utf8');
const assets = {
  worker: await workerCode(packagesAsStrings),
  'web-worker': await workerCode(webPlatform),
  charts: `<style>${uplot('uPlot.min.css')}</style><script>${uplot('uPlot.iife.min.js')}</script>`,
};
for (const [name, text] of Object.entries(assets))
  write(`assets/${name}.js`, `exports.text = ${JSON.stringify(text)};`);

// One file for `import` and `require`, so that there is one copy of each class.
await bundle({
  stdin: {
    contents: `export * as api from './src/index';
      export * as spark from './src/spark';
      export { serve } from './src/worker';
      export { main } from './src/command';`,
    resolveDir: '.',
  },
  outfile: 'dist/library.js',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  // V8 looks up the Unicode properties of every literal as it compiles the file, and again on use.
  supported: { 'regexp-unicode-property-escapes': false },
  alias: { '#assets': './assets' },
  external: [...installed, './assets/*'],
  plugins: [packagesAsFiles(installed, write)],
});
// A regular expression keeps its letters beyond ASCII, for which V8 would hold all the code in UTF-16.
const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
write('library.js', readFileSync('dist/library.js', 'utf8').replace(/[\x80-\uffff]/g, escaped));
const names = Object.keys((require('../dist/library.js') as { api: object }).api).sort();
const exported = names.map((name) => `exports.${name} = api.${name};`).join('\n');
write('index.js', `'use strict';\nconst { api } = require('./library.js');\n${exported}`);
// Node reads through a CommonJS file that a module imports, which for index.js takes milliseconds.
write('exports.js', "const { api } = require('./library.js');\nexports.api = api;");
write(
  'index.mjs',
  `import all from './exports.js';\nexport const { ${names.join(', ')} } = all.api;`,
);
await bundle({ entryPoints: ['src/platform/code-cache.ts'], outfile: 'dist/code-cache.js' });
const library = (loader: string, more = ''): string =>
  `(require('./code-cache.js').${loader}(require.resolve('./library.js')${more}) ?? require('./library.js'))`;
write('splash-worker.js', `${library('loadForWorker')}.serve();`);
write('index.d.mts', "export * from './index.js';");
write(
  'cli.js',
  `#!/usr/bin/env node\n${library('loadForCommand', ', process.argv.slice(2)')}.main(require('../package.json').version);`,
);
chmodSync('dist/cli.js', 0o755);

write(
  'spark/index.js',
  "'use strict';\nexports.SparkEngine = require('../library.js').spark.SparkEngine;",
);
write('spark/index.mjs', "import spark from './index.js';\nexport const { SparkEngine } = spark;");
write('spark/index.d.mts', "export * from './index.js';");
// Executors have nothing installed, so their file holds the dependencies too.
await bundle({
  entryPoints: ['src/spark-executor.ts'],
  outfile: 'dist/spark/splash-executor.js',
  ...compact,
  external: ['#assets/*'],
  plugins: [packagesAsStrings, withoutOtherPackages],
});
cpSync('src/spark/runtime', 'dist/spark', {
  recursive: true,
  filter: (file) => !file.includes('__pycache__'),
});

// For bundlers: ES modules with no `require`, for Node and for the web.
const imported = replacing(/^(ml-matrix|#assets.*)$/, (name) =>
  name === 'ml-matrix'
    ? `export * from '${name}';`
    : `export { text } from '${name.replace('#', '../')}.js';`,
);
for (const platform of ['node', 'browser'] as const) {
  await bundle({
    entryPoints: ['src/index.ts'],
    outdir: `dist/${platform}`,
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    ...compact,
    platform,
    plugins: platform === 'node' ? [imported] : [imported, webPlatform],
  });
  // Minifying drops the comments of platform/import-module.ts, which users' bundlers need.
  const entry = `${platform}/index.mjs`;
  const marked = 'import(/* webpackIgnore: true */ /* @vite-ignore */ url)';
  write(entry, readFileSync(`dist/${entry}`, 'utf8').replace('import(url)', marked));
}

const absent = replacing(
  /^(ml-matrix|@orama.*|@stdlib.*)$/,
  () => "throw new Error('matrices are not in splash-ml/predict; open the model with splash-ml');",
);
for (const [format, outfile] of [
  ['esm', 'predict.mjs'],
  ['cjs', 'predict.js'],
] as const) {
  const code = await bundle({
    entryPoints: ['src/predict.ts'],
    format,
    platform: 'neutral',
    plugins: [absent, webPlatform],
  });
  write(outfile, await smallest(code));
}
write('predict.d.mts', "export * from './predict.js';");

write('THIRD-PARTY-NOTICES.txt', notices(['node_modules/uplot']));
if (!process.argv.includes('--no-types')) {
  const tsc = require.resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
}
