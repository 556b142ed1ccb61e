// A packed table's stored numbers as an encoder takes them.
import { SplashError, show } from '../base/errors';
import type { Label } from '../core';
import { categoryKey, missingNumbers } from '../io/cells/values';
import { nameKey } from '../io/cells/names';
import type { TableNotes } from '../io/table/column-info';
import { fieldReader, type Field, type PackedRows, type Schema } from '../linalg/packed-rows';
import { categoryFinder } from './encoding/categories';
import type { ReadRow } from './encoding/columns';
import { converterOf, type Converter } from './encoding/converter';
import { missingColumn, type Encoding } from './encoding/encoding';
import { adapterOf, checkReadAlike } from './later-tables';

type StoredReader = (stored: number) => number;

/** Reads the rows of one partition, one at a time, into `numbers` and `texts`. */
export class RowReader implements ReadRow {
  readonly numbers: Float64Array;
  readonly texts: string[] = [];
  /** The encoding's classes, and then any others that the rows have. */
  readonly labelNames: Label[] | undefined;
  private readonly data: PackedRows['values']['data'];
  private readonly width: number;
  private readonly sources: number[];
  private readonly scales: Float64Array;
  /** Null where the stored number over its scale is the value. */
  private readonly readers: (StoredReader | null)[];
  private readonly textReaders: ReturnType<typeof fieldReader>[];
  private readonly labelField: number;
  private readonly labelReader: StoredReader;

  constructor(
    private readonly encoding: Encoding,
    private readonly textColumns: number[],
    { schema, values }: PackedRows,
  ) {
    const { fields, shape, notes } = schema as Schema;
    const { columns, classes, label } = encoding;
    const infos = (notes as TableNotes).columns;
    const positions = new Map(fields.map(({ name }, f) => [nameKey(name), f]));
    const fieldOf = (name: string): number => {
      const field = positions.get(nameKey(name));
      if (field === undefined) throw missingColumn(name);
      return field;
    };
    this.numbers = new Float64Array(columns.length);
    this.scales = new Float64Array(columns.length);
    this.data = values.data;
    this.width = fields.length;
    this.sources = columns.map(({ name }) => fieldOf(name));
    const missing = missingNumbers(encoding.missing);
    this.readers = columns.map((column, c) => {
      const field = fields[this.sources[c]];
      const adapt = adapterOf(column, field, infos[this.sources[c]]);
      if (adapt) {
        const convert = converterOf(column, encoding);
        return converted(field, (cell) => convert(adapt(cell)));
      }
      if (column.type === 'number' && !field.texts) {
        const scale = (this.scales[c] = field.scale ?? 1);
        if (missing.length === 0) return null;
        return (stored) => (missing.includes(stored / scale) ? NaN : stored / scale);
      }
      const { dateOrder } = infos[this.sources[c]];
      const read = { ...column, ...(dateOrder && { dateOrder }) };
      return converted(field, converterOf(read, encoding));
    });
    this.textReaders = textColumns.map((c) => fieldReader(fields[this.sources[c]]));
    this.labelField = shape === 'labelled' ? 0 : fieldOf(label);
    checkReadAlike(encoding.labelSpelling, fields[this.labelField], infos[this.labelField]);
    this.labelNames = classes && [...classes];
    this.labelReader = labelReaderOf(fields[this.labelField], this.labelNames, encoding);
  }

  read(row: number): void {
    const { data, sources, readers, scales, numbers, textColumns } = this;
    const first = row * this.width;
    for (let c = 0; c < sources.length; c++) {
      const stored = data[first + sources[c]];
      const reader = readers[c];
      numbers[c] = reader === null ? stored / scales[c] : reader(stored);
    }
    for (let t = 0; t < textColumns.length; t++) {
      const c = textColumns[t];
      const isMissing = Number.isNaN(numbers[c]);
      this.texts[c] = isMissing ? '' : String(this.textReaders[t](data[first + sources[c]]));
    }
  }

  /** A number, or a position in `labelNames`. */
  labelOf(row: number): number {
    const stored = this.data[row * this.width + this.labelField];
    if (!Number.isNaN(stored)) return this.labelReader(stored);
    throw new SplashError(
      `a row has a missing value in ${show(this.encoding.label)}; read the table with the option label`,
    );
  }
}

function labelReaderOf(field: Field, names: Label[] | undefined, encoding: Encoding): StoredReader {
  const spelling = encoding.labelSpelling;
  if (!names) {
    const { scale = 1 } = field;
    if (!field.texts) return (stored) => stored / scale;
    const numbers = {
      name: encoding.label,
      mean: 0,
      spread: 0,
      hasGaps: false,
      spelling: { ...spelling, isFlag: true },
    };
    return converted(field, converterOf({ ...numbers, type: 'number' }, encoding));
  }
  const find = categoryFinder(names, spelling);
  const unseen = new Map<string, number>();
  return converted(field, (label) => {
    const [known, key] = [find(label as Label), categoryKey(label as Label, spelling)];
    if (known < 0 && !unseen.has(key)) unseen.set(key, names.push(label as Label) - 1);
    return unseen.get(key) ?? known;
  });
}

/** What `convert` makes of a field's stored numbers. A text is converted once. */
function converted(field: Field, convert: Converter): StoredReader {
  const read = fieldReader(field);
  if (!field.texts) return (stored) => convert(read(stored));
  const known = new Float64Array(field.texts.offsets.length).fill(Infinity);
  return (code) => {
    if (Number.isNaN(code)) return code;
    if (known[code] === Infinity) known[code] = convert(read(code));
    return known[code];
  };
}
