// Turns a line's placeholders into references to variables. No value is ever written into the script, so none can
// be run; following the quotes only decides how a reference is spelt.
import type { Span } from '../../text/problem';
import { type Placeholder, placeholdersIn } from './template';

export interface ShellLine {
  /** For `sh -c`. Further arguments reach its last command. */
  readonly script: string;
  /** False if it ends in a loop or a bracket, which no word may follow, and does not use `$@` itself. */
  readonly takesArguments: boolean;
  /** The variable that holds each placeholder's value. */
  readonly variables: ReadonlyMap<string, string>;
  /** The placeholders within `$(( ))`, where the shell reads a value as an expression. */
  readonly inArithmetic: readonly Placeholder[];
  /** The offset of a pipe, behind which a failure goes unseen. */
  readonly pipe?: number;
  /** A quote or a bracket that is never closed. */
  readonly unclosed?: Span;
}

interface Scan {
  readonly text: string;
  readonly gaps: ReadonlyMap<number, Placeholder>;
  readonly variables: Map<string, string>;
  readonly inArithmetic: Placeholder[];
  /** Here-documents whose bodies start after the next line break. */
  readonly documents: { readonly end: string; readonly isLiteral: boolean; readonly tabs: boolean }[];
  at: number;
  script: string;
  depth: number;
  unclosed?: Span;
  usesArguments?: boolean;
  pipe?: number;
}

type Place = 'code' | 'double' | 'single' | 'arithmetic' | 'document';

const MAX_DEPTH = 100;

export function scanShell(text: string): ShellLine {
  const gaps = new Map(placeholdersIn(text).map((gap) => [gap.span.start, gap]));
  const scan: Scan = {
    text,
    gaps,
    variables: new Map(),
    inArithmetic: [],
    documents: [],
    at: 0,
    script: '',
    depth: 0,
  };
  const end = readCode(scan, '');
  const { script, variables, inArithmetic, unclosed, pipe, usesArguments = false } = scan;
  return {
    script: end === undefined || usesArguments ? script : `${script.slice(0, end)} "$@"${script.slice(end)}`,
    takesArguments: end !== undefined || usesArguments,
    variables,
    inArithmetic,
    unclosed,
    pipe,
  };
}

