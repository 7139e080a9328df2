import type { Span } from '../../text/problem';
import type { Header, Key, Pair, ScalarValue, Statement, Value } from './syntax';

export type KeyPath = readonly (string | number)[];

/** A table, list or value of a document, with the places that write it. */
export interface TomlNode {
  readonly kind: 'table' | 'list' | 'scalar';
  /** Its key, or its index in a list. */
  readonly name: string | number;
  readonly parent?: TomlNode;
  /** The value; for a table with a header, the header's keys. */
  span: Span;
  /** Every place that spells its key, as `a` in `[a.b]` and `[a.c]`. None for an item of a list. */
  readonly keySpans: Span[];
  /** A table's keys in the order written. */
  readonly children?: Map<string, TomlNode>;
  readonly items?: TomlNode[];
  /** Undefined for a scalar that is missing or malformed. */
  readonly value?: ScalarValue;
  readonly syntax?: Value;
  readonly pair?: Pair;
  header?: Header;
}

/** A header with the pairs below it. The first section, of the top-level pairs, has no header. */
export interface Section {
  readonly header?: Header;
  readonly table: TomlNode;
  readonly pairs: Pair[];
}

/** A key that is given a second meaning. */
export interface Clash {
  readonly key: Key;
  readonly earlier: TomlNode;
}

export interface Tree {
  readonly root: TomlNode;
  readonly sections: readonly Section[];
  readonly clashes: readonly Clash[];
}

/** Joins statements into tables. What clashes with an earlier key is left out of the tree. */
export function buildTree(statements: readonly Statement[]): Tree {
  const root = newTable(undefined, '', statements[0]?.keys[0]?.span ?? { start: 0, end: 0 });
  const clashes: Clash[] = [];
  let section: Section = { table: root, pairs: [] };
  const sections = [section];
  for (const statement of statements) {
    if (statement.kind === 'header') {
      section = { header: statement, table: openTable(root, statement, clashes), pairs: [] };
      sections.push(section);
    } else {
      section.pairs.push(statement);
      addPair(section.table, statement, clashes);
    }
  }
  return { root, sections, clashes };
}

export function nodeAt(node: TomlNode | undefined, ...path: KeyPath): TomlNode | undefined {
  return path.reduce<TomlNode | undefined>(
    (parent, step) => (typeof step === 'number' ? parent?.items?.[step] : parent?.children?.get(step)),
    node,
  );
}

export function pathOf(node: TomlNode): KeyPath {
  return node.parent ? [...pathOf(node.parent), node.name] : [];
}

/** Where to point at a node's name. */
export function nameSpanOf(node: TomlNode): Span {
  return node.header?.keys.at(-1)?.span ?? node.keySpans[0] ?? node.span;
}

export function childrenOf(node: TomlNode | undefined): TomlNode[] {
  return [...(node?.children?.values() ?? [])];
}

export function stringOf(node: TomlNode | undefined): string | undefined {
  return typeof node?.value === 'string' ? node.value : undefined;
}

export function numberOf(node: TomlNode | undefined): number | undefined {
  return typeof node?.value === 'number' ? node.value : undefined;
}

export type StringNode = TomlNode & { readonly value: string };

export function isString(node: TomlNode | undefined): node is StringNode {
  return typeof node?.value === 'string';
}

/** The items of a list that are strings. */
export function stringsIn(list: TomlNode | undefined): StringNode[] {
  return list?.items?.filter(isString) ?? [];
}

/** The node as smol-toml would return it. */
export function plainValueOf(node: TomlNode): unknown {
  if (node.items) return node.items.map(plainValueOf);
  if (!node.children) return node.value;
  const table = Object.create(null) as Record<string, unknown>;
  for (const [name, child] of node.children) table[name] = plainValueOf(child);
  return table;
}

function openTable(root: TomlNode, header: Header, clashes: Clash[]): TomlNode {
  const key = header.keys.at(-1);
  const span = { start: header.keys[0]?.span.start ?? 0, end: key?.span.end ?? 0 };
  const parent = descend(root, header.keys.slice(0, -1), clashes);
  const leftOut = () => ({ ...newTable(parent, key?.name ?? '', span), header });
  if (!key || !parent || isUntyped(key)) return leftOut();
  const node =
    parent.children?.get(key.name) ??
    (header.isList
      ? { kind: 'list', name: key.name, parent, span, keySpans: [], items: [] }
      : newTable(parent, key.name, span));
  parent.children?.set(key.name, node);
  if (node.pair || node.header || header.isList !== (node.kind === 'list')) {
    clashes.push({ key, earlier: node });
    return leftOut();
  }
  node.keySpans.push(key.span);
  const table = node.items ? newTable(node, node.items.length, span) : node;
  node.items?.push(table);
  return Object.assign(table, { header, span });
}

function addPair(table: TomlNode, pair: Pair, clashes: Clash[]): void {
  const key = pair.keys.at(-1);
  const parent = descend(table, pair.keys.slice(0, -1), clashes);
  if (!key || !parent || isUntyped(key)) return;
  const earlier = parent.children?.get(key.name);
  if (!earlier) parent.children?.set(key.name, nodeOf(parent, key.name, pair.value, clashes, pair));
  else if (pair.equals !== undefined) clashes.push({ key, earlier });
}

/** The table that the leading parts of a dotted key name, made where it is new. */
function descend(from: TomlNode, keys: readonly Key[], clashes: Clash[]): TomlNode | undefined {
  let table = from;
  for (const key of keys) {
    if (isUntyped(key)) return undefined;
    const node = table.children?.get(key.name) ?? newTable(table, key.name, key.span);
    table.children?.set(key.name, node);
    if (node.pair) {
      clashes.push({ key, earlier: node });
      return undefined;
    }
    node.keySpans.push(key.span);
    table = node.items?.at(-1) ?? node;
  }
  return table;
}

function nodeOf(
  parent: TomlNode,
  name: string | number,
  syntax: Value | undefined,
  clashes: Clash[],
  pair?: Pair,
): TomlNode {
  const key = pair?.keys.at(-1);
  const node: TomlNode = {
    kind: syntax?.kind === 'inline' ? 'table' : (syntax?.kind ?? 'scalar'),
    name,
    parent,
    span: syntax?.span ?? key?.span ?? parent.span,
    keySpans: key ? [key.span] : [],
    children: syntax?.kind === 'inline' ? new Map() : undefined,
    items: syntax?.kind === 'list' ? [] : undefined,
    value: syntax?.kind === 'scalar' ? syntax.value : undefined,
    syntax,
    pair,
  };
  if (syntax?.kind === 'inline') for (const inner of syntax.pairs) addPair(node, inner, clashes);
  if (syntax?.kind === 'list') {
    for (const item of syntax.items) node.items?.push(nodeOf(node, node.items.length, item, clashes));
  }
  return node;
}

function newTable(parent: TomlNode | undefined, name: string | number, span: Span): TomlNode {
  return { kind: 'table', name, parent, span, keySpans: [], children: new Map() };
}

function isUntyped(key: Key): boolean {
  return key.span.start === key.span.end;
}
