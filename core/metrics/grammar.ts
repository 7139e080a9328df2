// What counts as a metric in a line of a log. Both scanners take their patterns from here, so these are written
// in the syntax that JavaScript and Python share, over bytes read as Latin-1. None may tell one digit from
// another: the scanners work out the layout of a line once, and use it for all that differ only in digits.
import { QUALIFIERS } from './model';

/** A letter of ASCII, or one that UTF-8 writes in two bytes, as it does Greek, Cyrillic and accents. */
const LETTER = String.raw`[A-Za-z_]|[\xc3-\xdf][\x80-\xbf]`;
const START = String.raw`(?<![\w/])(?<!\w\.)`;
/** What loggers and progress bars put before a colon and a number. */
const NOISE = String.raw`(?:ETA|v_num|DEBUG|INFO|WARNING|ERROR|cuda|localhost)\b|[\w./-]{1,80}\.(?:py|cc|cpp):`;
const NAME = String.raw`(?:(?:${QUALIFIERS}) )?(?:${LETTER})(?:${LETTER}|[\d./@-]){0,79}`;
const WRAPPER = String.raw`["']|tensor\(\[?|np\.(?:float|int)\d+\(|array\(`;
const NUMBER = String.raw`[-+]?(?:(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][-+]?\d{1,3})?|[Nn][Aa][Nn]|[Ii][Nn][Ff](?:inity)?)`;
/** Rules out the start of a time, date, version, fraction, hash, progress bar or `1,234`, and units but s and %. */
const END = String.raw`(?:%(?!\|)|s)?(?![\w%:]|[./-]\d|,\d{3}(?![\d.]))`;

const axis = (words: string) =>
  String.raw`${START}(?:${words})["']?[ =:\[#]{1,8}["']?(\d{1,15}(?:\.\d{1,20})?)`;

export const GRAMMAR = {
  pair: String.raw`${START}(?!${NOISE})(${NAME})["']?[ \t]{0,40}[=:][ \t]{0,40}(?:${WRAPPER})?(${NUMBER})${END}`,
  number: `^${NUMBER}$`,
  step: axis('global_step|[Ss]tep|STEP|[Ii]ter(?:ation)?'),
  epoch: axis('[Ee]poch|EPOCH'),
  /** Keras's bar. Until its two counts are equal, its values are means of a part of an epoch. */
  bar: String.raw`^ *(\d{1,15})/(\d{1,15}) (?:\[[=>.]|\xe2\x94)`,
  /** A line that begins so is tried as JSON. */
  json: String.raw`^[ \t]*\{[ \t]*"`,
};

export const LIMITS = {
  /** A longer line is passed over. */
  lineBytes: 64 * 1024,
  /** The names of one log, beside those that a `[metric]` asks for. */
  names: 100,
  /** How deep a JSON object is opened. */
  depth: 4,
  /** How much of a pattern's group is kept when it is no number. */
  textLength: 200,
  /** So much before the end of what was read is remembered, to notice a log that was started afresh. */
  markBytes: 64,
  /** How many layouts of lines are remembered. */
  layouts: 5000,
};

/** The names that say where on a curve a line lies. They are metrics too, but never the ones to lead with. */
export const AXIS_NAME = /^(global_step|step|iter|iteration|epoch)$/i;

/** What a scan looks for in one log. */
export interface Rules {
  /** Whether to take what is printed under a name. */
  readonly pairs: boolean;
  /** The names that are taken however many others there are. */
  readonly wanted: readonly string[];
  /** The patterns, in RE2's syntax. What one finds is kept under {@link patternKey}. */
  readonly patterns: readonly string[];
}

/** No printed name looks like this. */
export function patternKey(index: number): string {
  return `=${index}`;
}
