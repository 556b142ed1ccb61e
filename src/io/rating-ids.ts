// The ids of a ratings file, of which there may be tens of millions: none is kept as a string.
import { Malformed } from '../bytes/scan';
import type { Field } from '../linalg/packed-rows';
import { TextInterner, textReader, type TextTable } from '../linalg/text-table';
import type { Recoding } from './record-pieces';
import type { RowCells } from './rows/row';

/** What exports write for a missing id. */
const NO_ID = /^(NULL|null|NaN|nan|N\/A|n\/a|\\N|#(N\/A|(VALUE|DIV\/0|NUM|NULL|REF)!|NAME\?))$/;
/** A spreadsheet rounds a long number to this, which makes one id of many. */
const ROUNDED_ID = /^\d[.,]\d{1,5}E\+[12]\d$/;
const SPACE = 32;

/** The ids of one piece. */
export class IdColumn {
  readonly ids = new TextInterner();

  constructor(
    private readonly name: string,
    private readonly position: number,
  ) {}

  codeOf(row: RowCells): number {
    const { ids, position } = this;
    if (row.isEmpty(position)) throw new Malformed(`the ${this.name} id is missing`);
    const known = ids.count;
    const code = row.codeOf(position, ids);
    if (code < known) return code;
    const number = row.numberOf(position);
    const text = Number.isNaN(number) || number >= 1e10 ? row.textOf(position) : '';
    if (NO_ID.test(text)) throw new Malformed(`the ${this.name} id is missing`);
    if (ROUNDED_ID.test(text)) {
      throw new Malformed(
        `a spreadsheet has rounded the ${this.name} id to ${text}; export the column as text`,
      );
    }
    if (Math.abs(number) > Number.MAX_SAFE_INTEGER && typeof row.rawOf(position) === 'number')
      throw new Malformed(`the ${this.name} id is too long for a number; write it in quotes`);
    return code;
  }
}

/** Whether the id is a plain integer. pandas writes 7 as 7.0 in a column that once had a missing value. */
export function isIntegerId(id: string): boolean {
  return Number.isSafeInteger(+id) && (id === `${+id}` || id === `${+id}.0`);
}

export function idField(name: string, texts: TextTable): Field {
  const read = textReader(texts);
  for (let code = 0; code < texts.offsets.length - 1; code++)
    if (!isIntegerId(read(code))) return { name, texts };
  return { name, texts, as: 'number' };
}

export interface MergedIds {
  recoding: Recoding;
  /** The ids that are left. */
  texts: TextTable;
  /** One of the spellings that are gone, if any is. */
  merged?: string;
}

/** Makes one id of those that look the same: with other spaces, or with their accents apart. */
export function mergeLookAlikes(texts: TextTable): MergedIds {
  const { bytes, offsets } = texts;
  const read = textReader(texts);
  const count = offsets.length - 1;
  const untidy: [code: number, tidy: string][] = [];
  for (let code = 0; code < count; code++) {
    if (isPlain(bytes, offsets[code], offsets[code + 1])) continue;
    const id = read(code);
    const tidy = id
      .normalize('NFC')
      .replace(/[\u200b\ufeff]/g, '')
      .replace(/\s+/g, ' ')
      .trim();
    if (tidy !== id) untidy.push([code, tidy]);
  }
  if (untidy.length === 0) return { recoding: { texts }, texts };

  // An id with no twin keeps its spelling, under which a model may know it.
  const all = TextInterner.of(texts);
  const twins = Int32Array.from({ length: count }, (_, code) => code);
  const firstWith: number[] = [];
  let merged: string | undefined;
  for (const [code, tidy] of untidy) {
    const twin = all.numberOfText(tidy);
    twins[code] = twin < count ? twin : (firstWith[twin - count] ??= code);
    if (twins[code] !== code) merged ??= read(code);
  }
  const left = new TextInterner();
  const stored = Float64Array.from(twins, (twin) =>
    left.numberOf(bytes, offsets[twin], offsets[twin + 1]),
  );
  return { recoding: { texts, stored }, texts: left.finish(), merged };
}

/** Whether it is ASCII, with no blanks but single spaces. */
function isPlain(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte > 127 || byte < SPACE || (byte === SPACE && bytes[at + 1] === SPACE)) return false;
  }
  return true;
}
