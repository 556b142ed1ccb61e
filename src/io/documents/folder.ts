// A folder whose files are documents, unless they are the parts of one file.
import { readLinePieces, type Source } from '../../bytes/lines';
import { forEachPiece, scanLines } from '../../bytes/scan';
import type { EngineFile } from '../../core/dataset/text-file';
import { CHUNK_BYTES, baseName, fileSize, filesIn, isFolder } from '../../platform/files';
import { encodeUtf8 } from '../../platform/text';
import { formatOf } from '../formats/open-file';
import type { TextLayout } from './text-layout';

export const FOLDER_LAYOUT: TextLayout = { format: 'jsonl', names: ['text'], column: 0 };

/** What Spark and Hadoop leave beside their output. */
const MARKER = /^_(SUCCESS|(committed|started)_\d+|(common_)?metadata)$/;
/** A file with many documents: a part as Spark names it, or a table. */
const PART = /^part-([a-z]-)?\d{5}|\.([ct]sv|jsonl|ndjson|parquet)(\.gz)?$/i;

function areParts(files: readonly string[]): boolean {
  return files.length > 0 && files.every((file) => PART.test(baseName(file)));
}

/** The files, if this machine has a folder of documents there. */
export async function documentFiles(path: string): Promise<string[] | null> {
  if (!(await isFolder(path))) return null;
  const files = (await filesIn(path)).filter((file) => !MARKER.test(baseName(file)));
  const isOneFile = areParts(files) || (files.length > 0 && (await formatOf(path)) !== 'text');
  return isOneFile ? null : files;
}

/** Whether the executors have opened a folder of documents. */
export function isRemoteFolder({ path, remote, typed }: EngineFile): boolean {
  if (!remote || typed || areParts(remote.names)) return false;
  // The names are whole URIs, and the path may be relative.
  const [{ names }, own] = [remote, baseName(path)];
  const isFile = names.some((name) => baseName(name) === own) && names.length === 1;
  return !isFile && names.length > 0 && names.every((name) => name.includes(`/${own}/`));
}

/** The files as JSON Lines, with a record for each. */
export function folderSource(
  path: string,
  files: string[],
  signal: AbortSignal | undefined,
): Source {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    let records = '';
    for (const [f, file] of files.entries()) {
      records += `${JSON.stringify({ text: await textOf(file, signal) })}\n`;
      if (records.length < CHUNK_BYTES && f + 1 < files.length) continue;
      yield encodeUtf8(records);
      records = '';
    }
  }
  const size = files.reduce((sum, file) => sum + fileSize(file), 0);
  return { path, size, head: new Uint8Array(0), pieces };
}

async function textOf(path: string, signal: AbortSignal | undefined): Promise<string> {
  const lines: string[] = [];
  const source = { path, pieces: () => readLinePieces(path) };
  await forEachPiece(source, (piece) => scanLines(piece, (line) => lines.push(line)), signal);
  return lines.join('\n');
}
