// A problem's objective, in 64 bits: the mean loss, by a round over the rows, and the penalty.
import { ParametrizedRDD, SplashConf, isNaNError, withContext } from '../../core';
import type { ArenaBlock, ArenaRow, Dataset } from '../../core';
import { isFinite, scale } from '../../linalg/dense';
import type { RunSettings } from '../../model/trainer';
import { conditioningOf, conditioner } from '../problem/conditioning';
import { foldsOf, type Folding } from '../../supervised/training/folds';
import { layOut, ownLayout, type Layout } from '../problem/layout';
import { meanSquares, withUnits } from '../problem/standardized';
import { mixedRows } from '../problem/mixing';
import { packInLayout } from '../problem/pack';
import { divisionOf, isLinear, type AnyProblem, type Penalty } from '../problem/problem';
import { fromLayout, shapeOf, slotPenalty } from '../problem/weights';
import { smoothPenalty, spread, toLayout, type Shape } from '../problem/weights';
import { centreBlocks, diagonalPreconditioner, hessianOf, matrixPreconditioner } from './curvature';
import type { Curvature, Geometry } from './curvature';
import type { Objective, Point, Preconditioner } from './objective';
import { sumComputed, sumGradients, type SumSettings } from './row-sums';
import { triangleLength } from './triangle';

/** How an objective goes through the data. */
export interface BatchSettings extends RunSettings {
  /** Whether v are the weights of standardised features, or the user's own. */
  standardize: boolean;
  miniBatchFraction: number;
  /** As in `BatchPlan`. */
  hessianPart: number;
}

/** Keeps the curvature from vanishing where every margin is huge. */
const MIN_CURVATURE = 1e-8;
/** Their copy takes 600 MB, and as long to make as it saves in about ten passes. */
const MAX_PACKED_VALUES = 5e7;

/** The mean loss of each fold, for weights of this length. */
export async function meanLosses(
  problem: AnyProblem,
  length: number,
  settings: BatchSettings,
  folding: Folding | null = null,
): Promise<MeanLoss[]> {
  const { standardize, miniBatchFraction, seed, signal } = settings;
  const { partitions } = divisionOf(problem.data, settings);
  const rows = miniBatchFraction < 1 ? mixedRows(problem, partitions, seed) : problem.data;
  if (!isLinear(problem)) return [new MeanLoss(problem, ownLayout(length), rows, settings)];
  const plain = layOut(problem, 'f64', standardize);
  const layout = standardize ? withUnits(problem, plain) : plain;
  // Newton's method makes too few passes for a packed copy to pay. A huge one is worth it only for a search.
  const isPacked =
    settings.hessianPart === 0 &&
    (folding !== null || problem.summary.entries <= MAX_PACKED_VALUES);
  const laid = isPacked ? rows.packRows(withContext(layout, packInLayout)) : rows;
  const folds = await foldsOf(laid as Dataset<ArenaRow>, folding, signal);
  return folds.map((fold) => new MeanLoss(problem, layout, fold, settings, isPacked));
}

/** Which rows a pass trains on. */
type Rows = Pick<SumSettings, 'holdsOut' | 'sampleStride'>;

/** What a pass has found, without the penalty. */
interface Pass extends Point, Rows {
  heldOutLoss: number;
}

/** It keeps what its last pass found, which holds for any penalty. */
export class MeanLoss {
  readonly threads: number;
  private readonly shape: Shape;
  private readonly rdd: ParametrizedRDD<ArenaBlock>;
  private readonly conf: SplashConf;
  private readonly hessianPart: number;
  private last: Pass | undefined;
  private curvature: Curvature | undefined;
  private moments: Pick<Geometry, 'squares' | 'densities'> | undefined;

  constructor(
    private readonly problem: AnyProblem,
    private readonly layout: Layout,
    rows: Dataset<unknown>,
    settings: BatchSettings,
    private readonly isPacked = true,
  ) {
    const { miniBatchFraction, seed, signal } = settings;
    this.shape = shapeOf(layout, problem.blocks);
    this.threads = divisionOf(problem.data, settings).threads;
    this.rdd = new ParametrizedRDD(rows as Dataset<ArenaBlock>).setSignal(signal);
    this.conf = new SplashConf()
      .set('max.thread.num', this.threads)
      .set('auto.thread', false)
      .set('data.per.iteration', miniBatchFraction)
      .set('seed', seed);
    this.hessianPart = settings.hessianPart;
  }

  /** The user's weights as a v. */
  from(weights: Float64Array): Float64Array {
    const { problem, layout, shape } = this;
    const v = toLayout(layout, shape, weights);
    // No step will move the blocks' mean, for which an L2 penalty has only one best value.
    return this.isCentred && problem.penalty.l2 > 0
      ? centreBlocks(shape, layout.columns.length, v)
      : v;
  }

  /** The user's weights. `unused` gives those that the loss does not depend on; null is zeros. */
  weightsOf(v: Float64Array, unused: Float64Array | null): Float64Array {
    return fromLayout(this.layout, this.shape, v, unused?.slice());
  }

