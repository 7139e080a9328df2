import { compressHostlist, sortHosts } from '../../core/slurm/hostlist';
import { plural } from '../../core/text/plural';
import type { Fix, Severity, Span } from '../../core/text/problem';
import { closest } from '../../core/text/suggest';
import type { Code } from './rules';
import type { Location } from './syntax/parse';

/** A problem in any of the files that make up a configuration. */
export interface Finding {
  readonly code: Code;
  readonly severity: Severity;
  readonly message: string;
  readonly at: Location;
  readonly fix?: Fix;
  /** The other line, when two clash. */
  readonly other?: { readonly at: Location; readonly message: string };
}

export type Extras = Pick<Finding, 'fix' | 'other'>;

const MAX_QUOTED_LENGTH = 60;
const MAX_HOSTLIST_LENGTH = 120;

export function error(code: Code, at: Location, message: string, extras?: Extras): Finding {
  return { code, severity: 'error', message, at, ...extras };
}

export function warning(code: Code, at: Location, message: string, extras?: Extras): Finding {
  return { code, severity: 'warning', message, at, ...extras };
}

/** An error that has no effect as things stand, as a warning that says why. */
export function harmless(finding: Finding, reason: string): Finding {
  if (finding.severity !== 'error') return finding;
  const cause = finding.message.replace(/ slurm\w+ will not start\./, '');
  return { ...finding, severity: 'warning', message: `${cause} ${reason}` };
}

export function replacing({ start, end }: Span, text: string, title = `Change to ${text}`): Fix {
  return { title, edits: [{ span: { start, end }, text }] };
}

export function inserting(offset: number, text: string, title: string): Fix {
  return replacing({ start: offset, end: offset }, text, title);
}

/** Removes a pair or a statement, and its line if nothing else is on it. */
export function removing({ document: { text }, start, end }: Location, title: string): Fix {
  let [from, to] = [start, end];
  while (text[from - 1] === ' ' || text[from - 1] === '\t') from--;
  while (text[to] === ' ' || text[to] === '\t' || text[to] === '\r') to++;
  const isAlone = (from === 0 || text[from - 1] === '\n') && (to === text.length || text[to] === '\n');
  return replacing({ start: from, end: isAlone ? Math.min(to + 1, text.length) : end }, '', title);
}

/** Adds a line at the top, where no continued line can swallow it. */
export function addingLine({ document }: Location, line: string): Fix {
  return inserting(0, line + lineBreakOf(document.text), `Add ${line}`);
}

export function lineBreakOf(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

/** The question and the fix for a word that is probably a slip; the question is empty if none is near. */
export function suggesting(
  word: string,
  candidates: Iterable<string>,
  at: Span,
): { hint: string; fix?: Fix } {
  const meant = closest(word, candidates);
  return meant === undefined ? { hint: '' } : { hint: ` Did you mean ${meant}?`, fix: replacing(at, meant) };
}

/** The user's text for a message. A stray backslash can join a password to any value, so that is cut off. */
export function quoted(text: string): string {
  return `"${shortened(withoutPassword(text), MAX_QUOTED_LENGTH)}"`;
}

export function withoutPassword(text: string): string {
  return text.replace(/(pass(?:word)?\s*[-+*/]?=).*/is, '$1…');
}

/** Names as a hostlist of readable length. */
export function listed(names: Iterable<string>): string {
  const sorted = sortHosts(names);
  const list = withoutPassword(compressHostlist(sorted));
  if (list.length <= MAX_HOSTLIST_LENGTH) return list;
  return `${shortened(list, MAX_HOSTLIST_LENGTH)} (${plural(sorted.length, 'name')})`;
}

function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}
