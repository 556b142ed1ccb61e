// Where working copies live: on the heap for the driver, in the arena for a task.
import { SplashError } from '../../base/errors';
import { copyBytes } from '../../platform/copy';
import { growMemory, instantiate, kernelMemory } from '../../platform/kernels';
import { checkRoomFor } from '../../platform/memory-limit';
import { typeOf, type ArrayType, type FloatArray } from '../../linalg/typed-arrays';
import { whenIdle } from '../../platform/scheduling';
import binary from './kernels/dense.wasm';
import { LARGE_ARRAY, NO_VARIABLES, type ArrayVersion, type Variables } from './stored';

export interface Memory {
  /** A zeroed array. */
  allocate<A>(Type: ArrayType<A>, length: number): A;
  /** A working copy. `restored` says that the copy equals the version again, and may be kept. */
  load(key: string, array: ArrayVersion): { data: FloatArray; restored(): void };
}

export const HEAP: Memory = {
  allocate: (Type, length) => new Type(length),
  load: (_key, { values }) => ({ data: values.slice(), restored: () => undefined }),
};

const PAGE = 2 ** 16;
const MAX_PAGES = 2 ** 16;
/** Allocations start on a cache line, and a kernel may read a whole vector past an array's end. */
const ALIGNMENT = 64;
/** An arena larger than this is dropped once it has been idle for a while. */
const KEPT_BYTES = 32 * 2 ** 20;
const IDLE_MILLIS = 2000;

interface Resident {
  byteOffset: number;
  /** The version that it holds, or 0. */
  version: number;
}

/**
 * A thread's WebAssembly memory. Each task starts with it empty, but for the large shared arrays at
 * its bottom, which a later round of the same job need only patch.
 */
export class Arena implements Memory {
  // Shared, though one thread uses it: growing such a memory leaves the views on it valid.
  private readonly memory = kernelMemory(1, MAX_PAGES);
  private instances = new WeakMap<Uint8Array, object>();
  readonly kernel = this.instantiate(binary) as {
    clear(at: number, bytes: number): void;
    addAt(kind: number, a: number, b: number, bytes: number): void;
  };
  private readonly buffers = new WeakSet<object>();
  private top = ALIGNMENT;
  /** Memory above this was never handed out, and so is zero. */
  private highWater = 0;
  private layout = '';
  private residents = new Map<string, Resident>();
  private residentsEnd = ALIGNMENT;

  private static current: Arena | undefined;
  private static readonly dropWhenIdle = whenIdle(IDLE_MILLIS, () => {
    if (Arena.current && Arena.current.highWater > KEPT_BYTES) Arena.current = undefined;
  });

  /** This thread's arena, emptied for a task on these variables. */
  static open(variables: Variables): Arena {
    const arena = (Arena.current ??= new Arena());
    Arena.dropWhenIdle();
    arena.layOut(variables);
    return arena;
  }

  /** This thread's arena, emptied, for a task beside which others may run. They get another until it is given back. */
  static take(): Arena {
    const arena = Arena.open(NO_VARIABLES);
    Arena.current = undefined;
    arena.instances = new WeakMap();
    return arena;
  }

  static giveBack(arena: Arena): void {
    Arena.current ??= arena;
    Arena.dropWhenIdle();
  }

  /** The most that it has handed out. */
  get bytes(): number {
    return this.highWater;
  }

  /** Whether `allocate` gave the array's memory. Each growth makes another buffer for the same memory. */
  holds({ buffer }: ArrayBufferView): boolean {
    return this.buffers.has(buffer);
  }

  allocate<A>(Type: ArrayType<A>, length: number): A {
    const dirtyEnd = this.highWater;
    const start = this.reserve(length * Type.BYTES_PER_ELEMENT);
    const dirtyBytes = Math.min(this.top, dirtyEnd) - start;
    if (dirtyBytes > 0) this.kernel.clear(start, dirtyBytes);
    const { buffer } = this.memory;
    this.buffers.add(buffer);
    return new Type(buffer, start, length);
  }

  load(key: string, { values, version, history }: ArrayVersion): ReturnType<Memory['load']> {
    const resident = this.residents.get(key) ?? {
      byteOffset: this.reserve(values.byteLength),
      version: 0,
    };
    const data = new (typeOf(values))(this.memory.buffer, resident.byteOffset, values.length);
    const behind = history.findIndex((step) => step.from === resident.version);
    if (behind >= 0) {
      for (const { indices } of history.slice(behind)) {
        for (let k = 0; k < indices.length; k++) data[indices[k]] = values[indices[k]];
      }
    } else if (resident.version !== version) {
      copyBytes(data, values);
    }
    resident.version = 0;
    return { data, restored: () => (resident.version = version) };
  }

  instantiate(code: Uint8Array): object {
    if (!this.instances.has(code)) this.instances.set(code, instantiate(code, this.memory));
    return this.instances.get(code) as object;
  }

  private layOut({ arrays }: Variables): void {
    const large = [...arrays].filter(([, { values }]) => values.length >= LARGE_ARRAY);
    const layout = JSON.stringify(large.map(([key, { values }]) => [key, values.byteLength]));
    if (layout !== this.layout) {
      this.layout = '';
      this.top = ALIGNMENT;
      this.residents = new Map();
      for (const [key, { values }] of large) {
        this.residents.set(key, { byteOffset: this.reserve(values.byteLength), version: 0 });
      }
      this.residentsEnd = this.top;
      this.layout = layout;
    }
    this.top = this.residentsEnd;
  }

  private reserve(bytes: number): number {
    const start = this.top;
    const end = start + Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    const pages = Math.ceil((end + ALIGNMENT) / PAGE);
    if (pages > MAX_PAGES) {
      const size = (end / 2 ** 30).toFixed(1);
      throw new SplashError(
        `a thread's variables need ${size} GiB or more, over the limit of 4 GiB`,
      );
    }
    if (end - this.highWater >= 2 ** 23) checkRoomFor(end - this.highWater);
    const held = this.memory.buffer.byteLength / PAGE;
    if (pages > held)
      growMemory(this.memory, Math.min(MAX_PAGES, Math.max(pages, 2 * held)) - held);
    this.top = end;
    this.highWater = Math.max(this.highWater, end);
    return start;
  }
}
