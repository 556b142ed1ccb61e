// The command's files about items: their features, and those that are in stock.
import { SplashError, show } from '../../base/errors';
import { engineOr } from '../../core';
import { withAnyFile } from '../../io/formats/open-file';
import { itemColumnAmong } from '../../io/rating-columns';
import { isIntegerId } from '../../io/rating-ids';
import type { Id } from '../../io/ratings-reader';
import { readTable } from '../../io/table/load-csv';
import type { TableOptions } from '../../io/table/options';
import type { Invocation } from '../../model/flags';
import type { MatrixFactorizationModel } from '../model/model';

const idOf = (cell: unknown): Id => (isIntegerId(`${cell}`) ? Number(cell) : (cell as Id));

/** The ids are read as texts, since they may look like anything. */
async function readItems(
  path: string,
  { signal, tell }: Invocation,
  names: readonly string[],
  isList: boolean,
): Promise<{ id: string; rows: Record<string, unknown>[] }> {
  let id = '';
  const adapt = (all: string[]): TableOptions => {
    id = all.find((name) => names.includes(name)) ?? itemColumnAmong(all);
    if (all.length > 1) tell(`${path}: the items are ${show(id)}.`);
    const onNote = (note: string): unknown =>
      isList || /free text|as ids/.test(note) || tell(`${path}: ${note}`);
    return {
      categorical: [id],
      ignore: isList ? all.filter((name) => name !== id) : [],
      totals: 'keep',
      onNote,
    };
  };
  const table = await withAnyFile(engineOr(undefined), path, { signal }, (file) =>
    readTable(file, { signal }, [...names], adapt),
  );
  return {
    id,
    rows: (await table.collect({ signal })).map(({ features }) => ({
      ...features,
      [id]: idOf(features[id]),
    })),
  };
}

/** `id` is the column of ids, if the file has it. */
export function readCatalogue(
  path: string,
  flags: Invocation,
  id: string | undefined,
): ReturnType<typeof readItems> {
  return readItems(path, flags, id === undefined ? [] : [id], false);
}

/** A table with a column of ids, or just an id on each line. A header is one more id, which no item has. */
export async function readAllowed(
  path: string,
  flags: Invocation,
  { factorization: { items, columns, catalogue } }: MatrixFactorizationModel,
): Promise<Id[]> {
  const { id, rows } = await readItems(
    path,
    flags,
    [catalogue?.id, columns?.item].filter((name) => name !== undefined),
    true,
  );
  const ids = [id, ...rows.flatMap((row) => (row[id] as Id | null) ?? [])];
  if (ids.some((own) => items.index.indexOf(own) >= 0)) return ids;
  throw new SplashError(`${path} has none of the model's items; it needs a column of their ids`);
}
