// The stated limits, in one place. docs/limits.md repeats them for users.

/** The most entries of a vector or a shared array, and so the highest feature index. */
export const MAX_DIMENSION = 100_000_000;
/** The most partitions of a data set, and the most logical threads of a round. */
export const MAX_PARTITIONS = 65_536;
/** The longest line of a text file, in bytes. */
export const MAX_LINE_BYTES = 256 * 2 ** 20;
/** The most classes of a classifier. */
export const MAX_CLASSES = 10_000;
/** The most columns of a table, and the longest record that a quoted cell may make. */
export const MAX_COLUMNS = 100_000;
export const MAX_QUOTED_BYTES = 32 * 2 ** 20;
/** The most values in one row of JSON, nested ones included. */
export const MAX_JSON_VALUES = 4_000_000;
/** The most factors of a user or an item. */
export const MAX_RANK = 1024;
/** The most topics, and the most tokens of a corpus. */
export const MAX_TOPICS = 65_535;
export const MAX_TOKENS = 1_000_000_000;
/** The most categories of a table's column. */
export const MAX_CATEGORIES = 100_000;
/** The most weights of a model whose standard errors are asked for. */
export const MAX_ESTIMATES = 1000;
