import type { Span } from '../../../core/text/problem';

/** A line as Slurm's parser sees it: comments and backslashes gone, continued lines joined. */
export interface LogicalLine extends Span {
  readonly text: string;
  /** Where each character of `text` is in the file. Absent when they simply follow `start`. */
  readonly offsets?: readonly number[];
  /** Where the first physical line ends, if there are several. */
  readonly firstBreak?: number;
}

/** Calls `visit` for each line, while it says yes. A line's span ends before the comment of its last physical line. */
export function everyLine(text: string, visit: (line: LogicalLine) => boolean): void {
  for (let start = 0; start <= text.length;) {
    const end = endOfLine(text, start);
    const physical = text.slice(start, end);
    const hash = physical.indexOf('#');
    const code = hash < 0 ? physical : physical.slice(0, hash);
    if (code.includes('\\')) {
      const line = joinLines(text, start);
      if (!visit(line)) return;
      start = endOfLine(text, line.end) + 1;
    } else {
      if (!visit({ text: code, start, end: start + code.length })) return;
      start = end + 1;
    }
  }
}

/** The stretch of the file that holds `line.text.slice(from, to)`. */
export function spanIn(line: LogicalLine, from: number, to: number): Span {
  return { start: startIn(line, from), end: endIn(line, to) };
}

/** Where in the file the character at `index` is. */
export function startIn({ start, end, offsets }: LogicalLine, index: number): number {
  return offsets ? (offsets[index] ?? end) : start + index;
}

/** Where in the file the character before `index` ends. */
export function endIn(line: LogicalLine, index: number): number {
  return startIn(line, index - 1) + 1;
}

/** White space as C knows it, which leaves out the no-break space. */
export function isSpace(code: number): boolean {
  return code === 32 || (code >= 9 && code <= 13);
}

function endOfLine(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

function joinLines(text: string, start: number): LogicalLine {
  const offsets: number[] = [];
  let firstBreak: number | undefined;
  let at = start;
  for (; at < text.length && text[at] !== '\n' && text[at] !== '#'; at++) {
    if (text[at] !== '\\') offsets.push(at);
    else if (!endsCode(text, at + 1)) offsets.push(++at);
    else {
      at = endOfLine(text, at);
      firstBreak ??= at;
    }
  }
  const joined = offsets.map((offset) => text[offset]).join('');
  return { text: joined, start, end: Math.min(at, text.length), offsets, firstBreak };
}

/** Whether only white space or a comment follows on this line. `\#` is an escape, not a continuation. */
function endsCode(text: string, from: number): boolean {
  let at = from;
  while (text[at] !== '\n' && isSpace(text.charCodeAt(at))) at++;
  return at >= text.length || text[at] === '\n' || (text[at] === '#' && at > from);
}
