import { checkFunction, checkInteger } from '../base/checks';
import { checkNoSettings, checkSeed, checkSignal } from '../base/checks';
import { MAX_PARTITIONS } from '../base/limits';
import type { Label, Trial } from '../core';

/** Reported after each iteration of training. */
export interface TrainingEvent {
  /** The number of iterations that have finished. */
  iteration: number;
  /** The most that there will be. */
  iterations: number;
  /** The objective. SGD gives the mean loss that it met on its way, without the penalty. */
  loss: number;
  /** For a topic model: ln p(words, topics) for each token, of which `loss` is the negative. */
  logLikelihood?: number;
  /** The number of logical threads in this iteration. */
  threads: number;
  /** The candidates, if the number of threads was chosen by trials before this iteration. */
  trials?: Trial[];
}

/**
 * What every solver is told about how to run.
 * @experimental
 */
export interface RunSettings {
  /** Undefined leaves it to the solver. */
  numIterations: number | undefined;
  /** From `setSeed`. */
  seed: number;
  /** 0 is one for each partition. */
  maxThreadNum: number;
  /** From `onProgress`. */
  listener: ((event: TrainingEvent) => void) | undefined;
  /** From `setSignal`. */
  signal: AbortSignal | undefined;
  /** @internal */
  positive?: Label;
}

/** The setters that all optimizers and estimators share. Extend it for a trainer of your own. */
export abstract class Trainer {
  /**
   * What the setters have set, for `fit` to read.
   * @experimental
   */
  protected readonly common: RunSettings = {
    numIterations: undefined,
    seed: 0,
    maxThreadNum: 0,
    listener: undefined,
    signal: undefined,
  };

  /** Starts from the defaults, which the setters change. */
  constructor(settings?: never) {
    checkNoSettings(settings, '.setNumIterations(10)');
  }

  /** The most iterations: a positive integer. Each class gives its default. */
  setNumIterations(numIterations: number): this {
    this.common.numIterations = checkInteger('numIterations', numIterations, 1);
    return this;
  }

  /** The seed of all random choices: an integer. Default 0. */
  setSeed(seed: number): this {
    this.common.seed = checkSeed(seed);
    return this;
  }

  /** The most logical threads, up to 65,536. Default 0: one for each partition of the data. */
  setMaxThreadNum(maxThreadNum: number): this {
    this.common.maxThreadNum = checkInteger('maxThreadNum', maxThreadNum, 0, MAX_PARTITIONS);
    return this;
  }

  /** @internal The positive class, for data that is no table and so cannot name it. */
  withPositive(positive: Label | undefined): this {
    this.common.positive = positive;
    return this;
  }

  /** Sets the function to call after each iteration. */
  onProgress(callback: (event: TrainingEvent) => void): this {
    this.common.listener = checkFunction('callback', callback);
    return this;
  }

  /** Sets the signal that stops training, which then rejects with the signal's reason. */
  setSignal(signal?: AbortSignal): this {
    this.common.signal = checkSignal(signal);
    return this;
  }
}
