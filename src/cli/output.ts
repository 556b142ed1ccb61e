// Results go to stdout, and repeat exactly. Everything else goes to stderr.
import { fstatSync, writeSync } from 'node:fs';
import { rounded } from '../model/presentation';
import type { TrainingEvent } from '../model/trainer';
import { flagOf } from './flags';

/** Controls, and the marks that turn the direction of text. */
const STEERING = /[^\P{Cc}\n]|[\u2028-\u202e\u2066-\u2069]/gu;

/** Users' text must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(STEERING, '\ufffd');
}

/** Says whether more may be written at once. */
export function writeOut(text: string): boolean {
  const { stdout } = process;
  if (!fstatSync(stdout.fd).isFile()) return stdout.write(text);
  // Node's own stream would pass over a write to a file that is cut short, as on a full disk.
  try {
    for (let bytes = Buffer.from(text); bytes.length > 0;)
      bytes = bytes.subarray(writeSync(stdout.fd, bytes));
  } catch (error) {
    stdout.emit('error', error);
  }
  return true;
}

export function print(...lines: string[]): void {
  writeOut(`${printable(lines.join('\n'))}\n`);
}

export function printJson(value: unknown): void {
  const escaped = (mark: string): string =>
    `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeOut(`${JSON.stringify(value).replace(STEERING, escaped)}\n`);
}

/** All that has been told as a warning, for `--json`. */
export const warnings: string[] = [];

export function tell(message: string): void {
  if (message.startsWith('Warning: ')) warnings.push(message.slice('Warning: '.length));
  process.stderr.write(`${printable(message)}\n`);
}

/** Rows of cells, in columns. */
export function aligned(rows: (string | number)[][]): string[] {
  const cells = rows.map((row) =>
    row.map((cell) => (typeof cell === 'number' ? rounded(cell) : cell.replaceAll('\n', ' '))),
  );
  const widths = (cells[0] ?? []).map((_, c) =>
    cells.reduce((most, row) => Math.max(most, row[c].length), 0),
  );
  return cells.map((row) =>
    `  ${row.map((cell, c) => cell.padEnd(widths[c])).join('  ')}`.trimEnd(),
  );
}

/** An error's message, with flags in place of the library's options. */
export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return printable(message)
    .replace(/(, or|; if there are no ratings,) pass rating: null/, '$1 pass --label none')
    .replace(/the option (rating|column)\b/g, '--label')
    .replace(/the option (\w+)/g, (_, option: string) => flagOf(option))
    .replace(/^-(?=,| )/, 'standard input');
}

const BAR_WIDTH = 24;

/** A bar with the loss and the time left, on a terminal only. */
export function progressBar(): { update(event: TrainingEvent): void; clear(): void } {
  const { stderr } = process;
  const start = performance.now();
  let drawn = -Infinity;
  const clear = (): void => void (stderr.isTTY && stderr.write('\r\x1b[K'));
  function update({ iteration, iterations, loss }: TrainingEvent): void {
    const now = performance.now();
    if (!stderr.isTTY || now < drawn + 100) return;
    drawn = now;
    const bar = '#'.repeat(Math.round((BAR_WIDTH * iteration) / iterations)).padEnd(BAR_WIDTH, '.');
    const left = Math.ceil((((now - start) / iteration) * (iterations - iteration)) / 1000);
    stderr.write(
      `\r\x1b[K${`[${bar}] ${iteration}/${iterations}  loss ${rounded(loss)}  up to ${left} s left`.slice(0, (stderr.columns || 80) - 1)}`,
    );
  }
  return { update, clear };
}
