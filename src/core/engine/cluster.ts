// What an engine adds whose partitions live on other machines.
import type { CellType } from '../../bytes/lines';
import type { Lines } from '../../bytes/scan';
import type { Partition } from '../partition/partition';
import type { Job, Task } from './job';

/** Results of more bytes than this in all are fetched a few at a time, as Spark limits a job's answer. */
export const MAX_ANSWER_BYTES = 2 ** 26;

/** What a parser gets. */
export interface Piece<Settings> extends Lines {
  settings: Settings;
}

export type ByteRange = [start: number, end: number];

/** What a task needs of a file that is no text. */
export interface Block {
  file: string;
  ranges: ByteRange[];
}

export interface BlockInput {
  block: Block;
  /** On a cluster: the bytes of each of its ranges. */
  contents?: Uint8Array[];
}

/** Files of which the calling thread can read a little, such as their footers. */
export interface StoredFiles {
  /** The file or the folder that was named, as its files' names start. Empty for a pattern or a list. */
  readonly root: string;
  readonly names: string[];
  readonly sizes: number[];
  read(file: string, start: number, end: number): Promise<Uint8Array>;
}

/** The files that a URI names, opened for the executors. */
export interface RemoteFiles extends StoredFiles {
  /** The first lines of the first file. */
  head(signal?: AbortSignal): Promise<Uint8Array>;
  /** Runs the task on every piece, where the piece lies. Gives each file's results, in order. */
  parse<Settings, Result>(
    task: Task<Piece<Settings>, Result>,
    settings: Settings,
    job: Job,
  ): Promise<Result[][]>;
  /** Runs the task on each input, where an executor has read its block. */
  runOnBlocks<Input extends BlockInput, Result>(
    task: Task<Input, Result>,
    inputs: readonly Input[],
    job: Job,
  ): Promise<Result[]>;
}

/** A folder for the executors to write. */
export interface Target {
  uri: string;
  format: 'parquet' | 'csv';
}

/**
 * The partitions and the blocks of local variables in a task's result stay where they were made. The
 * caller gets remote handles, and a task that is given a remote handle gets the real thing.
 */
export interface Cluster {
  open(uri: string, signal?: AbortSignal): Promise<RemoteFiles>;

  /** Throws if something has this name. */
  checkAbsent(uri: string, signal?: AbortSignal): Promise<void>;

  /** Writes a new folder of parts. A row is text: for each cell, its length, a colon and the cell. */
  save(
    rows: readonly Partition[],
    columns: readonly { name: string; type: CellType }[],
    target: Target,
    signal?: AbortSignal,
  ): Promise<void>;
}
