// An engine's operations as stages of Spark jobs.
import { SplashError } from '../base/errors';
import {
  MAX_ANSWER_BYTES,
  type Cluster,
  type RemoteFiles,
  type Target,
} from '../core/engine/cluster';
import type { Job, Task } from '../core/engine/engine';
import { TreeSum } from '../core/engine/tree-sum';
import { identity } from '../core/parametrized-rdd';
import type { Partition } from '../core/partition/partition';
import type { Column } from '../model/output';
import { SparkFiles } from './files';
import { nameOf, needsIn, type Jobs, type Need } from './jobs';
import { saveRows } from './saving';
import { FAN_IN, type Stage } from './stages';
import type { Kept } from './remote-handles';
import { lengthOf } from './wire';

/** A model over this size has its changes summed to one on the executors, at the cost of a stage. */
const LARGE_MODEL_BYTES = 2 ** 24;

export class SparkCluster implements Cluster {
  constructor(
    private readonly jobs: Jobs,
    private readonly cores: number,
  ) {}

  async open(uri: string, signal?: AbortSignal): Promise<RemoteFiles> {
    if (typeof uri !== 'string')
      throw new SplashError(`the executors cannot read ${uri}, which has no path; give a file's`);
    return SparkFiles.open(this.jobs, uri, this.cores, signal);
  }

  async checkAbsent(uri: string, signal?: AbortSignal): Promise<void> {
    await this.jobs.driver.ask('check_absent', { uri }, [], signal);
  }

  save(
    rows: readonly Partition[],
    columns: readonly Column[],
    target: Target,
    signal?: AbortSignal,
  ): Promise<void> {
    return saveRows(this.jobs, rows, columns, target, signal);
  }

  fetch<T>(values: readonly T[], signal?: AbortSignal): Promise<T[]> {
    return this.run(identity<T>, values, { signal, foreign: false, bytes: 0, collects: true });
  }

  async run<Input, Result>(
    task: Task<Input, Result>,
    inputs: readonly Input[],
    job: Job,
  ): Promise<Result[]> {
    const { signal, collects } = job;
    signal?.throwIfAborted();
    const kept = this.jobs.handles.needsOf(inputs);
    const batches: Result[][] = [];
    for (let start = 0, end; start < inputs.length; start = end) {
      end = collects ? batchEnd(kept, start) : inputs.length;
      const needs = kept.slice(start, end).map(needsIn);
      batches.push(
        await this.jobs.results<Result>({
          stages: [{ kind: 'run', task: nameOf(task), inputs: inputs.slice(start, end) }],
          needs,
          keeping: collects ? -1 : 0,
          // Else all that is cut from one partition would stay on its executor, for good.
          spreads: job.spreads ?? (!collects && sharesPlaces(needs)),
          holds: inputs,
          signal,
        }),
      );
    }
    return batches.flat();
  }

  async sum<Input, Result>(
    task: Task<Input, Result>,
    inputs: readonly Input[],
    add: (left: Result, right: Result) => Result,
    { signal }: Job,
  ): Promise<Result> {
    signal?.throwIfAborted();
    const kept = this.jobs.handles.needsOf(inputs);
    // Many threads on few partitions run in few tasks, which each get their partition once.
    const partitions = new Set(kept.flatMap((own) => needsIn(own).slice(0, 1).map(placeOf))).size;
    const group =
      2 ** Math.floor(Math.log2(Math.max(1, inputs.length / Math.max(this.cores, partitions))));
    const needs = Array.from({ length: Math.ceil(inputs.length / group) }, (_, t) =>
      needsIn([...new Set(kept.slice(t * group, (t + 1) * group).flat())]),
    );
    const stages: Stage[] = [{ kind: 'sum', task: nameOf(task), inputs, group, add: nameOf(add) }];
    const later: number[] = [];
    const mostTerms = lengthOf(this.jobs.packed(inputs)) > LARGE_MODEL_BYTES ? 1 : FAN_IN;
    for (let count = needs.length; count > mostTerms;) {
      later.push((count = Math.ceil(count / FAN_IN)));
      stages.push({ kind: 'add', add: nameOf(add) });
    }
    const terms = await this.jobs.results<Result>({
      stages,
      needs,
      later,
      keeping: 0,
      holds: inputs,
      signal,
    });
    const tree = new TreeSum(terms.length, add);
    terms.forEach((term, index) => tree.put(index, term));
    return tree.total as Result;
  }

  async exchange<Sent, Message, Input, Result>(
    send: Task<Sent, Message[]>,
    sent: readonly Sent[],
    task: Task<Input & { received: Message[] }, Result>,
    inputs: readonly Input[],
    { signal, collects }: Job,
  ): Promise<Result[]> {
    signal?.throwIfAborted();
    return this.jobs.results({
      stages: [
        { kind: 'send', task: nameOf(send), inputs: sent, targets: inputs.length },
        { kind: 'run', task: nameOf(task), inputs },
      ],
      needs: this.jobs.handles.needsOf(sent).map(needsIn),
      later: [inputs.length],
      keeping: collects ? -1 : 1,
      holds: sent,
      signal,
    });
  }
}

function placeOf([store, from]: Need): string {
  return `${store} ${from}`;
}

function sharesPlaces(needs: Need[][]): boolean {
  const places = needs.flatMap((own) => own.slice(0, 1).map(placeOf));
  return new Set(places).size < places.length;
}

function batchEnd(kept: Kept[][], start: number): number {
  let [end, bytes] = [start, 0];
  while (end < kept.length && bytes < MAX_ANSWER_BYTES) {
    for (const { mark } of kept[end++]) bytes += mark.bytes;
  }
  return end;
}
