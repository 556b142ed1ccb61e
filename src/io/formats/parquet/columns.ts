// What a Parquet file's schema says of each column.
import type { FileMetaData, SchemaElement } from 'hyparquet' with { 'resolution-mode': 'import' };
import type { CellType } from '../../../bytes/lines';
import { fromBase64 } from '../../../platform/text';
import { meaningOfArrow, type ArrowType } from '../arrow/types';
import type { Meaning } from '../meanings';

const PER_SECOND = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };
/** A decimal of up to so many digits is exact in a 64-bit float. */
const EXACT_DIGITS = 15;

/** For the columns that the library would round, refuse, or give in the writer's own unit. */
export async function meaningsIn(
  metadata: FileMetaData,
  elements: SchemaElement[],
): Promise<Map<string, Meaning>> {
  // Parquet has no durations and no zones, so pandas and Polars note them in an Arrow schema.
  const needsArrow = elements.some(({ type, logical_type: logical }) =>
    logical ? logical.type === 'TIMESTAMP' && logical.isAdjustedToUTC : type === 'INT64',
  );
  const noted = needsArrow ? await arrowTypes(metadata) : new Map<string, ArrowType>();
  const meanings = new Map<string, Meaning>();
  for (const element of elements) {
    const type = noted.get(element.name);
    const arrow = type && meaningOfArrow(type);
    const isBeyond =
      arrow?.kind === 'duration' || (arrow?.kind === 'instant' && arrow.zone !== 'UTC');
    const meaning = isBeyond ? arrow : meaningOf(element);
    if (meaning && element.repetition_type !== 'REPEATED') meanings.set(element.name, meaning);
  }
  return meanings;
}

async function arrowTypes({
  key_value_metadata: notes = [],
}: FileMetaData): Promise<Map<string, ArrowType>> {
  const text = notes.find(({ key }) => key === 'ARROW:schema')?.value;
  if (!text) return new Map();
  const { tableFromIPC } = await import('@uwdata/flechette');
  return new Map(
    tableFromIPC(new Uint8Array(fromBase64(text))).schema.fields.map(({ name, type }) => [
      name,
      type,
    ]),
  );
}

function meaningOf(element: SchemaElement): Meaning | undefined {
  const {
    logical_type: logical,
    converted_type: converted,
    precision = Infinity,
    scale = 0,
  } = element;
  if (converted === 'INTERVAL') return { kind: 'interval' };
  if (logical?.type === 'TIME') return { kind: 'time', perSecond: PER_SECOND[logical.unit] };
  if (converted?.startsWith('TIME_'))
    return { kind: 'time', perSecond: converted === 'TIME_MILLIS' ? 1e3 : 1e6 };
  if (converted === 'DECIMAL')
    return precision > EXACT_DIGITS ? { kind: 'decimal', scale } : undefined;
  return logical?.type === 'DECIMAL' ? { kind: 'decimal', scale: logical.scale } : undefined;
}

export function typeOfColumn(element: SchemaElement, own: Meaning | undefined): CellType {
  const meaning = element.logical_type?.type ?? element.converted_type;
  if (element.repetition_type === 'REPEATED' || own?.kind === 'duration') return 'string';
  if (meaning === 'DATE') return 'date';
  if (element.type === 'INT96' || meaning?.startsWith('TIMESTAMP')) return 'timestamp';
  if (element.type === 'BOOLEAN') return 'boolean';
  if (element.type === 'FLOAT' || element.type === 'DOUBLE') return 'double';
  const isInteger =
    /^INT/.test(element.type ?? '') && /^(INT|UINT_(8|16|32))/.test(meaning ?? 'INT');
  return isInteger && element.converted_type !== 'UINT_64' ? 'long' : 'string';
}
