import type { Problem, Span } from '../../text/problem';
import { MAX_PROBLEMS_PER_CODE } from '../limits';
import { problem } from '../rules';
import { type Header, type Pair, type Scalar, type Statement, textAt, type Value, valuesIn } from './syntax';
import { endOfLine, insertion, replacement, tomlString } from './write';

/** What smol-toml says of a text that it refuses. */
export interface SyntaxFault {
  readonly reason: string;
  readonly offset: number;
}

/** Names the likely cause of a syntax error and offers its cure; failing that, quotes smol-toml. */
export function explainSyntaxError(text: string, fault: SyntaxFault, statement?: Statement): Problem[] {
  const known = invisibleCharacter(text, fault.offset) ?? (statement && mistakesIn(text, statement));
  if (known?.length) return known;
  const start = Math.max(0, Math.min(fault.offset, (statement?.span.end ?? text.length) - 1));
  const word = /^[^\s,\]}]*/.exec(text.slice(start, start + 80))?.[0] ?? '';
  const span = { start, end: Math.min(text.length, start + Math.max(1, word.length)) };
  return [problem('syntax', span, `This is not valid TOML: ${fault.reason}.`)];
}

/** A string that holds a Windows path, with forward slashes. */
export function withForwardSlashes(raw: string): string {
  return raw.replace(/\\+/g, '/');
}

const CURLY = /[“”„‘’]/;

function mistakesIn(text: string, statement: Statement): Problem[] {
  if (statement.kind === 'header') return keyMistakes(text, statement) ?? headerMistakes(text, statement);
  const found = keyMistakes(text, statement) ?? pairMistakes(text, statement);
  for (const value of valuesIn(statement.value)) {
    if (found.length >= MAX_PROBLEMS_PER_CODE) break;
    if (value.kind === 'scalar' && value.value === undefined) found.push(...scalarMistakes(text, value));
    if (value.kind !== 'scalar') found.push(...missingCommas(text, value));
  }
  // A string left open swallows the bracket after it, so brackets are blamed last.
  return found.length > 0 ? found : openBrackets(statement);
}

function invisibleCharacter(text: string, offset: number): Problem[] | undefined {
  const character = text.charAt(offset);
  if (character === '\r' && text[offset + 1] !== '\n') {
    const span = { start: 0, end: text.length };
    const fixes = [replacement(span, text.replace(/\r+\n?/g, '\n'), 'End lines with line feeds')];
    const message = 'A carriage return alone ends this line; TOML needs LF or CRLF.';
    return [problem('syntax', { start: offset, end: offset + 1 }, message, { fixes })];
  }
  if (!/[\u00a0\u2000-\u200b\u202f\u2060\u3000\ufeff]/.test(character)) return undefined;
  const span = { start: offset, end: offset + 1 };
  while (text[span.end] === character) span.end++;
  const code = character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const isWide = !/[\u200b\u2060\ufeff]/.test(character);
  const name = character === '\u00a0' ? 'a no-break space' : 'an invisible character';
  const fix = isWide
    ? replacement(span, ' '.repeat(span.end - offset), 'Use a plain space')
    : replacement(span, '', 'Remove it');
  const message = `This is ${name} (U+${code}), which TOML allows only in strings and comments.`;
  return [problem('invisible-character', span, message, { fixes: [fix] })];
}

