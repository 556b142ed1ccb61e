// On one machine a whole program is one task for each thread, and only its commits go to the caller.
import { nextTurn } from '../../platform/scheduling';
import { askForCollection } from '../../platform/shared-memory';
import { Arena } from '../variables/memory';
import { Mailboxes, type SharedMailboxes } from './mailboxes';
import { Member, type MemberInput } from './member';

/** How often commits are passed on, and the event loop turns. */
const SLICE_MILLIS = 20;
/** An arena larger than this is worth a garbage collection, which an idle worker would never start. */
const COLLECTED_BYTES = 2 ** 25;

export async function runMember(
  input: MemberInput & { mailboxes: SharedMailboxes | null },
  signal?: AbortSignal,
  tell?: (commits: unknown) => unknown,
): Promise<unknown> {
  const { result, bytes } = await runToEnd(input, signal, tell);
  if (bytes > COLLECTED_BYTES) askForCollection();
  return result;
}

async function runToEnd(
  ...[input, signal, tell]: Parameters<typeof runMember>
): Promise<{ result: unknown; bytes: number }> {
  const arena = Arena.take();
  const member = await Member.start(input, [], arena);
  const mailboxes = input.mailboxes && new Mailboxes(input.mailboxes, member);
  const { commits, index } = member;
  for (let told = 0, due = performance.now() + SLICE_MILLIS; ;) {
    const summands = member.advance();
    mailboxes?.exchange(summands);
    if (summands && performance.now() < due) continue;
    if (index === 0 && told < commits.length) await tell?.(commits.slice(told));
    if (summands === null) {
      // What a user's program has committed or returned may lie in the arena.
      if (!input.program.foreign && arena.bytes <= COLLECTED_BYTES) Arena.giveBack(arena);
      return { result: member.result, bytes: arena.bytes };
    }
    await nextTurn();
    signal?.throwIfAborted();
    [told, due] = [commits.length, performance.now() + SLICE_MILLIS];
  }
}
