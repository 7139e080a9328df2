// Finds the #SBATCH lines of a script and splits them into words, as sbatch does.
import type { Span } from '../../core/text/problem';

export interface Word {
  /** Without its quotes and backslashes. */
  readonly text: string;
  readonly span: Span;
  readonly hasOpenQuote: boolean;
  /** On a line that a template engine fills in, so that nothing is known of its values. */
  readonly isTemplated: boolean;
}

export interface Directive {
  /** The whole line, without its break. */
  readonly line: Span;
  /** The `#SBATCH`. */
  readonly mark: Span;
  readonly words: readonly Word[];
  /** Why sbatch takes it for a comment. */
  readonly ignored?: 'late' | 'indented';
}

export interface Script {
  readonly directives: readonly Directive[];
  readonly firstCommand?: Span;
  /** The other comments above the first command. */
  readonly comments: readonly Span[];
}

/** Further directives are not checked. */
export const MAX_DIRECTIVES = 500;
/** Of a longer line, only the names of the options within this many characters are checked. */
const MAX_DIRECTIVE_LENGTH = 2000;

const MARK = '#SBATCH';
const WORD = /(?:[^ \t"'\\#]|\\.?|"(?:[^"\\]|\\.?)*(?:"|($))|'(?:[^'\\]|\\.?)*(?:'|($)))+|#.*/g;
const PLACEHOLDER = /\{[{%]|<%|(?<!\$)\{(?!\d+\.\.)[\w.[\]:]*\}|<[\w .-]+>|@\w+@|%\(\w+\)|%%\w+%%/;
const TEMPLATE_STATEMENT = /^\s*(?:\{[{%#]|<%)/;
/** Below the first command, this starts another script inside a string. */
const INTERPRETER = /#! ?\//;
/** A slip of the keyboard before the interpreter's line. */
const STRAY_START = /^[^\s"'`]{1,3}#! ?\//;
const HERE_DOCUMENT = /(?<!<)<<(?!<)-?[ \t]*["'\\]?([A-Za-z_]\w*)/;

export function readScript(text: string): Script {
  const directives: Directive[] = [];
  const comments: Span[] = [];
  let firstCommand: Span | undefined;
  // Scripts often write other scripts, whose directives are not theirs.
  let hereDocumentEnd: string | undefined;
  for (const { 0: content, index: start } of text.matchAll(/[^\r\n]+/g)) {
    const line = { start, end: start + content.length };
    const trimmed = content.trim();
    if (hereDocumentEnd !== undefined) {
      if (trimmed === hereDocumentEnd) hereDocumentEnd = undefined;
    } else if (trimmed.startsWith(MARK)) {
      if (directives.push(directiveOf(content, line, firstCommand !== undefined)) === MAX_DIRECTIVES) break;
    } else if (trimmed.startsWith('#')) {
      if (firstCommand && INTERPRETER.test(content)) break;
      if (!firstCommand && comments.length < MAX_DIRECTIVES) comments.push(line);
    } else if (start === 0 && STRAY_START.test(content)) {
      continue;
    } else if (trimmed !== '' && !TEMPLATE_STATEMENT.test(content)) {
      firstCommand ??= line;
      hereDocumentEnd = HERE_DOCUMENT.exec(content)?.[1];
      if (INTERPRETER.test(content)) break;
    }
  }
  return { directives, firstCommand, comments };
}

function directiveOf(content: string, line: Span, isLate: boolean): Directive {
  const indent = content.indexOf(MARK);
  const mark = { start: line.start + indent, end: line.start + indent + MARK.length };
  const rest = content.slice(indent + MARK.length, MAX_DIRECTIVE_LENGTH);
  const matches = [...rest.matchAll(WORD)].filter(([raw]) => !raw.startsWith('#'));
  const isTemplated =
    PLACEHOLDER.test(matches.map(([raw]) => raw).join(' ')) || content.length > MAX_DIRECTIVE_LENGTH;
  const words = matches
    .map(({ 0: raw, 1: openDouble, 2: openSingle, index }) => ({
      text: unquote(raw),
      span: { start: mark.end + index, end: mark.end + index + raw.length },
      hasOpenQuote: openDouble !== undefined || openSingle !== undefined,
      isTemplated,
    }))
    // A backslash that ends a line is no word.
    .filter(({ span }) => content.slice(span.start - line.start, span.end - line.start) !== '\\');
  return { line, mark, words, ignored: isLate ? 'late' : indent > 0 ? 'indented' : undefined };
}

function unquote(raw: string): string {
  const unescape = (text: string) => text.replace(/\\(.?)/g, '$1');
  return raw.replace(
    /\\(.?)|"((?:[^"\\]|\\.?)*)"?|'((?:[^'\\]|\\.?)*)'?/g,
    (_, escaped?: string, double?: string, single?: string) => escaped ?? unescape(double ?? single ?? ''),
  );
}
