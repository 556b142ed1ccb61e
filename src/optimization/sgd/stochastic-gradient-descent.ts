import { checkBoolean, checkFraction, checkPositive } from '../../base/checks';
import type { ArenaRow } from '../../core';
import { descended } from '../batch/descended';
import { lbfgsFrom } from '../batch/lbfgs';
import { Optimizer, type Solver } from '../optimizer';
import { mixedRows } from '../problem/mixing';
import { divisionOf, isLinear } from '../problem/problem';
import { worstOutliers, tailsOf } from '../problem/scales';
import type { Standardised } from './adagrad';
import { standardiseSteps } from './computed-descent';
import { standardiseRows } from './margin-descent';
import { startSgd } from './rounds';

const DEFAULT_ITERATIONS = 10;

/**
 * Parallel AdaGrad. It shuffles and standardises the data for itself, so it needs no tuning, and its
 * step size falls to zero over the iterations, of which there are 10 by default.
 */
export class StochasticGradientDescent extends Optimizer {
  private readonly own = { stepSize: 1, dataPerIteration: 1, autoThread: true };

  /** Multiplies the step size that was chosen for the data: a positive number. Default 1. */
  setStepSize(stepSize: number): this {
    this.own.stepSize = checkPositive('stepSize', stepSize);
    return this;
  }

  /** The part of the data that an iteration visits: above 0 and at most 1. Default 1. */
  setDataPerIteration(dataPerIteration: number): this {
    this.own.dataPerIteration = checkFraction('dataPerIteration', dataPerIteration);
    return this;
  }

  /** Whether to choose the number of threads by trials, up to the maximum. Default true. */
  setAutoThread(autoThread: boolean): this {
    this.own.autoThread = checkBoolean('autoThread', autoThread);
    return this;
  }

  /** @internal */
  protected solver(): Solver {
    const settings = { ...this.common, ...this.own };
    const { numIterations: iterations = DEFAULT_ITERATIONS, seed, signal, listener } = settings;
    return async (problem, start) => {
      const { penalty, summary } = problem;
      const { threads, partitions } = divisionOf(problem.data, settings);
      const data = mixedRows(problem, partitions, seed);
      const job = (
        isLinear(problem)
          ? standardiseRows({ ...problem, data }, start, threads)
          : standardiseSteps({ ...problem, data }, start, signal)
      ) as Standardised<ArenaRow>;
      const { rdd, run } = await startSgd(job, summary.rows, { ...settings, threads });
      const history: number[] = [];
      await run({
        rounds: iterations,
        penalty,
        holdsOut: false,
        afterRound(event) {
          const iteration = history.push(event.loss);
          listener?.({ iteration, iterations, ...event });
        },
      });
      const weights = job.weightsOf(rdd.getSharedVariable().array('v').readOnlyView());
      const hasOutliers = worstOutliers(tailsOf(summary)).column !== null;
      // No step size suits both an outlier's row and all the others.
      if (hasOutliers && settings.numIterations === undefined)
        return lbfgsFrom(problem, weights, { ...settings, listener: undefined });
      // Its own steps from zeros, with a falling loss, need no pass to show that they went downhill.
      const isSafe =
        !hasOutliers && settings.stepSize <= 1 && start.every((weight) => weight === 0);
      return isSafe && history[iterations - 1] <= history[0]
        ? weights
        : descended(problem, start, weights, settings);
    };
  }
}
