// A worker's side of the pool: takes a task, answers, and waits for the next.
import { whenIdle } from '../../platform/scheduling';
import { joinSharedMemoryCounter, releaseSharedMemory } from '../../platform/shared-memory';
import { parentLink } from '../../platform/workers';
import { libraryValue } from '../shipping/library';
import type { Task } from './engine';
import { toFailure, type Failure } from './failure';

export interface Request {
  task: string;
  input: unknown;
}

export type Answer = { result: unknown; millis: number } | { failure: Failure };

/** Smaller buffers are quicker to copy than to hand over. */
const HAND_OVER_BYTES = 2 ** 16;
let handedOver: ArrayBuffer[] | null = null;

/** Marks an array of a task's result as one that may be moved to the caller, not copied. */
export function handOver<A extends ArrayBufferView>(array: A): A {
  if (array.byteLength >= HAND_OVER_BYTES) handedOver?.push(array.buffer as ArrayBuffer);
  return array;
}

export async function serve(): Promise<void> {
  const parent = await parentLink();
  joinSharedMemoryCounter(parent.data as Int32Array);
  const releaseWhenIdle = whenIdle(200, releaseSharedMemory);
  const tell = (note: unknown): Promise<void> => parent.post({ note });
  const answer = async ({ task, input }: Request): Promise<void> => {
    releaseSharedMemory();
    handedOver = [];
    try {
      const started = performance.now();
      const result = await (libraryValue(task) as Task<unknown, unknown>)(input, undefined, tell);
      const millis = performance.now() - started;
      await parent.post({ result, millis } satisfies Answer, handedOver);
    } catch (error) {
      await parent.post({ failure: toFailure(error) } satisfies Answer);
    }
    handedOver = null;
    releaseWhenIdle();
  };
  parent.listen((request) => void answer(request as Request));
  await parent.post('ready');
}
