// Gradient boosting (Friedman, 2001) with Newton's steps, as the program of one thread. Each iteration takes the
// loss's derivatives at the margins, and adds a tree for each margin. All that threads sum is whole numbers, so
// the trees are the same on any number of them.
import { SplashError } from '../../base/errors';
import { subKey } from '../../base/random';
import type { LockstepThread, Summand } from '../../core';
import { foldReader } from '../../supervised/training/row-folds';
import { BinnedRows } from './binned-rows';
import type { Binning } from './binning';
import { differentiate, hasKernel, type RowState } from './derivatives';
import { Grower, type Drawn, type GrownTree } from './grower';
import { treeKernels, type TreeKernels } from './kernels/trees';
import type { Objective } from './objective';
import { depthAt, type Plan } from './plan';

export interface Boosting {
  binning: Binning;
  objective: Objective;
  plan: Plan;
  /** The most iterations. */
  iterations: number;
  /** The fold that is held out, or −1. */
  heldOut: number;
  /** Trees for each iteration, whose splits are kept and whose leaves are fitted again. */
  refitted: GrownTree[][] | null;
  key: number;
}

/** The mean losses before an iteration, and its trees. The last has none. */
export interface Iteration {
  loss: number;
  heldOutLoss: number;
  trees: GrownTree[];
}

/** The gradients' sizes are scaled to this sum, and so are the Hessians. The rest of 2³¹ is for the luck of the draw. */
const INTEGER_SUM = 2 ** 27;
/** The held-out loss must fall by this part to count as a gain. */
const LEAST_GAIN = 1e-4;
/** 32-bit floats must hold the square of a label. */
const FARTHEST_LABEL = 1e12;

export function* boost(
  settings: Boosting,
  thread: LockstepThread<Iteration>,
): Generator<Summand[], void, void> {
  const { objective, plan, heldOut, refitted } = settings;
  const { iterations } = settings;
  const booster = new Booster(settings, thread);
  const { commits } = thread;
  for (const { trees } of commits) booster.apply(trees);
  let lastGain = commits.reduce((last, iteration, i) => gainedAt(last, commits, iteration, i), 0);
  while (commits.at(-1)?.trees.length !== 0) {
    const done = commits.length;
    const sums = booster.measure(commits.at(-1)?.loss ?? 1);
    yield [{ values: sums }];
    if (!sums.every(Number.isFinite))
      throw new SplashError(`the loss is not finite after ${done} iterations; lower the step size`);
    const iteration: Iteration = {
      loss: sums[0] / sums[1] || 0,
      heldOutLoss: sums[2] / sums[3] || 0,
      trees: [],
    };
    lastGain = gainedAt(lastGain, commits, iteration, done);
    const isStalled = heldOut >= 0 && done - lastGain >= plan.patience;
    for (let k = 0; k < objective.base.length && done < iterations && !isStalled; k++) {
      const drawn = booster.draw(k, subKey(settings.key, done), sums);
      const { grower } = booster;
      const margins = booster.marginsAt(k);
      iteration.trees.push(
        yield* refitted
          ? grower.refit(refitted[done][k], drawn, margins)
          : grower.grow(depthAt(plan, done), drawn, margins),
      );
    }
    thread.commit(iteration);
  }
}

/** The last iteration at which the held-out loss fell by enough, up to number `i`. */
function gainedAt(
  last: number,
  earlier: readonly Iteration[],
  { heldOutLoss }: Iteration,
  i: number,
): number {
  const lowest = earlier[last]?.heldOutLoss;
  return heldOutLoss < lowest - LEAST_GAIN * Math.abs(lowest) ? i : last;
}

class Booster {
  readonly grower: Grower;
  private readonly kernels: TreeKernels;
  private readonly rows: BinnedRows;
  private readonly state: RowState;
  /** Negative for the held-out rows. */
  private readonly weights: Float32Array;
  private readonly totalWeights: number[];
  /** Room for two lists of all rows. */
  private readonly lists: Int32Array;

