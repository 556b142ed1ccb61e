import { check, checkFunction, checkInteger, checkOptions } from '../../base/checks';
import { checkPositive, checkSignal } from '../../base/checks';
import { MAX_PARTITIONS } from '../../base/limits';
import { Dataset } from '../dataset/dataset';
import type { ThreadEngine } from '../engine/thread-engine';
import { firstIndices, totalBytes } from '../partition/partition';
import { dueRanges, sharesOf } from '../round/shares';
import { checkJobFunction, ship } from '../shipping/ship';
import { mailboxesFor } from './mailboxes';
import type { MemberInput } from './member';
import { runByJobs } from './on-cluster';
import { runMember } from './on-threads';
import type { LockstepOptions, LockstepProgram } from './program';

/**
 * Runs a program of many short rounds on labelled vectors or a table. Its state stays with each thread, and
 * a round moves only the arrays that are summed. Gives what the program committed.
 * @experimental
 */
export async function runInLockstep<Commit>(
  data: Dataset<unknown>,
  program: LockstepProgram<Commit>,
  options: LockstepOptions<Commit> = {},
): Promise<Commit[]> {
  check('data', data, data instanceof Dataset, 'a Dataset');
  checkOptions(options, ['threads', 'bytesPerRound', 'cost', 'onCommit', 'signal']);
  const { threads = data.numPartitions, bytesPerRound = 2 ** 24, cost = 100, onCommit } = options;
  const { engine } = data;
  const most = Math.min(checkInteger('threads', threads, 1, MAX_PARTITIONS), engine.parallelism);
  checkInteger('bytesPerRound', bytesPerRound, 1);
  checkPositive('cost', cost);
  if (onCommit !== undefined) checkFunction('onCommit', onCommit);
  const signal = checkSignal(options.signal);
  const what = 'the lockstep program';
  const shipped = ship(what, checkJobFunction(what, program as LockstepProgram<unknown>));

  const partitions = await data.planStoring(signal)();
  const firsts = firstIndices(partitions);
  const due = dueRanges(
    partitions.map(({ count }) => count),
    0,
    1,
  );
  let count = most;
  const inputs = (): MemberInput[] =>
    sharesOf(due, count).map((share, index) => {
      const ranges = share.ranges.map(({ partition: p, start, end }) => {
        return { rows: partitions[p], start, end, first: firsts[p] };
      });
      return { program: shipped, index, count, ranges, commits: [] };
    });
  const commits: Commit[] = [];
  const onNote = (steps: unknown): void => {
    for (const step of steps as Commit[]) {
      signal?.throwIfAborted();
      commits.push(step);
      onCommit?.(step, count);
    }
  };
  const job = { signal, foreign: shipped.foreign, bytes: cost * totalBytes(partitions), onNote };
  if (engine.cluster) await runByJobs(engine, inputs(), job, onNote);
  else
    await (engine as ThreadEngine).runTogether(runMember, most, job, (atOnce) => {
      count = atOnce;
      const mailboxes = count > 1 ? mailboxesFor(count, bytesPerRound) : null;
      return inputs().map((input) => ({ ...input, mailboxes }));
    });
  signal?.throwIfAborted();
  return commits;
}