  objective(penalty: Penalty, { holdsOut = false, sampleStride = 1 } = {}): Objective {
    const { problem, layout, shape } = this;
    const terms = slotPenalty({ ...problem, penalty }, layout);
    const isNewton = this.hasMatrices && shape.blocks === 1;
    return {
      l1: terms.l1 && spread(shape, terms.l1),
      unit: layout.labelScale * layout.marginScale,
      isNewton,
      isQuadratic: this.isQuadratic,
      at: async (v, measures = false) => {
        const point = await this.at(v, { holdsOut, sampleStride }, measures);
        if (penalty.l2 === 0 || point.value === Infinity) return point;
        const gradient = point.gradient.slice();
        return { v, value: point.value + smoothPenalty(shape, terms, v, gradient), gradient };
      },
      preconditioner: () => this.preconditioner(penalty, terms),
      hessian:
        isNewton && terms.l1
          ? () => hessianOf(this.geometry(terms), this.curvature as Curvature, 0)
          : null,
    };
  }

  /** The sum of the held-out rows' losses. */
  async heldOutLoss(v: Float64Array): Promise<number> {
    return (await this.at(v, { holdsOut: true, sampleStride: 1 }, false)).heldOutLoss;
  }

  private get hasMatrices(): boolean {
    return this.hessianPart > 0;
  }

  private get isQuadratic(): boolean {
    return isLinear(this.problem) && !this.problem.loss.curvature;
  }

  private get isCentred(): boolean {
    return this.hasMatrices && isLinear(this.problem) && this.problem.loss.ignoresShift === true;
  }

  private async at(v: Float64Array, taken: Rows, measures: boolean): Promise<Pass> {
    const { problem, shape, rdd, last } = this;
    if (
      last?.v === v &&
      last.holdsOut === taken.holdsOut &&
      last.sampleStride === taken.sampleStride
    )
      return last;
    const overflow = {
      v,
      value: Infinity,
      gradient: new Float64Array(0),
      ...taken,
      heldOutLoss: Infinity,
    };
    if (!isFinite(v)) return overflow;
    const measure = measures && isLinear(problem) ? this.measureOf(taken) : null;
    const layout = this.isPacked ? null : this.layout;
    rdd.setProcessFactory(
      isLinear(problem)
        ? withContext({ loss: problem.loss, shape, layout, ...taken, measure }, sumGradients)
        : (withContext(problem.loss, sumComputed) as never),
    );
    rdd.updateSharedVariable((shared) => {
      shared.setArray('v', v);
      shared.declareArray('gradient', v.length);
      shared.declareArray('matrices', shape.blocks * triangleLength(measure?.slots ?? 0));
      for (const key of ['loss', 'heldOutLoss', 'rows', 'curvature']) shared.set(key, 0);
    });
    try {
      await rdd.run(this.conf);
    } catch (error) {
      if (isNaNError(error)) return overflow;
      throw error;
    }
    const sums = rdd.getSharedVariable();
    const rows = Math.max(1, sums.get('rows'));
    const meanOf = (key: string): Float64Array => scale(sums.array(key).toFloat64Array(), 1 / rows);
    const value = sums.get('loss') / rows;
    if (measure && Number.isFinite(value)) {
      const mean = Math.max(MIN_CURVATURE, sums.get('curvature') / rows / shape.blocks);
      const grain = measure.every > 1 ? (mean * measure.every) / rows : 0;
      this.curvature = { mean, matrices: meanOf('matrices'), grain };
    }
    const heldOutLoss = sums.get('heldOutLoss');
    this.last = { v, value, gradient: meanOf('gradient'), ...taken, heldOutLoss };
    return this.last;
  }

  /** Null if the curvature is constant, and known for these rows. */
  private measureOf({ holdsOut, sampleStride }: Rows): SumSettings['measure'] {
    if (this.isQuadratic && this.curvature && this.last?.holdsOut === holdsOut) return null;
    if (!this.hasMatrices) return { slots: 0, every: 1 };
    const every = Math.max(1, 1 / this.hessianPart / sampleStride);
    return { slots: this.layout.columns.length, every };
  }

  private geometry(penalty: Geometry['penalty']): Geometry {
    const { problem, layout, shape } = this;
    const { nonZeros, rows } = problem.summary;
    this.moments ??= {
      squares: meanSquares(problem, layout),
      densities: new Float64Array(layout.columns).map((j) => nonZeros[j] / rows),
    };
    return { shape, ...this.moments, penalty };
  }

  private preconditioner(penalty: Penalty, terms: Geometry['penalty']): Preconditioner {
    const { problem, layout, shape, curvature } = this;
    if (!curvature)
      return conditioner(conditioningOf(problem, layout.size).conditioning, penalty.l2);
    const geometry = this.geometry(terms);
    if (!this.hasMatrices || terms.l1) return diagonalPreconditioner(geometry, curvature);
    const solve = matrixPreconditioner(geometry, curvature);
    if (!this.isCentred) return solve;
    return (x) => {
      solve(centreBlocks(shape, layout.columns.length, x));
      centreBlocks(shape, layout.columns.length, x);
    };
  }
}
