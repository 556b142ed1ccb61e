// A thread's passes of kernels/dual-step.as.ts over its rows, in the symbols of sdca.ts.
import { Random, subKey } from '../../base/random';
import { sumOverShares, type LockstepThread, type RowBlock } from '../../core';
import { copyBytes } from '../../platform/copy';
import type { Loss } from '../../loss/loss';
import { clippedLoss } from '../../supervised/training/folds';
import type { Scaling } from '../problem/path';
import type { Shape } from '../problem/weights';
import { dualKernels, type DualKernels } from './kernels/dual-step';

export interface PassSettings {
  loss: Loss;
  shape: Shape;
  rows: number;
  lambda: number;
  /** m */
  threads: number;
  /** Whether the rows of negative weight are left out, and are the ones whose losses are measured. */
  holdsOut: boolean;
}

interface Share {
  index: number;
  /** With each row's β, and then its ℓ*(r). */
  runs: { rows: RowBlock; duals: number }[];
}

/** Gets the addresses of a row's values and indices, the number of the latter, and the row's number in its run. */
type Visitor = (
  z: number,
  indices: number,
  count: number,
  label: number,
  weight: number,
  row: number,
) => void;

export class DualPasses {
  readonly v: Float32Array;
  /** Σ ℓ, Σ ℓ*(r) and Σ β·(v·z), as the last pass met them. */
  readonly sums: Float64Array;
  private readonly kernels: DualKernels;
  private readonly shares: Share[];
  /** Where each of several shares starts from. */
  private readonly start: Float32Array | null;
  private readonly order: Int32Array;

  constructor(
    private readonly settings: PassSettings,
    private readonly thread: LockstepThread<unknown>,
  ) {
    const { shape, loss, threads, lambda, rows } = settings;
    this.kernels = dualKernels(thread, shape, loss);
    this.v = thread.keep(thread.allocate(Float32Array, shape.length));
    this.sums = thread.keep(thread.allocate(Float64Array, 3));
    const scratch = thread.allocate(Float32Array, 2 * (shape.blocks + 4)).byteOffset;
    this.kernels.setPass(this.v.byteOffset, threads, lambda * rows, scratch, this.sums.byteOffset);
    let longest = 0;
    this.shares = thread.shares.map(({ index, ranges }) => {
      const blocks = ranges.flatMap((range) => thread.blocksOf(range));
      const count = blocks.reduce((sum, block) => sum + block.count, 0);
      let at = thread.keep(thread.allocate(Float32Array, count * (shape.blocks + 1))).byteOffset;
      const runs = blocks.map((rows) => {
        const bytes = rows.count * this.dualBytes;
        longest = Math.max(longest, rows.count);
        return { rows, duals: (at += bytes) - bytes };
      });
      return { index, runs };
    });
    this.start = this.shares.length > 1 ? new Float32Array(shape.length) : null;
    this.order = new Int32Array(longest);
  }

  /** Leaves in `v` and in `sums` the totals of this thread's shares. */
  run(key: number): void {
    const { v, sums, start } = this;
    if (start) copyBytes(start, v);
    sumOverShares(this.shares, [v, sums], (share) => {
      if (start) copyBytes(v, start);
      sums.fill(0);
      this.runShare(share, new Random(subKey(key, share.index)));
    });
  }

  /** Once `v` has the sum over all threads. */
  takeMean(): void {
    const { threads } = this.settings;
    if (threads > 1) this.kernels.divideWeights(this.v.byteLength, threads);
  }

  /** For each share, the weighted sum of its losses at each of the multiples. */
  lossesAt({ multiples, logPriors }: Scaling): Float64Array[] {
    const b = this.thread.allocate(Float32Array, this.settings.shape.blocks + 4);
    b.set(logPriors);
    const { holdsOut } = this.settings;
    const { setMargins, lossAtMultiple } = this.kernels;
    return (multiples.length > 0 ? this.shares : []).map(({ runs }) => {
      const losses = new Float64Array(multiples.length);
      const measure: Visitor = (z, indices, count, label, weight) => {
        if (holdsOut && weight >= 0) return;
        setMargins(z, indices, count);
        for (let k = 0; k < losses.length; k++) {
          const loss = lossAtMultiple(multiples[k], b.byteOffset, label);
          losses[k] +=
            Math.abs(weight) * (holdsOut ? multiples[k] * clippedLoss(loss / multiples[k]) : loss);
        }
      };
      for (const { rows } of runs) this.visit(rows, null, measure);
      return losses;
    });
  }

  private get dualBytes(): number {
    return 4 * (this.settings.shape.blocks + 1);
  }

  private runShare({ runs }: Share, random: Random): void {
    const { dualBytes } = this;
    const { holdsOut } = this.settings;
    const { step } = this.kernels;
    const due = Int32Array.from(runs.keys());
    random.shuffle(due, due.length, due.length);
    for (const r of due) {
      const { rows, duals } = runs[r];
      this.visit(rows, random, (z, indices, count, label, weight, row) => {
        const taken = holdsOut ? weight : Math.abs(weight);
        if (taken > 0) step(z, indices, count, label, taken, duals + row * dualBytes);
      });
    }
  }

  private visit(rows: RowBlock, random: Random | null, visitor: Visitor): void {
    const order = this.order.subarray(0, rows.count);
    for (let k = 0; k < order.length; k++) order[k] = k;
    random?.shuffle(order, order.length, order.length);
    const { values, indices, offsets, labels, weights } = rows.load(order);
    const [firstValue, firstIndex] = [values.byteOffset, indices?.byteOffset ?? 0];
    const { head } = this.settings.shape;
    for (let k = 0; k < order.length; k++) {
      const row = order[k];
      const before = offsets[row] - offsets[0];
      visitor(
        firstValue + 4 * (row * head + before),
        firstIndex + 4 * before,
        offsets[row + 1] - offsets[row],
        labels ? labels[row] : 0,
        weights ? weights[row] : 1,
        row,
      );
    }
  }
}
