import { groupBy } from '../../group-by';
import type { Command } from '../../hosts/host';
import { memo } from '../../memo';
import { yieldingMap } from '../../yielding';
import { formatOption } from '../delimited';
import { parseNodeGres, type NodeGres } from '../gres';
import { sortHosts } from '../hostlist';
import type { ClusterNode } from './model';
import { commaList, leadingCount, optional } from './values';

/** A row for each node in each of its partitions. The last fields keep the partitions current too. */
export const NODE_FIELDS = [
  'NodeList',
  'PartitionName',
  'StateComplete',
  'CPUsState',
  'Memory',
  'AllocMem',
  'Gres',
  'GresUsed',
  'Features',
  'Reason',
  'Partition',
  'Available',
  'Time',
  'DefaultTime',
] as const;

export type NodeRecord = Partial<Record<(typeof NODE_FIELDS)[number], string>>;

export function nodesCommand(token: string): Command {
  return ['sinfo', '-N', '-a', '-h', '--noconvert', '-O', formatOption(NODE_FIELDS, token)];
}

export function parseNodes(records: readonly NodeRecord[]): Promise<ClusterNode[]> {
  const rows = groupBy(records, (record) => record.NodeList ?? '');
  const cache = new Map<string, NodeGres[]>();
  rows.delete('');
  return yieldingMap(sortHosts(rows.keys()), (name) => parseNode(name, rows.get(name) ?? [], cache));
}

/** Spells out a state as scontrol does: `idle~` is `IDLE+POWERED_DOWN`. */
export function parseNodeState(text: string): string {
  const [, words = '', marks = ''] = /^(.*?)([*~#!%$@^-]*)$/s.exec(text.trim().toUpperCase()) ?? [];
  return [words, ...marks.split('').map((mark) => MARKS[mark])].join('+');
}

const MARKS: Readonly<Record<string, string>> = {
  '*': 'NOT_RESPONDING',
  '~': 'POWERED_DOWN',
  '#': 'POWERING_UP',
  '!': 'POWER_DOWN',
  '%': 'POWERING_DOWN',
  $: 'MAINTENANCE',
  '@': 'REBOOT_REQUESTED',
  '^': 'REBOOT_ISSUED',
  '-': 'PLANNED',
};

function parseNode(name: string, rows: readonly NodeRecord[], cache: Map<string, NodeGres[]>): ClusterNode {
  const { StateComplete = '', CPUsState = '', Gres = '', GresUsed = '', ...row } = rows[0] ?? {};
  const [usedCpus, , , cpus] = CPUsState.split('/');
  return {
    name,
    state: parseNodeState(StateComplete),
    reason: row.Reason === 'none' ? null : optional(row.Reason),
    partitions: rows.flatMap(({ PartitionName }) => optional(PartitionName) ?? []),
    cpus: leadingCount(cpus),
    usedCpus: leadingCount(usedCpus),
    memoryMb: leadingCount(row.Memory),
    usedMemoryMb: leadingCount(row.AllocMem),
    features: commaList(row.Features),
    gres: memo(cache, `${Gres} ${GresUsed}`, () => parseNodeGres(Gres, GresUsed)),
  };
}
