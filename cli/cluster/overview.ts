import { groupBy } from '../../core/group-by';
import type { Host } from '../../core/hosts/host';
import { describeOutcome } from '../../core/slurm/cluster/endings';
import { byPlace } from '../../core/slurm/cluster/families';
import { gpuPools, type GpuPool } from '../../core/slurm/cluster/free-gpus';
import type {
  ClusterNode,
  ClusterSnapshot,
  Job,
  Partition,
  Reservation,
} from '../../core/slurm/cluster/model';
import { readCluster } from '../../core/slurm/cluster/reader';
import { nearMaintenance } from '../../core/slurm/cluster/reservations';
import { phaseOf } from '../../core/slurm/cluster/states';
import { formatMemory } from '../../core/slurm/cluster/values';
import { clusterOf, clustersMeant, onCluster } from '../../core/slurm/clusters';
import { SlurmError } from '../../core/slurm/commands';
import { formatCount, formatGres, gresLabel } from '../../core/slurm/gres';
import { compressHostlist, sortHosts } from '../../core/slurm/hostlist';
import { explainReason } from '../../core/slurm/reasons';
import { formatFromNow, formatMoment, formatSlurmDuration } from '../../core/slurm/time';
import { withHost } from '../connect';
import type { GlobalOptions } from '../options';
import { formatTable, printable, printJson } from '../output';

export interface ClusterOptions extends GlobalOptions {
  readonly allUsers?: boolean;
}

export async function printCluster(options: ClusterOptions): Promise<void> {
  const snapshots = await withHost(options.host ?? null, options, async (host) => {
    const names = await clustersMeant(host, options.clusters);
    if (names.length <= 1) return [await readCluster(onCluster(host, names[0]), options)];
    const read = await Promise.all(names.map((name) => readOneOfSeveral(onCluster(host, name), options)));
    return read.flat();
  });
  if (snapshots.length === 0) return;
  if (options.json) {
    const [first, ...others] = snapshots.map((snapshot) => toJson(snapshot, poolsOf(inSight(snapshot))));
    printJson({ ...first, others });
  } else
    console.log(
      snapshots
        .map(inSight)
        .map((snapshot) => toText(snapshot, poolsOf(snapshot)))
        .join('\n\n\n'),
    );
}

/** One cluster that is down must not hide the others. */
async function readOneOfSeveral(host: Host, options: ClusterOptions): Promise<ClusterSnapshot[]> {
  try {
    return [await readCluster(host, options)];
  } catch (error) {
    if (!(error instanceof SlurmError)) throw error;
    console.error(printable(`error: cluster ${clusterOf(host) ?? ''}: ${error.message}`));
    process.exitCode = 1;
    return [];
  }
}

function inSight(snapshot: ClusterSnapshot): ClusterSnapshot {
  const partitions = snapshot.partitions.filter(({ hidden }) => !hidden);
  const nodes = snapshot.nodes.filter((node) =>
    partitions.some(({ name }) => node.partitions.includes(name)),
  );
  return { ...snapshot, nodes, partitions };
}

function poolsOf({ nodes, partitions }: ClusterSnapshot): GpuPool[] {
  return gpuPools(nodes, partitions);
}

function toJson(snapshot: ClusterSnapshot, pools: readonly GpuPool[]) {
  const { info, user, nodes, partitions, reservations } = snapshot;
  return {
    cluster: { name: info.name, version: info.version },
    user: { name: user.name, role: user.role, accounts: user.accounts },
    jobs: snapshot.jobs.map((job) => ({ ...job, parsedId: undefined })),
    nodes,
    partitions,
    reservations,
    gpus: pools.map(({ type, total, used, free }) => ({ type, total, used, free })),
  };
}

