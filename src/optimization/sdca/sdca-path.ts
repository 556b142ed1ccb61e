// SDCA's passes. The weights stay as they are when λ changes, so a path of penalties starts each warm.
import { keyOfSeed } from '../../base/random';
import { runInLockstep, threadsThatPay, withContext } from '../../core';
import type { ArenaRow, Dataset, LockstepOptions } from '../../core';
import { addScaled } from '../../linalg/dense';
import type { StopReason } from '../../model/model';
import type { RunSettings } from '../../model/trainer';
import { foldsOf, type Folding } from '../../supervised/training/folds';
import { mixedRows } from '../problem/mixing';
import { packInLayout } from '../problem/pack';
import type { Layout } from '../problem/layout';
import type { Path, Stage } from '../problem/path';
import { divisionOf, type Problem } from '../problem/problem';
import { fromLayout, shapeOf } from '../problem/weights';
import { evenLayout } from './even-penalty';
import { MIN_PASSES, sdcaPasses, type Pass, type SdcaEnd, type SdcaSettings } from './sdca';

/** More threads need more passes, so a thread must have this many values for each feature, or in all. */
const VALUES_PER_THREAD = { feature: 32, max: 2 ** 24 };
/** Sparse rows have at most this part of the features, so a step on one hardly undoes the others'. */
const SPARSE_DENSITY = 0.05;

/** About how many values a thread steps on in a millisecond, for one class. Each further one adds a part. */
const PACE = { valuesPerMilli: 200_000, perClass: 0.15 };

const SEARCH_PASSES = 2;
const UNSCALED = { multiples: [1], logPriors: [] };

type Common = Pick<SdcaSettings, 'loss' | 'shape' | 'rows' | 'threads' | 'loose' | 'key'>;
type Passes = Omit<SdcaSettings, keyof Common | 'objectives'>;

interface PathPlan {
  layout: Layout;
  common: Common;
  options: LockstepOptions<Pass, SdcaEnd>;
  /** The λ in the layout, for each unit of the problem's. */
  perPenalty: number;
  isSparse: boolean;
  isQuick: boolean;
  isWatched: boolean;
}

/**
 * A path of SDCA for each fold. The problem's λ should be near those that will be asked for. If it
 * `isWatched`, its weights are read after every pass.
 */
export async function sdcaPaths(
  problem: Problem,
  folding: Folding | null,
  settings: RunSettings,
  isWatched: boolean,
): Promise<Path[]> {
  const { seed, signal } = settings;
  const { loss, blocks, summary } = problem;
  const { rows, entries, usedFeatures } = summary;
  const isSparse = entries <= SPARSE_DENSITY * rows * usedFeatures;
  // A step to a weaker penalty takes few passes. From none, or from a weaker one, there is noise to undo.
  // Where rows hardly overlap, as texts do, one pass follows a step to a weaker penalty.
  const isQuick = isSparse && rows < usedFeatures;
  const worthwhile =
    entries / Math.min(VALUES_PER_THREAD.feature * usedFeatures, VALUES_PER_THREAD.max);
  const { threads, partitions } = divisionOf(problem.data, {
    ...settings,
    maxThreadNum:
      settings.maxThreadNum ||
      Math.min(problem.data.numPartitions, Math.max(2, Math.floor(worthwhile))),
  });
  const { layout, lambda: first, loose } = evenLayout(problem);
  const perPenalty = first / problem.penalty.l2;
  const shape = shapeOf(layout, blocks);
  const packed = mixedRows(problem, partitions, seed).packRows(withContext(layout, packInLayout));
  const common = { loss, shape, rows, threads, loose, key: keyOfSeed(seed) };
  const work = 1 + PACE.perClass * blocks;
  const options = {
    shares: threads,
    threads:
      settings.maxThreadNum ||
      threadsThatPay(packed.engine, (work * entries) / PACE.valuesPerMilli),
    cost: work,
    signal,
  };
  const plan = { layout, common, options, perPenalty, isSparse, isQuick, isWatched };
  const folds = await foldsOf(packed, folding, signal);
  return folds.map((fold) => new SdcaPath(fold.cache(), plan, SEARCH_PASSES));
}

class SdcaPath implements Path {
  readonly threads: number;
  readonly lag: number;
  private readonly objectives: number[] = [];
  private lastL2 = 0;
  private v: Float32Array = new Float32Array(0);
  private losses = new Float64Array(0);

  constructor(
    private readonly data: Dataset<ArenaRow>,
    private readonly plan: PathPlan,
    /** Those of a stage that holds rows out, unless it follows a stronger penalty. */
    private readonly roughPasses: number,
  ) {
    this.threads = plan.common.threads;
    this.lag = plan.isQuick ? 1 / 2 : 0;
  }

  async solve(stage: Stage): Promise<StopReason> {
    const { penalty, holdsOut, scaling = UNSCALED } = stage;
    const { perPenalty, isQuick, isWatched } = this.plan;
    const lambda = perPenalty * penalty.l2;
    const passes = isQuick && penalty.l2 < this.lastL2 ? 1 : this.roughPasses;
    this.lastL2 = penalty.l2;
    if (!holdsOut) return this.converge(lambda, stage);
    await this.run({ lambda, holdsOut, passes, goal: null, scaling, givesWeights: isWatched });
    return 'maxIterations';
  }

  async heldOutLoss(): Promise<number> {
    return this.losses[0];
  }

  scaledLosses(): Float64Array {
    return this.losses;
  }

  afresh(): Path {
    return new SdcaPath(this.data, this.plan, MIN_PASSES);
  }

  weights(): Float64Array {
    return fromLayout(this.plan.layout, this.plan.common.shape, this.v);
  }

  private async converge(lambda: number, stage: Stage): Promise<StopReason> {
    const { tolerance, confirms, iterations, afterIteration } = stage;
    const { layout, common, isSparse, isWatched } = this.plan;
    // What is left to gain on sparse rows is in their rare features, which unseen rows hardly have.
    const ofOverfit = isSparse ? (stage.ofOverfit ?? 0) : 0;
    const goal = { tolerance, ofOverfit, first: this.objectives.length };
    const scaling = confirms ? UNSCALED : { multiples: [], logPriors: [] };
    const report = ({ objective }: Pass): unknown =>
      afterIteration?.(layout.labelScale * layout.marginScale * objective);
    for (let left = iterations; left > 0;) {
      const passes = { lambda, holdsOut: false, passes: isWatched ? 1 : left, goal, scaling };
      const done = await this.run({ ...passes, givesWeights: true }, isWatched ? null : report);
      const last = done[done.length - 1];
      if (isWatched && (await report(last))) return 'earlyStopping';
      const gap = last.gap + (confirms ? Math.max(0, this.losses[0] / common.rows - last.met) : 0);
      if (gap <= last.allowed)
        return gap <= tolerance * last.objective ? 'converged' : 'negligibleGain';
      left -= done.length;
    }
    return 'maxIterations';
  }

  private async run(passes: Passes, onPass: ((pass: Pass) => void) | null = null): Promise<Pass[]> {
    const { objectives, plan } = this;
    const program = withContext({ ...plan.common, ...passes, objectives }, sdcaPasses);
    this.losses = new Float64Array(passes.scaling.multiples.length);
    const done = await runInLockstep(this.data, program, {
      ...plan.options,
      session: this,
      ...(onPass && { onCommit: onPass }),
      onResult: ({ v, losses }) => {
        this.v = v ?? this.v;
        for (const own of losses) addScaled(this.losses, 1, own);
      },
    });
    for (const { objective } of done) objectives.push(objective);
    return done;
  }
}
