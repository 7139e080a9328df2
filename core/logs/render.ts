// A program's output as a person should read it: escape codes become styles, and a redrawn line is one line.

export interface Style {
  /** One of a terminal's 16 colours, which themes keep readable; null for the text's own. */
  readonly colour: number | null;
  readonly bold: boolean;
  readonly faint: boolean;
  readonly underline: boolean;
}

export interface StyledSpan {
  readonly line: number;
  readonly start: number;
  readonly end: number;
  readonly style: Style;
}

export interface RenderedLog {
  readonly text: string;
  readonly spans: readonly StyledSpan[];
}

interface Line {
  text: string;
  spans: Omit<StyledSpan, 'line'>[];
}

const PLAIN: Style = { colour: null, bold: false, faint: false, underline: false };
/** A control sequence, a string such as a window's title, a short escape, or one control character but a tab. */
const CONTROL =
  // eslint-disable-next-line no-control-regex -- these are what it looks for
  /\x1b\[([0-?]*)[ -/]*([@-~]|$)|\x1b[\]P_^][^\x07\x1b\n]*|\x1b[ -/]*[0-~]?|[\0-\x08\n-\x1f\x7f]/g;

/** Unlike a terminal, it drops all of a line that is written over: an error after a progress bar stands alone. */
export function renderLog(raw: string): RenderedLog {
  let line: Line = { text: '', spans: [] };
  const lines = [line];
  let row = 0;
  let style = PLAIN;
  // The helpers below set it, which the compiler does not follow.
  let isAtStart = true as boolean;

  const cutTo = (length: number) => {
    line.text = line.text.slice(0, length);
    while ((line.spans.at(-1)?.start ?? -1) >= length) line.spans.pop();
    const last = line.spans.pop();
    if (last) line.spans.push({ ...last, end: Math.min(last.end, length) });
  };
  const write = (text: string) => {
    if (text === '') return;
    if (isAtStart) cutTo(0);
    isAtStart = false;
    const start = line.text.length;
    line.text += text;
    if (style !== PLAIN) line.spans.push({ start, end: line.text.length, style });
  };
  const moveTo = (wanted: number) => {
    row = Math.max(0, Math.min(wanted, lines.length));
    line = lines[row] ??= { text: '', spans: [] };
    isAtStart = true;
  };

  let done = 0;
  for (const match of raw.matchAll(CONTROL)) {
    write(raw.slice(done, match.index));
    const [whole, numbers = '', verb] = match;
    done = match.index + whole.length;
    if (whole === '\n' || verb === 'B') moveTo(row + (Number(numbers) || 1));
    else if (verb === 'A' || verb === 'F') moveTo(row - (Number(numbers) || 1));
    else if (whole === '\r' || (verb === 'G' && Number(numbers) <= 1)) isAtStart = true;
    else if (whole === '\b' && !isAtStart) cutTo(Math.max(0, line.text.length - 1));
    else if (verb === 'K' && (isAtStart || numbers === '2')) cutTo(0);
    else if (verb === 'm') style = restyle(style, numbers.split(/[;:]/).map(Number));
  }
  write(raw.slice(done));
  return {
    text: lines.map(({ text }) => text).join('\n'),
    spans: lines.flatMap(({ spans }, number) => spans.map((span) => ({ ...span, line: number }))),
  };
}

/** Backgrounds are left out, and so black and white, which rely on one, become the text's own colour. */
function restyle(before: Style, codes: number[]): Style {
  let { colour, bold, faint, underline } = before;
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    if (code === 0) ({ colour, bold, faint, underline } = PLAIN);
    else if (code === 1) bold = true;
    else if (code === 2) faint = true;
    else if (code === 22) bold = faint = false;
    else if (code === 4 || code === 24) underline = code === 4;
    else if (code >= 30 && code <= 37) colour = code - 30;
    else if (code >= 90 && code <= 97) colour = code - 82;
    else if (code === 39) colour = null;
    else if (code === 38 || code === 48) {
      const values = codes.splice(0, codes.shift() === 5 ? 1 : 3);
      if (code === 38) colour = nearestColour(values);
    }
  }
  if (colour === 0 || colour === 7 || colour === 15) colour = null;
  return colour === null && !bold && !faint && !underline ? PLAIN : { colour, bold, faint, underline };
}

/** For an index into the 256 colours, or for red, green and blue. */
function nearestColour(values: readonly number[]): number {
  const [index = 0] = values;
  if (values.length === 1 && (index < 16 || index >= 232)) return index < 16 ? index : 0;
  const parts = values.length === 1 ? [36, 6, 1].map((step) => Math.floor((index - 16) / step) % 6) : values;
  const middle = (Math.max(...parts) + Math.min(...parts)) / 2;
  return parts.reduce((colour, part, place) => colour + (part > middle ? 2 ** place : 0), 0);
}
