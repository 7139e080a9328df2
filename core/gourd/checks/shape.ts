import type * as z from 'zod/mini';
import { memo } from '../../memo';
import { TextCache } from '../../text/cache';
import type { Problem } from '../../text/problem';
import { fieldOf, type Shape, shapeAt, walk } from '../format/shape';
import { problem } from '../rules';
import { textAt } from '../toml/syntax';
import {
  childrenOf,
  type KeyPath,
  nameSpanOf,
  nodeAt,
  pathOf,
  plainValueOf,
  type TomlNode,
} from '../toml/tree';
import { addPairs, dottedKey, fixOf, headerOf, replacement } from '../toml/write';
import { quoted, type Subject } from './subject';
import { isMisplacedTopKey, isMisspelledIn, unknownKey } from './unknown-key';

const verdicts = new WeakMap<Shape['schema'], TextCache<boolean>>();
const CACHED_CHARACTERS = 1_000_000;

/** What zod finds wrong, each at its token and in our own words. */
export function* checkShape(subject: Subject): Generator<Problem> {
  const { document, format } = subject;
  yield* checkNode(subject, document.root, format);
  const collections: [TomlNode, Shape][] = [];
  walk(document.root, format, (node, shape) => {
    const member = node.items
      ? (shape.item ?? shape.alternative?.item)
      : (shape.entry ?? shape.alternative?.entry);
    if (member) collections.push([node, member]);
  });
  for (const [node, shape] of collections) {
    for (const member of node.items ?? childrenOf(node)) {
      if (isMisplacedTopKey(member)) yield unknownKey(subject, member);
      else if (!isAccepted(member, shape)) yield* checkNode(subject, member, shape);
    }
  }
}

