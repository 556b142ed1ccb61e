// A user's project: the packed package, the tools of package.json beside this file, and the programs.
// RUNTIMES_DIR names a folder in which to keep the tools between runs.
import { execFileSync, execSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

export const root = process.env.RUNTIMES_DIR ?? mkdtempSync(join(tmpdir(), 'splash-ml-'));
if (!process.env.RUNTIMES_DIR) process.on('exit', () => rmSync(root, { recursive: true }));

/** No tool reports home, or looks for its own updates. */
export const env = {
  ...process.env,
  NEXT_TELEMETRY_DISABLED: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
};

export function write(name, text) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), text);
  return join(root, name);
}

export const tool = (name) => join(root, 'node_modules', '.bin', name);

/** Runs a program that must end by itself. */
export function run(words, cwd = root) {
  const options = { cwd, env, encoding: 'utf8', timeout: 600_000, maxBuffer: 2 ** 28 };
  const { status, stdout, stderr } = spawnSync(words[0], words.slice(1), options);
  if (status !== 0) throw new Error(`${words.join(' ')} failed:\n${stdout.slice(-2000)}${stderr}`);
  return { stdout, stderr };
}

export function install() {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  const source = join(root, 'packed');
  rmSync(source, { recursive: true, force: true });
  for (const name of manifest.files.map((path) => path.split('/')[0]))
    cpSync(name, join(source, name), { recursive: true });
  write('packed/package.json', JSON.stringify({ ...manifest, scripts: {} }));
  const tarball = execSync('npm pack --silent ./packed', { cwd: root, encoding: 'utf8' }).trim();
  const unpacked = join(root, 'node_modules', 'splash-ml');
  if (existsSync(unpacked)) {
    rmSync(unpacked, { recursive: true });
    mkdirSync(unpacked);
    execFileSync('tar', ['-xzf', tarball, '--strip-components=1', '-C', unpacked], { cwd: root });
  } else {
    cpSync('test/runtimes/package.json', join(root, 'package.json'));
    execSync(`npm install --silent --no-audit --no-fund ./${tarball}`, { cwd: root, env });
  }
  cpSync(resolve('test/runtimes/programs'), root, { recursive: true });
  const names = {
    customers: 'customers.csv',
    cancer: 'breast-cancer.libsvm',
    ratings: 'shop-ratings.csv',
    speeches: 'state-of-the-union.txt',
  };
  const files = Object.entries(names).map(([key, name]) => [
    key,
    readFileSync(`data/${name}`, 'utf8'),
  ]);
  write('files.mjs', `export const FILES = ${JSON.stringify(Object.fromEntries(files))};`);
}