function keyMistakes(text: string, statement: Statement): Problem[] | undefined {
  for (const { span } of statement.keys) {
    const raw = textAt(text, span);
    if (/^([\w-]*$|["'])/.test(raw)) continue;
    if (CURLY.test(raw.charAt(0))) return [curlyQuotes(raw, span)];
    if (raw.startsWith('```')) {
      const fixes = [replacement(statement.span, '', 'Remove it')];
      return [problem('syntax', statement.span, 'This Markdown code fence is no part of TOML.', { fixes })];
    }
    if (/^(;|\/\/)/.test(raw)) {
      const marker = { start: span.start, end: span.start + (raw.startsWith(';') ? 1 : 2) };
      return [problem('syntax', marker, 'A comment starts with #.', { fixes: [replacement(marker, '#')] })];
    }
    if (statement.kind === 'pair' && statement.equals === undefined) return undefined;
    return [needsQuotes(span, raw)];
  }
  return undefined;
}

function needsQuotes(span: Span, name: string): Problem {
  const message = 'A name with characters other than A-Z, a-z, 0-9, _ and - needs quotes.';
  return problem('syntax', span, message, { fixes: [replacement(span, tomlString(name))] });
}

function headerMistakes(text: string, header: Header): Problem[] {
  const last = header.keys.at(-1)?.span;
  if (!last) return [];
  if (last.start === last.end) return [problem('syntax', header.span, 'The table needs a name here.')];
  const closer = header.isList ? ']]' : ']';
  const rest = text.slice(last.end, header.span.end);
  const words = /^ [\w -]{0,200}\w(?=\]+$)/.exec(rest)?.[0];
  if (words) {
    const span = { start: last.start, end: last.end + words.length };
    return [needsQuotes(span, textAt(text, span))];
  }
  if (!['', ']'].includes(rest.trim()) || rest.trim() === closer) return [];
  const fix = replacement({ start: last.end, end: header.span.end }, closer, `Add ${closer}`);
  return [problem('syntax', header.span, `The header is not closed with ${closer}.`, { fixes: [fix] })];
}

function pairMistakes(text: string, pair: Pair): Problem[] {
  const key = pair.keys.at(-1);
  if (!key || key.span.start === key.span.end) return [];
  if (pair.equals !== undefined) {
    if (!pair.value) return [problem('syntax', key.span, `"${key.name}" needs a value after the =.`)];
    const extra = { start: pair.value.span.end, end: pair.span.end };
    if (!/^\s*[,;]$/.test(textAt(text, extra))) return [];
    const fixes = [replacement(extra, '', 'Remove it')];
    return [problem('syntax', extra, 'Nothing but a comment may follow a value.', { fixes })];
  }
  const rest = text.slice(key.span.end, endOfLine(text, key.span.end));
  const gap = /^[ \t]*:[ \t]*|^[ \t]+(?=["'[\d])/.exec(rest)?.[0];
  const span = { start: key.span.end, end: key.span.end + (gap?.length ?? 0) };
  const fixes = gap ? [replacement(span, ' = ', 'Use =')] : [];
  return [problem('syntax', key.span, `Expected = and a value after "${key.name}".`, { fixes })];
}

function scalarMistakes(text: string, { span }: Scalar): Problem[] {
  const raw = textAt(text, span);
  const quote = raw.charAt(0);
  if (CURLY.test(quote)) return [curlyQuotes(raw, span)];
  if (quote !== '"' && quote !== "'") return [unquoted(raw, span)];
  if (raw.startsWith(quote.repeat(3))) return [];
  const closed = raw.length > 1 && raw.endsWith(quote);
  if (!closed && CURLY.test(raw)) {
    const end = span.start + raw.search(CURLY) + 1;
    return [curlyQuotes(text.slice(span.start, end), { start: span.start, end })];
  }
  if (!closed) {
    const fixes = [{ title: 'Close the string', edits: [insertion(span.end, quote)] }];
    return [problem('syntax', span, `The string is not closed with ${quote}.`, { fixes })];
  }
  if (quote === "'" || !raw.includes('\\')) return [];
  const literal = raw.includes("'") ? raw.replaceAll('\\', '\\\\') : `'${raw.slice(1, -1)}'`;
  const keep = replacement(span, literal, 'Keep the backslashes as they are');
  const lineStart = text.slice(Math.max(0, span.start - 40), span.start);
  if (/regex\s*=\s*$/.test(lineStart)) {
    const message = 'In double quotes a backslash starts an escape. Put the expression in single quotes.';
    return [problem('backslash', span, message, { fixes: [keep] })];
  }
  const message = 'In double quotes a backslash starts an escape. Write a Windows path with forward slashes.';
  const fixes = [replacement(span, withForwardSlashes(raw), 'Use forward slashes'), keep];
  return [problem('backslash', span, message, { fixes })];
}

function curlyQuotes(raw: string, span: Span): Problem {
  const inner = raw.slice(1).replace(/["'“”‘’]$/, '');
  const fixes = [replacement(span, tomlString(inner), 'Use straight quotes')];
  const message = 'These are curly quotes, as a word processor types them. TOML needs straight ones: ".';
  return problem('curly-quotes', span, message, { fixes });
}

function unquoted(raw: string, span: Span): Problem {
  const truth = /^(true|yes|on)$/i.test(raw) ? 'true' : /^(false|no|off)$/i.test(raw) ? 'false' : undefined;
  const quoted = replacement(span, tomlString(raw), 'Put it in quotes');
  if (truth) {
    const fixes = [replacement(span, truth), quoted];
    return problem('syntax', span, `TOML writes this as ${truth}; text needs quotes.`, { fixes });
  }
  if (/^(0\d+|\d{1,3}([, \u00a0]\d{3})+)$/.test(raw)) {
    const fixes = [replacement(span, raw.replace(/\D/g, '').replace(/^0+\B/, '')), quoted];
    return problem('syntax', span, 'A number has no leading zeros, spaces or commas.', { fixes });
  }
  return problem('syntax', span, 'Text needs quotes around it.', { fixes: [quoted] });
}

function missingCommas(text: string, value: Exclude<Value, Scalar>): Problem[] {
  const members = value.kind === 'list' ? value.items : value.pairs;
  const found: Problem[] = [];
  for (let index = 1; index < members.length && found.length < MAX_PROBLEMS_PER_CODE; index++) {
    const [before, member] = [members[index - 1], members[index]];
    if (!before || !member || (before.kind === 'scalar' && before.value === undefined)) continue;
    if (text.slice(before.span.end, member.span.start).replace(/#.*/g, '').includes(',')) continue;
    const fixes = [{ title: 'Add the comma', edits: [insertion(before.span.end, ',')] }];
    found.push(problem('syntax', member.span, 'A comma is missing before this.', { fixes }));
  }
  return found;
}

function openBrackets(pair: Pair): Problem[] {
  const open = [...valuesIn(pair.value)].findLast((value) => value.kind !== 'scalar' && !value.closed);
  if (!open) return [];
  const closer = open.kind === 'list' ? ']' : '}';
  const fixes = [{ title: `Add ${closer}`, edits: [insertion(open.span.end, closer)] }];
  const span = { start: open.span.start, end: open.span.start + 1 };
  return [problem('syntax', span, `This bracket is not closed with ${closer}.`, { fixes })];
}
