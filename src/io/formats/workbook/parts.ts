// The XML files that a workbook is made of, and how they point to one another.
import { checkRoomFor } from '../../../platform/memory-limit';
import { nextTurn } from '../../../platform/scheduling';
import { filesInZip, type ZippedFile } from './zip';

export type Attributes = Record<string, string | undefined>;

/** Tags come without their prefix, and attributes with their entities. */
export interface XmlVisitor {
  open(tag: string, attributes: () => Attributes): void;
  close?(tag: string): void;
  text?(text: string): void;
  /** Whether the rest need not be read. */
  isDone?(): boolean;
}

export interface Link {
  id: string;
  /** Such as `worksheet` or `styles`. */
  type: string;
  name: string;
}

/** The parser searches a tag or a text anew with each chunk of it. No cell comes near this. */
const MAX_TOKEN_BYTES = 2 ** 23;

export class Parts {
  private readonly files: Map<string, ZippedFile>;

  constructor(
    archive: Uint8Array,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.files = filesInZip(archive);
  }

  /** The event loop turns after each chunk. */
  async read(name: string, visitor: XmlVisitor): Promise<void> {
    const file = this.files.get(name);
    if (!file) throw new Error(`it has no ${name}`);
    const parser = new (await import('saxen')).Parser();
    let unparsed = 0;
    const local = (tag: string): string => {
      unparsed = 0;
      return tag.includes(':') ? tag.slice(tag.indexOf(':') + 1) : tag;
    };
    parser.on('openTag', (tag, attributes) => visitor.open(local(tag), attributes));
    parser.on('closeTag', (tag) => visitor.close?.(local(tag)));
    parser.on('text', (text, decode) => visitor.text?.(decode(text)));
    parser.on('cdata', (text) => visitor.text?.(text));
    parser.on('error', ({ message }) => {
      throw new Error(`${name} is damaged: ${message}`);
    });
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const chunk of file()) {
      if ((unparsed += chunk.length) > MAX_TOKEN_BYTES)
        throw new Error(`${name} has an endless tag or text`);
      decoder ??= new TextDecoder(
        chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8',
      );
      parser.write(decoder.decode(chunk, { stream: true }));
      if (visitor.isDone?.()) return;
      checkRoomFor(0);
      await nextTurn();
      this.signal?.throwIfAborted();
    }
    parser.end();
  }

  /** The elements that have one of these tags, with their attributes as plain text and without prefixes. */
  async elements(name: string, ...tags: string[]): Promise<(Attributes & { tag: string })[]> {
    const { decode } = await import('saxen');
    const found: (Attributes & { tag: string })[] = [];
    await this.read(name, {
      open(tag, attributes) {
        if (!tags.includes(tag)) return;
        const all = Object.entries(attributes()).map(([key, text]) => [
          key.replace(/.*:/, ''),
          decode(text ?? ''),
        ]);
        found.push({ ...Object.fromEntries(all), tag });
      },
    });
    return found;
  }

  /** The parts that this one points to; for '', those of the archive itself. */
  async linksOf(name: string): Promise<Link[]> {
    const list = name.replace(/[^/]*$/, '_rels/$&.rels');
    const links = this.files.has(list) ? await this.elements(list, 'Relationship') : [];
    return links
      .filter(({ TargetMode }) => TargetMode !== 'External')
      .map(({ Id = '', Type = '', Target = '' }) => ({
        id: Id,
        type: Type.replace(/.*\//, ''),
        name: decodeURIComponent(
          new URL(Target, `file:///${name}`).pathname.slice(1),
        ).toLowerCase(),
      }))
      .filter((link) => this.files.has(link.name) || link.type === 'worksheet');
  }
}

export function isTrue(attribute: string | undefined): boolean {
  return attribute === '1' || attribute === 'true';
}
