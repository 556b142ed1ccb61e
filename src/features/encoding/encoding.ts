// How a model turns a row's raw values into features. It is plain data, saved with the model.
import { SplashError, show } from '../../base/errors';
import type { Label } from '../../core';
import { wrapDense, wrapSparse, type Vector } from '../../linalg/vector';
import { nameKey } from '../../io/cells/names';
import type { DecimalMark } from '../../io/cells/numbers';
import { versionOfSpelling, type Spelling } from '../../io/cells/spelling';
import { toCell } from '../../io/cells/values';
import { AutoEncoder, type Basis } from './auto-encoder';
import type { EncodedColumn, Encoder, TermRange } from './columns';
import { converterOf, type Converter } from './converter';
import { JoinedEncoder, joinedColumns, type EncoderPart } from './joined-encoder';
import { PlainEncoder } from './plain-encoder';
import { RawEncoder } from './raw-encoder';

export interface Encoding {
  label: string;
  /** If the labels are texts: the spelling of each class. */
  classes?: Label[];
  labelSpelling?: Spelling;
  columns: EncodedColumn[];
  missing: string[];
  separator?: string;
  decimal?: DecimalMark;
  /** As in the training table's options. */
  time?: string;
  group?: string;
  positive?: Label;
  /** Present for auto features. */
  basis?: Basis;
  /** Whether each column is one feature, as trees take them. */
  isRaw?: boolean;
  /** If present, the features are those of these encodings, end to end. */
  parts?: Encoding[];
}

export function isAuto(encoding: Encoding): boolean {
  return encoding.basis !== undefined;
}

/** The oldest version of model files whose readers understand it. */
export function versionOf(encoding: Encoding): number {
  const { labelSpelling, columns, isRaw, parts } = encoding;
  const least = Math.max(
    isRaw || parts ? 3 : isAuto(encoding) ? 2 : 1,
    versionOfSpelling(labelSpelling),
  );
  return columns.reduce((most, { spelling }) => Math.max(most, versionOfSpelling(spelling)), least);
}

const encoders = new WeakMap<Encoding, Encoder>();

export function encoderOf(encoding: Encoding): Encoder {
  const encoder = encoders.get(encoding) ?? newEncoder(encoding);
  encoders.set(encoding, encoder);
  return encoder;
}

/** Encodings of one table, as one. */
export function joinEncodings(parts: Encoding[]): Encoding {
  const columns = joinedColumns(parts.map((part) => part.columns));
  return { ...parts[0], columns, basis: undefined, isRaw: undefined, parts };
}

function partOf(encoding: Encoding): EncoderPart {
  const { columns } = encoding;
  const convert = columns.map((column) => converterOf(column, encoding));
  return {
    encoder: encoderOf(encoding),
    columns,
    positionOf: (c, category) => convert[c](category),
  };
}

function newEncoder({ columns, basis, isRaw, parts }: Encoding): Encoder {
  if (parts) return new JoinedEncoder(columns, parts.map(partOf));
  if (isRaw) return new RawEncoder(columns);
  return basis ? new AutoEncoder(columns, basis) : new PlainEncoder(columns);
}

/** Which features come from which columns. A column may have several terms. */
export function termsOf(encoding: Encoding): TermRange[] {
  return encoderOf(encoding).terms;
}

export function featureNamesOf(encoding: Encoding): string[] {
  return encoderOf(encoding).featureNames();
}

/** The features of an average training row. With plain features it has no category. */
export function typicalFeatures(encoding: Encoding): Vector {
  return wrapDense(encoderOf(encoding).typicalFeatures());
}

/** For auto features: what each weight is multiplied by in the penalty. */
export function penaltyFactorsOf(encoding: Encoding): Float64Array | null {
  if (!encoding.basis) return null;
  const { terms, size } = encoderOf(encoding);
  const factors = new Float64Array(size);
  [...encoding.basis.grids, ...encoding.basis.words].forEach(({ variance }, t) =>
    factors.fill(1 / Math.sqrt(variance), terms[t].start, terms[t].end),
  );
  return factors;
}

/** Each word and pair of words of the text columns, with its weight in a block of weights. */
export function wordsOf(
  encoding: Encoding,
  weights: ArrayLike<number>,
): { column: string; word: string; weight: number }[] {
  const { grids = [], words = [] } = encoding.basis ?? {};
  return words.flatMap(({ phrases }, t) => {
    const { columns, start } = termsOf(encoding)[grids.length + t];
    return phrases.map((word, j) => ({ column: columns[0], word, weight: weights[start + j] }));
  });
}

export function missingColumn(name: string): SplashError {
  return new SplashError(`the column ${show(name)} is missing; the model needs it`);
}

const converters = new WeakMap<Encoding, Converter[]>();

/** A row's features. Its columns may come in any order and letter case, beside others. */
export function encodeRow(encoding: Encoding, row: Readonly<Record<string, unknown>>): Vector {
  const { columns } = encoding;
  const convert =
    converters.get(encoding) ?? columns.map((column) => converterOf(column, encoding));
  converters.set(encoding, convert);
  const cells = columns.map(({ name }) => {
    const property = propertyFor(row, name);
    if (property === undefined) throw missingColumn(name);
    return row[property];
  });
  const encoder = encoderOf(encoding);
  const numbers = new Float64Array(cells.length);
  for (let c = 0; c < cells.length; c++) numbers[c] = convert[c](cells[c]);
  const texts: string[] = [];
  for (const c of encoder.textColumns)
    texts[c] = Number.isNaN(numbers[c]) ? '' : String(toCell(cells[c]));
  const entries = { indices: [] as number[], values: [] as number[], used: 0 };
  encoder.write({ numbers, texts }, entries);
  const values = new Float64Array(new encoder.Values(entries.values));
  return wrapSparse(encoder.size, new Int32Array(entries.indices), values);
}

export function propertyFor(row: object, name: string): string | undefined {
  return Object.hasOwn(row, name)
    ? name
    : Object.keys(row).find((own) => nameKey(own) === nameKey(name));
}
