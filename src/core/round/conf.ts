import { check, checkBoolean, checkFraction } from '../../base/checks';
import { checkInteger, checkName, checkNoSettings, checkSeed } from '../../base/checks';
import { MAX_PARTITIONS } from '../../base/limits';

/** The settings of a round, by name. */
export interface SplashSettings {
  /** The number of logical threads, or the ceiling for `auto.thread`. Default 0: one a partition. */
  'max.thread.num': number;
  /** The same as `max.thread.num`. */
  'max.thread.number': number;
  /** Whether to choose the number of threads by trials, if there is a loss function. Default true. */
  'auto.thread': boolean;
  /** The part of the data that a round visits: above 0 and at most 1. Default 1. */
  'data.per.iteration': number;
  /** The order in which a thread visits its share. Default `'stored'`. */
  'element.order': 'stored' | 'random';
  /**
   * If above 0, each thread visits this many elements of its share, at random, and none twice
   * before it has visited all. Default 0.
   */
  'draws.per.thread': number;
  /** The seed of `thread.random()` and of random orders. Default 0. */
  seed: number;
}

type Checks = {
  [Name in keyof SplashSettings]: (name: string, value: SplashSettings[Name]) => void;
};

const checkThreads = (name: string, value: number): number =>
  checkInteger(name, value, 0, MAX_PARTITIONS);

const CHECKS: Checks = {
  'max.thread.num': checkThreads,
  'max.thread.number': checkThreads,
  'auto.thread': checkBoolean,
  'data.per.iteration': checkFraction,
  'element.order': (name, value) =>
    check(name, value, value === 'stored' || value === 'random', "'stored' or 'random'"),
  'draws.per.thread': (name, value) => checkInteger(name, value, 0),
  seed: (_name, value) => checkSeed(value),
};

/** The settings for `ParametrizedRDD.run`. */
export class SplashConf {
  /** @internal */
  readonly settings: SplashSettings = {
    'max.thread.num': 0,
    'max.thread.number': 0,
    'auto.thread': true,
    'data.per.iteration': 1,
    'element.order': 'stored',
    'draws.per.thread': 0,
    seed: 0,
  };

  /** Starts from the defaults, which `set` changes. */
  constructor(settings?: never) {
    checkNoSettings(settings, ".set('max.thread.num', 2)");
  }

  /** Checks and stores a setting. */
  set<Name extends keyof SplashSettings>(name: Name, value: SplashSettings[Name]): this {
    checkName('setting', name, Object.keys(CHECKS));
    CHECKS[name](name, value);
    this.settings[name] = value;
    if (name.startsWith('max.thread')) {
      this.settings['max.thread.num'] = this.settings['max.thread.number'] = value as number;
    }
    return this;
  }

  /** A setting's value. */
  get<Name extends keyof SplashSettings>(name: Name): SplashSettings[Name] {
    checkName('setting', name, Object.keys(CHECKS));
    return this.settings[name];
  }
}
