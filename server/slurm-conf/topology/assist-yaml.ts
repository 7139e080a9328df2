// Completion and hover in topology.yaml.
import type { Release } from '../../../core/slurm/releases';
import type { Completion, Document, Hover } from '../../language';
import { describeKey } from '../features/describe';
import { hoverPair } from '../features/hover';
import type { KeyTable } from '../keys/table';
import { TOPOLOGY_YAML } from '../keys/topology';
import { MAX_NAMES_OFFERED } from '../limits';
import type { Cluster } from '../slurm/cluster';
import { isAvailable } from '../values/type';
import { yamlOf } from './yaml';

const LINE = /^([ -]*)(\w*)(: *)?/;

export function hoverYaml(document: Document, offset: number): Hover | undefined {
  const entry = yamlOf(document).entries.find(({ pair }) => pair.start <= offset && offset <= pair.end);
  return entry?.key && hoverPair(entry.pair, entry.key, offset);
}

/** Works from the indentation above the cursor, since a half-typed line is no YAML. */
export function completeYaml(
  document: Document,
  offset: number,
  release: Release,
  cluster: Cluster | undefined,
): Completion[] {
  const lines = document.text.slice(0, offset).split('\n');
  const before = lines.pop() ?? '';
  const [head = '', indent = '', word = '', colon] = LINE.exec(before) ?? [];
  if (before.includes('#') || (!colon && head !== before)) return [];
  const keys = keysAt(lines, indent.length);
  const rest = /^[\w[\].-]*/.exec(document.text.slice(offset, offset + 200))?.[0] ?? '';
  const end = offset + rest.length;
  if (!colon) {
    const hasColon = document.text[end] === ':';
    return [...(keys?.values() ?? [])]
      .filter((key) => isAvailable(key, release))
      .map((key) => ({
        label: key.name,
        kind: 'key',
        span: { start: offset - word.length, end },
        snippet: hasColon ? undefined : `${key.name}:${key.fields && !key.type.words ? '' : ' '}`,
        detail: key.type.label,
        documentation: describeKey(key),
      }));
  }
  const type = keys?.get(word)?.type;
  const switches = () =>
    yamlOf(document).entries.flatMap(({ pair }) => (pair.key === 'switch' ? pair.value : []));
  const nodes = type?.names === 'nodes' ? cluster?.nodeLines.map((line) => line.head.value) : undefined;
  const labels =
    type?.words?.map(({ name }) => name) ?? (type?.names === 'switches' ? switches() : (nodes ?? []));
  const start = offset - before.length + Math.max(head.length, before.lastIndexOf(',') + 1);
  return labels.slice(0, MAX_NAMES_OFFERED).map((label) => ({ label, kind: 'name', span: { start, end } }));
}

function keysAt(above: readonly string[], column: number): KeyTable | undefined {
  const path: string[] = [];
  let limit = column;
  for (const line of above.toReversed()) {
    const [, indent = '', word = '', colon] = LINE.exec(line) ?? [];
    if (!colon || indent.length >= limit) continue;
    path.unshift(word);
    limit = indent.length;
  }
  return path.reduce<KeyTable | undefined>((keys, word) => keys?.get(word)?.fields, TOPOLOGY_YAML.keys);
}
