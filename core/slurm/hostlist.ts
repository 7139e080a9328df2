import { UserError } from '../errors';
import { plural } from '../text/plural';

/** The most names that `expandHostlist` gives unless told otherwise. */
const MAX_HOSTLIST_NAMES = 1_000_000;
/** Slurm refuses a single range, such as `0-65536`, with more numbers than this. */
const MAX_RANGE_SIZE = 65_536;

/** An expression such as `gpu[01-04,09],login`, not expanded. */
export type Hostlist = readonly HostPattern[];

/** `rack[1-2]n[1-4]` is two groups and an empty tail; a plain name is a tail alone. */
export interface HostPattern {
  readonly groups: readonly { readonly prefix: string; readonly ranges: readonly NumberRange[] }[];
  readonly tail: string;
}

export interface NumberRange {
  readonly low: number;
  readonly high: number;
  /** Numbers are padded with zeros to this many digits. */
  readonly width: number;
}

export class HostlistError extends UserError {}

/** Throws a HostlistError for a malformed expression. Commas and white space separate names. */
export function parseHostlist(text: string): Hostlist {
  const patterns: HostPattern[] = [];
  let groups: HostPattern['groups'][number][] = [];
  let start = 0;
  for (let at = 0; at <= text.length; at++) {
    const character = text[at];
    if (character === '[') {
      const close = text.indexOf(']', at);
      if (close < 0) throw new HostlistError('A "[" is never closed.', 'Add the "]".');
      const ranges = text.slice(at + 1, close).split(',');
      groups.push({ prefix: text.slice(start, at), ranges: ranges.map(parseRange) });
      at = close;
      start = close + 1;
    } else if (character === ']') {
      throw new HostlistError('A "]" has no "[" before it.', 'Remove it, or add the "[".');
    } else if (character === undefined || character === ',' || character <= ' ') {
      if (groups.length > 0 || at > start) patterns.push({ groups, tail: text.slice(start, at) });
      groups = [];
      start = at + 1;
    }
  }
  return patterns;
}

/** As `parseHostlist`, but hands the error back. */
export function tryParseHostlist(text: string): Hostlist | HostlistError {
  try {
    return parseHostlist(text);
  } catch (error) {
    if (error instanceof HostlistError) return error;
    throw error;
  }
}

/** How many names there are, repeats included, without expanding any. */
export function countHosts(list: Hostlist | string): number {
  let total = 0;
  for (const { groups } of parsed(list)) {
    total += groups.reduce((product, { ranges }) => product * countNumbers(ranges), 1);
  }
  return total;
}

/** Every name, in Slurm's order. Throws a HostlistError, before any work, if there are more than `limit`. */
export function expandHostlist(list: Hostlist | string, limit = MAX_HOSTLIST_NAMES): string[] {
  const patterns = parsed(list);
  if (countHosts(patterns) > limit) {
    throw new HostlistError(`The list has more than ${plural(limit, 'name')}.`, 'Use smaller ranges.');
  }
  return firstHosts(patterns, limit);
}

/** The first `count` names of a list of any size. */
export function firstHosts(list: Hostlist | string, count: number): string[] {
  const names: string[] = [];
  for (const { groups, tail } of parsed(list)) {
    const room = count - names.length;
    if (room <= 0) break;
    // Slurm varies the last group fastest, and the others from left to right.
    let stems = [''];
    groups.forEach(({ prefix, ranges }, index) => {
      const parts = spell(prefix, ranges, room);
      stems =
        index === groups.length - 1
          ? combine(stems, parts, room, (stem, part) => stem + part)
          : combine(parts, stems, room, (part, stem) => stem + part);
    });
    for (const stem of stems) names.push(stem + tail);
  }
  return names;
}

/** Whether the list holds `name`, without expanding it. Case and zero padding count, as in Slurm. */
export function hostlistIncludes(list: Hostlist | string, name: string): boolean {
  return parsed(list).some(({ groups, tail }) => {
    if (groups.length === 0) return name === tail;
    let positions = new Set([0]);
    for (const { prefix, ranges } of groups) {
      const starts = [...positions].filter((at) => name.startsWith(prefix, at));
      positions = new Set(starts.flatMap((at) => numberEnds(name, at + prefix.length, ranges)));
    }
    return positions.has(name.length - tail.length) && name.endsWith(tail);
  });
}

