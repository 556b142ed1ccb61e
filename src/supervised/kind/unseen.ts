// One unseen category is no fault. A column full of them has most likely been written in another way.
import { show } from '../../base/errors';
import { converterOf, propertyFor, type Encoding } from '../../features/encoding/encoding';
import type { Row } from '../../io/cells/values';
import type { Invocation } from '../../model/flags';

export const COMPARED_ROWS = 1000;

/** Warns of each column in which most of these rows have a category that training never met. */
export function tellOfUnseen(
  { tell }: Invocation,
  path: string,
  encoding: Encoding,
  rows: Row[],
): void {
  for (const column of encoding.columns) {
    if (column.type !== 'category') continue;
    const convert = converterOf(column, encoding);
    const values = rows.map((row) => row[propertyFor(row, column.name) ?? '']);
    const unseen = values.filter((value) => convert(value) < 0);
    if (2 * unseen.length <= values.length) continue;
    const known = column.categories.slice(0, 3).map(show).join(', ');
    tell(
      `Warning: in ${path}, the column ${show(column.name)} has mostly values that the model does not know, such as ${show(unseen[0])}; it knows the likes of ${known}.`,
    );
  }
}

export function tellOfUnseenLabels({ tell }: Invocation, rowsOf: Record<string, number>): void {
  const all = Object.entries(rowsOf).map(([label, rows]) => `${show(label)} (${rows})`);
  const some = all.slice(0, 5).join(', ') + (all.length > 5 ? ', …' : '');
  tell(
    `Warning: rows with a label that training never met: ${some}. They count as wrong, and are left out of auc and logLoss.`,
  );
}
