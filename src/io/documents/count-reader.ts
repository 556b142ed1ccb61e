// A file of word counts, with its vocabulary, into bags of words.
import { check } from '../../base/checks';
import { SplashError } from '../../base/errors';
import { headLines } from '../../bytes/scan';
import { Dataset } from '../../core/dataset/dataset';
import { openRemote, parseWithLines } from '../../core/dataset/text-file';
import type { EngineFile, ParsedFile } from '../../core/dataset/text-file';
import { baseName, fileExists } from '../../platform/files';
import { inTurn, joinBags, type Bags } from './bags';
import { parseCounts, type CountFormat, type CountLayout, type CountPiece } from './count-parser';

/** How a file of word counts names its words. */
export interface CountOptions {
  /** For word counts: a file with a word a line, or the words. Default: a file beside the counts. */
  vocab?: string | readonly string[];
  /** For word counts: the first word's id. Default: 0 for LDA-C, 1 for UCI, told for LibSVM. */
  indexBase?: 0 | 1;
  /** Stops the reading. */
  signal?: AbortSignal;
}

export async function readCounts(
  file: EngineFile,
  format: CountFormat,
  options: CountOptions,
): Promise<Bags> {
  const { path, engine } = file;
  const { signal, indexBase } = options;
  check('indexBase', indexBase, [undefined, 0, 1].includes(indexBase), '0 or 1');
  const words = await vocabularyFor(file, format, options);
  // The first piece checks the header, before any other's fault is reported.
  const lines = format === 'uci' ? headLines(file.head).filter((line) => line.trim()) : [];
  const layout = { format, header: lines.slice(0, 3).map(Number) };
  const parsed = await parseWithLines(file, parseCounts, layout, signal);
  const pieces = parsed.values;
  const placed = format === 'uci' ? placedByHeader(path, layout, pieces) : inTurn(pieces);
  const hasZero = pieces.some(({ lowest }) => lowest.id === 0);
  const base = indexBase ?? (format === 'ldac' || (format === 'libsvm' && hasZero) ? 0 : 1);
  checkIds(parsed, base, Math.min(words?.length ?? Infinity, layout.header[1] ?? Infinity));
  return joinBags(engine, placed, signal, words && { words, base });
}

function placedByHeader(
  path: string,
  { header: [documents, , announced] }: CountLayout,
  pieces: CountPiece[],
): ReturnType<typeof inTurn> {
  const entries = pieces.reduce((sum, piece) => sum + piece.entries, 0);
  if (entries === announced)
    return { documents, pieces: pieces.map((piece) => ({ ...piece, first: 0 })) };
  throw new SplashError(
    `${path} announces ${announced ?? 'no'} entries, but has ${entries}; is it cut short?`,
  );
}

function checkIds(
  { values, linesBefore, where }: ParsedFile<CountPiece>,
  base: number,
  size: number,
): void {
  const range = size < Infinity ? `from ${base} to ${size - 1 + base}` : `from ${base} on`;
  for (const [p, { lowest, highest }] of values.entries()) {
    const outside = lowest.id < base ? lowest : highest.id - base >= size && highest;
    if (outside) {
      const cause = `the word id ${outside.id} is outside the vocabulary, whose ids go ${range}`;
      throw new SplashError(`${where(linesBefore[p] + outside.line)}: ${cause}`);
    }
  }
}

/** The words that were given, or those of a file beside the counts. */
async function vocabularyFor(
  { path, engine }: EngineFile,
  format: CountFormat,
  { vocab, signal }: CountOptions,
): Promise<string[] | undefined> {
  const exists = async (file: string): Promise<boolean> =>
    openRemote(engine, file, signal).then(
      (remote) => remote !== undefined || fileExists(file),
      () => false,
    );
  for (const file of vocab === undefined ? filesBeside(path, format) : []) {
    if (vocab === undefined && (await exists(file))) vocab = file;
  }
  if (vocab === undefined) return undefined;
  if (typeof vocab !== 'string') {
    const holds = Array.isArray(vocab) && vocab.every((word) => typeof word === 'string');
    return [...check('vocab', vocab, holds, 'a file name or an array of words')];
  }
  const lines = await Dataset.textFile(vocab, { engine, partitions: 1 }).collect({ signal });
  const words = lines.map((line) => line.trim());
  while (words.at(-1) === '') words.pop();
  if (words.length === 0) throw new SplashError(`the vocabulary ${vocab} is empty`);
  return words;
}

/** `vocab.NAME.txt` beside `docword.NAME.txt`, `FILE.vocab`, or for LDA-C `vocab.txt`. */
function filesBeside(path: string, format: CountFormat): string[] {
  const folder = path.slice(0, -baseName(path).length);
  const name = baseName(path).replace(/\.gz$/i, '');
  const names = [
    name.replace(/^docword/, 'vocab'),
    `${name}.vocab`,
    ...(format === 'ldac' ? ['vocab.txt'] : []),
  ];
  return names
    .filter((other) => other !== name)
    .flatMap((other) => [folder + other, `${folder}${other}.gz`]);
}