  constructor(
    private readonly settings: Boosting,
    thread: LockstepThread<Iteration>,
  ) {
    const { binning, objective, plan, heldOut } = settings;
    const kernels = (this.kernels = treeKernels(thread));
    const { length } = (this.rows = new BinnedRows(thread, kernels, binning));
    this.grower = new Grower(thread, kernels, this.rows, binning.features, plan);
    this.lists = thread.allocate(Int32Array, 2 * length + 1);
    const floats = (count = objective.base.length): Float32Array =>
      thread.allocate(Float32Array, count * length);
    const labels = hasKernel(objective.loss) ? floats(1) : new Float64Array(length);
    const [margins, gradients, hessians] = [floats(), floats(), floats()];
    this.state = { length, labels, margins, gradients, hessians, losses: floats(1).fill(1) };
    objective.base.forEach((margin, k) => margins.fill(margin, k * length, (k + 1) * length));
    const weights = (this.weights = floats(1));
    let at = 0;
    for (const { rows, start, end, first } of thread.ranges) {
      const foldOf = foldReader(binning.folds, rows, first);
      for (let row = start; row < end; row++, at++) {
        const label =
          ((rows.labels as Float64Array)[row] - objective.labelShift) / objective.labelScale;
        labels[at] = hasKernel(objective.loss)
          ? Math.max(-FARTHEST_LABEL, Math.min(FARTHEST_LABEL, label))
          : label;
        weights[at] =
          (heldOut >= 0 && foldOf(row) === heldOut ? -1 : 1) *
          (rows.weights ? rows.weights[row] : 1);
      }
    }
    this.totalWeights = ([1, -1] as const).map((side) =>
      this.sum(this.state.losses.byteOffset, side),
    );
  }

  marginsAt(k: number): number {
    return this.state.margins.byteOffset + 4 * k * this.rows.length;
  }

  /** Gives the training rows' loss and weight, the held-out rows' likewise, and each margin's Σ|g| and Σh. */
  measure(lastLoss: number): Float64Array {
    const { objective } = this.settings;
    const { losses, gradients, hessians, length } = this.state;
    differentiate(objective, this.kernels, this.state, this.rows.count, lastLoss);
    const [trained, held] = this.totalWeights;
    const sums = [
      this.sum(losses.byteOffset, 1),
      trained,
      held && this.sum(losses.byteOffset, -1),
      held,
    ];
    for (let k = 0; k < objective.base.length; k++)
      for (const { byteOffset } of [gradients, hessians])
        sums.push(this.sum(byteOffset + 4 * k * length, 1, true));
    return Float64Array.from(sums);
  }

  /** A row's chance follows its |g| and h, which leaves the sums less noisy than even chances would. */
  draw(k: number, key: number, sums: Float64Array): Drawn {
    const { drawnPart } = this.settings.plan;
    const { gradients, hessians, length } = this.state;
    const [gScale, hScale] = [4, 5].map((at) => Math.fround(INTEGER_SUM / (sums[at + 2 * k] || 1)));
    const [even, bySize] = drawnPart < 1 ? [0, (drawnPart * sums[1]) / (2 * INTEGER_SUM)] : [1, 0];
    const [start, rest] = [this.lists.byteOffset, this.lists.byteOffset + 4 * length];
    const { count, first, packed } = this.rows;
    const drawn = this.kernels.drawRows(
      gradients.byteOffset + 4 * k * length,
      hessians.byteOffset + 4 * k * length,
      this.weights.byteOffset,
      count,
      gScale,
      hScale,
      even,
      bySize,
      key + first,
      packed.byteOffset,
      start,
      rest,
    );
    return {
      rows: { start, end: start + 4 * drawn },
      rest: { start: rest, end: rest + 4 * (count - drawn) },
      gScale,
      hScale,
      key,
    };
  }

  apply(trees: GrownTree[]): void {
    const sums = new Float64Array(4 + 2 * trees.length);
    trees.forEach((tree, k) => this.grower.apply(tree, this.draw(k, 0, sums), this.marginsAt(k)));
  }

  private sum(values: number, side: 1 | -1, ofSizes = false): number {
    return this.kernels.weightedSum(
      values,
      this.weights.byteOffset,
      4 * this.rows.length,
      side,
      ofSizes,
    );
  }
}
