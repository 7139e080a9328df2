// Between a string's value and its place in the file, which differ by quotes, escapes and line ends.
import { memo } from '../../memo';
import type { Span } from '../../text/problem';
import { textAt } from './syntax';
import type { StringNode } from './tree';

/** The part of a string token between its quotes; to its end while the closing quote is missing. */
export function innerSpanOf(text: string, { start, end }: Span): Span | undefined {
  const quote = /^("""|'''|"|')/.exec(text.slice(start, Math.min(end, start + 3)))?.[0];
  if (!quote) return undefined;
  const closed = end - start >= 2 * quote.length && text.endsWith(quote, end);
  return { start: start + quote.length, end: closed ? end - quote.length : end };
}

/** Where the file writes a stretch of a string's value. */
export function spanInFile(text: string, node: StringNode, { start, end }: Span): Span {
  const inner = innerSpanOf(text, node.span) ?? node.span;
  if (inner.end - inner.start === node.value.length)
    return { start: inner.start + start, end: inner.start + end };
  const units = memo(unitsByNode, node, () => unitsOf(text, node, inner));
  const first = units[start]?.start ?? inner.end;
  return { start: first, end: Math.max(first, units[end - 1]?.end ?? first) };
}

const unitsByNode = new WeakMap<StringNode, Span[]>();

const LITERAL_PIECE = /\r\n|[^]/g;
const BASIC_PIECE = /\\[ \t]*\r?\n\s*|\\(?:x..|u.{4}|U.{8}|.)|\r\n|[^]/g;

/** The text behind each code unit of the value. */
function unitsOf(text: string, node: StringNode, inner: Span): Span[] {
  const units: Span[] = [];
  const pieces = textAt(text, inner).matchAll(text[node.span.start] === '"' ? BASIC_PIECE : LITERAL_PIECE);
  for (const { 0: piece, index } of pieces) {
    if (/^\\\s/.test(piece) || (index === 0 && piece.endsWith('\n'))) continue;
    const span = { start: inner.start + index, end: inner.start + index + piece.length };
    units.push(span);
    if (/^\\U(?!0000)/.test(piece)) units.push(span);
  }
  return units;
}
