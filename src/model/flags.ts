// The command line, as far as a kind of model has a say in it.
import type { Engine } from '../core';

/** Which numbers a flag takes. The rule completes "It must be …". */
export interface NumberRule {
  rule: string;
  holds(value: number): boolean;
}

export interface Flag {
  /** Such as `--rank <N>`. Its value is found under the name in camel case. */
  usage: string;
  help: string;
  /** A number, a list with commas, or one of some words. By default any text. */
  value?: NumberRule | 'list' | readonly string[];
  /** The commands that take it. By default `train` alone. */
  commands?: readonly string[];
}

/** The commands that read a file of data. */
export const READING = ['train', 'evaluate', 'predict'];
/** Those that read its labels too. */
export const JUDGING = ['train', 'evaluate'];

export const COUNT: NumberRule = {
  rule: 'a positive integer',
  holds: (value) => Number.isSafeInteger(value) && value > 0,
};

export const FRACTION: NumberRule = {
  rule: 'between 0 and 1',
  holds: (value) => value > 0 && value < 1,
};

export const REG_FLAG: Flag = {
  usage: '--reg <X>',
  help: 'the strength of the penalty',
  value: { rule: '0 or more', holds: (value) => value >= 0 },
};

export const KEEP_DATA_FLAG: Flag = {
  usage: '--keep-data <WORD>',
  help: "whether the model keeps its ratings, or its documents' topics (default: yes, up to 50 million on Spark)",
  value: ['yes', 'no'],
};

export const TIME_FLAG: Flag = {
  usage: '--time <COLUMN>',
  help: "hold out the latest rows by this column; of ratings, each user's latest",
};

export const DATE_ORDER_FLAG: Flag = {
  usage: '--date-order <ORDER>',
  help: 'day or month first',
  value: ['dmy', 'mdy'],
};

export const TOP_FLAG: Flag = { usage: '--top <N>', help: 'how many (default 10)', value: COUNT };

/** What every kind is given, beside the values of its own flags. */
export interface Invocation {
  format?: string;
  label?: string;
  separator?: string;
  decimal?: '.' | ',';
  header?: 'yes' | 'no';
  quotes?: 'doubled' | 'backslash' | 'none';
  skipLines?: number;
  sheet?: string;
  threads?: number;
  json?: boolean;
  /** Connected for `--spark`. */
  engine?: Engine;
  /** Aborts on Ctrl-C. */
  signal: AbortSignal;
  /** Says something to the user that is no result. */
  tell(message: string): void;
}

type Delimited = Pick<Invocation, 'separator' | 'decimal' | 'quotes' | 'skipLines' | 'signal'>;

export function delimitedOptions(flags: Invocation): Delimited & { header?: boolean } {
  const { separator, decimal, quotes, skipLines, signal } = flags;
  return {
    separator,
    decimal,
    quotes,
    skipLines,
    signal,
    header: flags.header && flags.header === 'yes',
  };
}
