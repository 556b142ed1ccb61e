// The flag --spark. The rest of the command does not know which engine runs.
import { SavedRows } from '../io/saved-rows';
import { SparkEngine } from '../spark';
import type { Flags } from './flags';
import { checkReadable } from './targets';

/** Does the work with the engine that `--spark` asks for, if it does. First it checks that `--test` can be read. */
export async function withEngine(
  flags: Flags,
  work: (flags: Flags) => Promise<void>,
): Promise<void> {
  const { spark: master, test, signal } = flags;
  if (master === undefined) return checkReadable(test).then(() => work(flags));
  const engine = await SparkEngine.connect({ master, signal });
  try {
    if (test !== undefined) await engine.cluster.open(test, signal);
    await work({ ...flags, engine });
  } finally {
    await engine.close();
  }
}

/** Where the executors write predictions, if `--out` names a folder for them. */
export async function folderOutput(flags: Flags): Promise<SavedRows | undefined> {
  const { engine, out: uri, signal } = flags;
  if (!(engine instanceof SparkEngine) || uri === undefined) return undefined;
  await engine.cluster.checkAbsent(uri, signal);
  const { outFormat: format = /\.csv\/?$/i.test(uri) ? 'csv' : 'parquet' } = flags;
  return new SavedRows(engine.cluster, { uri, format }, signal);
}
