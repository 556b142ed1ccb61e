import { check, checkInteger, checkSignal } from '../base/checks';
import { SplashError } from '../base/errors';
import { MAX_DIMENSION } from '../base/limits';
import type { FileSource } from '../platform/bodies';
import { checkPath } from '../platform/files';
import { releaseSharedMemory } from '../platform/shared-memory';
import type { Lines, Scan } from '../bytes/scan';
import { VALUES_PER_PARTITION, checkSourceOptions } from '../core/dataset/arrays';
import type { SourceOptions } from '../core/dataset/arrays';
import { Dataset } from '../core/dataset/dataset';
import { parseFile, withFile, type EngineFile } from '../core/dataset/text-file';
import { defaultPartitions, type JobOptions } from '../core/engine/engine';
import { engineOr } from '../core/engine/thread-engine';
import { entriesOf, totalBytes, type Partition } from '../core/partition/partition';
import { stretchesOf, takeStretch, type Stretch } from '../core/partition/selection';
import { rowVector, type PackedRows } from '../linalg/packed-rows';
import type { LabeledPoint, Vector } from '../linalg/vector';
import { beyondLimit, parseLibSvm } from './libsvm-parser';

/** Settings for reading a LibSVM file. */
export interface LibSVMOptions extends SourceOptions, JobOptions {
  /** The size of the vectors; a higher index is an error. Default: what the highest index needs. */
  numFeatures?: number;
  /** The index of the first feature. Default: 0 if the file has an index 0, else 1. */
  indexBase?: 0 | 1;
}

export async function readLibSvm<T>(
  path: FileSource,
  options: LibSVMOptions,
  labelled: boolean,
): Promise<Dataset<T>> {
  checkSourceOptions(options, ['numFeatures', 'indexBase', 'signal']);
  return withFile(engineOr(options.engine), checkPath(path), checkSignal(options.signal), (file) =>
    parseLibSvmFile(file, options, labelled),
  );
}

export async function parseLibSvmFile<T = LabeledPoint>(
  file: EngineFile,
  options: LibSVMOptions,
  labelled: boolean,
): Promise<Dataset<T>> {
  const { path, engine } = file;
  const { numFeatures, indexBase, signal } = options;
  if (numFeatures !== undefined) checkInteger('numFeatures', numFeatures, 1, MAX_DIMENSION);
  check('indexBase', indexBase, [undefined, 0, 1].includes(indexBase), '0 or 1');

  const settings = { labelled, indexBase, numFeatures };
  const pieces = await parseFile(file, parseLibSvm, settings, signal);
  if (pieces.every(({ rows }) => rows.count === 0)) {
    throw new SplashError(`${path} is empty: it has no rows`);
  }
  const base = indexBase ?? (pieces.some((piece) => piece.hasIndexZero) ? 0 : 1);
  const needed = pieces.reduce((most, { rows }) => Math.max(most, rows.size - base), 0);
  if (needed > (numFeatures ?? MAX_DIMENSION)) {
    // Only now is the file known to count from 0. A second reading finds the line.
    if (!file.isPipe) {
      const told = { ...settings, indexBase: base };
      await withFile(engine, path, signal, (again) => parseFile(again, parseLibSvm, told, signal));
    }
    throw new SplashError(`${path}: ${beyondLimit(needed - 1 + base, numFeatures)}`);
  }

  const size = numFeatures ?? needed;
  const sources = pieces.map(({ rows }) => rows);
  const values = sources.reduce((sum, rows) => sum + entriesOf(rows), 0);
  const bytes = totalBytes(sources);
  const count =
    options.partitions ?? defaultPartitions(engine, values, VALUES_PER_PARTITION, bytes);
  const inputs = stretchesOf(sources, count).map((stretch) => ({ stretch, base, size }));
  const partitions = await engine.run(joinPieces, inputs, { signal, foreign: false, bytes });
  const guessedWidth = indexBase === undefined ? needed : undefined;
  return Dataset.of(engine, partitions, { indexBase: base, guessedWidth });
}

/**
 * Refuses data whose index base was guessed to be another than that of a model's training file, since
 * each index would meet its neighbour's weight. Ending at the model's last feature bears a guess out.
 */
export function checkIndexBase(data: unknown, trainedBase: unknown, numFeatures: number): void {
  if (!(data instanceof Dataset) || trainedBase === undefined) return;
  const { indexBase, guessedWidth = numFeatures } = data;
  if (indexBase === trainedBase || guessedWidth === numFeatures) return;
  const bases = `from ${indexBase}, and the model's training file from ${trainedBase}`;
  throw new SplashError(
    `this file's features were taken to count ${bases}; load each with the option indexBase, which is 0 for both if they were written alike`,
  );
}

/** One partition from the pieces that it spans, with indices from 0. */
export function joinPieces(input: { stretch: Stretch; base: number; size: number }): Partition {
  const { stretch, base, size } = input;
  const sources = stretch.sources.map((rows) => ({ ...rows, size }));
  const partition = takeStretch({ ...stretch, sources });
  lowerIndices(partition, base);
  return partition;
}

/** Visits the features of each row of a piece. */
export function scanLibSvmVectors(
  { bytes }: Lines,
  indexBase: 0 | 1,
  visit: (features: Vector) => void,
): Scan {
  releaseSharedMemory();
  const settings = { labelled: false, indexBase, numFeatures: undefined };
  const piece = parseLibSvm({ bytes, settings });
  if ('fault' in piece) return piece;
  const { rows } = piece.value;
  lowerIndices(rows, indexBase);
  for (let row = 0; row < rows.count; row++) visit(rowVector(rows, row));
  return { lines: piece.lines };
}

function lowerIndices(rows: PackedRows, base: number): void {
  const indices = rows.indices?.data ?? [];
  if (base !== 0) for (let k = 0; k < indices.length; k++) indices[k] -= base;
}

/** Whether most lines are LibSVM rows. Labels alone show it only if such a file is expected. */
export function looksLikeLibSvm(lines: string[], isExpected = false): boolean {
  const rows = lines.map((line) => line.replace(/#.*/, '').trim()).filter(Boolean);
  const paired = rows.filter(
    (row) =>
      /^([^\s;"]+\s+)?(qid:\S+\s+)?\d+:[^\s:,;]+(\s+[^\s:]+:\S+)*$/.test(row) &&
      !/^\d+[-/]\d/.test(row),
  );
  const bare = rows.filter((row) => Number.isFinite(+row));
  return (paired.length > 0 || isExpected) && 2 * (paired.length + bare.length) >= rows.length;
}
