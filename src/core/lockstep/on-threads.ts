// On one machine a whole program is one task for each thread, and only its commits go to the caller.
import { sharedArray, typeOf, type NumberArray } from '../../linalg/typed-arrays';
import { copyBytes } from '../../platform/copy';
import { nextTurn } from '../../platform/scheduling';
import { askForCollection } from '../../platform/shared-memory';
import { Arena } from '../variables/memory';
import { Mailboxes, type SharedMailboxes } from './mailboxes';
import { Member, type End, type MemberInput, type State } from './member';

/** How often commits are passed on, and the event loop turns. */
const SLICE_MILLIS = 20;
/** An arena larger than this is worth a garbage collection, which an idle worker would never start. */
const COLLECTED_BYTES = 2 ** 25;

export async function runMember(
  input: MemberInput & { mailboxes: SharedMailboxes | null; state: State | undefined },
  signal?: AbortSignal,
  tell?: (commits: unknown) => unknown,
): Promise<End> {
  const { droppedBytes, ...end } = await runToEnd(input, signal, tell);
  if (droppedBytes > COLLECTED_BYTES) askForCollection();
  return end;
}

async function runToEnd(
  ...[input, signal, tell]: Parameters<typeof runMember>
): Promise<End & { droppedBytes: number }> {
  const arena = Arena.take();
  const member = await Member.start(input, input.state?.kept, arena);
  const mailboxes = input.mailboxes && new Mailboxes(input.mailboxes, member);
  const { commits, index } = member;
  for (let told = 0, due = performance.now() + SLICE_MILLIS; ;) {
    const summands = member.advance();
    mailboxes?.exchange(summands);
    if (summands && performance.now() < due) continue;
    if (index === 0 && told < commits.length) await tell?.(commits.slice(told));
    if (summands === null) {
      const state = input.state && savedOver(input.state, member);
      // What a user's program has committed or returned may lie in the arena.
      const isKept = !input.program.foreign && (state || arena.bytes <= COLLECTED_BYTES);
      if (isKept) Arena.giveBack(arena);
      return { result: member.result, state, droppedBytes: isKept ? 0 : arena.bytes };
    }
    await nextTurn();
    signal?.throwIfAborted();
    [told, due] = [commits.length, performance.now() + SLICE_MILLIS];
  }
}

/** The thread's state in shared memory, which is that of the last state if there is one. */
function savedOver(last: State, member: Member): State {
  const kept = member.kept.map((own, k) => {
    if (!ArrayBuffer.isView(own)) return own;
    const copy = (last.kept[k] as NumberArray | undefined) ?? sharedArray(typeOf(own), own.length);
    copyBytes(copy, own);
    return copy;
  });
  return { kept };
}
