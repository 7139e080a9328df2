// How the nodes that a slurm.conf defines differ from those that a running cluster reports.
import type { LiveNode } from '../../../core/language/messages';
import { memo } from '../../../core/memo';
import { compressHostlist, sortHosts } from '../../../core/slurm/hostlist';
import { plural } from '../../../core/text/plural';
import type { Document } from '../../language';
import type { Workspace } from '../../workspace';
import { configOf } from '../config';
import { Expander } from '../expansion';
import { SLURM_CONF } from '../keys/slurm';
import { code, table } from '../markdown';
import { formatCount, parseInteger } from '../values/numbers';
import { clusterOf, featuresOf, type Cluster, type NodeLine } from './cluster';
import { gresLabel } from './node-gres';

type Difference = readonly [what: string, inFile: string, onCluster: string];

/** As Markdown. Nodes that differ alike share a row. */
export function compareNodes(
  document: Document,
  name: string,
  live: readonly LiveNode[],
  workspace: Workspace,
): string {
  const cluster = clusterOf(configOf(document, SLURM_CONF, workspace));
  const partitions = partitionsOf(cluster);
  const running = new Map(live.map((node) => [node.name, node]));
  const rows = new Map<string, { difference: Difference; names: string[] }>();
  const note = (node: string, difference: Difference) =>
    memo(rows, difference.join('\n'), () => ({ difference, names: [] as string[] })).names.push(node);
  let alike = 0;
  for (const [node, line] of cluster.nodes) {
    const reported = running.get(node);
    const own = partitions?.get(node) ?? (partitions && []);
    const found = reported
      ? differences(line, own, reported)
      : [['Node', 'defined', absence(line, own)] as const];
    for (const difference of found) note(node, difference);
    if (found.length === 0) alike++;
  }
  for (const node of running.keys())
    if (!cluster.nodes.has(node))
      note(node, ['Node', cluster.isComplete ? 'not defined' : 'not found', 'reported']);
  const cells = [...rows.values()].map(({ difference, names }) => [
    code(compressHostlist(sortHosts(names))),
    ...difference,
  ]);
  const named = cluster.config.settings.get('clustername');
  return [
    `# This configuration and the cluster ${code(name)}`,
    named &&
      !named.hasPlaceholder &&
      named.value.toLowerCase() !== name.toLowerCase() &&
      `The file is for another cluster, ${code(named.value)}.`,
    !cluster.isComplete &&
      'Only a part of the configuration could be read here, so it may define more nodes.',
    cells.length > 0
      ? table(['Nodes', 'What', 'In the file', 'On the cluster'], cells)
      : 'There is no difference.',
    `${plural(alike, 'node')} ${alike === 1 ? 'is' : 'are'} alike in CPUs, memory, GRES and partitions.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function absence({ fields }: NodeLine, partitions: readonly string[] | undefined): string {
  const isHidden = /^(future|cloud)/i.test(fields.get('state')?.value ?? '') || partitions?.length === 0;
  return isHidden
    ? 'not reported, as is usual for a future or cloud node, or one in no partition'
    : 'not reported';
}

function differences(
  line: NodeLine,
  partitions: readonly string[] | undefined,
  node: LiveNode,
): Difference[] {
  if (!line.isLiteral) return [['Node', 'left to a template', 'not compared']];
  const list = (names: readonly string[]) =>
    names.length > 0 ? names.toSorted().map(code).join(' ') : 'none';
  const memory = (megabytes: number) => `${formatCount(megabytes)} MB`;
  // The cluster may know a type that the file leaves open: a shard takes its GPU's.
  const untyped = new Set(line.gres.flatMap(({ name, type }) => (type === undefined ? name : [])));
  const gres = (items: readonly (readonly [name: string, type: string | undefined, count: number])[]) => {
    const totals = new Map<string, number>();
    for (const [name, type, count] of items) {
      const label = gresLabel(name, untyped.has(name) ? undefined : type);
      if (count > 0) totals.set(label, (totals.get(label) ?? 0) + count);
    }
    return list([...totals].map(([label, count]) => `${label}:${count}`));
  };
  const all: Difference[] = [
    ['CPUs', String(line.shape.cpus), String(node.cpus)],
    ['Memory', memory(parseInteger(line.fields.get('realmemory')?.value) ?? 1), memory(node.memoryMb)],
    [
      'GRES',
      gres(line.gres.map(({ name, type, count = 0 }) => [name, type, count])),
      gres(node.gres.map(({ name, type, total }) => [name, type ?? undefined, total])),
    ],
    ['Partitions', list(partitions ?? node.partitions), list(node.partitions)],
  ];
  return all.filter(([, inFile, onCluster]) => inFile !== onCluster);
}

/** Each node's partitions, unless some cannot be told. */
function partitionsOf({
  partitions,
  nodeSets,
  nodes,
  isComplete,
}: Cluster): Map<string, string[]> | undefined {
  if (!isComplete || ![...partitions, ...nodeSets].every(({ isLiteral }) => isLiteral)) return undefined;
  const expander = new Expander();
  const listed = ({ fields }: Cluster['partitions'][number]) => {
    const pair = fields.get('nodes');
    return pair?.value.toUpperCase() === 'ALL' ? [...nodes.keys()] : ((pair && expander.expand(pair)) ?? []);
  };
  const sets = new Map(
    nodeSets.map((set) => {
      const feature = set.fields.get('feature')?.value;
      const featured =
        feature === undefined ? [] : [...nodes].filter(([, line]) => featuresOf(line).includes(feature));
      return [set.head.value, [...listed(set), ...featured.map(([name]) => name)]];
    }),
  );
  const byNode = new Map<string, string[]>();
  for (const partition of partitions) {
    for (const name of new Set(listed(partition).flatMap((member) => sets.get(member) ?? member)))
      memo(byNode, name, () => []).push(partition.head.value);
  }
  return expander.refusal ? undefined : byNode;
}
