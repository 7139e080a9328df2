import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { plural } from '../../../core/text/plural';
import type { Document } from '../../language';
import { Expander } from '../expansion';
import { error, quoted, replacing, suggesting, warning, type Finding } from '../findings';
import { keyMeant } from '../keys/table';
import { MAX_LINE_FAULTS } from '../limits';
import type { Cluster } from '../slurm/cluster';
import { STOPS } from '../slurm/conflicts';
import { keyOf, valueOf } from '../syntax/parse';
import { isAvailable, itemsOf, whyUnavailable } from '../values/type';
import { checkCoverage, checkUnits } from './check-units';
import type { Kind, Topology, Unit } from './model';
import { entryOf, yamlOf, type Entry, type Mapping } from './yaml';

/** Each type's key, the key of its list, the key that names a unit in that, and what a unit is. */
const TYPES: readonly (readonly [string, string, string, Kind])[] = [
  ['tree', 'switches', 'switch', 'switch'],
  ['block', 'blocks', 'block', 'block'],
  ['ring', 'rings', 'ring', 'ring'],
  ['torus3d', 'toruses', 'name', 'torus'],
];

export function checkTopologyYaml(
  document: Document,
  release: Release,
  cluster: Cluster | undefined,
): Finding[] {
  const yaml = yamlOf(document);
  if (yaml.findings.length > 0) return [...yaml.findings];
  const own = yaml.entries.flatMap((entry) => checkEntry(entry, release)).slice(0, MAX_LINE_FAULTS);
  const isWhole = yaml.isWhole && own.length === 0;
  const expander = new Expander();
  const topologies = yaml.isWhole ? yaml.topologies.map((mapping) => topologyIn(mapping, isWhole)) : [];
  const checked = topologies.map((topology) => checkUnits(topology, { release, cluster, expander }));
  const top = topologies[0]?.top ?? { document, start: 0, end: 0 };
  // A flat topology holds every node, and a torus may list its nodes by regions.
  const listsAll = isWhole && !yaml.entries.some(({ pair }) => pair.key === 'flat' || pair.key === 'regions');
  return [
    ...(isAtLeast(release, '25.05')
      ? []
      : [
          warning(
            'topology/not-read',
            top,
            `Slurm reads topology.yaml from 25.05 on; ${release} needs topology.conf.`,
          ),
        ]),
    ...own,
    ...(isWhole ? checkList(yaml.topologies, top) : []),
    ...checked.flatMap(({ findings }) => findings),
    ...(cluster && listsAll ? checkCoverage(checked, top, cluster) : []),
    ...(expander.refusal ? [expander.refusal] : []),
  ];
}

/** The `Topology` of partitions and nodes in slurm.conf must be in topology.yaml. */
export function checkTopologyNames(
  document: Document,
  { partitions, nodeLines, config }: Cluster,
): Finding[] {
  const { topologies, isWhole } = yamlOf(document);
  if (!isWhole || !isAtLeast(config.release, '25.05')) return [];
  const names = new Set(topologies.flatMap((mapping) => entryOf(mapping, 'topology')?.pair.value ?? []));
  const pairs = new Set([...partitions, ...nodeLines].flatMap(({ fields }) => fields.get('topology') ?? []));
  return [...pairs].slice(0, MAX_LINE_FAULTS).flatMap((pair) =>
    itemsOf(pair.value).flatMap(({ text, offset }) => {
      const [name = ''] = text.split(':');
      if (names.has(name)) return [];
      const at = valueOf(pair, offset, offset + name.length);
      const { hint, fix } = suggesting(name, [...names].slice(0, 200), at);
      return [
        error('topology/unknown-topology', at, `topology.yaml has no ${quoted(name)}.${hint} ${STOPS}`, {
          fix,
        }),
      ];
    }),
  );
}

