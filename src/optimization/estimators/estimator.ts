import { check, checkBoolean, checkInteger, checkName, checkNonNegative } from '../../base/checks';
import { Dataset } from '../../core';
import { Trainer, type RunSettings } from '../../model/trainer';
import type { TrainingData } from '../../features/encode-table';
import { SOLVER_SETTINGS, type SolverName } from './solver-choice';

/** What a user has set. Undefined leaves it to the estimator. */
export interface EstimatorSettings extends RunSettings {
  regParam?: number;
  elasticNetParam?: number;
  standardization?: boolean;
  compatibility?: 'spark.ml';
  features?: 'plain' | 'auto';
  solver: SolverName | 'auto';
  fitIntercept: boolean;
  tolerance?: number;
  validation?: TrainingData;
  patience: number;
  /** Whether the fit is only for the λ that the validation data chooses. */
  isTrial?: boolean;
}

/**
 * What logistic, linear and Poisson regression share. They minimise the weighted mean
 * loss + λ·(α‖w‖₁ + (1 − α)‖w‖²/2), in at most 500 iterations by default. The intercept is not penalised.
 */
export abstract class LinearEstimator extends Trainer {
  private readonly own: Omit<EstimatorSettings, keyof RunSettings> = {
    solver: 'auto',
    fitIntercept: true,
    patience: 5,
  };

  /** λ, the strength of the penalty: 0 or more. Each class gives its default. */
  setRegParam(regParam: number): this {
    this.own.regParam = checkNonNegative('regParam', regParam);
    return this;
  }

  /** α, from 0 for an L2 penalty to 1 for an L1 penalty, which gives exact zeros. Default 0. */
  setElasticNetParam(elasticNetParam: number): this {
    const holds =
      typeof elasticNetParam === 'number' && elasticNetParam >= 0 && elasticNetParam <= 1;
    this.own.elasticNetParam = check(
      'elasticNetParam',
      elasticNetParam,
      holds,
      'a number from 0 to 1',
    );
    return this;
  }

  /**
   * Whether the penalty is on the weights of standardised features, so that units do not matter.
   * Default: false if `regParam` is given, true if the estimator chooses it.
   */
  setStandardization(standardization: boolean): this {
    this.own.standardization = checkBoolean('standardization', standardization);
    return this;
  }

  /**
   * How a table's columns become features: `'plain'`, the default, or `'auto'`, which learns curves,
   * dates, words and pairs of columns, and chooses the penalty unless `regParam` is set.
   */
  setFeatures(features: 'plain' | 'auto'): this {
    const holds = features === 'plain' || features === 'auto';
    this.own.features = check('features', features, holds, "'plain' or 'auto'");
    return this;
  }

  /**
   * `'newton'`, `'l-bfgs'`, `'sdca'` or `'sgd'`; `fit` throws if that one cannot take the problem. The default,
   * `'auto'`, chooses by the data's shape. `model.training` has the solver that ran, and the reason.
   */
  setSolver(solver: 'auto' | 'newton' | 'l-bfgs' | 'sdca' | 'sgd'): this {
    checkName('solver', solver, SOLVER_SETTINGS);
    this.own.solver = solver;
    return this;
  }

  /** Whether to fit an intercept. Default true. */
  setFitIntercept(fitIntercept: boolean): this {
    this.own.fitIntercept = checkBoolean('fitIntercept', fitIntercept);
    return this;
  }

  /**
   * Stop once what is left to gain is less than this part of the objective: 0 or more. The default
   * follows the data's sampling noise, and `model.settings` tells it.
   */
  setTolerance(tolerance: number): this {
    this.own.tolerance = checkNonNegative('tolerance', tolerance);
    return this;
  }

  /**
   * Stops early, once the loss on `data` has not fallen for `patience` iterations, and keeps the
   * weights that did best on it.
   */
  setValidationData(data: TrainingData, patience = 5): this {
    const holds = data instanceof Dataset || Array.isArray(data);
    this.own.patience = checkInteger('patience', patience, 1);
    this.own.validation = check('the validation data', data, holds, 'a Dataset or an array');
    return this;
  }

  /** @internal */
  protected followLibrary(library: 'spark.ml'): this {
    this.own.compatibility = check('compatibility', library, library === 'spark.ml', "'spark.ml'");
    return this;
  }

  /** @internal The settings as they are now. */
  protected get settings(): EstimatorSettings {
    return { ...this.common, ...this.own };
  }
}
