import type { Fix, Problem, Span } from '../../text/problem';
import { INPUT } from '../format/format';
import { LIMITS } from '../format/slurm-tables';
import { exclusiveKeys, fieldOf, fieldsOf, type Shape, walk } from '../format/shape';
import { PARAMETER, SUBPARAMETER } from '../format/parameter';
import { parseMegabytes } from '../format/slurm-values';
import { number, parseFetch, scalar } from '../format/values';
import { problem } from '../rules';
import type { TomlDocument } from '../toml/document';
import { type InlineTable, textAt } from '../toml/syntax';
import { childrenOf, isString, nameSpanOf, nodeAt, stringsIn, type TomlNode } from '../toml/tree';
import {
  addPairs,
  addSection,
  fixOf,
  headerOf,
  removePair,
  replacement,
  tomlKey,
  tomlString,
} from '../toml/write';
import { limitsMissingFrom, limitTables } from './slurm';
import { listed, type Subject } from './subject';

/** What Trellis takes and Gourd 1.2.1 does not. */
export function checkStrict({ document, format, inputs, options }: Subject): Problem[] {
  if (!options.strict) return [];
  const problems: Problem[] = [];
  walk(document.root, format, (node, shape) => {
    problems.push(
      ...ownKeys(document, node, shape),
      ...neededKeys(document, node, shape),
      ...otherForms(document, node, shape),
    );
    problems.push(...newerToml(document.text, node));
  });
  for (const input of inputs) {
    const list = nodeAt(input, 'arguments');
    const hasStdin = exclusiveKeys(INPUT).some((key) => nodeAt(input, key));
    if (list?.items?.length === 0 && !hasStdin)
      problems.push(refused(list.span, 'an input with nothing in it'));
  }
  return [
    ...problems,
    ...slurmNeeds(document),
    ...limitTables(document.root).flatMap((table) => partialLimits(document, table)),
  ];
}

function refused(span: Span, what: string, fixes: Fix[] = []): Problem {
  return problem('strict', span, `Gourd 1.2.1 refuses ${what}.`, { fixes });
}

function ownKeys({ text }: TomlDocument, table: TomlNode, shape: Shape): Problem[] {
  return [...(shape.fields ?? [])].flatMap(([key, { trellisOnly }]) => {
    const node = trellisOnly ? nodeAt(table, key) : undefined;
    if (!node) return [];
    const isEssential = ['command', 'from', 'to'].includes(key);
    const fixes = isEssential ? [] : fixOf(`Remove ${key}`, removePair(text, node));
    return refused(nameSpanOf(node), `the key "${key}", which is Trellis's own`, fixes);
  });
}

/** Keys that have a default only in Trellis. The limits have a check of their own. */
function neededKeys(document: TomlDocument, table: TomlNode, shape: Shape): Problem[] {
  if (table.kind !== 'table' || shape === LIMITS) return [];
  return fieldsOf(shape).flatMap(({ name, alias = name, gourdNeeds, example }) => {
    if (!gourdNeeds || nodeAt(table, name) || nodeAt(table, alias)) return [];
    const edit =
      example === undefined
        ? addSection(document.text, [`[${name}]`])
        : addPairs(document, table, [`${name} = ${example}`]);
    const what = `${table.parent ? headerOf(table) : 'a file'} without ${example === undefined ? `[${name}]` : name}`;
    const found = refused(table.span, what, fixOf(`Add ${name}`, edit));
    return name === 'account'
      ? problem('missing-account', found.span, found.message, { fixes: found.fixes })
      : found;
  });
}

function slurmNeeds({ root, text }: TomlDocument): Problem[] {
  const slurm = nodeAt(root, 'slurm');
  if (!slurm || limitTables(root).length > 0) return [];
  const pairs = limitsMissingFrom(undefined).map((key) => `${key} = ${fieldOf(LIMITS, key)?.example ?? ''}`);
  const fixes = fixOf('Add [resource_limits]', addSection(text, ['[resource_limits]', ...pairs]));
  return [
    problem('missing-limits', slurm.span, 'Gourd 1.2.1 cannot run on Slurm without [resource_limits].', {
      fixes,
    }),
  ];
}