/** Writes names as `scontrol show hostlist` does: in the order given, repeats kept. */
export function compressHostlist(names: Iterable<string>): string {
  const runs: { prefix: string; ranges: NumberRange[] }[] = [];
  for (const name of names) {
    const { prefix, digits } = splitName(name);
    const run = runs.at(-1);
    const last = run?.prefix === prefix && digits !== '' ? run.ranges.at(-1) : undefined;
    const single = { low: Number(digits), high: Number(digits), width: digits.length };
    if (!run || !last) runs.push({ prefix, ranges: digits === '' ? [] : [single] });
    else if (pad(last.high + 1, last.width) !== digits) run.ranges.push(single);
    else run.ranges[run.ranges.length - 1] = { ...last, high: single.high };
  }
  return runs.map(({ prefix, ranges }) => prefix + formatRanges(ranges)).join(',');
}

/** The names without repeats, in natural order: `n2` before `n10`. */
export function sortHosts(names: Iterable<string>): string[] {
  return [...new Set(names)]
    .map((name) => ({ name, ...splitName(name) }))
    .sort((a, b) => {
      if (a.prefix !== b.prefix) return naturally(a.prefix, b.prefix);
      return a.digits.length - b.digits.length || Number(a.digits) - Number(b.digits);
    })
    .map(({ name }) => name);
}

/** Longer numbers would lose precision. */
const MAX_DIGITS = 15;

function parsed(list: Hostlist | string): Hostlist {
  return typeof list === 'string' ? parseHostlist(list) : list;
}

function parseRange(text: string): NumberRange {
  const [, first, last] = /^(\s*\+?\d+)(?:-(\d*))?$/.exec(text) ?? [];
  if (first === undefined) {
    throw new HostlistError(`"${text}" is not a number or a range.`, 'Write ranges as in [1-4,7].');
  }
  const low = Number(first);
  const high = last ? Number(last) : low;
  if (high < low) throw new HostlistError(`The range ${text} runs backwards.`, 'Put the lower number first.');
  if (high - low >= MAX_RANGE_SIZE || high >= 10 ** MAX_DIGITS) {
    throw new HostlistError(
      `The range ${text} is too large.`,
      `Keep a range to ${plural(MAX_RANGE_SIZE, 'number')} of up to ${MAX_DIGITS} digits.`,
    );
  }
  return { low, high, width: first.length };
}

function countNumbers(ranges: readonly NumberRange[]): number {
  return ranges.reduce((sum, { low, high }) => sum + high - low + 1, 0);
}

function pad(number: number, width: number): string {
  return String(number).padStart(width, '0');
}

function spell(prefix: string, ranges: readonly NumberRange[], limit: number): string[] {
  const parts: string[] = [];
  for (const { low, high, width } of ranges) {
    for (let number = low; number <= high && parts.length < limit; number++) {
      parts.push(prefix + pad(number, width));
    }
  }
  return parts;
}

function combine(
  slow: readonly string[],
  fast: readonly string[],
  limit: number,
  join: (slow: string, fast: string) => string,
): string[] {
  const joined: string[] = [];
  for (const outer of slow) {
    for (const inner of fast) {
      if (joined.length === limit) return joined;
      joined.push(join(outer, inner));
    }
  }
  return joined;
}

/** Where a number of `ranges` that starts at `start` in `name` can end. */
function numberEnds(name: string, start: number, ranges: readonly NumberRange[]): number[] {
  const ends: number[] = [];
  for (let end = start + 1; isDigit(name[end - 1]); end++) {
    const digits = name.slice(start, end);
    const number = Number(digits);
    if (
      ranges.some(({ low, high, width }) => number >= low && number <= high && pad(number, width) === digits)
    ) {
      ends.push(end);
    }
  }
  return ends;
}

function isDigit(character: string | undefined): boolean {
  return character !== undefined && character >= '0' && character <= '9';
}

function splitName(name: string): { prefix: string; digits: string } {
  let at = name.length;
  while (isDigit(name[at - 1]) && name.length - at < MAX_DIGITS) at--;
  return { prefix: name.slice(0, at), digits: name.slice(at) };
}

function formatRanges(ranges: readonly NumberRange[]): string {
  const text = ranges
    .map(({ low, high, width }) =>
      low === high ? pad(low, width) : `${pad(low, width)}-${pad(high, width)}`,
    )
    .join(',');
  return countNumbers(ranges) > 1 ? `[${text}]` : text;
}

function naturally(a: string, b: string): number {
  const aligned = (text: string) => text.replace(/\d+/g, (digits) => digits.padStart(MAX_DIGITS, '0'));
  const [left, right] = [aligned(a), aligned(b)];
  return (left === right ? a < b : left < right) ? -1 : 1;
}
