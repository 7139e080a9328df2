import { compressHostlist } from '../hostlist';
import { parseLimit } from '../time';
import type { ClusterNode, ClusterUser, Partition } from './model';
import type { NodeRecord } from './nodes';
import { parseRecords, type Fields } from './scontrol';
import { commaList, optional } from './values';

/** Reads `scontrol show partition`. */
export function parsePartitions(output: string, user: ClusterUser): Partition[] {
  return parseRecords(output, 'PartitionName').map((fields) => {
    const groups = allowed(fields.get('AllowGroups'));
    const isOpen = user.role !== 'user' || (groups?.some((group) => user.groups.includes(group)) ?? true);
    return { ...parsePartition(fields), hidden: fields.get('Hidden') === 'YES' || !isOpen };
  });
}

/** Brings partitions read earlier up to date with sinfo's rows, which have all but their rarer limits. */
export function updatePartitions(
  known: readonly Partition[],
  records: readonly NodeRecord[],
  nodes: readonly ClusterNode[],
): Partition[] {
  const rows = new Map(records.map((record) => [record.PartitionName ?? '', record]));
  const members = new Map([...rows.keys()].map((name): [string, string[]] => [name, []]));
  for (const node of nodes) for (const partition of node.partitions) members.get(partition)?.push(node.name);
  const partitions = new Map(known.map((partition) => [partition.name, partition]));
  // sinfo has no row for a partition without nodes; any other that it leaves out is gone.
  for (const old of known) if (old.nodes !== '' && !rows.has(old.name)) partitions.delete(old.name);
  for (const [name, { Available = '', Partition, Time, DefaultTime }] of rows) {
    if (name === '') continue;
    partitions.set(name, {
      ...(partitions.get(name) ?? parsePartition(new Map([['PartitionName', name]]))),
      state: Available === 'inact' ? 'INACTIVE' : Available.toUpperCase(),
      isDefault: Partition === `${name}*`,
      nodes: compressHostlist(members.get(name) ?? []),
      maxSeconds: parseLimit(Time),
      defaultSeconds: parseLimit(DefaultTime),
    });
  }
  return [...partitions.values()];
}

function parsePartition(fields: Fields): Partition {
  const limit = (key: string) => Number(fields.get(key)) || null;
  return {
    name: fields.get('PartitionName') ?? '',
    state: fields.get('State') ?? '',
    isDefault: fields.get('Default') === 'YES',
    hidden: false,
    nodes: optional(fields.get('Nodes')) ?? '',
    maxSeconds: parseLimit(fields.get('MaxTime')),
    defaultSeconds: parseLimit(fields.get('DefaultTime')),
    maxNodes: limit('MaxNodes'),
    maxCpusPerNode: limit('MaxCPUsPerNode'),
    maxMemoryPerNodeMb: limit('MaxMemPerNode'),
    maxMemoryPerCpuMb: limit('MaxMemPerCPU'),
    allowedAccounts: allowed(fields.get('AllowAccounts')),
    deniedAccounts: commaList(fields.get('DenyAccounts')),
    givesWholeNodes: givesWholeNodes(fields),
    qos: optional(fields.get('QoS')) ?? undefined,
    nodeCount: limit('TotalNodes') ?? undefined,
  };
}

/** Slurm 26.05 has a new key for it. */
export function givesWholeNodes(fields: Fields): boolean {
  const isExclusive =
    /NODE|TOPO/.test(fields.get('Exclusive') ?? '') || fields.get('ExclusiveTopo') === 'YES';
  return isExclusive || fields.get('OverSubscribe') === 'EXCLUSIVE';
}

function allowed(text = 'ALL'): string[] | null {
  return text === 'ALL' ? null : commaList(text);
}
