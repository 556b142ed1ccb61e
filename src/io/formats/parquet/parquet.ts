// Parquet: one file, or the parts that Spark, pandas or DuckDB write to a folder. The calling thread reads
// the footers, and cuts the rows into blocks for tasks.
import type { RowGroup } from 'hyparquet' with { 'resolution-mode': 'import' };
import { SplashError, show } from '../../../base/errors';
import { joinBytes } from '../../../bytes/arrays';
import type { CellType } from '../../../bytes/lines';
import { copyPiece, linesOfBlocks, parseBlocks } from '../../../core/dataset/blocks';
import type { EngineFile } from '../../../core/dataset/text-file';
import type { ByteRange, StoredFiles } from '../../../core/engine/cluster';
import { nameKey } from '../../cells/names';
import { PANDAS_INDEX } from '../arrow/arrow-file';
import { CELL_BYTES, HEAD } from '../column-batches';
import type { Meaning } from '../meanings';
import { decodeParquet, metadataIn, refuse, type ParquetBlock } from './block';
import { meaningsIn, typeOfColumn } from './columns';

const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';
/** A block has about so many cells, but no fewer rows than a page or two, which is decoded whole. */
const BLOCK = { cells: 2 ** 21, leastRows: 2 ** 15 };
/** Most footers are shorter, and so take one request. */
const TAIL_BYTES = 2 ** 14;
const FOOTERS_AT_ONCE = 16;

interface Part {
  file: string;
  footer: ByteRange;
  groups: { rows: number; range: ByteRange }[];
  /** Its own columns, and then those of its folders. */
  types: Map<string, CellType>;
  keys: ParquetBlock['keys'];
  meanings: ParquetBlock['meanings'];
  isNested: boolean;
}

export interface ParquetFile extends EngineFile {
  /** Names the part and the row for a line. */
  placeOf(line: number): string;
}

export interface ParquetOpening {
  /** The columns whose times or durations are wanted as the counts that the file has. */
  counts?: readonly string[];
  signal?: AbortSignal;
}

/** Executors read the blocks if the files are `remote`. */
export async function openParquet(
  reader: Pick<EngineFile, 'path' | 'engine' | 'remote'>,
  files: StoredFiles,
  { signal, counts: counted = [] }: ParquetOpening,
): Promise<ParquetFile> {
  const { path } = reader;
  const parts = await partsOf(files, signal);
  const keys = new Set(counted.map(nameKey));
  for (const { meanings } of parts)
    for (const [name, meaning] of meanings)
      if (perSecondOf(meaning) && keys.has(nameKey(name))) meanings.delete(name);
  const names = [...parts[0].types.keys()];
  const step = Math.max(BLOCK.leastRows, Math.ceil(BLOCK.cells / names.length));
  const blocks = { list: blocksOf(parts, names, step), decode: decodeParquet };
  const headRows = Math.min(HEAD.rows, Math.max(16, Math.ceil(HEAD.cells / names.length)));
  const top = { ...blocks, list: firstRows(blocks.list, headRows) };
  const job = { signal, foreign: false, bytes: 0 };
  const first = await parseBlocks(reader, top, copyPiece, null, job);
  const counts = parts.map(({ groups }) => groups.reduce((sum, { rows }) => sum + rows, 0));
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for await (const { bytes } of linesOfBlocks(blocks)) yield bytes;
  }
  return {
    ...reader,
    blocks,
    head: joinBytes(first.flatMap((piece) => ('value' in piece ? [piece.value] : []))),
    size: CELL_BYTES * names.length * counts.reduce((sum, count) => sum + count),
    typed: {
      hasNames: true,
      types: names.map((name) => commonType(parts, name)),
      perSecond: names.map((name) => perSecondOf(parts[0].meanings.get(name))),
    },
    pieces,
    decoded: () => linesOfBlocks(blocks),
    placeOf(line) {
      let [row, p] = [Math.max(1, line - 1), 0];
      while (row > counts[p] && p + 1 < parts.length) row -= counts[p++];
      return `${files.names.length > 1 ? parts[p].file : path}, row ${row}`;
    },
  };
}

function perSecondOf(meaning: Meaning | undefined): number | undefined {
  return meaning?.kind === 'time' || meaning?.kind === 'duration' ? meaning.perSecond : undefined;
}

async function partsOf(files: StoredFiles, signal: AbortSignal | undefined): Promise<Part[]> {
  const parts: Part[] = [];
  for (let f = 0; f < files.names.length; f += FOOTERS_AT_ONCE) {
    signal?.throwIfAborted();
    const some = files.names.slice(f, f + FOOTERS_AT_ONCE);
    parts.push(...(await Promise.all(some.map((_, i) => openPart(files, f + i)))));
  }
  const [first] = parts;
  for (const { file, types } of parts) {
    const odd = [...first.types.keys(), ...types.keys()].find(
      (name) => !first.types.has(name) || !types.has(name),
    );
    if (odd !== undefined)
      throw new SplashError(`only one of ${first.file} and ${file} has the column ${show(odd)}`);
  }
  return parts;
}

