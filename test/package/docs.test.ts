import { cpSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFiles } from '../support/files';
import { CLUSTER_PAGE, blocksOf, deadLinks, pagesIn, runPage } from '../support/pages';
import { node } from '../support/programs';

const file = temporaryFiles();
const pages = pagesIn('.');
/** These need Spark, or a database and Python. */
const TESTED_ELSEWHERE = [CLUSTER_PAGE, 'docs/databases.md'];
const commandsOf = (page: string) =>
  [...readFileSync(page, 'utf8').matchAll(/^npx splash-ml ([^>#\n]*)/gm)].map(([, line]) =>
    line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', '')),
  );

test.concurrent.each(
  pages.filter((page) => blocksOf(page).length > 0 && !TESTED_ELSEWHERE.includes(page)),
)('the code in %s runs', (page) => runPage(page, file(page.replace(/\W/g, '-'))));

test.concurrent.each(pages.filter((page) => commandsOf(page).length > 0))(
  'the commands in %s run',
  async (page) => {
    const folder = file(`commands-${page.replace(/\W/g, '-')}`);
    cpSync('data', join(folder, 'data'), { recursive: true });
    for (const words of commandsOf(page))
      expect(await node([resolve('dist/cli.js'), ...words], folder)).not.toBe('');
  },
);

test.each(pages)('the links in %s lead somewhere', (page) => {
  expect(deadLinks(page)).toEqual([]);
});
