import { groupBy } from '../../../core/group-by';
import { gpuPools, type GpuPool } from '../../../core/slurm/cluster/free-gpus';
import type { ClusterNode, ClusterSnapshot, Partition, Reservation } from '../../../core/slurm/cluster/model';
import { nearMaintenance } from '../../../core/slurm/cluster/reservations';
import { conditionOf } from '../../../core/slurm/cluster/states';
import { formatMemory } from '../../../core/slurm/cluster/values';
import { mayTake } from '../../../core/slurm/control/offers';
import { actionId, actionsOn, COMMON_ACTIONS } from '../../../core/slurm/control/table';
import { compressHostlist, sortHosts } from '../../../core/slurm/hostlist';
import { formatFromNow, formatMoment, formatSpan } from '../../../core/slurm/time';
import { plural } from '../../../core/text/plural';
import { nodeRow, type NodeSource } from './node-rows';
import { factLines, GREEN, joinParts, MUTED, rowsOf, WARNING, type Row } from './row';

/** A cluster with no more nodes than this shows them all at first. */
const SMALL_CLUSTER_NODES = 12;
const NAMED_NODES = 40;

/** Maintenance, the free GPUs of each type, the partitions, and the reservations. */
export function clusterRows(source: NodeSource, showHidden: boolean, now: number): Row[] {
  const { snapshot } = source;
  const partitions = snapshot.partitions.filter(({ hidden }) => showHidden || !hidden);
  const names = new Set(partitions.map(({ name }) => name));
  const nodes = snapshot.nodes.filter((node) => node.partitions.some((name) => names.has(name)));
  return [
    ...nearMaintenance(snapshot.reservations, now).map((reservation) =>
      maintenanceRow(snapshot, reservation, now),
    ),
    ...gpuPools(nodes, partitions).map((pool) => poolRow(source, pool)),
    ...partitions.map((partition) => partitionRow(source, partition)),
    reservationsRow(snapshot),
  ];
}

function poolRow(source: NodeSource, { type, total, used, free, nodes }: GpuPool): Row {
  const named = compressHostlist(sortHosts(nodes.slice(0, NAMED_NODES).map(({ node }) => node.name)));
  const where = nodes.length > NAMED_NODES ? plural(nodes.length, 'node') : named;
  const blocked = total - used - free;
  const children = () =>
    rowsOf(nodes, ({ node, free: gpus }) => {
      const room = `${plural(node.cpus - node.usedCpus, 'CPU')}, ${formatMemory(node.memoryMb - node.usedMemoryMb)} free`;
      const indices = `${gpus.length} free: GPU ${gpus.map(({ index }) => index).join(', ')}`;
      return { ...nodeRow(source, node), description: joinParts(indices, room, node.partitions.join(', ')) };
    });
  return {
    key: `gpu ${type ?? ''}`,
    label: `${type ?? 'GPU'}: ${free.toLocaleString('en')} of ${total.toLocaleString('en')} free`,
    description: joinParts(free > 0 && `on ${where}`, blocked > 0 && `${blocked} unavailable`),
    icon: ['chip', free > 0 ? GREEN : MUTED],
    tooltip: () =>
      factLines(type === null ? 'GPUs without a type' : `GPUs of type ${type}`, {
        Free: free > 0 ? `${free}, at most ${nodes[0]?.free.length ?? 0} on one node` : '0',
        'In use or shared': String(used),
        Unavailable:
          blocked > 0 && `${blocked}, on nodes that are out of service, reserved, or out of CPUs or memory`,
      }),
    ...(free > 0 && { children }),
  };
}

function partitionRow(source: NodeSource, partition: Partition): Row {
  const { snapshot } = source;
  const { name, state, maxSeconds } = partition;
  const nodes = snapshot.nodes.filter((node) => node.partitions.includes(name));
  const pools = gpuPools(nodes, [partition]);
  const free = pools.reduce((sum, pool) => sum + pool.free, 0);
  return {
    key: `partition ${name}`,
    label: name,
    description: joinParts(
      state !== 'UP' && state.toLowerCase(),
      pools.length > 0 && `${plural(free, 'GPU')} free`,
      describeNodes(nodes),
      maxSeconds !== null && `up to ${formatSpan(maxSeconds)}`,
      partition.isDefault && 'default',
      partition.hidden && 'hidden',
    ),
    icon: state === 'UP' ? ['layers'] : ['layers', WARNING],
    tooltip: () => partitionTooltip(partition, nodes),
    commands: commandsOn(snapshot, 'partition'),
    selection: { entity: 'partition', names: [name] },
    expanded: snapshot.nodes.length <= SMALL_CLUSTER_NODES,
    ...(nodes.length > 0 && { children: () => rowsOf(nodes, (node) => nodeRow(source, node)) }),
  };
}

