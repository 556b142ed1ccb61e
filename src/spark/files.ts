// Files that the executors read, through Hadoop: text by its line reader, other files in ranges.
import { joinBytes } from '../bytes/arrays';
import { checkPlainText } from '../bytes/chunks';
import { repairedUtf8 } from '../bytes/code-page';
import { HEAD_BYTES } from '../bytes/lines';
import type { BlockInput, RemoteFiles, Piece } from '../core/engine/cluster';
import type { Job, Task } from '../core/engine/engine';
import { nameOf, type Jobs, type Need } from './jobs';
import type { Store } from './remote-handles';

const ALL_PIECES = 2 ** 31 - 1;
/** So that a file's title and header are in its first split. */
const MIN_SPLIT_BYTES = 2 ** 11;

/** What a task reads of small blocks: enough to pay for it, and no more than Hadoop's usual split. */
const TASK_BYTES = { min: 2 ** 18, max: 2 ** 26 };

interface Split {
  /** Its partition of the store. */
  index: number;
  file: string;
  start: number;
  length: number;
}

export class SparkFiles implements RemoteFiles {
  readonly names: string[];
  readonly sizes: number[];

  private constructor(
    private readonly jobs: Jobs,
    private readonly store: Store,
    /** By name and place, since a file system lists a folder in any order. */
    private readonly splits: Split[],
    readonly root: string,
    private readonly cores: number,
  ) {
    const sizes = new Map(splits.map(({ file, start, length }) => [file, start + length]));
    [this.names, this.sizes] = [[...sizes.keys()], [...sizes.values()]];
  }

  static async open(
    jobs: Jobs,
    uri: string,
    cores: number,
    signal?: AbortSignal,
    minSplits = cores,
  ): Promise<SparkFiles> {
    const store = jobs.handles.newStore();
    jobs.handles.releaseWhenDropped(store);
    const fields = { store: store.id, uri, minSplits };
    type Listing = { root: string; splits: [string, number, number][] };
    const { answer } = await jobs.driver.ask<Listing>('open', fields, [], signal);
    const splits = answer.splits
      .map(([file, start, length], index) => ({ index, file, start, length }))
      .sort((a, b) => (a.file === b.file ? a.start - b.start : a.file < b.file ? -1 : 1));
    const isCutShort = splits.some(({ start }) => start > 0 && start < MIN_SPLIT_BYTES);
    if (isCutShort && minSplits > 1)
      return SparkFiles.open(jobs, uri, cores, signal, minSplits >> 2 || 1);
    return new SparkFiles(jobs, store, splits, answer.root, cores);
  }

  async read(file: string, start: number, end: number): Promise<Uint8Array> {
    if (end === start) return new Uint8Array(0);
    return (await this.jobs.driver.ask('read', { file, start, length: end - start })).records[0];
  }

  async head(signal?: AbortSignal): Promise<Uint8Array> {
    const { jobs, store } = this;
    const pieces: Uint8Array[] = [];
    let bytes = 0;
    // A job is slow to start, so each takes four times the splits of the last.
    for (let next = 0; next < this.splits.length && bytes < HEAD_BYTES; next = 4 * next + 1) {
      const splits = this.splits.slice(next, 4 * next + 1);
      const needs = splits.map(({ index }): Need[] => [[store.id, index, 0, 0]]);
      const job = { stages: [], needs, keeping: -1, holds: store, signal };
      for (const piece of await jobs.answers(job, store)) {
        if (bytes === 0) checkPlainText(splits[0].file, piece);
        if (bytes < HEAD_BYTES) pieces.push(piece);
        bytes += piece.length;
      }
    }
    return repairedUtf8(joinBytes(pieces));
  }

  async parse<Settings, Result>(
    task: Task<Piece<Settings>, Result>,
    settings: Settings,
    { signal }: Job,
  ): Promise<Result[][]> {
    const { splits, store } = this;
    if (splits.length === 0) return [];
    const firstOf = splits.map(({ file, start }) => (start === 0 ? file : null));
    const bySplit = await this.jobs.results<Result[]>({
      stages: [{ kind: 'parse', task: nameOf(task), settings, firstOf }],
      needs: splits.map(({ index }): Need[] => [[store.id, index, 0, ALL_PIECES]]),
      keeping: 0,
      holds: store,
      signal,
    });
    const byFile = new Map(this.names.map((name): [string, Result[][]] => [name, []]));
    splits.forEach(({ file }, s) => byFile.get(file)?.push(bySplit[s]));
    return [...byFile.values()].map((results) => results.flat());
  }

  async runOnBlocks<Input extends BlockInput, Result>(
    task: Task<Input, Result>,
    inputs: readonly Input[],
    { signal }: Job,
  ): Promise<Result[]> {
    const { driver, handles } = this.jobs;
    const tasks = tasksOf(inputs, this.cores);
    const store = handles.newStore();
    try {
      const fields = { store: store.id, tasks: tasks.map(({ ranges }) => ranges.flat()) };
      await driver.ask('ranges', fields, [], signal);
      const byTask = await this.jobs.results<Result[]>({
        stages: [{ kind: 'decode', task: nameOf(task), lists: tasks.map(({ list }) => list) }],
        needs: tasks.map((_, t): Need[] => [[store.id, t, 0, ALL_PIECES]]),
        keeping: 0,
        holds: store,
        signal,
      });
      return byTask.flat();
    } finally {
      handles.release(store.id);
    }
  }
}

interface BlockTask {
  list: { input: object; slots: number[] }[];
  ranges: [file: string, start: number, end: number][];
}

/** Runs of blocks that are about equal work. A range that several of a run's blocks need is read once. */
function tasksOf(inputs: readonly BlockInput[], cores: number): BlockTask[] {
  const keysOf = ({ block }: BlockInput): string[] =>
    block.ranges.map((range) => `${range} ${block.file}`);
  const users = new Map<string, number>();
  for (const key of inputs.flatMap(keysOf)) users.set(key, (users.get(key) ?? 0) + 1);
  const shares = inputs.map((input) =>
    keysOf(input).reduce((sum, key, r) => {
      const [start, end] = input.block.ranges[r];
      return sum + (end - start) / (users.get(key) as number);
    }, 0),
  );
  const each = shares.reduce((sum, share) => sum + share, 0) / cores;
  const bytes = Math.min(TASK_BYTES.max, Math.max(TASK_BYTES.min, each));
  const tasks: BlockTask[] = [];
  const slots = new Map<string, number>();
  let [before, current] = [0, -1];
  inputs.forEach((input, i) => {
    const place = Math.floor((before + shares[i] / 2) / bytes);
    if (place > current) {
      tasks.push({ list: [], ranges: [] });
      slots.clear();
    }
    [before, current] = [before + shares[i], place];
    const { list, ranges } = tasks[tasks.length - 1];
    const { block } = input;
    const own = keysOf(input).map((key, r) => {
      if (!slots.has(key)) slots.set(key, ranges.push([block.file, ...block.ranges[r]]) - 1);
      return slots.get(key) as number;
    });
    list.push({ input, slots: own });
  });
  return tasks;
}
