/**
 * How one column's cells are written, where that departs from the usual. It is plain data, which a
 * model keeps in order to read later cells as its training cells were read.
 * @experimental
 */
export interface Spelling {
  /** More texts that mean missing, such as `none`; in lower case. Model files fix this name. */
  gaps?: string[];
  /** Texts that are values, though they are usually missing values, such as `na`; in lower case. */
  values?: string[];
  /** Whether `1.1` and `1.10` are two categories. */
  isExact?: boolean;
  /** The unit or the currency that numbers may have; '' if they only have their signs in odd places. */
  unit?: string;
  /** The decimal mark of numbers with a unit, if it is a comma. */
  decimal?: ',';
  /** What dates may also be: days in more spellings, months, times of day, or plain digits. */
  dates?: 'days' | 'months' | 'times' | 'digits';
  /** The first of the hundred years that a year of two digits may be. Default 1969. */
  century?: number;
  /**
   * The offsets from UTC that its times have, in minutes. Hours and weekdays are then as written, and a time in
   * UTC or with no offset is taken at the first.
   */
  offsets?: number[];
  /** Whether it holds calendar days, so that midnight in any zone means that day. */
  isDays?: boolean;
  /** Whether it holds durations, which are numbers of seconds. */
  isDuration?: boolean;
  /** What the 9 is in a duration such as `9:37`. */
  clock?: 'hours' | 'minutes';
  /** Whether `<8` is 8, and a trace is 0. */
  hasBounds?: boolean;
  /** Whether `yes`, `true` and `1` are one value, and likewise their opposites. */
  isFlag?: boolean;
}

/** The oldest version of model files whose readers understand it. */
export function versionOfSpelling(spelling: Spelling | undefined): number {
  if (!spelling) return 1;
  const newer = ['century', 'offsets', 'isDays', 'isDuration', 'hasBounds', 'isFlag'];
  return newer.some((key) => key in spelling) ? 4 : 2;
}
