// The driver's record of what the executors keep. A store is all that one job kept. It is released
// once the program has dropped the last of its remote handles.
import { SplashError } from '../base/errors';
import { askForCollection } from '../platform/shared-memory';
import type { StateBlock } from '../core/locals/element-state';
import type { Partition } from '../core/partition/partition';
import { RemotePartition } from '../core/partition/remote';
import type { DriverProcess } from './driver-process';
import { recordsOf } from './records';
import { isKeptMark, isPartition, isStateBlock, type KeptMark } from './stages';
import { MARK, arrayBytesOf, membersOf, pack, type Swap } from './wire';

/** The driver's heap grows too slowly to start a collection by itself, so this many stores ask for one. */
const STORES_PER_COLLECTION = 4;

export interface Store {
  readonly id: number;
}

export interface Kept {
  store: Store;
  mark: KeptMark;
}

export class RemoteHandles {
  private readonly kept = new WeakMap<object, Kept>();
  private readonly finalizer = new FinalizationRegistry<number>((id) => this.release(id));
  private stores = 0;
  private watched = 0;

  constructor(private readonly driver: DriverProcess) {}

  newStore(): Store {
    return { id: ++this.stores };
  }

  release(id: number): void {
    this.driver.tell('release', { store: id });
  }

  releaseWhenDropped(store: Store): void {
    this.finalizer.register(store, store.id);
    if (++this.watched % STORES_PER_COLLECTION === 0) askForCollection();
  }

  /** For packing an input. */
  readonly markOf: Swap = (value) => this.kept.get(value)?.mark;

  /** For unpacking a result: a remote handle for what the job's store keeps. */
  handleFor(
    value: object,
    store: Store,
    fill: <T>(part: T) => T,
  ): Partition | StateBlock | undefined {
    if (!isKeptMark(value)) return undefined;
    const { outline, ...mark } = value;
    const handle = outline
      ? new RemotePartition(fill(outline))
      : { locals: null, delayed: null, columns: new Map() };
    this.kept.set(handle, { store, mark });
    return handle;
  }

  /** What each input needs from the stores. Partitions that were made on the driver are sent first. */
  needsOf(inputs: readonly unknown[]): Kept[][] {
    const found = new Map<object, object[]>();
    const search = (value: unknown): object[] => {
      if (typeof value !== 'object' || value === null) return [];
      if (isPartition(value) || isStateBlock(value)) return [value];
      if (found.has(value)) return found.get(value) as object[];
      const own: object[] = [];
      found.set(value, own);
      for (const member of membersOf(value)) for (const held of search(member)) own.push(held);
      return own;
    };
    const needed = inputs.map(search);
    this.upload([...new Set(needed.flat())].filter((value) => !this.kept.has(value)));
    return needed.map((values) =>
      [...new Set(values)].map((value) => this.kept.get(value) as Kept),
    );
  }

  private upload(values: object[]): void {
    if (values.length === 0) return;
    if (values.some((value) => value instanceof RemotePartition)) {
      throw new SplashError('the data set belongs to another SparkEngine');
    }
    const store = this.newStore();
    const records = values.flatMap((value, from) => {
      const parts = pack(value);
      const mark = {
        [MARK]: 'kept',
        store: store.id,
        from,
        slot: 0,
        bytes: arrayBytesOf(value),
      } as const;
      this.kept.set(value, { store, mark });
      return [...recordsOf(mark, parts)];
    });
    this.driver.tell('upload', { store: store.id, partitions: values.length }, records);
    this.releaseWhenDropped(store);
  }
}
