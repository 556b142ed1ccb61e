// npm start -- FILE --label COLUMN: `splash-ml train best`, tested on a fifth of the rows.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const given = process.argv.slice(2);
const words = given.length > 0 ? given : [inProject('data/customers.csv'), '--label', 'churned'];
const hasTest = words.some((word) => /^--(test|holdout)(=|$)/.test(word));
const { status } = spawnSync(
  process.execPath,
  [inProject('dist/cli.js'), 'train', 'best', ...words, ...(hasTest ? [] : ['--holdout', '0.2'])],
  // npm runs a script in the project's folder, and tells in INIT_CWD where the user is.
  { stdio: 'inherit', cwd: process.env.INIT_CWD },
);
process.exitCode = status ?? 1;
