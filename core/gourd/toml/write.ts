import { stringify } from 'smol-toml';
import type { Edit, Fix, Span } from '../../text/problem';
import { type KeyPath, pathOf, type TomlNode, type Tree } from './tree';

type TomlDocument = Tree & { readonly text: string };

export function tomlString(value: string): string {
  return stringify({ v: value }).slice('v = '.length).trimEnd();
}

/** In single quotes where that spares escapes. */
export function readableString(value: string): string {
  return /["\\]/.test(value) && !/['\p{Cc}]/u.test(value) ? `'${value}'` : tomlString(value);
}

export function tomlKey(name: string): string {
  return /^[\w-]+$/.test(name) ? name : tomlString(name);
}

/** A path as a header writes it. Places in lists are left out, as headers leave them out. */
export function dottedKey(path: KeyPath): string {
  return path.flatMap((step) => (typeof step === 'string' ? tomlKey(step) : [])).join('.');
}

/** A table as messages name it: `[program.a]`, or `[[input]]` for one of a list. */
export function headerOf(table: TomlNode): string {
  const header = `[${dottedKey(pathOf(table))}]`;
  return typeof table.name === 'number' ? `[${header}]` : header;
}

export function replacement(span: Span, text: string, title = `Change to ${text}`): Fix {
  return { title, edits: [{ span, text }] };
}

/** Adds `key = value` lines to a table. Not for one that has only dotted keys or sub-tables. */
export function addPairs(
  document: TomlDocument,
  table: TomlNode,
  pairs: readonly string[],
): Edit | undefined {
  const { text } = document;
  if (table.syntax?.kind === 'inline') {
    const last = table.syntax.pairs.at(-1);
    return insertion(last?.span.end ?? table.span.start + 1, `${last ? ', ' : ' '}${pairs.join(', ')}`);
  }
  const section = sectionsByTable(document).get(table);
  if (!section) return undefined;
  const lineEnd = lineEndOf(text);
  const last = section.pairs.at(-1) ?? section.header;
  if (!last) return insertion(0, pairs.map((pair) => pair + lineEnd).join(''));
  return insertion(endOfLine(text, last.span.end), pairs.map((pair) => lineEnd + pair).join(''));
}

/** Adds a table, given as its lines, to the end of the file. */
export function addSection(text: string, lines: readonly string[]): Edit {
  const gap = text === '' || text.endsWith('\n') ? [''] : ['', ''];
  return insertion(text.length, [...gap, ...lines, ''].join(lineEndOf(text)));
}

/** Removes a `key = value`, with its line, or with its comma in an inline table. */
export function removePair(text: string, node: TomlNode): Edit | undefined {
  if (!node.pair) return undefined;
  const { start, end } = node.pair.span;
  let holder = node.parent;
  while (holder && !holder.syntax) holder = holder.parent;
  if (holder?.syntax?.kind !== 'inline') {
    const lineEnd = endOfLine(text, end);
    const next = Math.min(text.length, lineEnd + (text.startsWith('\r\n', lineEnd) ? 2 : 1));
    return { span: { start: text.lastIndexOf('\n', start) + 1, end: next }, text: '' };
  }
  const { pairs } = holder.syntax;
  const index = pairs.indexOf(node.pair);
  const [before, after] = [pairs[index - 1], pairs[index + 1]];
  return {
    span: after ? { start, end: after.span.start } : { start: before?.span.end ?? start, end },
    text: '',
  };
}

/** Removes a table that has no table within it, with the blank lines after it. */
export function removeTable(document: TomlDocument, table: TomlNode): Edit | undefined {
  const { header, pairs = [] } = sectionsByTable(document).get(table) ?? {};
  if (!header) return removePair(document.text, table);
  const end = endOfLine(document.text, (pairs.at(-1) ?? header).span.end);
  const blank = /^\s*\n/.exec(document.text.slice(end, end + 100))?.[0] ?? '';
  return { span: { start: header.span.start, end: end + blank.length }, text: '' };
}

/** A fix of these edits, unless one of them cannot be made. */
export function fixOf(title: string, ...edits: (Edit | undefined)[]): Fix[] {
  return edits.every((edit) => edit !== undefined) ? [{ title, edits }] : [];
}

export function insertion(offset: number, text: string): Edit {
  return { span: { start: offset, end: offset }, text };
}

export function endOfLine(text: string, offset: number): number {
  const rest = /[^\r\n]*/y;
  rest.lastIndex = offset;
  return rest.test(text) ? rest.lastIndex : text.length;
}

export function lineEndOf(text: string): string {
  return text[text.indexOf('\n') - 1] === '\r' ? '\r\n' : '\n';
}

const sectionIndexes = new WeakMap<TomlDocument, Map<TomlNode, TomlDocument['sections'][number]>>();

function sectionsByTable(document: TomlDocument) {
  const index = sectionIndexes.get(document) ?? new Map(document.sections.map((one) => [one.table, one]));
  sectionIndexes.set(document, index);
  return index;
}
