// esbuild, and the ways in which a bundle can hold what it imports.
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { minify } from 'terser';

/** The name of a package, or of a file in one. */
const PACKAGE = /^(?!node:)[@a-z]/;
const inputs = new Set<string>();

/** esbuild takes a file without exports for CommonJS, and then wraps all that it imports in functions. */
const asModules: Plugin = {
  name: 'as-modules',
  setup(plugin) {
    plugin.onLoad({ filter: /\.ts$/, namespace: 'file' }, ({ path }) => ({
      contents: `${readFileSync(path, 'utf8')}export {};`,
      loader: 'ts',
    }));
  },
};

/** Gives the code, unless the options say where to write it. */
export async function bundle(options: BuildOptions): Promise<string> {
  const { metafile, outputFiles } = await build({
    bundle: true,
    platform: 'node',
    target: 'es2022',
    legalComments: 'none',
    write: Boolean(options.outfile ?? options.outdir),
    ...options,
    plugins: [...(options.plugins ?? []), asModules],
    metafile: true,
  });
  for (const input of Object.keys(metafile.inputs)) inputs.add(input);
  return outputFiles?.[0].text ?? '';
}

/** For a bundle that is served as it is. Errors and users' logs name its classes, so those keep their names. */
export async function smallest(code: string): Promise<string> {
  // esbuild writes `var A = class {`, or `var A = class _A {`.
  const names = Array.from(code.matchAll(/^var (\w+) = class\b/gm), ([, name]) => name);
  const named = code
    .replace(new RegExp(`\\b_(${names.join('|')})\\b`, 'g'), '$1')
    .replace(/^var (\w+) = class (?=extends|\{)/gm, 'var $1 = class $1 ');
  const options = { toplevel: true, keep_classnames: true, format: { max_line_len: 500 } };
  return (await minify(named, options)).code as string;
}

/** Puts code of our own making in the place of the imports whose names match. */
export function replacing(
  names: RegExp,
  codeFor: (name: string) => string | Promise<string>,
  options: { except?: string[] } = {},
): Plugin {
  const namespace = `made-${names.source.replace(/\W/g, '')}`;
  return {
    name: namespace,
    setup(plugin) {
      plugin.onResolve({ filter: /./, namespace }, ({ path }) => ({ path, external: true }));
      plugin.onResolve({ filter: /^[^.]/ }, ({ path, kind, importer }) => {
        const isOurs = kind !== 'entry-point' && !importer.includes('node_modules');
        const matches = names.test(path) && !options.except?.includes(path);
        return isOurs && matches ? { path, namespace } : undefined;
      });
      plugin.onLoad({ filter: /./, namespace }, async ({ path }) => ({
        contents: await codeFor(path),
      }));
    },
  };
}

const packages = new Map<string, Promise<string>>();

/** A package as one CommonJS file that needs nothing of Node. */
function packageCode(name: string): Promise<string> {
  const code =
    packages.get(name) ??
    bundle({ entryPoints: [name], platform: 'browser', format: 'cjs', minify: true });
  packages.set(name, code);
  return code;
}

/** Each package that users do not install goes in a file of its own, which is read on first use. */
export function packagesAsFiles(
  installed: string[],
  write: (file: string, code: string) => void,
): Plugin {
  const codeFor = async (name: string): Promise<string> => {
    const file = `vendor/${name.replace('@', '').replaceAll('/', '-')}.js`;
    write(file, await packageCode(name));
    return `module.exports = require('./${file}');`;
  };
  return replacing(PACKAGE, codeFor, { except: installed });
}

/** What a task may need, for a closure or for a model's method. */
const FOR_TASKS = /^(acorn|eslint-scope|ml-matrix|@noble|@orama|@stdlib)/;

/** For a worker: the packages that no task needs are left out. */
export const withoutOtherPackages = replacing(
  new RegExp(`(?!${FOR_TASKS.source})${PACKAGE.source}`),
  (name) => `throw new Error('${name} is not on the workers');`,
);

/** For a worker that may compile strings: packages go in as such, which it need not parse as it starts. */
export const packagesAsStrings = replacing(
  // Tasks open Parquet for themselves, where there is a file system.
  new RegExp(`${FOR_TASKS.source}|^hyparquet`),
  async (name) =>
    `new Function('module', 'exports', ${JSON.stringify(await packageCode(name))})(module, exports);`,
);

/** `name.web.ts` stands for `name.ts`, wherever there is one. */
export const webPlatform: Plugin = {
  name: 'web-platform',
  setup(plugin) {
    plugin.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const twin = join(resolveDir, `${path}.web.ts`);
      return existsSync(twin) ? { path: twin } : undefined;
    });
  },
};

/** The licences of the packages whose code is in the bundles so far, and of those in `more`. */
export function notices(more: string[]): string {
  const folders = [...inputs, ...more].flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  );
  const packagesByText = new Map<string, string[]>();
  for (const folder of new Set(folders.sort())) {
    const text = readdirSync(folder)
      .filter((name) => /^(NOTICE|LICENSE)/.test(name))
      .sort()
      .reverse()
      .map((name) => readFileSync(join(folder, name), 'utf8'))
      .join('\n');
    packagesByText.set(text, [
      ...(packagesByText.get(text) ?? []),
      folder.split('node_modules/').pop() ?? '',
    ]);
  }
  const parts = [...packagesByText].map(([text, names]) => `${names.join('\n')}\n\n${text}`);
  return ['The files in this folder include code from these packages.', ...parts].join(
    '\n\n-----\n\n',
  );
}