/** Such as `3 idle, 1 drained`. */
function describeNodes(nodes: readonly ClusterNode[]): string {
  return [...groupBy(nodes, conditionOf)]
    .sort(
      ([a, first], [b, second]) =>
        Number(b === 'idle') - Number(a === 'idle') || second.length - first.length,
    )
    .map(([condition, members]) => `${members.length.toLocaleString('en')} ${condition}`)
    .join(', ');
}

function partitionTooltip(partition: Partition, nodes: readonly ClusterNode[]): string {
  const { maxSeconds, defaultSeconds, maxNodes, maxMemoryPerNodeMb, maxMemoryPerCpuMb } = partition;
  const total = (count: (node: ClusterNode) => number) => nodes.reduce((sum, node) => sum + count(node), 0);
  return factLines(`Partition ${partition.name}${partition.isDefault ? ' (default)' : ''}`, {
    State: partition.state,
    Nodes: partition.nodes || 'none',
    CPUs: `${total((node) => node.usedCpus)} of ${total((node) => node.cpus)} used`,
    'Longest time limit': maxSeconds === null ? 'none' : formatSpan(maxSeconds),
    'Default time limit': defaultSeconds !== null && formatSpan(defaultSeconds),
    'Most nodes for a job': maxNodes?.toString(),
    'Most memory on a node': maxMemoryPerNodeMb !== null && formatMemory(maxMemoryPerNodeMb),
    'Most memory for a CPU': maxMemoryPerCpuMb !== null && formatMemory(maxMemoryPerCpuMb),
    'Only for accounts': partition.allowedAccounts?.join(', '),
    'Not for accounts': partition.deniedAccounts.join(', '),
  });
}

function maintenanceRow(snapshot: ClusterSnapshot, reservation: Reservation, now: number): Row {
  const start = reservation.startTime ?? 0;
  const row = reservationRow(snapshot, reservation);
  const advice = 'A job starts on these nodes only if its time limit ends before the maintenance begins.';
  return {
    ...row,
    key: `maintenance ${reservation.name}`,
    label: start > now ? `Maintenance ${formatFromNow(start, now)}` : 'Maintenance under way',
    description: joinParts(
      reservation.nodes,
      reservation.endTime !== null && `until ${formatMoment(reservation.endTime)}`,
    ),
    icon: ['warning', WARNING],
    tooltip: (at) => `${row.tooltip?.(at) ?? ''}\n\n${advice}`,
  };
}

function reservationsRow(snapshot: ClusterSnapshot): Row {
  const reservations = snapshot.reservations.toSorted((a, b) => (a.startTime ?? 0) - (b.startTime ?? 0));
  const none = snapshot.withheld.includes('reservations') ? 'private on this cluster' : 'none';
  return {
    key: 'reservations',
    label: 'Reservations',
    description: reservations.length > 0 ? String(reservations.length) : none,
    icon: ['calendar'],
    commands: actionsOn('reservation')
      .filter((action) => action.creates && mayTake(snapshot, action))
      .map(actionId),
    ...(reservations.length > 0 && {
      children: () => rowsOf(reservations, (one) => reservationRow(snapshot, one)),
    }),
  };
}

function reservationRow(snapshot: ClusterSnapshot, reservation: Reservation): Row {
  const { name, startTime, endTime, nodes, flags } = reservation;
  const when = (now: number) => {
    if (startTime === null || startTime <= now)
      return endTime !== null && `ends ${formatFromNow(endTime, now)}`;
    const length = endTime === null ? '' : `, for ${formatSpan((endTime - startTime) / 1000)}`;
    return formatFromNow(startTime, now) + length;
  };
  return {
    key: name,
    label: name,
    description: (now) => joinParts(when(now), nodes),
    icon: flags.includes('MAINT') ? ['tools', WARNING] : ['lock'],
    tooltip: () =>
      factLines(`Reservation ${name}`, {
        From: startTime !== null && formatMoment(startTime),
        Until: endTime !== null && formatMoment(endTime),
        Nodes: nodes,
        Partition: reservation.partition,
        Users: reservation.users.join(', '),
        Accounts: reservation.accounts.join(', '),
        Flags: flags.join(', '),
      }),
    commands: commandsOn(snapshot, 'reservation'),
    selection: { entity: 'reservation', names: [name] },
  };
}

function commandsOn(snapshot: ClusterSnapshot, entity: 'partition' | 'reservation'): string[] {
  const actions = actionsOn(entity, COMMON_ACTIONS).filter(
    (action) => !action.creates && mayTake(snapshot, action),
  );
  return [...actions.map(actionId), 'copySlurmNames'];
}
