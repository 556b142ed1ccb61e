import { check, checkFunction, checkInteger, checkOptions } from '../../base/checks';
import { checkPositive, checkSignal } from '../../base/checks';
import { MAX_PARTITIONS } from '../../base/limits';
import { countAsDropped } from '../../platform/shared-memory';
import { Dataset } from '../dataset/dataset';
import type { ThreadEngine } from '../engine/thread-engine';
import { firstIndices, totalBytes } from '../partition/partition';
import { dueRanges, sharesOf } from '../round/shares';
import { checkJobFunction, ship } from '../shipping/ship';
import { mailboxesFor } from './mailboxes';
import type { MemberInput, State } from './member';
import { runByJobs, type Anchor } from './on-cluster';
import { runMember } from './on-threads';
import type { LockstepOptions, LockstepProgram } from './program';

/** What each thread has kept at the end of a session's last program. */
const sessions = new WeakMap<object, State[]>();

/**
 * Runs a program of many short rounds on labelled vectors or a table. Its state stays with each thread, and
 * a round moves only the arrays that are summed. Gives what the program committed.
 * @experimental
 */
export async function runInLockstep<Commit, Result = void>(
  data: Dataset<unknown>,
  program: LockstepProgram<Commit, Result>,
  options: LockstepOptions<Commit, Result> = {},
): Promise<Commit[]> {
  check('data', data, data instanceof Dataset, 'a Dataset');
  checkOptions(options, [
    'threads',
    'shares',
    'bytesPerRound',
    'cost',
    'session',
    'onCommit',
    'onResult',
    'signal',
  ]);
  const { threads = data.numPartitions, bytesPerRound = 2 ** 21, cost = 100 } = options;
  const { shares, session, onCommit, onResult } = options;
  const { engine } = data;
  checkInteger('threads', threads, 1, MAX_PARTITIONS);
  if (shares !== undefined) checkInteger('shares', shares, 1, MAX_PARTITIONS);
  check('session', session, session === undefined || Object(session) === session, 'an object');
  const states = session && (sessions.get(session) ?? []);
  const most = states?.length || Math.min(threads, shares ?? threads, engine.parallelism);
  checkInteger('bytesPerRound', bytesPerRound, 1);
  checkPositive('cost', cost);
  if (onCommit !== undefined) checkFunction('onCommit', onCommit);
  if (onResult !== undefined) checkFunction('onResult', onResult);
  const signal = checkSignal(options.signal);
  const what = 'the lockstep program';
  const shipped = ship(what, checkJobFunction(what, program as LockstepProgram<unknown, unknown>));

  const partitions = await data.planStoring(signal)();
  const firsts = firstIndices(partitions);
  const due = dueRanges(
    partitions.map(({ count }) => count),
    0,
    1,
  );
  let count = most;
  const inputsFor = (atOnce: number): MemberInput[] => {
    const all = sharesOf(due, shares ?? atOnce).map((share, index) => {
      const ranges = share.ranges.map(({ partition: p, start, end }) => {
        return { rows: partitions[p], start, end, first: firsts[p] };
      });
      return { index, ranges };
    });
    // A thread's shares are then a branch of `TreeSum`, so floats can be added in one order on any machine.
    const group = 2 ** Math.ceil(Math.log2(all.length / atOnce));
    count = Math.ceil(all.length / group);
    return Array.from({ length: count }, (_, index) => {
      const own = all.slice(index * group, (index + 1) * group);
      return { program: shipped, index, count, shares: own, commits: [] };
    });
  };
  const commits: Commit[] = [];
  const onNote = (steps: unknown): void => {
    for (const step of steps as Commit[]) {
      signal?.throwIfAborted();
      commits.push(step);
      onCommit?.(step, count);
    }
  };
  // State that several threads have kept needs as many again.
  const bytes = states && states.length > 1 ? Infinity : cost * totalBytes(partitions);
  const job = { signal, foreign: shipped.foreign, bytes, onNote };
  const ends = engine.cluster
    ? await runByJobs(engine, inputsFor(most), job, onNote, states as Anchor[] | undefined)
    : await (engine as ThreadEngine).runTogether(runMember, most, job, (atOnce) => {
        const inputs = inputsFor(atOnce);
        const mailboxes = count > 1 ? mailboxesFor(count, bytesPerRound) : null;
        return inputs.map((input, t) => ({
          ...input,
          mailboxes,
          state: states && (states[t] ?? { kept: [] }),
        }));
      });
  if (session)
    sessions.set(
      session,
      ends.map(({ state }) => state as State),
    );
  // Rounds in lockstep make no garbage, so nothing else would soon free rows that were made for them.
  else countAsDropped(totalBytes(partitions));
  signal?.throwIfAborted();
  for (const { result } of ends) onResult?.(result as Result);
  return commits;
}