async function openPart(files: StoredFiles, index: number): Promise<Part> {
  const { parquetSchema } = await import('hyparquet');
  const [file, size] = [files.names[index], files.sizes[index]];
  const tail = await files.read(file, Math.max(0, size - TAIL_BYTES), size);
  const end = new DataView(tail.buffer, tail.byteOffset, tail.length);
  const length = tail.length < 8 ? Infinity : 8 + end.getUint32(tail.length - 8, true);
  const footer: ByteRange = [size - length, size];
  const isLonger = length > tail.length && length <= size;
  const metadata = await metadataIn(file, isLonger ? await files.read(file, ...footer) : tail);
  try {
    const columns = parquetSchema(metadata).children.filter(
      ({ element }) => !PANDAS_INDEX.test(element.name),
    );
    const elements = columns.map(({ element }) => element);
    const meanings = await meaningsIn(metadata, elements);
    const types = new Map(
      elements.map((own) => [own.name, typeOfColumn(own, meanings.get(own.name))]),
    );
    const keys = new Map([...partitionKeys(files.root, file)].filter(([name]) => !types.has(name)));
    for (const [name, value] of keys) types.set(name, typeOfKey(value));
    const groups = metadata.row_groups
      .filter((group) => group.num_rows > 0)
      .map((group) => ({ rows: Number(group.num_rows), range: rangeOf(group, size) }));
    const isNested = columns.some(({ children }) => children.length > 0);
    return { file, footer, groups, types, keys, meanings, isNested };
  } catch (error) {
    refuse(file, error);
  }
}

function rangeOf({ columns }: RowGroup, size: number): ByteRange {
  let [low, high] = [size, 0];
  for (const { meta_data: chunk } of columns) {
    const start = Number(chunk?.dictionary_page_offset || chunk?.data_page_offset);
    low = Math.min(low, start);
    high = Math.max(high, start + Number(chunk?.total_compressed_size));
  }
  if (!(low >= 0 && low <= high && high <= size)) throw new Error('a row group lies outside it');
  return [low, high];
}

/** Small row groups are joined. Large ones are cut, unless they have lists, which are decoded whole. */
function blocksOf(parts: Part[], names: string[], step: number): ParquetBlock[] {
  const blocks: ParquetBlock[] = [];
  const start = ({ file, footer, keys, meanings }: Part, row: number): ParquetBlock => {
    const [rows, hasHeader] = [{ rowStart: row, rowEnd: row }, blocks.length === 0];
    return blocks[
      blocks.push({ file, ranges: [footer], ...rows, names, keys, meanings, hasHeader }) - 1
    ];
  };
  for (const part of parts) {
    let [block, row]: [ParquetBlock | undefined, number] = [undefined, 0];
    for (const { rows, range } of part.groups) {
      const cuts = part.isNested ? 1 : Math.ceil(rows / step);
      for (let cut = 1; cut <= cuts; cut++) {
        const end = row + Math.ceil((rows * cut) / cuts);
        if (!block || cut > 1 || end - block.rowStart > step)
          block = start(part, block?.rowEnd ?? 0);
        block.ranges.push(range);
        block.rowEnd = end;
      }
      row += rows;
    }
  }
  if (blocks.length === 0) start(parts[0], 0);
  return blocks;
}

function firstRows(blocks: ParquetBlock[], count: number): ParquetBlock[] {
  const first: ParquetBlock[] = [];
  for (const block of blocks) {
    first.push({ ...block, rowEnd: Math.min(block.rowEnd, block.rowStart + count) });
    if ((count -= block.rowEnd - block.rowStart) <= 0) break;
  }
  return first;
}

/** A folder such as `year=2024`, below the root, stands for a column that its files leave out. */
function partitionKeys(root: string, path: string): Part['keys'] {
  const stepsOf = (whole: string): string[] =>
    whole.split(/[\\/]/).filter((step) => step !== '' && step !== '.');
  const folders = stepsOf(path).slice(stepsOf(root).length, -1);
  const unescaped = (text: string): string =>
    text.replace(/(%[\da-f]{2})+/gi, (escapes) => decodeURIComponent(escapes));
  const keys: Part['keys'] = new Map();
  for (const folder of folders) {
    const [, name, text] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
    if (name === undefined) continue;
    const isLiteral =
      (Number.isFinite(Number(text)) && String(Number(text)) === text) ||
      /^(true|false)$/.test(text);
    const value = isLiteral ? JSON.parse(text) : unescaped(text);
    keys.set(unescaped(name), text === NULL_PARTITION ? null : value);
  }
  return keys;
}

function typeOfKey(value: unknown): CellType {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? 'long' : 'double';
  return typeof value === 'boolean' ? 'boolean' : 'string';
}

/** A folder of nulls has no say. */
function commonType(parts: Part[], name: string): CellType {
  const own = parts.filter(({ keys }) => keys.get(name) !== null);
  const [type = 'string', ...others] = new Set(own.map(({ types }) => types.get(name)));
  if (others.length === 0) return type;
  return [type, ...others].every((one) => one === 'long' || one === 'double') ? 'double' : 'string';
}
