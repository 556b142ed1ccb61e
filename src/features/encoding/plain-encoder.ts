// Plain features: one for a number or a date, and one for each category.
import { hasCategories, rangesOf } from './columns';
import type { EncodedColumn, Encoder, Entries, ReadRow, TermRange } from './columns';

export class PlainEncoder implements Encoder {
  readonly size: number;
  readonly terms: TermRange[];
  readonly textColumns: number[] = [];
  readonly Values = Float64Array;
  readonly room: number;
  /** What fills each column's missing values; NaN for categories. */
  private readonly fills: Float64Array;
  private readonly hasMissing: boolean[];

  constructor(private readonly columns: EncodedColumn[]) {
    this.terms = rangesOf(
      columns.map((column) => ({
        columns: [column.name],
        width: (hasCategories(column) ? column.categories.length : 1) + Number(column.hasGaps),
      })),
    );
    this.size = this.terms.at(-1)?.end ?? 0;
    this.fills = Float64Array.from(columns, (column) =>
      hasCategories(column) ? NaN : column.mean,
    );
    this.hasMissing = columns.map(({ hasGaps }) => hasGaps);
    const twofold = columns.filter((column) => column.hasGaps && !hasCategories(column));
    this.room = columns.length + twofold.length;
  }

  write({ numbers }: ReadRow, entries: Entries): void {
    const { terms, fills, hasMissing } = this;
    const { indices, values } = entries;
    let at = entries.used;
    for (let c = 0; c < terms.length; c++) {
      const isMissing = Number.isNaN(numbers[c]);
      const value = isMissing ? fills[c] : numbers[c];
      const isCategory = Number.isNaN(fills[c]);
      if (isCategory ? value >= 0 : value !== 0) {
        indices[at] = terms[c].start + (isCategory ? value : 0);
        values[at++] = isCategory ? 1 : value;
      }
      if (isMissing && hasMissing[c]) {
        indices[at] = terms[c].end - 1;
        values[at++] = 1;
      }
    }
    entries.used = at;
  }

  featureNames(): string[] {
    return this.columns.flatMap((column) => [
      ...(hasCategories(column)
        ? column.categories.map((category) => `${column.name}=${category}`)
        : [column.name]),
      ...(column.hasGaps ? [`${column.name} is missing`] : []),
    ]);
  }

  typicalFeatures(): Float64Array {
    const features = new Float64Array(this.size);
    this.fills.forEach((fill, c) => {
      if (!Number.isNaN(fill)) features[this.terms[c].start] = fill;
    });
    return features;
  }
}
