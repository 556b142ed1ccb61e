// Turns a thread's rows into bins, stored as lanes.ts says.
import { SplashError } from '../../base/errors';
import type { LockstepThread } from '../../core';
import type { Encoding } from '../../features/encoding/encoding';
import { Cells } from '../../features/raw-cells';
import { withRoom } from '../../linalg/typed-arrays';
import { foldReader, type RowFolds } from '../../supervised/training/row-folds';
import { featureValue } from '../model/features';
import { firstBinsOf, zeroBinOf, type BinnedFeature } from './bins';
import type { TreeKernels } from './kernels/trees';

export interface Binning {
  encoding: Encoding | null;
  /** In the order of their columns. */
  features: BinnedFeature[];
  folds: RowFolds;
  /** The lookup tables for the rows of each fold. */
  tables: Float32Array[];
}

/** Bins are numbered as in a histogram. */
export class Binner {
  /** Eight integers for each feature, as the kernels read them. */
  readonly described: Int32Array;
  /** Each lane's first bin. Its byte counts from there. */
  readonly laneStarts: number[] = [];
  /** The lanes, row by row. */
  readonly bytes: Uint8Array;
  /** The row and the bin of each value that a sparse feature stores. The bin is negated (~) if it is in a lane. */
  pairs = new Int32Array(1024);
  pairsEnd = 0;

  /** The lanes of a row of zeros. */
  private readonly blank: Uint8Array;
  /** The first feature of each column. */
  private readonly firsts: Int32Array;
  private readonly isValue: Uint8Array;
  /** For each bin: its lane or −1; and 0 if its feature is dense, else 1, or 2 for the bin of the value 0. */
  private readonly laneOf: Int32Array;
  private readonly roleOf: Uint8Array;
  private readonly edges: Float64Array;
  /** One row's features and their values. */
  private readonly list: Int32Array;
  private readonly values: Float64Array;

  constructor(
    thread: LockstepThread<unknown>,
    private readonly kernels: TreeKernels,
    private readonly binning: Binning,
    rows: number,
  ) {
    const { features, tables } = binning;
    const firstBins = firstBinsOf(features);
    const bins = firstBins[features.length];
    this.described = thread.allocate(Int32Array, 8 * features.length);
    this.edges = thread.allocate(Float64Array, bins);
    this.list = thread.allocate(Int32Array, features.length);
    this.values = thread.allocate(Float64Array, features.length);
    this.laneOf = new Int32Array(bins);
    this.roleOf = new Uint8Array(bins);
    this.isValue = Uint8Array.from(features, ({ kind }) => Number(kind === 'value'));
    this.firsts = new Int32Array((features.at(-1)?.column ?? -1) + 2);
    const blank: number[] = [];
    features.forEach((feature, f) => {
      const { edges, hasMissing, isSparse, direction, rank, lane, column } = feature;
      const [first, zero] = [firstBins[f], zeroBinOf(feature)];
      this.described.set(
        [first, edges.length, +hasMissing, isSparse ? zero : -1, direction, rank],
        8 * f,
      );
      this.edges.set(edges, first);
      this.laneOf.fill(lane, first, firstBins[f + 1]);
      if (isSparse) this.roleOf.fill(1, first, firstBins[f + 1])[first + zero] = 2;
      if (lane === blank.length) [blank[lane], this.laneStarts[lane]] = [zero, first];
      this.firsts[column + 1]++;
    });
    for (let c = 1; c < this.firsts.length; c++) this.firsts[c] += this.firsts[c - 1];
    this.blank = Uint8Array.from(blank);
    this.bytes = thread.allocate(Uint8Array, rows * blank.length);

    let row = 0;
    for (const { rows, start, end, first } of thread.ranges) {
      const [cells, foldOf] = [
        new Cells(binning.encoding, rows),
        foldReader(binning.folds, rows, first),
      ];
      for (let r = start; r < end; r++) {
        cells.read(r);
        this.store(
          row++,
          this.gather(cells, first + r, tables[tables[0].length > 0 ? foldOf(r) : 0]),
        );
      }
    }
  }

  /** Lists the row's features with their values, and gives their number. */
  private gather(
    { values: cells, indices, start, end }: Cells,
    index: number,
    table: Float32Array,
  ): number {
    const { firsts, isValue, list, values } = this;
    const { features } = this.binning;
    let count = 0;
    for (let k = start; k < end; k++) {
      const column = indices ? indices[k] : k - start;
      const cell = cells[k];
      if (Math.abs(cell) === Infinity)
        throw new SplashError(
          `row ${index} has ${cell} as feature ${column}; it must be finite, or NaN`,
        );
      if (column + 1 >= firsts.length) continue;
      for (let f = firsts[column]; f < firsts[column + 1]; f++) {
        const value = isValue[f] ? cell : featureValue(features[f], cell, table);
        list[count] = f;
        values[count] = value;
        count += +(value !== 0);
      }
    }
    return count;
  }

  private store(row: number, count: number): void {
    const { list, bytes, blank, laneOf, roleOf, laneStarts } = this;
    this.kernels.findBins(
      list.byteOffset,
      this.values.byteOffset,
      count,
      this.described.byteOffset,
      this.edges.byteOffset,
    );
    const pairs = (this.pairs = withRoom(this.pairs, this.pairsEnd + 2 * count));
    const at = row * blank.length;
    for (let lane = 0; lane < blank.length; lane++) bytes[at + lane] = blank[lane];
    for (let k = 0; k < count; k++) {
      const bin = list[k];
      const lane = laneOf[bin];
      if (roleOf[bin] === 2) continue;
      const isInLane = lane >= 0 && bytes[at + lane] === blank[lane];
      if (isInLane) bytes[at + lane] = bin - laneStarts[lane];
      if (roleOf[bin] === 0) continue;
      pairs[this.pairsEnd++] = row;
      pairs[this.pairsEnd++] = isInLane ? ~bin : bin;
    }
  }
}
