// Auto features: grids over single columns and over pairs, and then the words of texts.
import type { Tokenizing } from '../tokenizer';
import { positionOn, type Axis } from './axes';
import { hasCategories, rangesOf } from './columns';
import type { EncodedColumn, Encoder, Entries, ReadRow, TermRange } from './columns';
import { Grid, type GridTerm } from './grid';
import { nodeNames } from './node-names';
import { WordWriter, wordsIn, type WordTerm } from './words';

/** The variance that a term's weights are expected to have, over that of the noise. */
interface Trusted {
  variance: number;
}

export interface Basis {
  axes: Axis[];
  /** `means` has each feature's mean over the training rows. */
  grids: (GridTerm & Trusted & { means: number[] })[];
  /** Those of one column stand together. */
  words: (WordTerm & Trusted)[];
  tokenizing: Tokenizing;
}

export class AutoEncoder implements Encoder {
  readonly size: number;
  readonly terms: TermRange[];
  readonly textColumns: number[];
  readonly Values = Float32Array;
  readonly room: number;
  private readonly grids: Grid[];
  private readonly writers: WordWriter[];
  private readonly positions: Float64Array;
  /** What stands for a missing value on each axis; NaN where missing values have a node. */
  private readonly fills: Float64Array;

  constructor(
    private readonly columns: EncodedColumn[],
    private readonly basis: Basis,
  ) {
    const { axes, grids, words } = basis;
    this.grids = grids.map((term) => new Grid(term, axes, columns));
    this.writers = words.map((term) => new WordWriter(term));
    this.terms = rangesOf([
      ...this.grids.map(({ term, width }) => ({
        columns: [...new Set(term.axes.map((a) => columns[axes[a].column].name))],
        width,
      })),
      ...words.map(({ column, phrases }) => ({
        columns: [columns[column].name],
        width: phrases.length,
      })),
    ]);
    this.size = this.terms.at(-1)?.end ?? 0;
    this.textColumns = [...new Set(words.map(({ column }) => column))];
    const spread = (a: number): number => (axes[a].kind === 'level' ? 1 : 2);
    this.room = grids.reduce((sum, term) => sum + term.axes.reduce((n, a) => n * spread(a), 1), 0);
    this.positions = new Float64Array(axes.length);
    this.fills = Float64Array.from(axes, (axis) => {
      const column = columns[axis.column];
      return hasCategories(column) || column.hasGaps ? NaN : positionOn(axis, column.mean);
    });
  }

  write({ numbers, texts }: ReadRow, entries: Entries): void {
    const { positions, grids, writers, terms } = this;
    const { axes, tokenizing } = this.basis;
    for (let a = 0; a < axes.length; a++) {
      const value = numbers[axes[a].column];
      positions[a] = Number.isNaN(value) ? this.fills[a] : positionOn(axes[a], value);
    }
    for (let t = 0; t < grids.length; t++) {
      const own = grids[t].term.axes;
      grids[t].write(positions[own[0]], positions[own[own.length - 1]], terms[t].start, entries);
    }
    let words: string[] | undefined;
    for (let t = 0; t < writers.length; t++) {
      const { column } = writers[t].term;
      if (!words || column !== writers[t - 1].term.column)
        words = wordsIn(tokenizing, texts[column]);
      writers[t].write(words, terms[grids.length + t].start, entries);
    }
  }

  featureNames(): string[] {
    const { columns, basis } = this;
    const gridNames = basis.grids.flatMap(({ axes, sizes }) => {
      const [first, second] = axes.map((a, k) => {
        const axis = basis.axes[a];
        return nodeNames(axis, columns[axis.column], sizes[k]);
      });
      return second ? first.flatMap((a) => second.map((b) => `${a} and ${b}`)) : first;
    });
    const wordNames = basis.words.flatMap(({ column, phrases }) =>
      phrases.map((phrase) => `${columns[column].name} has "${phrase}"`),
    );
    return gridNames.concat(wordNames);
  }

  typicalFeatures(): Float64Array {
    const features = new Float64Array(this.size);
    this.basis.grids.forEach(({ means }, t) => features.set(means, this.terms[t].start));
    return features;
  }
}
