// What the command says of a later file that is unlike the training file.
import { show } from '../../base/errors';
import type { Invocation } from '../../model/flags';
import type { DataWarning } from '../model/supervised-model';

export function tellOfDrift({ tell }: Invocation, path: string, warnings: DataWarning[]): void {
  for (const { message } of warnings) tell(`Warning: in ${path}, ${message}.`);
}

export function tellOfUnseenLabels({ tell }: Invocation, rowsOf: Record<string, number>): void {
  const all = Object.entries(rowsOf).map(([label, rows]) => `${show(label)} (${rows})`);
  const some = all.slice(0, 5).join(', ') + (all.length > 5 ? ', …' : '');
  tell(
    `Warning: rows with a label that training never met: ${some}. They count as wrong, and are left out of auc and logLoss.`,
  );
}
