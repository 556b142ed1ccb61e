// The best few of many rows, by the product of their factors with a query. A SIMD scan in 32 bits finds
// the rows that may be among them, and those are scored again in 64, so the result is the exact ranking.
// Where the scan cannot run, every row is scored in 64 bits, with the same result.
import { instantiate, kernelMemory } from '../../platform/kernels';
import type { Filter } from './candidates';
import binary from './scan.wasm';

export interface Table {
  factors: Float32Array;
  rank: number;
  /** Added to each row's score. */
  offsets: Float32Array | null;
  /** Whether each row counts as scaled to length 1. */
  unit?: boolean;
}

export interface Scored {
  index: number;
  score: number;
}

const ITEMS_PER_BLOCK = 16;
/** With fewer factors than this, a plain loop is as quick as setting up the scan. */
const SCANNED_FROM = 20_000;
const PAGE = 2 ** 16;

export class Ranker {
  private readonly rows: number;
  private readonly scales: Float64Array | null = null;
  private scan: Scan | null | undefined;

  constructor(private readonly table: Table) {
    const { factors, rank } = table;
    this.rows = factors.length / rank;
    if (!table.unit) return;
    this.scales = Float64Array.from({ length: this.rows }, (_, row) => {
      const vector = factors.subarray(row * rank, (row + 1) * rank);
      return 1 / (Math.sqrt(product(vector, factors, row)) || Infinity);
    });
  }

  private scoreOf(query: ArrayLike<number>, row: number): number {
    const { factors, offsets } = this.table;
    return product(query, factors, row) * (this.scales?.[row] ?? 1) + (offsets?.[row] ?? 0);
  }

  /**
   * The best `n` of the rows that `accepts` lets in, or of those `among` them. Ties go to the lower row.
   * A row's `discount`, from 0 to 1, multiplies its score if that is positive.
   */
  top(
    query: ArrayLike<number>,
    n: number,
    { accepts, among }: Filter,
    discount?: (row: number) => number,
  ): Scored[] {
    let best: Scored[] = [];
    let floor = -Infinity;
    const trim = (): void => {
      best = best.sort((a, b) => b.score - a.score || a.index - b.index).slice(0, n);
      if (best.length === n) floor = best[n - 1].score;
    };
    const offer = (index: number): number => {
      let score = this.scoreOf(query, index);
      if (score < floor || !accepts(index)) return floor;
      if (discount && score > 0) score *= discount(index);
      if (score >= floor && best.push({ index, score }) >= 2 * n) trim();
      return floor;
    };
    if (n === 0) return best;
    const scan = among ? null : this.openScan();
    if (scan) scan.offerLikely(query, offer);
    else if (among) for (const row of among) offer(row);
    else for (let row = 0; row < this.rows; row++) offer(row);
    trim();
    return best;
  }

  private openScan(): Scan | null {
    if (this.scan !== undefined) return this.scan;
    this.scan = null;
    try {
      if (this.table.factors.length >= SCANNED_FROM) this.scan = new Scan(this.table, this.scales);
    } catch {
      // A page may forbid WebAssembly, and a process may lack the address space for its memory.
    }
    return this.scan;
  }
}

/** The product of `query` with a row of `factors`. */
export function product(query: ArrayLike<number>, factors: Float32Array, row: number): number {
  let sum = 0;
  for (let j = 0, at = row * query.length; j < query.length; j++) sum += query[j] * factors[at++];
  return sum;
}

/**
 * The table in a memory of its own: the scores of one block, the query, and then the blocks. The longest rows come first,
 * and a scan ends where the rest are too short to reach the list.
 */
class Scan {
  private readonly kernels: { nextReaching(...addressesAndFloor: number[]): number };
  private readonly floats: Float32Array;
  private readonly rows: number;
  private readonly blockSize: number;
  private readonly first: number;
  private readonly order: Int32Array;
  private readonly lengths: Float64Array;
  private largest = { factor: 0, offset: 0 };

  constructor({ factors, rank, offsets }: Table, scales: Float64Array | null) {
    this.rows = factors.length / rank;
    this.blockSize = ITEMS_PER_BLOCK * (rank + 1);
    this.first = ITEMS_PER_BLOCK * (1 + Math.ceil(rank / ITEMS_PER_BLOCK));
    const end = this.first + this.blockSize * Math.ceil(this.rows / ITEMS_PER_BLOCK);
    const pages = Math.ceil((4 * end) / PAGE);
    const memory = kernelMemory(pages, pages);
    this.kernels = instantiate(binary, memory);
    const floats = (this.floats = new Float32Array(memory.buffer));
    let [factor, offset] = [0, 0];
    const lengths = (this.lengths = new Float64Array(this.rows).map((_, row) =>
      scales ? 1 : lengthOf(factors.subarray(row * rank, (row + 1) * rank)),
    ));
    this.order = Int32Array.from(lengths.keys()).sort((a, b) => lengths[b] - lengths[a]);
    for (let k = 0; k < this.rows; k++) {
      const row = this.order[k];
      let at =
        this.first + this.blockSize * Math.floor(k / ITEMS_PER_BLOCK) + (k % ITEMS_PER_BLOCK);
      offset = Math.max(offset, Math.abs((floats[at] = offsets?.[row] ?? 0)));
      const scale = scales?.[row] ?? 1;
      for (let j = 0; j < rank; j++) {
        factor = Math.max(
          factor,
          Math.abs((floats[(at += ITEMS_PER_BLOCK)] = scale * factors[row * rank + j])),
        );
      }
    }
    this.largest = { factor, offset };
  }

  /** `offer` gives the score that a row must now reach. */
  offerLikely(query: ArrayLike<number>, offer: (row: number) => number): void {
    const { floats, first, blockSize, largest, order, lengths } = this;
    floats.set(query, ITEMS_PER_BLOCK);
    let bound = largest.offset;
    for (let j = 0; j < query.length; j++) bound += Math.abs(query[j]) * largest.factor;
    const roundingError = (query.length + 4) * 2 ** -23 * bound;
    const length = lengthOf(query);
    let [floor, blocks] = [-Infinity, Math.ceil(this.rows / ITEMS_PER_BLOCK)];
    for (let at = first; ; at += blockSize) {
      while (
        blocks > 0 &&
        length * lengths[order[(blocks - 1) * ITEMS_PER_BLOCK]] + largest.offset < floor
      )
        blocks--;
      const end = first + blocks * blockSize;
      at =
        (this.kernels.nextReaching(4 * at, 4 * end, 4 * ITEMS_PER_BLOCK, query.length, floor, 0) >>>
          0) /
        4;
      if (at >= end) return;
      const start = (ITEMS_PER_BLOCK * (at - first)) / blockSize;
      for (let k = 0; k < ITEMS_PER_BLOCK && start + k < this.rows; k++) {
        if (floats[k] >= floor) floor = offer(order[start + k]) - roundingError;
      }
    }
  }
}

function lengthOf(vector: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 0; j < vector.length; j++) sum += vector[j] * vector[j];
  return Math.sqrt(sum);
}
