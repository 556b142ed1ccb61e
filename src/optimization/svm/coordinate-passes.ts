// A thread's passes of kernels/coordinate-step.as.ts over the rows of its blocks that are in the active set.
import { Random, subKey, uniformAt } from '../../base/random';
import { TreeSum, type LockstepThread, type RowBlock } from '../../core';
import { addScaled } from '../../linalg/dense';
import { copyBytes } from '../../platform/copy';
import type { Shape } from '../problem/weights';
import { svmKernels, type SvmKernels } from './kernels/coordinate-step';
import type { ProximalPoint } from './proximal-point';

export interface PassSettings {
  shape: Shape;
  rows: number;
  blocks: number;
  /** The rows that a block visits in a round, if not all of its own. */
  localIterations: number | undefined;
  key: number;
}

export interface Pass {
  /** The class whose rows have y = 1, and the round's number from 0. */
  positive: number;
  round: number;
  /** Whether to step on the rows, and whether to sum the hinge loss of the mean. */
  steps: boolean;
  measures: boolean;
}

/** Some rows that follow one another, and the number of the first among their block's. */
interface Run {
  rows: RowBlock;
  first: number;
}

/** A row's local variables are α, and the drift from which on it is in the active set. */
const LOCALS = 2;

export class CoordinatePasses {
  /** Those of `PassSums`, and then the loss. */
  readonly sums: Float64Array;
  private readonly kernels: SvmKernels;
  private readonly blocks: { index: number; runs: Run[]; count: number; locals: Float32Array }[];
  /** A block's w and its sums. */
  private readonly result: Float64Array;
  private readonly order: Int32Array;
  private readonly labels: Float64Array;
  private readonly weights: Float64Array;
  private readonly ones: Float64Array;

  constructor(
    private readonly settings: PassSettings,
    private readonly point: ProximalPoint,
    thread: LockstepThread<unknown>,
  ) {
    const { length, head } = settings.shape;
    this.kernels = svmKernels(thread);
    const scratch = thread.allocate(Float64Array, 2 * length - head);
    this.kernels.setProblem(settings.rows, head, length - head, scratch.byteOffset);
    let longest = 0;
    this.blocks = thread.shares.map(({ index, ranges }) => {
      let count = 0;
      const runs = ranges
        .flatMap((range) => thread.blocksOf(range))
        .map((rows) => {
          longest = Math.max(longest, rows.count);
          return { rows, first: (count += rows.count) - rows.count };
        });
      return {
        index,
        runs,
        count,
        locals: thread.keep(thread.allocate(Float32Array, LOCALS * count)),
      };
    });
    this.sums = thread.keep(thread.allocate(Float64Array, 5));
    this.result = thread.allocate(
      Float64Array,
      this.blocks.length > 1 ? length + this.sums.length : 0,
    );
    this.order = thread.allocate(Int32Array, longest);
    this.labels = thread.allocate(Float64Array, longest);
    this.weights = thread.allocate(Float64Array, longest);
    this.ones = thread.allocate(Float64Array, longest).fill(1);
  }

  /** From α = 0. */
  start(): void {
    for (const { locals } of this.blocks) locals.fill(0);
  }

  /** Leaves in the point's `w` and in `sums` the totals of this thread's blocks. */
  run(pass: Pass): void {
    const { point, blocks, result, sums } = this;
    if (blocks.length === 1) return this.runBlock(blocks[0], pass, point.w, sums);
    const { length } = point.w;
    const tree = new TreeSum<Float64Array>(blocks.length, (a, b) => addScaled(a, 1, b));
    blocks.forEach((block, b) => {
      this.runBlock(block, pass, result, result.subarray(length));
      tree.put(b, result.slice());
    });
    const total = tree.total as Float64Array;
    point.w.set(total.subarray(0, length));
    sums.set(total.subarray(length));
  }

  private runBlock(
    { index, runs, count, locals }: CoordinatePasses['blocks'][number],
    { positive, round, steps, measures }: Pass,
    result: Float64Array,
    sums: Float64Array,
  ): void {
    const { kernels, order, settings } = this;
    const { w, mean, inverseH, state } = this.point;
    const key = subKey(subKey(settings.key, round), index);
    const seed = 2 ** 53 * uniformAt(key, -1);
    kernels.startPass(
      positive,
      w.byteOffset,
      mean.byteOffset,
      inverseH.byteOffset,
      state.drift,
      seed,
    );
    const random = new Random(key);
    const { localIterations: draws = count } = settings;
    // A round goes on through the rows where the last one stopped, and takes the runs of each lap at random.
    for (
      let left = steps && count > 0 ? draws : 0, from = (round * draws) % count;
      left > 0;
      from = 0
    ) {
      const to = Math.min(count, from + left);
      const due = Int32Array.from(runs.keys()).filter(
        (r) => runs[r].first < to && runs[r].first + runs[r].rows.count > from,
      );
      random.shuffle(due, due.length, due.length);
      for (const r of due) {
        const { rows, first } = runs[r];
        const own = locals.byteOffset + 4 * LOCALS * first;
        const [low, high] = [Math.max(0, from - first), Math.min(rows.count, to - first)];
        const chosen = kernels.choose(order.byteOffset, own, low, high, state.visitsAll);
        if (chosen === 0) continue;
        this.load(rows, chosen);
        kernels.stepRows(order.byteOffset, chosen, settings.blocks, own);
      }
      left -= to - from;
    }
    for (const { rows } of measures ? runs : []) {
      this.load(rows, kernels.choose(order.byteOffset, locals.byteOffset, 0, rows.count, true));
      kernels.measureRows(rows.count);
    }
    kernels.finishPass(result.byteOffset, sums.byteOffset);
  }

  private load(rows: RowBlock, chosen: number): void {
    const { values, indices, offsets, labels, weights } = rows.load(this.order.subarray(0, chosen));
    if (labels) copyBytes(this.labels, labels);
    if (weights) copyBytes(this.weights, weights);
    this.kernels.setBlock(
      values.byteOffset,
      indices?.byteOffset ?? 0,
      offsets.byteOffset,
      this.labels.byteOffset,
      (weights ? this.weights : this.ones).byteOffset,
    );
  }
}
