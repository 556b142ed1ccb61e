// The features of several encodings, end to end, from one reading of the row.
import { hasCategories } from './columns';
import type { EncodedColumn, Encoder, Entries, ReadRow, TermRange } from './columns';

export interface EncoderPart {
  encoder: Encoder;
  columns: EncodedColumn[];
  /** A category's position in one of those columns, or −1. */
  positionOf(column: number, category: string): number;
}

/** Every column that any part has, with all its categories. */
export function joinedColumns(parts: EncodedColumn[][]): EncodedColumn[] {
  const joined = new Map<string, EncodedColumn>();
  for (const column of parts.flat()) {
    const other = joined.get(column.name);
    const areLists = other && hasCategories(other) && hasCategories(column);
    joined.set(
      column.name,
      areLists
        ? { ...column, categories: [...new Set([...other.categories, ...column.categories])] }
        : column,
    );
  }
  return [...joined.values()];
}

export class JoinedEncoder implements Encoder {
  readonly size: number = 0;
  readonly room: number = 0;
  readonly terms: TermRange[] = [];
  readonly textColumns: number[] = [];
  readonly Values = Float64Array;
  /** For each part: where its features start, and for each of its columns the joined one and the categories' positions. */
  private readonly parts: {
    encoder: Encoder;
    start: number;
    sources: number[];
    positions: (Int32Array | null)[];
    row: ReadRow;
  }[] = [];

  constructor(columns: EncodedColumn[], parts: EncoderPart[]) {
    const places = new Map(columns.map(({ name }, c) => [name, c]));
    for (const { encoder, columns: own, positionOf } of parts) {
      const start = this.size;
      const sources = own.map(({ name }) => places.get(name) as number);
      const positions = sources.map((source, c) => {
        const column = columns[source];
        return hasCategories(column)
          ? Int32Array.from(column.categories, (category) => positionOf(c, category))
          : null;
      });
      this.parts.push({
        encoder,
        start,
        sources,
        positions,
        row: { numbers: new Float64Array(own.length), texts: [] },
      });
      for (const term of encoder.terms)
        this.terms.push({ ...term, start: start + term.start, end: start + term.end });
      this.textColumns.push(...encoder.textColumns.map((c) => sources[c]));
      this.size += encoder.size;
      this.room += encoder.room;
    }
  }

  write({ numbers, texts }: ReadRow, entries: Entries): void {
    for (const { encoder, start, sources, positions, row } of this.parts) {
      for (let c = 0; c < sources.length; c++) {
        const [number, own] = [numbers[sources[c]], positions[c]];
        row.numbers[c] = own && number >= 0 ? own[number] : number;
      }
      for (const c of encoder.textColumns) row.texts[c] = texts[sources[c]];
      const first = entries.used;
      encoder.write(row, entries);
      for (let k = first; k < entries.used; k++) {
        entries.indices[k] += start;
        if (encoder.Values === Float32Array) entries.values[k] = Math.fround(entries.values[k]);
      }
    }
  }

  featureNames(): string[] {
    return this.parts.flatMap(({ encoder }) => encoder.featureNames());
  }

  typicalFeatures(): Float64Array {
    const features = new Float64Array(this.size);
    for (const { encoder, start } of this.parts) features.set(encoder.typicalFeatures(), start);
    return features;
  }
}
