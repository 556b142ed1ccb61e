import { checkNoSurplus, checkNonNegative } from '../base/checks';
import { SplashError } from '../base/errors';
import type { Examples } from '../core';
import { Trainer } from '../model/trainer';
import { wrapDense, type DenseVector, type VectorLike } from '../linalg/vector';
import type { Gradient } from '../loss/gradient';
import { checkGradient, poseProblem, type AnyProblem } from './problem/problem';
import { SquaredL2Updater, checkUpdater, type Updater } from './updaters';

export type Solver = (problem: AnyProblem, start: Float64Array) => Promise<Float64Array>;

/** Minimises the mean loss of a gradient + the penalty of an updater, by default (λ/2)‖w‖². */
export abstract class Optimizer extends Trainer {
  private gradient: Gradient | undefined;
  private updater: Updater = new SquaredL2Updater();
  private regParam = 0;

  /**
   * @param gradient - The same as calling `setGradient`.
   * @param updater - The same as calling `setUpdater`.
   */
  constructor(gradient?: Gradient, updater?: Updater) {
    super();
    if (gradient !== undefined) this.setGradient(gradient);
    if (updater !== undefined) this.setUpdater(updater);
  }

  /** The loss to minimise. There is no default. */
  setGradient(gradient: Gradient): this {
    this.gradient = checkGradient(gradient);
    return this;
  }

  /** The kind of penalty. Default: a `SquaredL2Updater`. */
  setUpdater(updater: Updater): this {
    this.updater = checkUpdater(updater);
    return this;
  }

  /** λ, the penalty on every weight, in the data's own units: 0 or more. Default 0. */
  setRegParam(regParam: number): this {
    this.regParam = checkNonNegative('regParam', regParam);
    return this;
  }

  /**
   * Goes on from `initialWeights`, and gives new weights; neither argument is changed. For a built-in
   * classification gradient, the sorted labels stand for 0 to K − 1, unless they are in that range.
   */
  async optimize(
    data: Examples,
    initialWeights: VectorLike,
    ...surplus: never[]
  ): Promise<DenseVector> {
    checkNoSurplus('optimize', surplus, 'settings go in setters');
    const { gradient, regParam } = this;
    if (gradient === undefined)
      throw new SplashError('there is no gradient; call setGradient first');
    const solve = this.solver();
    const { l1, l2 } = this.updater.shares;
    const penalty = { l1: l1 * regParam, l2: l2 * regParam, factors: null };
    const posed = await poseProblem(data, initialWeights, gradient, penalty, this.common.signal);
    return wrapDense(await solve(posed.problem, posed.start));
  }

  /** @internal The solver with the settings as they are now. */
  protected abstract solver(): Solver;
}
