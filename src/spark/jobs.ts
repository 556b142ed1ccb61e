// Sends a job to the driver, and makes its answers into results or an error.
import { fromFailure } from '../core/engine/failure';
import { libraryNode } from '../core/shipping/library';
import type { DriverProcess } from './driver-process';
import { withSources } from './modules';
import { Inbox } from './records';
import type { Outcome, Plan, Stage } from './stages';
import type { Kept, RemoteHandles, Store } from './remote-handles';
import { Packed, pack } from './wire';

/** The slots from `low` to `high` that task `from` left in a store. */
export type Need = [store: number, from: number, low: number, high: number];

export interface Submission {
  stages: Stage[];
  /** For each task of the first stage. It runs where its first need lies. */
  needs: Need[][];
  /** The number of tasks in each later stage. */
  later?: number[];
  /** As in a plan. */
  keeping: number;
  /** Whether to run the first stage on all the executors, wherever its needs lie. */
  spreads?: boolean;
  /** Where and how Spark is to write the last stage's answers, which then stay away from the driver. */
  saving?: object;
  /** Whatever keeps the needed stores from being released. */
  holds: unknown;
  signal: AbortSignal | undefined;
}

export function nameOf(fn: object): string {
  const name = libraryNode(fn)?.path[0];
  if (name === undefined) throw new Error("a task is missing from the library's table");
  return name;
}

/** One need for each task of a store, the largest first. */
export function needsIn(kept: readonly Kept[]): Need[] {
  const byTask = new Map<string, { need: Need; bytes: number }>();
  for (const { store, from, slot, bytes } of kept.map(({ mark }) => mark)) {
    const key = `${store} ${from}`;
    const earlier = byTask.get(key) ?? { need: [store, from, slot, slot], bytes: 0 };
    const [, , low, high] = earlier.need;
    const need: Need = [store, from, Math.min(low, slot), Math.max(high, slot)];
    byTask.set(key, { need, bytes: earlier.bytes + bytes });
  }
  return [...byTask.values()].sort((a, b) => b.bytes - a.bytes).map(({ need }) => need);
}

export class Jobs {
  private readonly running = new Set<Submission>();

  constructor(
    readonly driver: DriverProcess,
    readonly handles: RemoteHandles,
  ) {}

  /** The results of the last stage's tasks. */
  async results<Result>(job: Submission): Promise<Result[]> {
    const { handles } = this;
    const store = handles.newStore();
    let isUsed = false;
    try {
      const results = (await this.answers(job, store)).map((bytes) => {
        const packed = new Packed<Outcome<Result>>(bytes);
        const outcome = packed.fill(packed.skeleton, (value) => {
          const handle = handles.handleFor(value, store, (part) => packed.fill(part));
          isUsed ||= handle !== undefined;
          return handle;
        });
        if ('failure' in outcome) throw fromFailure(outcome.failure);
        return outcome.result;
      });
      return results;
    } finally {
      if (isUsed) handles.releaseWhenDropped(store);
      else if (job.keeping >= 0) handles.release(store.id);
    }
  }

  /** A plan, or a part of one, as it is broadcast. */
  packed(plan: unknown): Uint8Array[] {
    return pack(plan, (value) => this.handles.markOf(value) ?? withSources(value));
  }

  /** What the last stage gives; with no stages, what is needed. */
  async answers(job: Submission, store: Store): Promise<Buffer[]> {
    const { stages, needs, later = [], keeping, spreads = false, signal } = job;
    const plan: Plan = { store: store.id, keeping, stages };
    const counts = stages.length > 0 ? [needs.length, ...later] : [];
    const fields = { store: store.id, needs, counts, keeping, spreads, saving: job.saving };
    this.running.add(job);
    try {
      const { records } = await this.driver.ask('job', fields, this.packed(plan), signal);
      const inbox = new Inbox();
      for (const record of records) inbox.add(record);
      return inbox.sorted().map(({ bytes }) => bytes);
    } finally {
      this.running.delete(job);
    }
  }
}
