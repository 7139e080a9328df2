// Gourd's regular expressions are those of the Rust crate regex-lite. RE2 lacks a few of its forms, and reads a few otherwise.

const ESCAPE =
  /\\(?:b\{(?:start|end)(?:-half)?\}|[uU]\{[\da-fA-F]+\}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|Q[^]*?(?:\\E|$)|[^])/y;
const FLAGS = /\(\?([imsxuU]*)(?:-([imsxuU]*))?([:)])/y;

export interface Translation {
  readonly pattern: string;
  /** A one-sided word boundary that RE2's two-sided one may not match alike. */
  readonly inexact?: string;
}

/** The same expression in RE2's syntax. */
export function toRe2(source: string): Translation {
  let [pattern, at, inClass, verbose] = ['', 0, false, false];
  let inexact: string | undefined;
  const outerVerbose: boolean[] = [];
  const take = (sticky: RegExp) => {
    sticky.lastIndex = at;
    const found = sticky.exec(source);
    at += found?.[0].length ?? 0;
    return found;
  };
  while (at < source.length) {
    if (verbose && take(/\s+|#.*/y)) continue;
    const escape = take(ESCAPE)?.[0];
    const flags = (escape ?? inClass) ? null : take(FLAGS);
    if (escape) {
      const side = inClass ? undefined : /^\\(?:(<|b\{start)|>|b\{end)/.exec(escape);
      const isBesideWord = side?.[1]
        ? /^\s*\(?(\w|\\[wd])(?![*?{])/.test(source.slice(at, at + 40))
        : /((?<!\\)\w|\\[wd])\+?\)?$/.test(pattern.slice(-5));
      if (side && !isBesideWord) inexact ??= escape;
      pattern += side ? '\\b' : translateEscape(escape, inClass);
    } else if (flags) {
      const [, on = '', off = '', end = ''] = flags;
      if (end === ':') outerVerbose.push(verbose);
      verbose = (verbose || on.includes('x')) && !off.includes('x');
      const kept = `${on}-${off}`.replace(/[xu]/g, '').replace(/-$/, '');
      pattern += kept === '' && end === ')' && on + off !== '' ? '' : `(?${kept}${end}`;
    } else {
      const piece: string = take(inClass ? /\[:\^?\w{1,9}:\]|[^]/y : /\[\^?\]?|[^]/y)?.[0] ?? '';
      if (!inClass && piece === '(') outerVerbose.push(verbose);
      if (!inClass && piece === ')') verbose = outerVerbose.pop() ?? verbose;
      inClass = inClass ? piece !== ']' : piece.startsWith('[');
      pattern += piece;
    }
  }
  return { pattern, inexact };
}

function translateEscape(escape: string, inClass: boolean): string {
  const code = /^\\[uU]\{?([\da-fA-F]+)/.exec(escape)?.[1];
  if (code) return `\\x{${code}}`;
  // RE2's \s leaves out the vertical tab.
  const space = { '\\s': '[:space:]', '\\S': '[:^space:]' }[escape];
  return space === undefined ? escape : inClass ? space : `[${space}]`;
}
