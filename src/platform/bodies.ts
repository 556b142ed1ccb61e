// Files that have no path: a Blob, a Response, bytes, a stream, or text.
import { SplashError } from '../base/errors';
import { checkRoomFor } from './memory-limit';

/**
 * What a loader reads: a file's name or `file:` URL, a `File` or `Blob`, a `Response`, bytes, a stream of them, or the text
 * itself, which is a string with a line break in it. In a browser, a name or a URL is fetched.
 */
export type FileSource =
  string | URL | WebBody | Uint8Array | ArrayBuffer | AsyncIterable<Uint8Array | string>;

/** A `File`, a `Blob` or a `Response`. */
export interface WebBody {
  /** All its bytes. */
  arrayBuffer(): Promise<ArrayBuffer>;
}

export const CHUNK_BYTES = 2 ** 19;

/** A response does not tell its size beforehand. Over this, reading is worth more than one thread. */
const GUESSED_BYTES = 2 ** 23;

/** Passes for a path on the floors above, which only show one, and carries the content. */
export class BodyPath extends String {
  private content: Promise<Blob> | undefined;

  constructor(
    name: string,
    private readonly open: () => Promise<Blob>,
    readonly size = GUESSED_BYTES,
  ) {
    super(name);
  }

  blob(): Promise<Blob> {
    return (this.content ??= this.open());
  }

  async range(start: number, end: number): Promise<Uint8Array> {
    return new Uint8Array(await (await this.blob()).slice(start, end).arrayBuffer());
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    const { size } = await this.blob();
    for (let at = 0; at < size; at += CHUNK_BYTES) yield this.range(at, at + CHUNK_BYTES);
  }
}

export function isWebBody(source: unknown): source is WebBody {
  return typeof (source as WebBody | null)?.arrayBuffer === 'function';
}

export function isText(source: unknown): source is string {
  return typeof source === 'string' && /[\r\n]/.test(source);
}

/** Whether it is a file's content in some other form than text. */
export function isContent(source: unknown): source is Exclude<FileSource, string | URL> {
  const isStream = typeof source === 'object' && Symbol.asyncIterator in Object(source);
  return (
    isStream || isWebBody(source) || source instanceof Uint8Array || source instanceof ArrayBuffer
  );
}

/** A stream is read to its end and kept, since a reader may have to start again. */
export function pathOfBody(source: Exclude<FileSource, URL>, signal?: AbortSignal): string {
  if (typeof source === 'object' && !isWebBody(source) && Symbol.asyncIterator in source) {
    // It starts at once, since an error of a stream that nothing listens to would end the program.
    const blob = blobOfStream(source, signal);
    blob.catch(() => undefined);
    return new BodyPath('the stream', () => blob) as unknown as string;
  }
  const body = isWebBody(source) ? (source as Blob | Response) : new Blob([source as string]);
  const name = nameOfBody(body, typeof source === 'string' ? 'the text' : 'the file');
  const path =
    'blob' in body
      ? new BodyPath(
          name,
          () => body.blob(),
          Number(body.headers.get('content-length')) || undefined,
        )
      : new BodyPath(name, async () => body, body.size);
  return path as unknown as string;
}

async function blobOfStream(
  stream: AsyncIterable<Uint8Array | string>,
  signal: AbortSignal | undefined,
): Promise<Blob> {
  const parts: Blob[] = [];
  const read = async (): Promise<void> => {
    for await (const chunk of stream) {
      signal?.throwIfAborted();
      if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array))
        throw new SplashError(
          'the stream must give bytes or text; for a stream of objects, use fromRecords',
        );
      if (parts.push(new Blob([chunk as string])) % 64 === 0) checkRoomFor(0);
    }
  };
  let stop = (): void => undefined;
  try {
    await new Promise((resolve, reject) => {
      signal?.addEventListener('abort', (stop = () => reject(signal.reason)));
      read().then(resolve, reject);
    });
  } finally {
    signal?.removeEventListener('abort', stop);
  }
  return new Blob(parts);
}

export async function request(url: string | URL): Promise<Response> {
  const response = await fetch(url).catch((cause: Error) => {
    throw new SplashError(`cannot fetch ${url}: ${cause.message}`, { cause });
  });
  nameOfBody(response, String(url));
  return response;
}

/** What to call it in a message. Refuses a response that is an error, or that was read already. */
export function nameOfBody(body: WebBody, otherwise: string): string {
  const { ok, status, url, name, bodyUsed } = body as Partial<Response & File>;
  const called = url || name || otherwise;
  if (ok === false) throw new SplashError(`cannot fetch ${called}: the server answered ${status}`);
  if (bodyUsed) throw new SplashError(`cannot read ${called}: the response was read already`);
  return called;
}