/** The syntax errors. Quotes would not mend a value such as `4G`, so there the key's own advice is given. */
export function checkSyntax(subject: Subject): Problem[] {
  const { document, format } = subject;
  if (document.problems.length === 0) return [];
  const advice = new Map<number, Problem>();
  const spoiled = new Set(
    document.problems.filter(({ code }) => code === 'gourd/syntax').map(({ span }) => span.start),
  );
  walk(document.root, format, (node, shape) => {
    if (node.syntax?.kind !== 'scalar' || node.value !== undefined || !spoiled.has(node.span.start)) return;
    const raw = textAt(document.text, node.span);
    if (/^["']/.test(raw) || shape.schema.safeParse(raw).success) return;
    const slip = shape.nearMiss?.({ ...node, value: raw }, raw);
    if (!slip?.meant.length || typeof node.name === 'number') return;
    const fixes = slip.meant.map((text) => replacement(node.span, text));
    advice.set(
      node.span.start,
      problem('syntax', node.span, `${quoted(node.name)} must be ${shape.noun}. ${slip.cause}`, { fixes }),
    );
  });
  return document.problems.map((found) => advice.get(found.span.start) ?? found);
}

function* checkNode(subject: Subject, checked: TomlNode, { schema }: Shape): Generator<Problem> {
  const { error } = schema.safeParse(plainValueOf(checked));
  if (!error) return;
  for (const { issue, path } of flatten(error.issues, pathOf(checked))) {
    const node = nodeAt(subject.document.root, ...path);
    const shape = shapeAt(subject.format, path);
    if (issue.code === 'unrecognized_keys') {
      for (const key of issue.keys) {
        const child = nodeAt(node, key);
        if (child && !isUnfinished(child)) yield unknownKey(subject, child);
      }
    } else if (!node) {
      yield* missingKey(subject, path);
    } else if (shape && !(node.kind === 'scalar' && node.value === undefined)) {
      yield refusedValue(subject, node, shape);
    }
  }
}

/** An edit changes one table, and zod need not see the others again. */
function isAccepted(node: TomlNode, { schema }: Shape): boolean {
  const known = memo(verdicts, schema, () => new TextCache<boolean>(CACHED_CHARACTERS, () => 0));
  const fingerprint = fingerprintOf(node);
  return known.get(fingerprint) ?? known.add(fingerprint, () => schema.safeParse(plainValueOf(node)).success);
}

/** Equal for nodes of equal content. Lengths keep a string from passing for structure. */
function fingerprintOf({ children, items, value }: TomlNode): string {
  if (!children && !items)
    return typeof value === 'string' ? `${value.length}"${value}` : `${typeof value} ${String(value)}`;
  let text = items ? '[' : '{';
  for (const child of children?.values() ?? items ?? [])
    text += `${String(child.name).length}:${child.name}${fingerprintOf(child)},`;
  return `${text})`;
}

/** Of a union's complaints, those of the branch whose form the value has. */
function* flatten(
  issues: readonly z.core.$ZodIssue[],
  base: KeyPath,
): Generator<{ issue: z.core.$ZodIssue; path: KeyPath }> {
  for (const issue of issues) {
    const path = [...base, ...(issue.path as KeyPath)];
    const branches = issue.code === 'invalid_union' ? issue.errors : [];
    const meant = branches.find(([first]) => first?.code !== 'invalid_type' || first.path.length > 0);
    if (meant) yield* flatten(meant, path);
    else yield { issue, path };
  }
}

/** A key with no equals sign yet already has a syntax error. */
function isUnfinished(node: TomlNode): boolean {
  return node.pair !== undefined && node.pair.equals === undefined;
}

function* missingKey({ document, format }: Subject, path: KeyPath): Generator<Problem> {
  const key = String(path.at(-1));
  const tablePath = path.slice(0, -1);
  const table = nodeAt(document.root, ...tablePath);
  const shape = shapeAt(format, tablePath);
  if (!table || isMisspelledIn(table, shape, key)) return;
  const edit = addPairs(document, table, [`${key} = ${fieldOf(shape, key)?.example ?? '""'}`]);
  const message = table.parent
    ? `${headerOf(table)} needs the key "${key}".`
    : `The key "${key}" is missing. It goes at the top, before the first table.`;
  yield problem('missing-key', table.header ? table.span : nameSpanOf(table), message, {
    fixes: fixOf(`Add ${key}`, edit),
  });
}

function refusedValue({ document, format }: Subject, node: TomlNode, shape: Shape): Problem {
  const { parent } = node;
  const isItem = typeof node.name === 'number' && parent !== undefined;
  const subject = isItem ? `Each item of ${quoted(parent.name)}` : quoted(node.name);
  const form = formOf(node);
  const rightForm = form === shape.form || form === shape.alternative?.form;
  const raw = textAt(document.text, node.span);
  const slip = node.syntax && shape.nearMiss?.(node, raw);
  const found = rightForm && raw === '""' ? ', and not empty' : rightForm ? '' : `, not a ${form}`;
  const advice = slip?.cause ?? tableAdvice(node, shape, format);
  const fixes = slip?.meant.map((text) => replacement(node.span, text)) ?? [];
  if (isItem && slip && shape.form === 'string') fixes.unshift(...quoteAll(document.text, parent));
  const rule = rightForm ? (shape.rule ?? 'invalid-value') : 'wrong-type';
  const message = `${subject} must be ${shape.noun}${found}.${advice ? ` ${advice}` : ''}`;
  return problem(rule, node.span, message, { fixes });
}

function formOf(node: TomlNode): string {
  if (node.kind !== 'scalar') return node.kind;
  if (node.value instanceof Date) return 'date or time';
  return typeof node.value === 'bigint' ? 'number' : typeof node.value;
}

function tableAdvice(node: TomlNode, shape: Shape, format: Shape): string | undefined {
  const name = dottedKey(pathOf(node));
  if (shape.entry && shape.entry.form !== 'table')
    return `Write it as ${String(node.name)} = { NAME = "…" }.`;
  if (shape.entry) return `Write each as [${name}.NAME].`;
  if (shape.item?.form === 'table') return `Start each with [[${name}]].`;
  if (shape.form !== 'table' || !node.parent) return undefined;
  const parentPath = pathOf(node.parent);
  const lacksName = shapeAt(format, parentPath)?.entry && fieldOf(shape, String(node.name));
  if (lacksName) return `The header above lacks a name, as in [${dottedKey(parentPath)}.NAME].`;
  return typeof node.name === 'string' ? `Write it as [${name}], with its keys below.` : undefined;
}

const quoteAllFixes = new WeakMap<TomlNode, ReturnType<typeof fixOf>>();

/** One fix for a whole list of numbers, shared by the problems of its items. */
function quoteAll(text: string, list: TomlNode): ReturnType<typeof fixOf> {
  const known = quoteAllFixes.get(list);
  if (known) return known;
  const bare = list.items?.filter(({ value }) => value !== undefined && typeof value !== 'string') ?? [];
  const edits = bare.map(({ span }) => ({ span, text: `"${textAt(text, span)}"` }));
  const fixes = edits.length > 1 ? [{ title: 'Put every item in quotes', edits }] : [];
  quoteAllFixes.set(list, fixes);
  return fixes;
}
