// PYTHON names an interpreter that has what requirements.txt lists.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const { PYTHON: given = 'python3' } = process.env;
const PYTHON = /[\\/]/.test(given) ? resolve(given) : given;

export const python = (args: string[], options = {}) =>
  String(execFileSync(PYTHON, args, { maxBuffer: 2 ** 30, ...options }));

/** Gives a function that names a file in a folder, which lasts as long as the program. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'splash-ml-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return (name = '') => join(folder, name);
}
