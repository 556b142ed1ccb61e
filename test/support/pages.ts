// Runs a page's `js` blocks, one after another, as one program. A comment `// → value` after an
// expression asserts that value; numbers need agree only in the digits shown.
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { expect } from 'vitest';
import { node } from './programs';

export const CLUSTER_PAGE = 'docs/cluster.md';

export const pagesIn = (folder: string) => [
  posix.join(folder, 'README.md'),
  ...readdirSync(join(folder, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => posix.join(folder, 'docs', name)),
];

const anchorsOf = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

/** A page's links to a file or a heading that is not there. */
export const deadLinks = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
    .filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    })
    .map(([link]) => link);

export const blocksOf = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]);

const PRELUDE = `import { deepStrictEqual } from 'node:assert';
function shows(actual, text) {
  const digits = /\\.(\\d+)/.exec(text)?.[1].length ?? 6;
  const round = (_, x) => (typeof x === 'number' ? Number(x.toFixed(digits)) : x);
  deepStrictEqual(JSON.parse(JSON.stringify(actual, round)), eval('(' + text + ')'));
}`;

export async function runPage(page: string, folder: string) {
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(resolve('.'), join(folder, 'node_modules', 'splash-ml'), 'junction');
  cpSync('data', join(folder, 'data'), { recursive: true });
  const code = blocksOf(page)
    .join('\n')
    .replace(
      /^(\S.*); \/\/ → (.*)$/gm,
      (_, expression, value) => `shows(${expression}, ${JSON.stringify(value)});`,
    );
  expect(code).not.toContain('// →');
  writeFileSync(join(folder, 'page.mjs'), `${PRELUDE}\n${code}\nconsole.log('the end');`);
  expect(await node(['page.mjs'], folder)).toMatch(/the end\n$/);
}
