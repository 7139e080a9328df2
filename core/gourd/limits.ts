/** The most runs in one experiment. */
export const MAX_RUNS = 1_000_000;

/** The most arguments that the expanded inputs may have between them. */
export const MAX_EXPANDED_ARGUMENTS = 20_000_000;

/** The largest gourd.toml or input schema. */
export const MAX_FILE_BYTES = 16 * 1024 * 1024;

/** The most keys and values in one file. */
export const MAX_TOKENS = 1_000_000;

/** The most table headers in one file. */
export const MAX_HEADERS = 200_000;

/** How deep lists and inline tables may nest, and how many parts a dotted key may have. */
export const MAX_NESTING = 32;

/** The most characters in the regular expressions of all labels and metrics together. */
export const MAX_REGEX_LENGTH = 20_000;

/** The longest pattern of a `glob` or a `path|` argument, in characters. */
export const MAX_PATTERN_LENGTH = 4096;

/** The most folders that the patterns of one file may look through together, beyond a few for each. */
export const MAX_SEARCHED_FOLDERS = 100_000;

/** The most problems of one code that are reported for a file. */
export const MAX_PROBLEMS_PER_CODE = 200;
