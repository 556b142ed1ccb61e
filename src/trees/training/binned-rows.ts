// A thread's rows as bins, in its WebAssembly memory, where they stay for the whole fit.
import { SplashError } from '../../base/errors';
import type { LockstepThread, RowRange } from '../../core';
import { sumOf } from '../../linalg/sum';
import { withRoom } from '../../linalg/typed-arrays';
import { foldOfRow, type RowFolds } from '../../supervised/training/folds';
import { featureValue } from '../model/features';
import { binOf, sizeOf, type BinnedFeature } from './bins';
import { BATCH, type At, type TreeKernels } from './kernels/trees';

export interface Binning {
  features: BinnedFeature[];
  folds: RowFolds;
  /** The lookup tables for the rows of each fold. */
  tables: Float32Array[];
}

/** A stretch of a list of row numbers. */
export interface RowList {
  start: At;
  end: At;
}

/** A row goes left if its bin is at most `bin`. */
export interface Cut {
  feature: number;
  bin: number;
  missingGoesLeft: boolean;
}

export class BinnedRows {
  readonly count: number;
  /** The count, padded to whole vectors. */
  readonly length: number;
  /** The index of the first row among all rows. */
  readonly first: number;
  /** Each feature's byte offset in a histogram, and at last a histogram's size. */
  readonly places: Int32Array;
  /** Two integers for each row: its Hessian and its gradient. */
  readonly packed: Int32Array;
  private readonly features: BinnedFeature[];
  /** Each feature's number among the dense ones, or −1. */
  private readonly lanes: Int32Array;
  /** The dense features' bins: row by row for histograms, and feature by feature for splits. */
  private readonly byRow: Uint8Array;
  private readonly byFeature: Uint8Array;
  private readonly width: number;

  constructor(
    thread: LockstepThread<unknown>,
    private readonly kernels: TreeKernels,
    binning: Binning,
  ) {
    const { ranges } = thread;
    const features = (this.features = binning.features);
    const count = (this.count = sumOf(ranges.map(({ start, end }) => end - start)));
    this.length = 4 * Math.ceil(count / 4);
    this.first = ranges.length > 0 ? ranges[0].first + ranges[0].start : 0;
    this.places = placesOf(features);
    const dense = [...features.keys()].filter((f) => features[f].zero < 0);
    const width = (this.width = dense.length);
    this.lanes = new Int32Array(features.length).fill(-1);
    dense.forEach((f, lane) => (this.lanes[f] = lane));
    this.byRow = thread.allocate(Uint8Array, count * width);
    this.byFeature = thread.allocate(Uint8Array, count * width);
    const starts = thread.allocate(Uint32Array, width < features.length ? count + 1 : 0);
    const sparse = this.fill(ranges, binning, starts);
    const entries = thread.allocate(Uint32Array, sparse.length);
    entries.set(sparse);
    const densePlaces = thread.allocate(Int32Array, width);
    densePlaces.set(dense.map((f) => this.places[f]));
    this.packed = thread.allocate(Int32Array, 2 * this.length);
    const scratch = thread.allocate(Uint8Array, Math.max(4 * this.length, BATCH * (width + 24)));
    kernels.setRows(
      this.byRow.byteOffset,
      width,
      densePlaces.byteOffset,
      starts.length && starts.byteOffset,
      entries.byteOffset,
      this.packed.byteOffset,
      scratch.byteOffset,
    );
  }

  /** Moves the rows that go left to the front of the list, and gives where the others start. */
  divide({ start, end }: RowList, { feature, bin, missingGoesLeft }: Cut): At {
    if (start === end) return start;
    const { kernels, places } = this;
    const { edges, zero } = this.features[feature];
    const last = missingGoesLeft ? edges.length : edges.length + 1;
    if (zero < 0) {
      const column = this.byFeature.byteOffset + this.lanes[feature] * this.count;
      return kernels.divideDense(start, end, column, bin, last) >>> 0;
    }
    const bytes = places[feature + 1] - places[feature];
    return kernels.divideSparse(start, end, places[feature], bytes, zero, bin, last) >>> 0;
  }

  /** Writes the dense bins and each row's start among the sparse entries, and gives those. */
  private fill(
    ranges: readonly RowRange[],
    { folds, tables }: Binning,
    starts: Uint32Array,
  ): Uint32Array {
    const { features, lanes, places, byRow, byFeature, width, count } = this;
    const edges = Float64Array.from(features.flatMap((feature) => feature.edges));
    const firstEdges = new Int32Array(features.length + 1);
    features.forEach((feature, f) => (firstEdges[f + 1] = firstEdges[f] + feature.edges.length));
    const firstFeatures = new Int32Array(
      features.reduce((last, { column }) => Math.max(last, column), 0) + 2,
    );
    for (const { column } of features) firstFeatures[column + 1]++;
    for (let c = 1; c < firstFeatures.length; c++) firstFeatures[c] += firstFeatures[c - 1];
    const byColumn = Int32Array.from(features.keys()).sort(
      (a, b) => features[a].column - features[b].column,
    );
    const zeros = Uint8Array.from(
      features.filter(({ zero }) => zero < 0),
      (own) => binOf(own.edges, 0, own.edges.length, 0),
    );
    let entries = new Uint32Array(1024);
    let [row, used] = [0, 0];

    for (const { rows, start, end, first } of ranges) {
      const { data, offsets } = rows.values;
      const indices = rows.indices?.data;
      for (let r = start; r < end; r++, row++) {
        const table = tables[foldOfRow(folds, first + r)];
        if (offsets[r + 1] - offsets[r] < rows.size) byRow.set(zeros, row * width);
        entries = withRoom(entries, used + features.length - width);
        for (let k = offsets[r], stop = offsets[r + 1]; k < stop; k++) {
          const column = indices ? indices[k] : k - offsets[r];
          if (Math.abs(data[k]) === Infinity)
            throw new SplashError(
              `row ${first + r} has ${data[k]} as feature ${column}; it must be finite, or NaN`,
            );
          if (column + 1 >= firstFeatures.length) continue;
          for (let at = firstFeatures[column]; at < firstFeatures[column + 1]; at++) {
            const f = byColumn[at];
            const feature = features[f];
            const value =
              feature.kind === 'value' ? data[k] : featureValue(feature, data[k], table);
            const cuts = firstEdges[f + 1] - firstEdges[f];
            const bin =
              feature.hasMissing && Number.isNaN(value)
                ? cuts + 1
                : binOf(edges, firstEdges[f], cuts, value);
            if (feature.zero < 0) byRow[row * width + lanes[f]] = bin;
            else if (bin !== feature.zero) entries[used++] = places[f] + 8 * bin;
          }
        }
        if (starts.length > 0) starts[row + 1] = 4 * used;
      }
    }
    for (let from = 0; from < count; from += BATCH) {
      const to = Math.min(count, from + BATCH);
      for (let lane = 0; lane < width; lane++)
        for (let r = from; r < to; r++) byFeature[lane * count + r] = byRow[r * width + lane];
    }
    return entries.subarray(0, used);
  }
}

export function placesOf(features: BinnedFeature[]): Int32Array {
  const places = new Int32Array(features.length + 1);
  features.forEach((feature, f) => (places[f + 1] = places[f] + 8 * sizeOf(feature)));
  return places;
}
