import { isAtLeast, type Release } from '../../../core/slurm/releases';
import type { Span } from '../../../core/text/problem';
import type { Completion, Document } from '../../language';
import type { Config } from '../config';
import { Expander } from '../expansion';
import { GRES_CONF } from '../keys/gres';
import type { Key, KeyTable } from '../keys/table';
import { MAX_NAMES_OFFERED } from '../limits';
import { featuresOf, type Cluster, type NodeLine } from '../slurm/cluster';
import { gresLabel } from '../slurm/node-gres';
import { statementBefore } from '../syntax/find';
import type { Statement } from '../syntax/parse';
import { isAvailable } from '../values/type';
import { describeKey, describeWord } from './describe';
import { INCLUDE_HELP } from './hover';

const BUILT_IN_GRES = ['gpu', 'mps', 'shard', 'nic'];
const USUAL_DEVICES = ['/dev/nvidia0', '/dev/nvidia[0-3]', '/dev/nvidia[0-7]', '/dev/dri/renderD[128-131]'];

/** Works from the text before the cursor, since a half-typed line parses as something else. */
export function complete(
  document: Document,
  offset: number,
  config: Config,
  cluster: Cluster | undefined,
): Completion[] {
  const { text } = document;
  const lineStart = offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
  const before = text.slice(lineStart, offset);
  if (/(^|[^\\])#|^include\s/i.test(before)) return [];
  const wordStart = startOfRun(text, offset, /\S/);
  const statement = statementAround(document, lineStart, wordStart);
  const fields = statement ? config.format.keys.get(statement.pairs[0]?.id ?? '')?.fields : undefined;
  const assigned = assignedKey(document, wordStart, offset);
  if (assigned) {
    const isHead = !statement || statement.start === assigned.start;
    const key = (isHead ? config.format.keys : fields)?.get(assigned.id);
    const start = Math.max(assigned.valueStart, key?.type.isList ? startOfRun(text, offset, /[^\s,"]/) : 0);
    const span = {
      start: text[start] === '"' && start < offset ? start + 1 : start,
      end: endOfRun(text, offset, /[^\s,"#\\]/),
    };
    return key ? valuesOf(key, statement, config, cluster).map((value) => ({ ...value, span })) : [];
  }
  const span = { start: wordStart, end: endOfRun(text, offset, /\w/) };
  const hasEquals = /^[ \t]*=/.test(text.slice(span.end, span.end + 8));
  if (statement)
    return keysOf(fields ?? new Map(), usedKeys(statement, wordStart), span, hasEquals, config.release);
  const used = new Set(
    [...config.settings.values()]
      .filter((pair) => pair.document !== document || pair.start !== wordStart)
      .map(({ id }) => id),
  );
  const include: Completion = {
    label: 'Include',
    kind: 'key',
    span,
    snippet: 'Include ',
    documentation: INCLUDE_HELP,
  };
  return [
    ...keysOf(config.format.keys, used, span, hasEquals, config.release),
    ...(wordStart === lineStart ? [include] : []),
  ];
}

/** The statement that the word continues, if it is not the first of its own. */
function statementAround(document: Document, lineStart: number, wordStart: number): Statement | undefined {
  const statement = wordStart > 0 ? statementBefore(document, wordStart - 1) : undefined;
  if (!statement || statement.end >= lineStart) return statement;
  const skipped = document.text.slice(statement.end, lineStart).split('\n').slice(0, -1);
  return skipped.every((line) => /^\s*\\(\s+#.*)?\s*$/s.test(line)) ? statement : undefined;
}

/** The key whose value the cursor is in. */
function assignedKey({ text }: Document, wordStart: number, offset: number) {
  const inWord = text.slice(wordStart, offset).indexOf('=');
  const equals = inWord >= 0 ? wordStart + inWord : startOfRun(text, wordStart, /[ \t]/) - 1;
  if (text[equals] !== '=') return undefined;
  const keyEnd = startOfRun(text, equals, /[ \t+]/);
  const start = startOfRun(text, keyEnd, /\w/);
  // The = that ends a value such as `c2VjcmV0==` starts nothing.
  if (start > 0 && /\S/.test(text.charAt(start - 1))) return undefined;
  return { start, id: text.slice(start, keyEnd).toLowerCase(), valueStart: Math.max(equals + 1, wordStart) };
}

function usedKeys({ pairs }: Statement, wordStart: number): Set<string> {
  return new Set(pairs.filter(({ start }) => start !== wordStart).map(({ id }) => id));
}

function keysOf(
  keys: KeyTable,
  used: ReadonlySet<string>,
  span: Span,
  hasEquals: boolean,
  release: Release,
): Completion[] {
  const isFrom = (first: Release | undefined) => first !== undefined && isAtLeast(release, first);
  return [...keys]
    .filter(
      ([, key]) =>
        isAvailable(key, release) && !key.aliasOf && !(key.defunct && isFrom(key.defunct.since ?? release)),
    )
    .filter(([id, { repeatsSince }]) => !used.has(id) || isFrom(repeatsSince))
    .map(([, key]) => ({
      label: key.name,
      kind: 'key',
      span,
      snippet: hasEquals ? undefined : `${key.name}=`,
      detail: key.type.label,
      documentation: describeKey(key),
      retrigger: !hasEquals && (key.type.words ?? key.type.names) !== undefined,
    }));
}

function valuesOf(
  key: Key,
  statement: Statement | undefined,
  config: Config,
  cluster: Cluster | undefined,
): Omit<Completion, 'span'>[] {
  const words = (key.type.words ?? []).filter((word) => isAvailable(word, config.release));
  const names = [...new Set(namesFor(key, statement, config, cluster))].slice(0, MAX_NAMES_OFFERED);
  return [
    ...words.map((word) => ({ label: word.name, kind: 'value', documentation: describeWord(word) }) as const),
    ...names.map((label) => ({ label, kind: 'name' }) as const),
  ];
}

function namesFor(
  { name, type }: Key,
  statement: Statement | undefined,
  config: Config,
  cluster: Cluster | undefined,
): readonly string[] {
  const isOwnFile = config === cluster?.config;
  const lines = cluster?.nodeLines ?? [];
  const typed = (from: readonly NodeLine[]) => from.flatMap(({ gres }) => gres.filter((item) => item.type));
  if (name === 'Type') {
    const [kind, nodes] = ['name', 'nodename'].map((id) => statement?.pairs.find((pair) => pair.id === id));
    const named = (nodes && new Expander().expand(nodes))?.flatMap((node) => cluster?.nodes.get(node) ?? []);
    return typed(named?.length ? [...new Set(named)] : lines).flatMap(
      (item) => (item.name === (kind?.value ?? item.name) && item.type) || [],
    );
  }
  if (name === 'Gres') {
    const labels = typed(lines).map((item) => gresLabel(item.name, item.type));
    return [...(cluster?.gresTypes ?? BUILT_IN_GRES), ...labels];
  }
  switch (type.names) {
    case 'gres':
      return name === 'GresTypes' ? BUILT_IN_GRES : (cluster?.gresTypes ?? BUILT_IN_GRES);
    case 'devices':
      return USUAL_DEVICES;
    case 'features':
      return lines.flatMap(featuresOf);
    case 'switches':
      return config.statements.flatMap((other) =>
        other !== statement && other.pairs[0]?.id === 'switchname' ? other.pairs[0].value : [],
      );
    case 'partitions':
      return cluster?.partitions.map(({ head }) => head.value) ?? [];
    case 'nodes': {
      if (isOwnFile && name === 'NodeName') return [];
      const sets = statement?.pairs[0]?.id === 'partitionname' ? (cluster?.nodeSets ?? []) : [];
      return [...sets, ...lines.filter(({ gres }) => config.format !== GRES_CONF || gres.length > 0)].map(
        ({ head }) => head.value,
      );
    }
    case 'addresses':
    case undefined:
      return [];
  }
}

function startOfRun(text: string, offset: number, character: RegExp): number {
  let at = offset;
  while (at > 0 && character.test(text.charAt(at - 1))) at--;
  return at;
}

function endOfRun(text: string, offset: number, character: RegExp): number {
  let at = offset;
  while (at < text.length && character.test(text.charAt(at))) at++;
  return at;
}
