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
}
