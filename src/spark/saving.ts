// Rows that the executors keep, on their way to Spark's writers (runtime/Cells.java and saving.py).
import { SplashError, show } from '../base/errors';
import type { Target } from '../core/engine/cluster';
import type { Partition } from '../core/partition/partition';
import { bytesOfRows } from '../io/saved-rows';
import type { Column } from '../model/output';
import { nameOf, needsIn, type Jobs } from './jobs';

/** A part of the output for each task that made rows, which writes it where they lie. */
export async function saveRows(
  jobs: Jobs,
  partitions: readonly Partition[],
  columns: readonly Column[],
  target: Target,
  signal: AbortSignal | undefined,
): Promise<void> {
  const names = columns.map(({ name }) => name);
  const twice = names.find((name, c) => names.indexOf(name) < c);
  if (twice !== undefined)
    throw new SplashError(`cannot write ${target.uri}: two columns are named ${show(twice)}`);
  const filled = partitions.filter(({ count }) => count > 0);
  const places = jobs.handles.needsOf(filled).map(([{ mark }]) => `${mark.store} ${mark.from}`);
  const inputs: Partition[][] = [[]];
  filled.forEach((partition, p) => {
    if (p > 0 && places[p] !== places[p - 1]) inputs.push([]);
    inputs[inputs.length - 1].push(partition);
  });
  await jobs.results({
    stages: [{ kind: 'run', task: nameOf(bytesOfRows), inputs }],
    needs: jobs.handles.needsOf(inputs).map(needsIn),
    keeping: -1,
    holds: inputs,
    saving: { ...target, columns },
    signal,
  });
}
