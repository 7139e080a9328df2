// Reads topology.yaml into the pairs that the other files are made of.
import { isMap, isNode, isScalar, isSeq, parseDocument, type Node } from 'yaml';
import { memo } from '../../../core/memo';
import type { Document } from '../../language';
import { error, type Finding } from '../findings';
import type { Key, KeyTable } from '../keys/table';
import { TOPOLOGY_YAML } from '../keys/topology';
import { MAX_YAML_CHARACTERS, MAX_YAML_DEPTH } from '../limits';
import { pairOf, type Location, type Pair } from '../syntax/parse';
import { templateOf } from '../syntax/template';

/** `key: value`. The pair has a value only if that is a scalar. */
export interface Entry {
  readonly pair: Pair;
  readonly key: Key | undefined;
  /** The keys that may stand where this one does. */
  readonly siblings: KeyTable;
  readonly form: 'scalar' | 'list' | 'mapping' | 'none';
  /** The mapping that it holds, or those in its list. */
  readonly mappings: readonly Mapping[];
  /** The scalars in its list. */
  readonly items: readonly Pair[];
}

export interface Mapping {
  readonly at: Location;
  readonly entries: readonly Entry[];
}

export interface Yaml {
  readonly topologies: readonly Mapping[];
  /** At any depth, in the order of the text. */
  readonly entries: readonly Entry[];
  readonly findings: readonly Finding[];
  /** Everything was read, and no template has a say in it. */
  readonly isWhole: boolean;
}

const parsed = new WeakMap<Document, Yaml>();

export function yamlOf(document: Document): Yaml {
  return memo(parsed, document, () => read(document));
}

export function entryOf(mapping: Mapping | undefined, name: string): Entry | undefined {
  return mapping?.entries.findLast(({ pair }) => pair.key === name);
}

function read(document: Document): Yaml {
  const template = templateOf(document);
  const text = template?.masked ?? document.text;
  const place = (start: number, end: number) => ({
    document,
    start: Math.min(start, text.length),
    end: Math.min(Math.max(start, end), text.length),
  });
  const refusal = (finding: Finding) => ({
    topologies: [],
    entries: [],
    findings: [finding],
    isWhole: false,
  });
  if (text.length > MAX_YAML_CHARACTERS || isTooDeep(text)) {
    const limits = `${MAX_YAML_CHARACTERS / 2 ** 20} MiB and ${MAX_YAML_DEPTH} levels`;
    return refusal(
      error('slurm/limit', place(0, 1), `Trellis reads YAML up to ${limits}, so this is not checked.`),
    );
  }
  const { contents, errors } = parseDocument(text, {
    schema: 'failsafe',
    uniqueKeys: false,
    prettyErrors: false,
  });
  const entries: Entry[] = [];
  let hasAlias = false;
  const placeOf = ({ range }: Node) => place(range?.[0] ?? 0, range?.[1] ?? 0);
  const scalarPair = (name: string, keyAt: Location, node: unknown) => {
    if (!isScalar(node) || String(node.value) === '')
      return pairOf(document, name, keyAt, '', place(keyAt.end, 0));
    const { start, end } = placeOf(node);
    const quote = Number(node.type === 'QUOTE_DOUBLE' || node.type === 'QUOTE_SINGLE');
    return pairOf(document, name, keyAt, String(node.value), place(start + quote, end - quote));
  };
  const listOf = (node: unknown) => (isSeq(node) ? node.items : [node]);
  const mappingsOf = (node: unknown, siblings: KeyTable): Mapping[] =>
    listOf(node).flatMap((map) => {
      hasAlias ||= isNode(map) && !isMap(map) && !isScalar(map);
      if (!isMap(map)) return [];
      const own = map.items.flatMap(({ key: name, value }): Entry[] => {
        if (!isScalar(name)) return [];
        const pair = scalarPair(String(name.value), placeOf(name), value);
        const key = siblings.get(pair.key);
        const form = isSeq(value) ? 'list' : isMap(value) ? 'mapping' : pair.value === '' ? 'none' : 'scalar';
        const items = (isSeq(value) ? value.items : []).flatMap((item) =>
          isScalar(item) ? scalarPair(pair.key, place(placeOf(item).start, 0), item) : [],
        );
        hasAlias ||= isNode(value) && form === 'none' && !isScalar(value);
        const entry = { pair, key, siblings, form, items, mappings: [] as Mapping[] } as const;
        entries.push(entry);
        if (key?.fields) for (const inner of mappingsOf(value, key.fields)) entry.mappings.push(inner);
        return [entry];
      });
      return [{ at: placeOf(map), entries: own }];
    });
  const topologies = mappingsOf(contents, TOPOLOGY_YAML.keys);
  // One slip in YAML brings on many errors, and a template's tags can make or mend any.
  const findings = (template ? [] : errors.slice(0, 1)).map(({ message, pos }) =>
    error('slurm/syntax', place(...pos), `This is not YAML: ${message}. slurmctld will not start.`),
  );
  const isLiteral = !template?.hasLogic && !entries.some(({ pair }) => pair.hasPlaceholder);
  return { topologies, entries, findings, isWhole: errors.length === 0 && isLiteral && !hasAlias };
}

/** The library recurses, and slows down, with each level. */
function isTooDeep(text: string): boolean {
  let depth = 0;
  for (const [mark] of text.matchAll(/#.*|[[\]{}]|^[ ?:-]+/gm)) {
    if (mark === '[' || mark === '{') depth++;
    else if (mark === ']' || mark === '}') depth = Math.max(0, depth - 1);
    else if (!mark.startsWith('#') && mark.length > 4 * MAX_YAML_DEPTH) return true;
    if (depth > MAX_YAML_DEPTH) return true;
  }
  return false;
}