function otherForms({ text }: TomlDocument, node: TomlNode, shape: Shape): Problem[] {
  const { span, value } = node;
  const fetched = shape.role === 'fetch' && isString(node) ? parseFetch(node.value) : undefined;
  if (fetched) {
    const table = `{ url = ${tomlString(fetched.url)}, store = ${tomlString(fetched.store)} }`;
    return [
      refused(span, '"URL | path": it takes a table', [replacement(span, table, 'Write it as a table')]),
    ];
  }
  if (node.name === 'additional_args' && node.kind === 'list') {
    const table = optionsTable(stringsIn(node).map((item) => item.value));
    const fixes = table === undefined ? [] : [replacement(span, table, 'Write it as a table')];
    return [refused(span, 'a list here: it takes a table of names and values', fixes)];
  }
  if ((shape === PARAMETER || shape === SUBPARAMETER) && node.items) {
    const fixes = [replacement(span, `{ values = ${textAt(text, span)} }`, 'Write it as a table')];
    return [refused(span, 'a list here: it takes a table with "values"', fixes)];
  }
  if (shape === scalar && value !== undefined && !isString(node)) {
    return [refused(span, 'a value that is not a string', [replacement(span, `"${textAt(text, span)}"`)])];
  }
  const megabytes = node.name === 'mem_per_cpu' && isString(node) ? parseMegabytes(value) : undefined;
  if (megabytes !== undefined)
    return [refused(span, 'a size with a unit', [replacement(span, String(megabytes))])];
  if (
    shape.form === 'number' &&
    shape !== number &&
    Number.isInteger(value) &&
    /^[^x]*[.e]/i.test(textAt(text, span))
  ) {
    return [refused(span, 'a whole number written as a decimal', [replacement(span, String(value))])];
  }
  return [];
}

/** Undefined unless every option is a long one with a value, and none repeats. */
function optionsTable(words: readonly string[]): string | undefined {
  const options = new Map<string, string>();
  for (let index = 0; index < words.length; index++) {
    const [, name, joined] = /^--([\w-]+)(?:[= ](.+))?$/.exec(words[index] ?? '') ?? [];
    const value = joined ?? words[++index];
    if (!name || !value || options.has(name) || (!joined && value.startsWith('-'))) return undefined;
    options.set(name, `${tomlKey(name)} = { name = "${name}", value = ${tomlString(value)} }`);
  }
  return options.size === 0 ? '{}' : `{ ${[...options.values()].join(', ')} }`;
}

/** smol-toml reads TOML 1.1; Gourd reads 1.0. */
function newerToml(text: string, node: TomlNode): Problem[] {
  const { span, syntax } = node;
  if (syntax?.kind === 'inline' && syntax.closed && isLoose(text, syntax)) {
    const oneLine = `{ ${syntax.pairs.map((pair) => textAt(text, pair.span)).join(', ')} }`;
    const what = 'a line break or a trailing comma in an inline table';
    return [refused(span, what, [replacement(span, oneLine, 'Put it on one line')])];
  }
  if (!isString(node) || text[span.start] !== '"') return [];
  const hasNewEscape = /\\[ex]/.test(textAt(text, span).replaceAll('\\\\', ''));
  return hasNewEscape
    ? [refused(span, 'the escapes \\e and \\x', [replacement(span, tomlString(node.value))])]
    : [];
}

function isLoose(text: string, { pairs, span }: InlineTable): boolean {
  const gaps = [...pairs, undefined].map((pair, index) =>
    text.slice(pairs[index - 1]?.span.end ?? span.start, pair?.span.start ?? span.end),
  );
  return gaps.some((gap) => gap.includes('\n')) || (gaps.at(-1) ?? '').includes(',');
}

function partialLimits(document: TomlDocument, table: TomlNode): Problem[] {
  const missing = limitsMissingFrom(table);
  if (table.kind !== 'table' || missing.length === 0) return [];
  const global = childrenOf(nodeAt(document.root, 'resource_limits'));
  const pairs = missing.map((key) => {
    const inherited = global.find(({ name }) => fieldOf(LIMITS, String(name))?.name === key);
    return `${key} = ${inherited ? textAt(document.text, inherited.span) : (fieldOf(LIMITS, key)?.example ?? '')}`;
  });
  const fixes = fixOf(`Add ${listed(missing)}`, addPairs(document, table, pairs));
  return [refused(nameSpanOf(table), `resource limits without ${listed(missing)}`, fixes)];
}