function toText(snapshot: ClusterSnapshot, pools: readonly GpuPool[]): string {
  const { info, polledAt, withheld } = snapshot;
  const warnings = nearMaintenance(snapshot.reservations, polledAt).map(({ startTime, nodes }) => {
    const when =
      startTime !== null && startTime > polledAt ? formatFromNow(startTime, polledAt) : 'under way';
    return `Maintenance ${when} on ${nodes}.`;
  });
  if (withheld.length > 0) warnings.push(`This cluster keeps its ${withheld.join(' and ')} private.`);
  const jobs = snapshot.jobs.toSorted((a, b) => a.parsedId.job - b.parsedId.job || byPlace(a, b));
  const sections = [
    [`Cluster ${info.name}, Slurm ${info.version}`, ...warnings].map(printable).join('\n'),
    table('GPU FREE USED TOTAL FREE_ON', pools.map(poolCells)),
    table('PARTITION STATE TIME_LIMIT NODES', snapshot.partitions.map(partitionCells)),
    table('NODES STATE CPUS MEMORY GRES REASON', nodeRows(snapshot.nodes)),
    table('RESERVATION START END NODES FLAGS', snapshot.reservations.map(reservationCells)),
    table(
      'JOB NAME USER STATE TIME LIMIT GRES PARTITION WHERE_OR_WHY',
      jobs.map((job) => jobCells(job, polledAt)),
    ) || (snapshot.allUsers ? 'The queue is empty.' : 'You have no jobs in the queue.'),
  ];
  return sections.filter(Boolean).join('\n\n');
}

function table(headings: string, rows: readonly string[][]): string {
  return rows.length === 0
    ? ''
    : formatTable([headings.split(' ').map((word) => word.replaceAll('_', ' ')), ...rows]);
}

function poolCells({ type, free, used, total, nodes }: GpuPool): string[] {
  const where = compressHostlist(sortHosts(nodes.map(({ node }) => node.name)));
  return [type ?? 'gpu', String(free), String(used), String(total), where];
}

function partitionCells({ name, isDefault, state, maxSeconds, nodes }: Partition): string[] {
  return [isDefault ? `${name}*` : name, state, formatLimit(maxSeconds), nodes];
}

/** Nodes that are alike share a row. */
function nodeRows(nodes: readonly ClusterNode[]): string[][] {
  return [...groupBy(nodes, (node) => nodeCells(node).join('\n')).values()].map((alike) => [
    compressHostlist(alike.map(({ name }) => name)),
    ...nodeCells(alike[0]),
  ]);
}

function nodeCells(node: ClusterNode): string[] {
  const gres = node.gres.map(
    (one) => `${gresLabel(one)} ${one.used === null ? '?' : formatCount(one.used)}/${formatCount(one.total)}`,
  );
  const memory = `${formatMemory(node.usedMemoryMb)}/${formatMemory(node.memoryMb)}`;
  return [node.state, `${node.usedCpus}/${node.cpus}`, memory, gres.join(', '), node.reason ?? ''];
}

function reservationCells({ name, startTime, endTime, nodes, flags }: Reservation): string[] {
  return [
    name,
    ...[startTime, endTime].map((moment) => (moment === null ? '' : formatMoment(moment))),
    nodes,
    flags.join(','),
  ];
}

function jobCells(job: Job, now: number): string[] {
  const start =
    job.startTime !== null && job.startTime > now ? `; starts ${formatFromNow(job.startTime, now)}` : '';
  const waiting = phaseOf(job.state) === 'pending' && explainReason(job.reason ?? 'None') + start;
  const where =
    waiting ||
    (job.state === 'FAILED' ? describeOutcome(job) : job.sibling ? `cluster ${job.sibling}` : job.nodes);
  const times = [formatSlurmDuration(job.usedSeconds), formatLimit(job.limitSeconds)];
  return [job.id, job.name, job.user, job.state, ...times, formatGres(job.gres), job.partition, where];
}

function formatLimit(seconds: number | null): string {
  return seconds === null ? 'none' : formatSlurmDuration(seconds);
}
