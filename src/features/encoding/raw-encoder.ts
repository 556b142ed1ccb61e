// Raw features, for trees: each column as it was read, which is a number, a date's days or a category's position.
import { rangesOf } from './columns';
import type { EncodedColumn, Encoder, Entries, ReadRow, TermRange } from './columns';

export class RawEncoder implements Encoder {
  readonly size: number;
  readonly terms: TermRange[];
  readonly textColumns: number[] = [];
  readonly Values = Float64Array;
  readonly room: number;

  constructor(private readonly columns: EncodedColumn[]) {
    this.size = this.room = columns.length;
    this.terms = rangesOf(columns.map(({ name }) => ({ columns: [name], width: 1 })));
  }

  write({ numbers }: ReadRow, entries: Entries): void {
    const { indices, values } = entries;
    for (let c = 0, at = entries.used; c < numbers.length; c++, at++) {
      indices[at] = c;
      values[at] = numbers[c];
    }
    entries.used += numbers.length;
  }

  featureNames(): string[] {
    return this.columns.map(({ name }) => name);
  }

  typicalFeatures(): Float64Array {
    return new Float64Array(this.size);
  }
}
