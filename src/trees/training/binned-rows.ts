// A thread's rows as bins, in its WebAssembly memory, where they stay for the whole fit. They are kept twice: row by
// row for histograms, and feature by feature for dividing a node's rows.
import type { LockstepThread } from '../../core';
import { sumOf } from '../../linalg/sum';
import { Binner, type Binning } from './binning';
import { firstBinsOf, zeroBinOf, type BinnedFeature } from './bins';
import { BATCH, type At, type TreeKernels } from './kernels/trees';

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

/** A sparse feature's column is made when a node is split on it. At least so many, or so many bytes, are kept. */
const KEPT_COLUMNS = { count: 16, bytes: 2 ** 24 };

export class BinnedRows {
  readonly count: number;
  /** The count, padded to whole vectors. */
  readonly length: number;
  /** The index of the first row among all rows. */
  readonly first: number;
  /** As `firstBinsOf` gives them. */
  readonly firstBins: Int32Array;
  /** The features, as the kernels read them. */
  readonly described: Int32Array;
  /** Two integers for each row: its Hessian and its gradient. */
  readonly packed: Int32Array;
  private readonly features: BinnedFeature[];
  /** A byte for each row: of each dense feature, and then of the sparse ones that are kept. */
  private readonly columns: Uint8Array;
  /** Each feature's place among those, and the feature that each place holds. */
  private readonly placeOf: Int32Array;
  private readonly holders: Int32Array;
  /** For each bin of a sparse feature: where its rows start in `rowsByBin`. */
  private readonly binStarts: Int32Array;
  private readonly rowsByBin: Int32Array;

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
    this.firstBins = firstBinsOf(features);
    const { bytes, laneStarts, described, pairs, pairsEnd } = new Binner(
      thread,
      kernels,
      binning,
      count,
    );
    this.described = described;

    const dense = features.filter(({ isSparse }) => !isSparse);
    const kept = Math.min(
      features.length - dense.length,
      Math.max(KEPT_COLUMNS.count, Math.floor(KEPT_COLUMNS.bytes / count)),
    );
    let [nextDense, nextSparse] = [0, 0];
    this.placeOf = Int32Array.from(features, ({ isSparse }) =>
      isSparse ? dense.length + (nextSparse++ % kept) : nextDense++,
    );
    this.holders = new Int32Array(dense.length + kept).fill(-1);
    this.columns = thread.allocate(Uint8Array, count * this.holders.length);
    const width = laneStarts.length;
    for (let row = 0; row < count; row += BATCH)
      dense.forEach(({ lane }, place) => {
        const from = bytes.byteOffset + row * width + lane;
        kernels.copyLane(
          from,
          width,
          this.columns.byteOffset + place * count + row,
          Math.min(BATCH, count - row),
        );
      });

    this.binStarts = new Int32Array(this.firstBins[features.length] + 2);
    this.rowsByBin = new Int32Array(pairsEnd / 2);
    const listed = sortByBin(pairs.subarray(0, pairsEnd), this.binStarts, this.rowsByBin);
    const [starts, entries] = [listed && count + 1, listed].map((length) =>
      thread.allocate(Uint32Array, length),
    );
    if (listed > 0) listByRow(pairs.subarray(0, pairsEnd), starts, entries);
    const places = thread.allocate(Int32Array, width);
    places.set(laneStarts.map((bin) => 8 * bin));
    this.packed = thread.allocate(Int32Array, 2 * this.length);
    const scratch = thread.allocate(Uint8Array, Math.max(4 * this.length, BATCH * (width + 24)));
    kernels.setRows(
      bytes.byteOffset,
      width,
      places.byteOffset,
      listed && starts.byteOffset,
      entries.byteOffset,
      this.packed.byteOffset,
      scratch.byteOffset,
    );
  }

  /** Moves the rows that go left to the front of the list, and gives where the others start. */
  divide({ start, end }: RowList, { feature, bin, missingGoesLeft }: Cut): At {
    if (start === end) return start;
    const { edges, isSparse } = this.features[feature];
    const place = this.placeOf[feature];
    if (isSparse && this.holders[place] !== feature) this.makeColumn(feature, place);
    const last = missingGoesLeft ? edges.length : edges.length + 1;
    return (
      this.kernels.divide(start, end, this.columns.byteOffset + place * this.count, bin, last) >>> 0
    );
  }

  private makeColumn(feature: number, place: number): void {
    const { columns, binStarts, rowsByBin, firstBins, count } = this;
    const at = place * count;
    this.kernels.fillBytes(columns.byteOffset + at, zeroBinOf(this.features[feature]), count);
    for (let bin = firstBins[feature], own = 0; bin < firstBins[feature + 1]; bin++, own++)
      for (let k = binStarts[bin]; k < binStarts[bin + 1]; k++) columns[at + rowsByBin[k]] = own;
    this.holders[place] = feature;
  }
}

/** Takes a `Binner`'s pairs. Gives the number of those that are in no lane. */
function sortByBin(pairs: Int32Array, starts: Int32Array, rows: Int32Array): number {
  const binAt = (k: number): number => pairs[k + 1] ^ (pairs[k + 1] >> 31);
  let listed = 0;
  for (let k = 0; k < pairs.length; k += 2) {
    starts[binAt(k) + 2]++;
    listed += +(pairs[k + 1] >= 0);
  }
  for (let bin = 1; bin < starts.length; bin++) starts[bin] += starts[bin - 1];
  for (let k = 0; k < pairs.length; k += 2) rows[starts[binAt(k) + 1]++] = pairs[k];
  return listed;
}

/** Lists those in no lane. All offsets are in bytes. */
function listByRow(pairs: Int32Array, starts: Uint32Array, entries: Uint32Array): void {
  for (let k = 0, used = 0; k < pairs.length; k += 2) {
    if (pairs[k + 1] < 0) continue;
    entries[used++] = 8 * pairs[k + 1];
    starts[pairs[k] + 1] += 4;
  }
  for (let row = 1; row < starts.length; row++) starts[row] += starts[row - 1];
}
