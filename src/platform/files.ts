// The file system. A path is opaque to the floors above.
import { createReadStream, existsSync, statSync } from 'node:fs';
import { chmod, open, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { check } from '../base/checks';
import { SplashError } from '../base/errors';
import { describeFileError } from '../base/file-errors';
import { uniqueId } from '../base/random';
import { BodyPath, CHUNK_BYTES, isContent, isText, pathOfBody, type FileSource } from './bodies';

export { CHUNK_BYTES };

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** The path that stands for standard input. */
export const STDIN = '-';
const ADDRESS = /^[a-z][a-z\d+.-]+:\/\//i;

export function baseName(path: string): string {
  return basename(String(path));
}

export function fileExists(path: string): boolean {
  return existsSync(path);
}

/** The path of something to read. */
export function checkPath(source: FileSource, signal?: AbortSignal): string {
  if (isBody(source)) return source as string;
  if (isContent(source) || (isText(source) && !existsSync(source)))
    return pathOfBody(source, signal);
  // An address stays one, since to Spark a bare path is on the cluster's own file system.
  if (source instanceof URL && source.protocol !== 'file:') return source.href;
  return typeof source === 'string' && ADDRESS.test(source)
    ? source
    : checkTarget(source as string | URL);
}

function isBody(path: unknown): path is BodyPath {
  return path instanceof BodyPath;
}

/** The path of a file to write. */
export function checkTarget(path: string | URL): string {
  const name = path instanceof URL ? path.href : path;
  return onDisk(check('path', name, typeof name === 'string' && name !== '', 'a file name'));
}

function onDisk(path: string): string {
  if (!ADDRESS.test(path)) return path;
  if (path.startsWith('file:')) return fileURLToPath(path);
  const advice = 'only Spark reads other addresses; or fetch it, and pass the Response';
  throw new SplashError(`${path} is not a file on this machine: ${advice}`);
}

export function streamFile(path: string): AsyncIterable<Uint8Array> {
  if (isBody(path)) return path.chunks();
  return path === STDIN
    ? process.stdin
    : createReadStream(onDisk(path), { highWaterMark: CHUNK_BYTES });
}

/** Fewer bytes if the file ends before `end`. */
export async function readRange(path: string, start: number, end: number): Promise<Uint8Array> {
  if (isBody(path)) return path.range(start, end);
  const bytes = new Uint8Array(end - start);
  let file;
  try {
    file = await open(onDisk(path));
    for (let at = 0, count; at < bytes.length; at += count) {
      const wanted = Math.min(2 ** 30, bytes.length - at);
      count = (await file.read(bytes, at, wanted, start + at)).bytesRead;
      if (count === 0) return bytes.subarray(0, at);
    }
    return bytes;
  } catch (error) {
    throw describeFileError(error, 'read', path);
  } finally {
    await file?.close();
  }
}

/** As `fileSize`, which for a response may be a guess. */
export async function exactSize(path: string): Promise<number> {
  return isBody(path) ? (await path.blob()).size : fileSize(path);
}

/** The size of the file on disk. */
export function fileSize(path: string): number {
  if (isBody(path)) return path.size;
  try {
    return path === STDIN ? 0 : statSync(onDisk(path)).size;
  } catch (error) {
    throw describeFileError(error, 'read', path);
  }
}

/** The path as `filesIn` starts the names of the files below it. */
export function rootOf(path: string): string {
  return isBody(path) ? path : join(onDisk(path));
}

export async function isFolder(path: string): Promise<boolean> {
  return (
    (
      await stat(path.startsWith('file://') ? onDisk(path) : path).catch(() => null)
    )?.isDirectory() ?? false
  );
}

/** The files below a folder, by name, without hidden ones and those whose path within it is `unwanted`. */
export async function filesIn(path: string, unwanted?: RegExp): Promise<string[]> {
  const folder = onDisk(path);
  const names = (await readdir(folder, { recursive: true }))
    .map((name) => name.replaceAll('\\', '/'))
    .filter((name) => !/(^|\/)(\.|Thumbs\.db$)/.test(name) && !unwanted?.test(name));
  const files: string[] = [];
  for (const name of names.sort()) {
    const file = join(folder, name);
    if ((await stat(file).catch(() => null))?.isFile() !== false) files.push(file);
  }
  return files;
}

/** Writes beside the file and then renames, so that a failure leaves an existing file whole. */
export async function writeAtomically(path: string, content: Chunks): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => null);
  const temporary = `${target}.${uniqueId()}.tmp`;
  try {
    // A pipe or a device must be written to, not replaced.
    if (existing && !existing.isFile()) return await writeFile(target, content);
    const file = await open(temporary, 'wx');
    try {
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    if (existing) await chmod(temporary, existing.mode);
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw describeFileError(error, 'write', path);
  }
}
