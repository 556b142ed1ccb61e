import { check, checkBoolean, checkInteger, checkNoSurplus } from '../../base/checks';
import { checkNonNegative, checkPositive } from '../../base/checks';
import { MAX_PARTITIONS } from '../../base/limits';
import type { Label } from '../../core';
import { Trainer } from '../../model/trainer';
import { encodeData, type TrainingData } from '../../features/encode-table';
import { unscale } from '../../features/scaling';
import { checkClassWeights, weightFactors } from '../../supervised/training/class-weights';
import type { CheckedClassWeights, ClassWeights } from '../../supervised/training/class-weights';
import { FIT_ADVICE, encoded, readRows } from '../../supervised/training/rows';
import { hinge } from '../../loss/hinge';
import { Coefficients } from '../model/coefficients';
import { SVMModel } from '../model/svm-model';
import { checkNotMeasured, classesIn, withPositiveLast } from '../../supervised/training/labels';
import { type Problem } from '../problem/problem';
import { checkConverged } from '../problem/weights';
import { LINEAR_SVC_TOLERANCE, asLinearSvc, type ScaledRows } from './linear-svc';
import { solveSvm } from './solve';

/**
 * A soft-margin linear SVM: it minimises (λ/2)‖w‖² + the mean hinge loss, by dual coordinate ascent on
 * each block of the data and one merge a round (CoCoA). The settings are FlinkML's.
 */
export class SVM extends Trainer {
  private readonly own: {
    localIterations?: number;
    regularization?: number;
    stepsize?: number;
    tolerance?: number;
    fitIntercept?: boolean;
    classWeights?: CheckedClassWeights;
    compatibility?: 'spark.ml';
  } = {};

  /**
   * The number of blocks, which are the logical threads: 1 to 65,536. Default: the data's partitions;
   * with no step size, 1 on up to 100,000 values, and for more than two classes, which run side by side.
   */
  setBlocks(blocks: number): this {
    return this.setMaxThreadNum(checkInteger('blocks', blocks, 1, MAX_PARTITIONS));
  }

  /** The most rounds, as `setNumIterations`. Default: enough for 2,000 passes, up to 50,000. */
  setIterations(iterations: number): this {
    return this.setNumIterations(checkInteger('iterations', iterations, 1));
  }

  /** The points that each block draws in a round: a positive integer. Default: all of its own. */
  setLocalIterations(localIterations: number): this {
    this.own.localIterations = checkInteger('localIterations', localIterations, 1);
    return this;
  }

  /** λ: a positive number. Default: 1 / the rows' total weight, which is LIBLINEAR's C = 1. */
  setRegularization(regularization: number): this {
    this.own.regularization = checkPositive('regularization', regularization);
    return this;
  }

  /** The same as `setRegularization`, under the other trainers' name. */
  setRegParam(regParam: number): this {
    return this.setRegularization(checkPositive('regParam', regParam));
  }

  /**
   * Chooses plain CoCoA, whose updates are scaled by `stepsize` / blocks: a positive number. Without
   * it, a much quicker merge is used.
   */
  setStepsize(stepsize: number): this {
    this.own.stepsize = checkPositive('stepsize', stepsize);
    return this;
  }

  /**
   * Stop once the duality gap over the objective is at most this: 0 or more. Default 0.001. With no
   * step size and over 100,000 values it is 0.15 · features / rows, from 0.01 to 0.25. Given a step size,
   * iterations and no tolerance, all the rounds are run, as in FlinkML.
   */
  setTolerance(tolerance: number): this {
    this.own.tolerance = checkNonNegative('tolerance', tolerance);
    return this;
  }

  /** Whether to fit an intercept, as the penalised weight of a feature of 1. Default false. */
  setFitIntercept(fitIntercept: boolean): this {
    this.own.fitIntercept = checkBoolean('fitIntercept', fitIntercept);
    return this;
  }

  /** Multiplies the weight of each class's rows. Default: 1 for all. */
  setClassWeights(classWeights: ClassWeights): this {
    this.own.classWeights = checkClassWeights(classWeights);
    return this;
  }

  /**
   * Solves the problem of spark.ml's `LinearSVC`: the penalty is on features over their standard
   * deviations, and by default there is an intercept, which is not penalised, and the tolerance is 1e-5.
   */
  setCompatibility(library: 'spark.ml'): this {
    this.own.compatibility = check('compatibility', library, library === 'spark.ml', "'spark.ml'");
    return this;
  }

  /** Trains a model. With more than two classes, each goes against the rest. */
  async fit<L extends Label = number>(
    data: TrainingData<L>,
    ...surplus: never[]
  ): Promise<SVMModel<L>> {
    checkNoSurplus('fit', surplus, FIT_ADVICE);
    const given = { ...this.common, ...this.own };
    const { localIterations, stepsize, compatibility, seed } = given;
    const { fitIntercept = compatibility !== undefined } = given;
    if (compatibility) {
      check('stepsize', stepsize, !stepsize, 'left out with setCompatibility');
      given.tolerance ??= LINEAR_SVC_TOLERANCE;
    }
    // A table's columns are in any units, which the penalty must not depend on.
    const scaling = fitIntercept ? 'centred' : 'scaled';
    const { data: vectors, encoding } = await encodeData(data, null, given.signal, scaling);
    let read: ScaledRows = await readRows(vectors, given.signal);
    if (compatibility) read = await asLinearSvc(read, given.signal);
    const { rows, summary } = read;
    const classes = withPositiveLast(classesIn(summary), encoding?.positive ?? given.positive);
    if (encoding) checkNotMeasured(classes, summary.rows, encoding.label);
    const factors = weightFactors(summary, classes, given.classWeights);
    const { regularization = 1 / summary.totalWeight } = given;
    const problem: Problem = {
      data: encoded(rows, { classes, factors }),
      summary,
      loss: hinge,
      blocks: classes.length === 2 ? 1 : classes.length,
      intercept: fitIntercept ? { factor: 1 } : null,
      penalty: { l2: regularization * (read.factors?.penalty ?? 1), l1: 0, factors: null },
    };
    const settings = { ...given, isStandardized: encoding !== null && !compatibility };
    const { weights, training, tolerance, blocks } = await solveSvm(problem, settings);
    const model = Coefficients.split(weights, problem.blocks, fitIntercept);
    const moved = read.factors?.features;
    if (moved) model.weights.forEach((_, at, all) => (all[at] *= moved[at % model.size]));
    if (encoding) unscale(encoding, scaling, model.weights, model.intercepts);
    checkConverged(model.weights);
    return new SVMModel(model, 0, {
      labels: classes as L[],
    })
      .fitted(training, {
        regParam: regularization,
        fitIntercept,
        tolerance,
        blocks,
        seed,
        ...(localIterations && { localIterations }),
        ...(stepsize && { stepsize }),
        ...(compatibility && { compatibility }),
      })
      .encodedBy(encoding, data);
  }
}
