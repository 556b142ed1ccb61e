// Histograms, and the search for each node's best split. Each thread builds histograms of its own rows. It then
// needs the sums of only some features, searches those, and tells the others what it found.
import type { LockstepThread, Summand } from '../../core';
import type { BinnedRows, Cut, RowList } from './binned-rows';
import type { BinnedFeature } from './bins';
import type { TreeKernels } from './kernels/trees';

/** The sums of some rows' gradients and Hessians, as integers. */
export interface Sums {
  g: number;
  h: number;
}

export interface Split extends Cut {
  left: Sums;
  /** As splits.part.as.ts defines it. */
  score: number;
}

/** A histogram, and what a thread yields to have it summed. */
export interface Histogram {
  at: number;
  summands: Summand[];
}

/** What `findSplit` writes. */
const enum Found {
  H,
  G,
  Score,
  Feature,
  Bin,
  MissingGoesLeft,
  All,
}

export class SplitFinder {
  private readonly free: Histogram[] = [];
  /** The features of searcher s start at `firsts[s]`. */
  private readonly firsts: number[];
  private readonly searchers: number;
  private readonly own: number;
  /** Where each feature starts in a histogram, in bytes, and at last its size. */
  private readonly places: Int32Array;
  private readonly sums: Int32Array;
  private readonly found: Int32Array;
  private readonly scores: Float32Array;

  /** Unless it `sharesSearch`, every thread searches all features, which saves a round. */
  constructor(
    private readonly thread: LockstepThread<unknown>,
    private readonly kernels: TreeKernels,
    private readonly rows: BinnedRows,
    private readonly features: BinnedFeature[],
    { sharesSearch, maxNodes }: { sharesSearch: boolean; maxNodes: number },
  ) {
    const places = (this.places = rows.firstBins.map((bin) => 8 * bin));
    const searchers = (this.searchers = sharesSearch ? thread.count : 1);
    this.own = sharesSearch ? thread.index : 0;
    this.firsts = Array.from({ length: searchers + 1 }, (_, s) =>
      places.findIndex((place) => place * searchers >= places[features.length] * s),
    );
    this.sums = thread.allocate(Int32Array, 2 * 260);
    this.found = thread.allocate(Int32Array, Found.All * searchers * maxNodes);
    this.scores = new Float32Array(this.found.buffer, this.found.byteOffset, this.found.length);
  }

  /** For one tree. The penalty and the least Hessian are in its integers' units. */
  prepare(penalty: number, leastHessian: number, triedPart: number): void {
    this.kernels.setSplitting(
      this.rows.described.byteOffset,
      this.sums.byteOffset,
      penalty,
      leastHessian,
      triedPart,
    );
  }

  /** Of this thread's rows. */
  build({ start, end }: RowList): Histogram {
    const histogram = this.free.pop() ?? this.allocate();
    const { places } = this;
    this.kernels.buildHistogram(start, end, histogram.at, places[places.length - 1]);
    return histogram;
  }

  /** Makes a parent's histogram that of its other child. Both must have been summed. */
  subtract(parent: Histogram, child: Histogram): void {
    const { places } = this;
    const start = places[this.firsts[this.own]];
    this.kernels.subtract(
      parent.at + start,
      child.at + start,
      places[this.firsts[this.own + 1]] - start,
    );
  }

  release(histogram: Histogram): void {
    this.free.push(histogram);
  }

  /** Each node's best split, or null. A node's `key` decides which features it tries. */
  *search(
    nodes: (Sums & { histogram: Histogram; key: number })[],
  ): Generator<Summand[], (Split | null)[], void> {
    const { found, scores, searchers, own, firsts } = this;
    const length = Found.All * searchers * nodes.length;
    found.fill(0, 0, length);
    nodes.forEach(({ histogram, g, h, key }, n) => {
      const at = found.byteOffset + 4 * Found.All * (n * searchers + own);
      this.kernels.findSplit(histogram.at, firsts[own], firsts[own + 1], g, h, key, at);
    });
    if (searchers > 1) yield [{ values: found.subarray(0, length) }];
    const rankAt = (at: number): number => this.features[found[at + Found.Feature]]?.rank;
    return nodes.map((_, n) => {
      let best = Found.All * n * searchers;
      for (let s = 1, at = best + Found.All; s < searchers; s++, at += Found.All)
        if (
          (scores[at + Found.Score] - scores[best + Found.Score] || rankAt(best) - rankAt(at)) > 0
        )
          best = at;
      if (scores[best + Found.Score] === 0) return null;
      return {
        feature: found[best + Found.Feature],
        bin: found[best + Found.Bin],
        missingGoesLeft: found[best + Found.MissingGoesLeft] === 1,
        left: { g: found[best + Found.G], h: found[best + Found.H] },
        score: scores[best + Found.Score],
      };
    });
  }

  private allocate(): Histogram {
    const { firsts, searchers } = this;
    const { places } = this;
    const values = this.thread.allocate(Int32Array, places[places.length - 1] / 4 + 2);
    const summands = firsts.slice(1).map((end, s) => ({
      values: values.subarray(places[firsts[s]] / 4, places[end] / 4),
      owner: searchers > 1 ? s : undefined,
    }));
    return { at: values.byteOffset, summands };
  }
}
