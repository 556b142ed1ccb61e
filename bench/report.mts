// Prints figures beside their targets, and runs the suites that the command line names.
import { parseArgs } from 'node:util';

export type Target = { atLeast: number } | { atMost: number };

let [passed, failed] = [0, 0];

/** Says whether the figure meets its target, if it has one. */
export function figure(what: string, value: number, target?: Target, detail = ''): boolean {
  const holds = target && ('atLeast' in target ? value >= target.atLeast : value <= target.atMost);
  if (target) [passed, failed] = holds ? [passed + 1, failed] : [passed, failed + 1];
  const mark = target ? (holds ? 'ok   ' : 'SHORT') : '     ';
  const bound =
    target && ('atLeast' in target ? ` (≥ ${target.atLeast})` : ` (≤ ${target.atMost})`);
  console.log(
    `${mark} ${what}: ${Number(value.toPrecision(4))}${bound ?? ''}  ${detail}`.trimEnd(),
  );
  return holds ?? true;
}

export function printTable(rows: unknown[][]): void {
  const lines = [rows[0], rows[0].map(() => '---'), ...rows.slice(1)];
  console.log(`\n${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

/** How far above a reference, in percent. */
export function percentAbove(value: number, reference: number): number {
  return 100 * (value / reference - 1);
}

/** The command line's flags, which narrow a suite. */
export interface Selection {
  rows?: string;
  shapes?: string;
  ours?: boolean;
}

/** Runs the suites named in the arguments, or all. The exit code is 1 if a figure falls short. */
export async function runSuites(
  suites: Record<string, (selection: Selection) => Promise<void>>,
): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { rows: { type: 'string' }, shapes: { type: 'string' }, ours: { type: 'boolean' } },
    allowPositionals: true,
  });
  const names = positionals.length > 0 ? positionals : Object.keys(suites);
  const unknown = names.find((name) => !Object.hasOwn(suites, name));
  if (unknown) throw new Error(`no suite ${unknown}; there are ${Object.keys(suites).join(', ')}`);
  for (const name of names) {
    console.log(`\n${name}`);
    await suites[name](values);
  }
  console.log(`\n${passed} passed, ${failed} failed`);
  if (failed > 0) process.exitCode = 1;
}
