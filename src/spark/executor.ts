// An executor's Node process. It serves the executor's JVM (runtime/NodeProcess.java), task after task, on
// its standard input and output. Every frame is a length and that many bytes:
//
//     in:   a request as JSON; for a task, the plan, the records that are not held here, an empty frame
//     out:  for a task, its records and an empty frame; the addresses of all that is now held
import { readSync, writeSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { releaseSharedMemory } from '../platform/shared-memory';
import { ExecutorTask } from './executor-task';
import { Holdings } from './holdings';
import { HEADER_BYTES, Inbox } from './records';
import type { Plan } from './stages';
import { Packed } from './wire';

/** runtime/splash_executor.py may have moved the output. */
const [STDIN, STDOUT] = [0, Number(process.argv[2] ?? 1)];
/** The most that one call of the system may move. */
const MAX_RUN = 2 ** 30;

interface TaskRequest {
  stage: number;
  index: number;
  /** How many bytes this process may hold afterwards. */
  budget: number;
}

type Request = TaskRequest | { dropped: [store: number, from: number][] };

/** A thread in an endless loop would not notice that its executor has died. */
const WATCHDOG = `
  const parent = process.ppid;
  setInterval(() => {
    try {
      if (process.ppid === parent && process.kill(parent, 0)) return;
    } catch {}
    process.kill(process.pid, 'SIGKILL');
  }, 250);`;

export async function serveExecutor(): Promise<void> {
  // What a user's function prints goes to the executor's log.
  Object.defineProperty(process, 'stdout', { value: process.stderr });
  new Worker(WATCHDOG, { eval: true, stdout: true }).unref();
  const holdings = new Holdings();
  for (;;) {
    const request = JSON.parse(read(readLength()).toString()) as Request;
    if ('dropped' in request) holdings.drop(request.dropped);
    else await serveTask(request, holdings);
    const numbers = holdings.addresses.flatMap(({ store, from, slot }) => [store, from, slot]);
    const frame = Buffer.alloc(4 + 4 * numbers.length);
    [4 * numbers.length, ...numbers].forEach((number, n) => frame.writeInt32BE(number, 4 * n));
    write(frame);
    releaseSharedMemory();
  }
}

async function serveTask({ stage, index, budget }: TaskRequest, holdings: Holdings): Promise<void> {
  const inbox = new Inbox();
  const plan = new Packed<Plan>(read(readLength()));
  const task = new ExecutorTask(plan, stage, index, inbox, holdings);
  for (let length; (length = readLength()) > 0;) {
    readInto(inbox.placeFor(read(HEADER_BYTES), length - HEADER_BYTES));
    await task.consumePieces();
  }
  await task.finish();
  for (const records of task.output) for (const run of records) write(run);
  write(new Uint8Array(4));
  holdings.keep(plan.skeleton.store, [...task.used.values()], budget);
}

function readLength(): number {
  return read(4).readUInt32BE();
}

function read(length: number): Buffer {
  return readInto(Buffer.allocUnsafeSlow(length));
}

function readInto(target: Buffer): Buffer {
  for (let at = 0; at < target.length;) {
    const count = readSync(STDIN, target, at, Math.min(MAX_RUN, target.length - at), null);
    if (count === 0) process.exit();
    at += count;
  }
  return target;
}

function write(bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += writeSync(STDOUT, bytes, at, bytes.length - at);
}
