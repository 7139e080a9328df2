// What sinfo does not tell of a node: what it keeps for itself, and who has it to themselves.
import { groupBy } from '../../group-by';
import type { Command } from '../../hosts/host';
import { formatGres, gpusOf } from '../gres';
import { compressHostlist } from '../hostlist';
import type { ClusterNode } from './model';
import { parseRecords } from './scontrol';
import { conditionOf } from './states';
import { leadingCount, optional } from './values';

type Details = Pick<ClusterNode, 'keptCpus' | 'keptMemoryMb' | 'owner'>;

/** By a node's name, and without an owner by its kind. */
export type NodeDetails = ReadonlyMap<string, Details>;

/** scontrol prints about a kilobyte a node. */
const MAX_NODES_ASKED = 500;

/** Whether the node is partly in use and has an idle GPU, which its owner may keep from others. */
export function mayBeOwned(node: ClusterNode): boolean {
  return conditionOf(node) === 'mixed' && gpusOf(node.gres).some(({ use }) => use === 'free');
}

/** Asks about one node of each kind, and those that may be owned. */
export function detailsCommand(nodes: readonly ClusterNode[]): Command {
  const samples = [...groupBy(nodes, kindOf).values()].map(([node]) => node);
  const names = new Set([...samples, ...nodes.filter(mayBeOwned)].map(({ name }) => name));
  return ['scontrol', '-a', 'show', 'node', compressHostlist([...names].slice(0, MAX_NODES_ASKED))];
}

export function parseDetails(output: string, nodes: readonly ClusterNode[], user: string): NodeDetails {
  const shown = new Map(parseRecords(output, 'NodeName').map((fields) => [fields.get('NodeName'), fields]));
  const details = new Map<string, Details>();
  for (const node of nodes) {
    const fields = shown.get(node.name);
    if (!fields) continue;
    const count = (key: string) => leadingCount(fields.get(key));
    const keptCpus = fields.has('CPUEfctv')
      ? count('CPUTot') - count('CPUEfctv')
      : count('CoreSpecCount') * count('ThreadsPerCore');
    const keptMemoryMb = count('MemSpecLimit');
    const kept = { ...(keptCpus > 0 && { keptCpus }), ...(keptMemoryMb > 0 && { keptMemoryMb }) };
    const owner = optional(fields.get('Owner'))?.replace(/\(\d+\)$/, '');
    details.set(node.name, { ...kept, ...(owner !== undefined && owner !== user && { owner }) });
    if (!details.has(kindOf(node))) details.set(kindOf(node), kept);
  }
  return details;
}

export function withDetails(nodes: readonly ClusterNode[], details: NodeDetails): readonly ClusterNode[] {
  if ([...details.values()].every((known) => Object.keys(known).length === 0)) return nodes;
  return nodes.map((node) => {
    const { owner, ...kept } = details.get(node.name) ?? details.get(kindOf(node)) ?? {};
    return { ...node, ...kept, ...(owner !== undefined && node.usedCpus > 0 && { owner }) };
  });
}

function kindOf({ cpus, memoryMb, gres, features, partitions }: ClusterNode): string {
  const resources = formatGres(gres.map(({ name, type, total }) => ({ name, type, count: total })));
  return [cpus, memoryMb, resources, features, partitions].join(' ');
}
