/** The most lines in one file, without blank ones and comments; a continued line counts once. */
export const MAX_STATEMENTS = 200_000;

/** The most keys, list items and ranges in one file. */
export const MAX_ITEMS = 2_000_000;

/** The longest line, with the lines that continue it, in characters. */
export const MAX_LINE_LENGTH = 1_000_000;

export const MAX_INCLUDE_DEPTH = 16;

/** The most `Include` lines that are followed. */
export const MAX_INCLUDES = 1000;

/** Of all included files together, counting a file each time that it is included. */
export const MAX_INCLUDED_CHARACTERS = 32 * 1024 * 1024;

/** The most names that one hostlist may give. */
export const MAX_NAMES_PER_LIST = 200_000;

/** The most names that all the hostlists of one configuration may give. */
export const MAX_NAMES_PER_CONFIG = 2_000_000;

/** An editor cannot show more than this usefully. Errors are kept before warnings. */
export const MAX_PROBLEMS = 1000;

/** Checking stops once single lines have this many faults between them. */
export const MAX_LINE_FAULTS = 5000;

/** Of topology.yaml, which is slower to read than the other files. */
export const MAX_YAML_CHARACTERS = 4 * 1024 * 1024;

export const MAX_YAML_DEPTH = 64;

/** In one list of completions. */
export const MAX_NAMES_OFFERED = 500;
