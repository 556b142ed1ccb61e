// V8 leaves shared buffers out of its count of memory in use, so dropping gigabytes of them starts
// no garbage collection, on any thread. Here they are counted for the whole process, and each
// thread shows V8 the pressure by asking for an ordinary buffer that it never touches.
import { checkRoomFor } from './memory-limit';
import { whenIdle } from './scheduling';
import { unfilledBytes } from './text';

const COLLECT_EVERY_KIB = 48 * 1024;
const CHECK_EVERY_KIB = 8 * 1024;
/** Just over the growth in external memory at which V8 starts a collection. */
const PRESSURE_BYTES = 66 * 2 ** 20;

/** A page that is not cross-origin isolated cannot. It has one thread, and ordinary buffers do. */
export const canShareMemory =
  typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;
const SharedBuffer = canShareMemory ? SharedArrayBuffer : ArrayBuffer;

let allocatedKiB: Int32Array = new Int32Array(new SharedBuffer(4));
let collectedAtKiB = 0;

/** The process's count, for a new worker to join. */
export function sharedMemoryCounter(): Int32Array {
  return allocatedKiB;
}

export function joinSharedMemoryCounter(counter: Int32Array): void {
  allocatedKiB = counter;
  collectedAtKiB = Atomics.load(counter, 0);
}

export function allocateShared(bytes: number): ArrayBufferLike {
  const KiB = Math.ceil(bytes / 1024);
  const before = Atomics.add(allocatedKiB, 0, KiB);
  if (((before >>> 0) % CHECK_EVERY_KIB) + KiB >= CHECK_EVERY_KIB) checkRoomFor(bytes);
  return new SharedBuffer(bytes);
}

/** C's allocator gives a block of this size back to the system when it is freed, and keeps smaller ones. */
const SLAB_BYTES = 33 * 2 ** 20;
let slab: ArrayBufferLike | undefined;
let slabUsed = 0;
let briefBytes = 0;
const dropWhenIdle = /* @__PURE__ */ whenIdle(200, () => ([slab, briefBytes] = [undefined, 0]));

/** A place for one of many arrays that will all be dropped together, such as the pieces of a file. */
export function allocateBrief(bytes: number): [buffer: ArrayBufferLike, byteOffset: number] {
  briefBytes += bytes;
  if (briefBytes < SLAB_BYTES / 2 || bytes > SLAB_BYTES / 8) return [allocateShared(bytes), 0];
  if (slab === undefined || slabUsed + bytes > SLAB_BYTES) {
    slab = allocateShared(SLAB_BYTES);
    slabUsed = 0;
  }
  dropWhenIdle();
  const byteOffset = slabUsed;
  slabUsed += Math.ceil(bytes / 16) * 16;
  return [slab, byteOffset];
}

/** Counts shared buffers that are about to be dropped, as if they had just been made. */
export function countAsDropped(bytes: number): void {
  Atomics.add(allocatedKiB, 0, Math.min(COLLECT_EVERY_KIB, Math.floor(bytes / 1024)));
}

/** Called between tasks: lets go of this thread's dead shared buffers once enough were made. */
export function releaseSharedMemory(): void {
  const now = Atomics.load(allocatedKiB, 0);
  if (((now - collectedAtKiB) | 0) < COLLECT_EVERY_KIB) return;
  collectedAtKiB = now;
  askForCollection();
}

/** Has V8 start a full garbage collection. */
export function askForCollection(): void {
  unfilledBytes(PRESSURE_BYTES);
}
