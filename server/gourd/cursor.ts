import type { TomlDocument } from '../../core/gourd/toml/document';
import { innerSpanOf } from '../../core/gourd/toml/strings';
import { type Header, type Key, type Pair, touches, type Value } from '../../core/gourd/toml/syntax';
import { type KeyPath, nodeAt, pathOf, type TomlNode } from '../../core/gourd/toml/tree';
import type { Span } from '../../core/text/problem';

/** What is being typed at an offset. */
export type Cursor = KeyCursor | HeaderCursor | ValueCursor;

export interface KeyCursor {
  readonly kind: 'key';
  /** The table that the key goes in. */
  readonly path: KeyPath;
  readonly key: Key;
  readonly hasEquals: boolean;
}

export interface HeaderCursor {
  readonly kind: 'header';
  /** The header's keys before the one at the cursor. */
  readonly path: KeyPath;
  readonly key: Key;
  readonly header: Header;
}

export interface ValueCursor {
  readonly kind: 'value';
  /** Of the value itself, such as `['slurm', 'partition']` or `['program', 'a', 'next', 0]`. */
  readonly path: KeyPath;
  /** The token with its quotes; empty where none is typed yet. */
  readonly span: Span;
  /** Between the quotes, if it has any. */
  readonly inner?: Span;
  readonly node?: TomlNode;
}

/** Undefined in a comment, and wherever nothing may be typed. */
export function cursorAt(document: TomlDocument, offset: number): Cursor | undefined {
  const { text, sections } = document;
  const section = sections.findLast(({ header }) => (header?.span.start ?? 0) <= offset);
  if (!section) return undefined;
  const { header, table, pairs } = section;
  if (header && offset <= header.span.end) {
    const found = keyAt(header.keys, [], offset);
    return found && { kind: 'header', ...found, header };
  }
  if (header && !table.parent) return undefined;
  const path = pathOf(table);
  const pair = pairs.findLast(({ span }) => span.start <= offset);
  if (pair && reaches(text, pair.span, offset)) return inPair(document, pair, path, offset);
  return lineBefore(text, offset).trim() === '' ? newKey(path, offset) : undefined;
}

function inPair(document: TomlDocument, pair: Pair, table: KeyPath, offset: number): Cursor | undefined {
  if (pair.equals === undefined || offset <= pair.equals) {
    const found = keyAt(pair.keys, table, offset);
    return found && { kind: 'key', ...found, hasEquals: pair.equals !== undefined };
  }
  const path = [...table, ...pair.keys.map(({ name }) => name)];
  return pair.value ? inValue(document, pair.value, path, offset) : newValue(path, offset);
}

function inValue(document: TomlDocument, value: Value, path: KeyPath, offset: number): Cursor | undefined {
  const { text, root } = document;
  const { span } = value;
  if (value.kind === 'scalar') {
    if (!touches(span, offset)) return undefined;
    return { kind: 'value', path, span, inner: innerSpanOf(text, span), node: nodeAt(root, ...path) };
  }
  if (offset <= span.start || (value.closed && offset >= span.end)) return undefined;
  const members = value.kind === 'list' ? value.items : value.pairs;
  const index = members.findLastIndex((member) => member.span.start <= offset);
  const member = members[index];
  if (member && reaches(text, member.span, offset)) {
    return member.kind === 'pair'
      ? inPair(document, member, path, offset)
      : inValue(document, member, [...path, index], offset);
  }
  if (/#[^\n]*$/.test(text.slice(Math.max(member?.span.end ?? span.start, offset - 500), offset)))
    return undefined;
  return value.kind === 'list' ? newValue([...path, index + 1], offset) : newKey(path, offset);
}

function keyAt(
  keys: readonly Key[],
  table: KeyPath,
  offset: number,
): { path: KeyPath; key: Key } | undefined {
  const index = keys.findIndex(({ span }) => touches(span, offset));
  const key = keys[index];
  return key && { path: [...table, ...keys.slice(0, index).map(({ name }) => name)], key };
}

/** Whether the offset is in the span, or only spaces away from its end. */
function reaches(text: string, span: Span, offset: number): boolean {
  return offset <= span.end || /^[ \t]*$/.test(text.slice(span.end, offset));
}

function lineBefore(text: string, offset: number): string {
  return offset === 0 ? '' : text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset);
}

function newKey(path: KeyPath, offset: number): KeyCursor {
  return { kind: 'key', path, key: { name: '', span: { start: offset, end: offset } }, hasEquals: false };
}

function newValue(path: KeyPath, offset: number): ValueCursor {
  return { kind: 'value', path, span: { start: offset, end: offset } };
}
