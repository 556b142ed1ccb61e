import { check } from '../../base/checks';
import {
  COUNT,
  DATE_ORDER_FLAG,
  FRACTION,
  JUDGING,
  READING,
  REG_FLAG,
  TIME_FLAG,
  type Flag,
  type Invocation,
} from '../../model/flags';
import type { DateOrder } from '../../io/cells/values';
import type { Trainer } from '../../model/trainer';
import type { ClassWeights } from '../training/class-weights';

export interface SupervisedFlags extends Invocation {
  ignore?: string[];
  categorical?: string[];
  numeric?: string[];
  dates?: string[];
  weight?: string;
  time?: string;
  group?: string;
  positive?: string;
  interval?: number;
  missing?: string[];
  notMissing?: string[];
  totals?: 'drop' | 'keep';
  dateOrder?: DateOrder;
  reg?: number;
  keep?: string[];
  explain?: number;
  threshold?: number;
  classWeights?: string[];
}

export const SUPERVISED_FLAGS: Flag[] = [
  { usage: '--ignore <COLUMN,…>', help: 'columns to leave out', value: 'list' },
  { usage: '--categorical <COLUMN,…>', help: 'columns to use as categories', value: 'list' },
  { usage: '--numeric <COLUMN,…>', help: 'columns to use as numbers', value: 'list' },
  { usage: '--dates <COLUMN,…>', help: 'columns to use as dates', value: 'list' },
  { usage: '--weight <COLUMN>', help: "the column with each row's weight", commands: JUDGING },
  TIME_FLAG,
  {
    usage: '--group <COLUMN>',
    help: "hold out whole groups by this column, such as a customer's id",
  },
  { usage: '--missing <TEXT,…>', help: 'more texts that mean a missing value', value: 'list' },
  {
    usage: '--not-missing <TEXT,…>',
    help: 'texts that are values, not missing values',
    value: 'list',
  },
  {
    usage: '--totals <WORD>',
    help: 'what to do with a last row of totals',
    value: ['drop', 'keep'],
    commands: JUDGING,
  },
  DATE_ORDER_FLAG,
  REG_FLAG,
  TIME_FLAG,
  {
    usage: '--keep <COLUMN,…>',
    help: 'columns to copy to the output',
    value: 'list',
    commands: ['predict'],
  },
  {
    usage: '--explain <N>',
    help: "add each row's N strongest columns",
    value: COUNT,
    commands: ['predict'],
  },
];

export const INTERVAL_FLAG: Flag = {
  usage: '--interval <LEVEL>',
  help: 'for a number, add the range that holds it for this part of the rows, such as 0.9',
  value: FRACTION,
  commands: ['predict'],
};

const THRESHOLD_FLAG: Flag = {
  usage: '--threshold <T>',
  help: 'the score above which a row is of the positive class',
  value: { rule: 'a number', holds: Number.isFinite },
  commands: READING,
};

const CLASS_WEIGHTS_FLAG: Flag = {
  usage: '--class-weights <WEIGHTS>',
  help: 'balanced, or LABEL=WEIGHT,…',
  value: 'list',
};

export const CLASS_FLAGS: Flag[] = [
  THRESHOLD_FLAG,
  CLASS_WEIGHTS_FLAG,
  {
    usage: '--positive <LABEL>',
    help: 'of two classes, the one that thresholds, curves and reasons speak of',
  },
];

/** Applies `--class-weights` and `--positive`. */
export function withClassFlags<T extends Trainer & { setClassWeights(weights: ClassWeights): T }>(
  trainer: T,
  { classWeights, positive }: SupervisedFlags,
): T {
  trainer.withPositive(positive);
  return classWeights ? trainer.setClassWeights(classWeightsOf(classWeights)) : trainer;
}

function classWeightsOf(given: string[]): ClassWeights {
  if (given.join() === 'balanced') return 'balanced';
  return new Map(
    given.map((item) => {
      const [, label, weight] = /^(.+?)\s*=\s*([^=]+)$/s.exec(item) ?? [];
      check('the option classWeights', item, +weight >= 0, 'balanced, or LABEL=WEIGHT,…');
      return [label, +weight];
    }),
  );
}