/** Reads commands up to `closer`. Returns where in the script the last one ends, if more words may follow it. */
function readCode(scan: Scan, closer: string): number | undefined {
  const { text } = scan;
  let [brackets, cases, startsWord, startsCommand, isCompound] = [0, 0, true, true, false];
  let end: number | undefined;
  while (scan.at < text.length) {
    const char = text.charAt(scan.at);
    if (char === closer && (char !== ')' || brackets + cases === 0)) break;
    if (char === '#' && startsWord) {
      copy(scan, matchAt(scan, closer === '`' ? /[^\n`]*/y : /[^\n]*/y)?.[0].length ?? 1);
    } else if (text.startsWith('\\\n', scan.at)) {
      copy(scan, 2);
    } else if (' \t\n;&|'.includes(char)) {
      if (scan.depth + cases === 0 && matchAt(scan, /(?<!\|)\|(?!\|)/y)) scan.pipe ??= scan.at;
      copy(scan, 1);
      if (char === '\n') readDocuments(scan);
      startsWord = true;
      startsCommand ||= !' \t'.includes(char);
    } else {
      // The patterns of a `case` end in brackets that nothing has opened.
      if (startsWord && matchAt(scan, /case\s+\S+\s+in\s/y)) cases++;
      if (startsWord && cases > 0 && matchAt(scan, /esac\b/y)) cases--;
      if (startsCommand) isCompound = matchAt(scan, /(done|fi|esac|\})(?![^\s;&|<>)])/y) !== null;
      if (char === '(') brackets++;
      if (char === ')') [brackets, isCompound] = [Math.max(0, brackets - 1), true];
      [startsWord, startsCommand] = ['()<>'.includes(char), char === '('];
      if (matchAt(scan, /[<>][&|]/y)) copy(scan, 2);
      else if (!openDocument(scan)) readPiece(scan, 'code');
      end = isCompound ? undefined : scan.script.length;
    }
  }
  return end;
}

/** One character, or all of the quote, expansion or placeholder that starts with it. */
function readPiece(scan: Scan, place: Place): void {
  const { text, at } = scan;
  const char = text.charAt(at);
  if (scan.gaps.has(at)) return readGap(scan, place);
  if (place === 'single' || scan.depth > MAX_DEPTH) return copy(scan, 1);
  if (char === '\\') {
    if (!scan.gaps.has(at + 1)) return copy(scan, 2);
    scan.at++;
    if (place !== 'code') scan.script += '\\\\';
  } else if (char === "'" && place === 'code') enclose(scan, "'", "'", 'single');
  else if (char === '"' && place !== 'document') enclose(scan, '"', '"', 'double');
  else if (char === '`') enclose(scan, '`', '`');
  else if (text.startsWith('$((', at)) enclose(scan, '$((', '))', 'arithmetic');
  else if (char === '(' && place === 'arithmetic') enclose(scan, '(', ')', place);
  else if (text.startsWith('$(', at)) enclose(scan, '$(', ')');
  else {
    if (matchAt(scan, /\$\{?[@*]/y)) scan.usesArguments = true;
    copy(scan, 1);
  }
}

/** Reads what stands between two marks: commands, unless `place` says otherwise. */
function enclose(scan: Scan, opener: string, closer: string, place?: Place): void {
  const start = scan.at;
  copy(scan, opener.length);
  scan.depth++;
  if (!place) readCode(scan, closer);
  else while (scan.at < scan.text.length && !scan.text.startsWith(closer, scan.at)) readPiece(scan, place);
  scan.depth--;
  if (scan.at >= scan.text.length) scan.unclosed ??= { start, end: start + opener.length };
  copy(scan, closer.length);
}

function readGap(scan: Scan, place: Place): void {
  const gap = scan.gaps.get(scan.at);
  if (!gap) return;
  scan.at = gap.span.end;
  if (gap.isText) {
    scan.script += `{${gap.name}}`;
    return;
  }
  const variable = scan.variables.get(gap.name) ?? `TRELLIS_VALUE_${scan.variables.size + 1}`;
  scan.variables.set(gap.name, variable);
  if (place === 'arithmetic') scan.inArithmetic.push(gap);
  // Outside quotes, this form is one word whatever the value holds, and no word when it is empty.
  if (place === 'code') scan.script += `\${${variable}:+"$${variable}"}`;
  else scan.script += place === 'single' ? `'"\${${variable}}"'` : `\${${variable}}`;
}

/** A quoted here-document expands nothing, so it is rewritten as an unquoted one with its text escaped. */
function openDocument(scan: Scan): boolean {
  const found = matchAt(scan, /<<(-?)[ \t]*(?:'([\w.-]+)'|"([\w.-]+)"|\\([\w.-]+)|([\w.-]+))/y);
  if (!found || scan.text.charAt(scan.at - 1) === '<') return false;
  const [whole, dash = '', single, double, escaped, bare] = found;
  const end = single ?? double ?? escaped ?? bare ?? '';
  scan.documents.push({ end, isLiteral: bare === undefined, tabs: dash !== '' });
  scan.script += `<<${dash} ${end}`;
  scan.at += whole.length;
  return true;
}

function readDocuments(scan: Scan): void {
  const { text } = scan;
  for (const { end, isLiteral, tabs } of scan.documents.splice(0)) {
    while (scan.at < text.length) {
      const line = matchAt(scan, /[^\n]*/y)?.[0] ?? '';
      const lineEnd = scan.at + line.length;
      while (scan.at <= lineEnd && scan.at < text.length) {
        if (!isLiteral || scan.gaps.has(scan.at)) readPiece(scan, 'document');
        else scan.script += text.charAt(scan.at++).replace(/[$`\\]/, '\\$&');
      }
      if ((tabs ? line.replace(/^\t+/, '') : line) === end) break;
    }
  }
}

function matchAt(scan: Scan, sticky: RegExp): RegExpExecArray | null {
  sticky.lastIndex = scan.at;
  return sticky.exec(scan.text);
}

function copy(scan: Scan, length: number): void {
  scan.script += scan.text.slice(scan.at, scan.at + length);
  scan.at += length;
}
