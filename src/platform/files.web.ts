// Without a file system: a name is fetched, and a file is written as a download.
import { check } from '../base/checks';
import { BodyPath, isContent, isText, pathOfBody, request, type FileSource } from './bodies';
import { checkTarget, download } from './download';
import type { Chunks } from './files';

export { CHUNK_BYTES } from './bodies';
export { checkTarget };

export function checkPath(source: FileSource, signal?: AbortSignal): string {
  if (source instanceof BodyPath) return source as unknown as string;
  if (isContent(source) || isText(source)) return pathOfBody(source, signal);
  const isAddress =
    (source as unknown) instanceof URL || (typeof source === 'string' && source !== '');
  check('the source', source, isAddress, 'a File, a Blob, a Response, a URL or text');
  return new BodyPath(String(source), async () =>
    (await request(source)).blob(),
  ) as unknown as string;
}

export function streamFile(path: string): AsyncIterable<Uint8Array> {
  return (checkPath(path) as unknown as BodyPath).chunks();
}

export function readRange(path: string, start: number, end: number): Promise<Uint8Array> {
  return (checkPath(path) as unknown as BodyPath).range(start, end);
}

export async function exactSize(path: string): Promise<number> {
  return (await (checkPath(path) as unknown as BodyPath).blob()).size;
}

export function rootOf(path: string): string {
  return path;
}

export function fileSize(path: string): number {
  return (checkPath(path) as unknown as BodyPath).size;
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function fileExists(): boolean {
  return false;
}

export async function isFolder(): Promise<boolean> {
  return false;
}

export async function filesIn(): Promise<string[]> {
  return [];
}

export async function writeAtomically(name: string, content: Chunks): Promise<void> {
  const parts: Uint8Array[] = [];
  for await (const chunk of content) parts.push(chunk);
  download(name, parts);
}