function checkEntry({ pair, key, siblings, form }: Entry, release: Release): Finding[] {
  if (!key) {
    const meant = keyMeant(pair, siblings)?.name;
    const advice = meant ? `Did you mean ${meant}?` : `Use one of: ${[...siblings.keys()].join(', ')}.`;
    const fix = meant === undefined ? undefined : replacing(keyOf(pair), meant);
    return [
      warning('slurm/unknown-key', keyOf(pair), `Slurm passes over ${quoted(pair.key)} here. ${advice}`, {
        fix,
      }),
    ];
  }
  if (!isAvailable(key, release))
    return [error('slurm/wrong-release', keyOf(pair), `${key.name} ${whyUnavailable(key, release)}.`)];
  const { check, isList, label, names } = key.type;
  const wanted = key.fields && !check ? (isList ? 'list' : 'mapping') : isList && !names ? 'list' : 'scalar';
  // One item may stand for a list of one, and `flat` takes a flag or a mapping.
  const fits =
    form === wanted || form === 'none' || (form === 'mapping' && key.fields) || pair.hasPlaceholder;
  if (!fits && !(names && form === 'list') && !(wanted === 'list' && !key.fields && form === 'scalar'))
    return [error('slurm/invalid-value', keyOf(pair), `${key.name} takes ${label}. ${STOPS}`)];
  if (names && form === 'list')
    return [warning('slurm/doubtful-value', keyOf(pair), `${key.name} takes ${label}, not a YAML list.`)];
  return [(form === 'scalar' && check?.(pair.value, release)) || []]
    .flat()
    .map(({ outcome, message }) =>
      outcome === 'fatal'
        ? error('slurm/invalid-value', valueOf(pair), `${key.name}: ${message} ${STOPS}`)
        : warning('slurm/doubtful-value', valueOf(pair), `${key.name}: ${message}`),
    );
}

function checkList(topologies: readonly Mapping[], top: Topology['top']): Finding[] {
  if (topologies.length === 0) return [warning('slurm/missing-key', top, 'This file defines no topology.')];
  const seen = new Set<string>();
  return topologies.flatMap((mapping) => {
    const name = entryOf(mapping, 'topology')?.pair;
    const types = mapping.entries.filter(({ key, pair }) => key?.fields && !/^(false|no)$/i.test(pair.value));
    const at = headOf(mapping);
    const report = (place: typeof at, cause: string) => [
      error('slurm/missing-key', place, `${cause} ${STOPS}`),
    ];
    if (!name?.value)
      return [warning('slurm/missing-key', at, 'Give it a name with topology, for partitions to use.')];
    if (seen.size === seen.add(name.value).size)
      return [warning('topology/duplicate-name', valueOf(name), 'An earlier topology has this name.')];
    if (types.length !== 1)
      return report(
        at,
        `A topology has exactly one type, such as tree or block. This has ${plural(types.length, 'type')}.`,
      );
    const [, , nameKey = '', kind = ''] = typeOf(mapping) ?? [];
    return listIn(mapping).flatMap((unit) =>
      entryOf(unit, nameKey)?.pair.value
        ? []
        : report(headOf(unit), `This ${kind} needs a name, as ${nameKey}: NAME.`),
    );
  });
}

function headOf({ entries: [first], at }: Mapping): Topology['top'] {
  return first ? keyOf(first.pair) : at;
}

function typeOf(mapping: Mapping): (typeof TYPES)[number] | undefined {
  return TYPES.find(([type]) => entryOf(mapping, type));
}

function listIn(mapping: Mapping): readonly Mapping[] {
  const [type = '', list = ''] = typeOf(mapping) ?? [];
  return entryOf(entryOf(mapping, type)?.mappings[0], list)?.mappings ?? [];
}

function topologyIn(mapping: Mapping, isWhole: boolean): Topology {
  const [, , nameKey = '', kind = 'switch'] = typeOf(mapping) ?? [];
  const units = listIn(mapping).flatMap((unit): Unit[] => {
    const [name, nodes, children] = [nameKey, 'nodes', 'children'].map((key) => {
      const entry = entryOf(unit, key);
      return entry?.form === 'scalar' ? entry.pair : undefined;
    });
    return name ? [{ kind, name, nodes, children, at: unit.at }] : [];
  });
  const sizes = entryOf(entryOf(mapping, 'block')?.mappings[0], 'block_sizes')?.items ?? [];
  return {
    units,
    sizes: sizes.map((pair) => ({ text: pair.value, at: valueOf(pair) })),
    top: headOf(mapping),
    isWhole,
  };
}
