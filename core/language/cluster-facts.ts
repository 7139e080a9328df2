// What the language server is told of a cluster: small enough to send after every poll, whatever its size.
import { groupBy } from '../group-by';
import { gpuPools } from '../slurm/cluster/free-gpus';
import type { Account, ClusterNode, ClusterSnapshot, Partition, Qos } from '../slurm/cluster/model';
import { formatGres, type GresCount } from '../slurm/gres';
import { yieldingForEach, yieldingMap } from '../yielding';

export interface ClusterFacts {
  readonly name: string;
  readonly release: string;
  /** In milliseconds since 1970. */
  readonly readAt: number;
  /** Null when they are not known. */
  readonly accounts: readonly Account[] | null;
  readonly enforcesAccounts: boolean;
  /** Absent unless their limits are enforced. */
  readonly qos?: readonly Qos[];
  /** Whether the site keeps the nodes from the user. */
  readonly hidesNodes?: boolean;
  /** Empty when the site keeps them from the user. */
  readonly partitions: readonly PartitionFacts[];
  readonly gpus: readonly GpuFacts[];
}

export interface PartitionFacts extends Omit<Partition, 'nodes'> {
  /** In any state: a node that is down today may run the job tomorrow. What they keep for themselves is left out. */
  readonly kinds: readonly NodeKind[];
  /** Older releases leave out cloud nodes that are powered down. */
  readonly hasUnseenNodes?: boolean;
  readonly gpus: readonly GpuFacts[];
  readonly features: readonly string[];
}

/** Nodes that are built alike. */
export interface NodeKind {
  readonly count: number;
  readonly cpus: number;
  readonly memoryMb: number;
  readonly gres: readonly GresCount[];
}

export interface GpuFacts {
  readonly type: string | null;
  readonly total: number;
  readonly free: number;
  /** The node that has most of them free. */
  readonly best?: { readonly node: string; readonly free: number };
}

export async function clusterFactsOf(snapshot: ClusterSnapshot): Promise<ClusterFacts> {
  const { info, user, nodes, partitions } = snapshot;
  const members = new Map(partitions.map(({ name }): [string, ClusterNode[]] => [name, []]));
  await yieldingForEach(nodes, (node) => node.partitions.forEach((name) => members.get(name)?.push(node)));
  return {
    name: info.name,
    release: info.release,
    readAt: snapshot.polledAt,
    accounts: user.accounts,
    enforcesAccounts: info.enforcesAccounts,
    qos: info.qos,
    hidesNodes: snapshot.withheld.includes('nodes'),
    gpus: gpusIn(nodes, partitions),
    partitions: await yieldingMap(partitions, (partition) => {
      const own = members.get(partition.name) ?? [];
      const features = [...new Set(own.flatMap((node) => node.features))];
      const hasUnseenNodes = own.length < (partition.nodeCount ?? 0);
      return {
        ...partition,
        hasUnseenNodes,
        kinds: kindsOf(own.map(forJobs)),
        gpus: gpusIn(own, [partition]),
        features,
      };
    }),
  };
}

function forJobs(node: ClusterNode): ClusterNode {
  const { cpus, memoryMb, keptCpus = 0, keptMemoryMb = 0 } = node;
  return keptCpus + keptMemoryMb > 0
    ? { ...node, cpus: cpus - keptCpus, memoryMb: memoryMb - keptMemoryMb }
    : node;
}

function kindsOf(nodes: readonly ClusterNode[]): NodeKind[] {
  const gresOf = ({ gres }: ClusterNode) =>
    gres.map(({ name, type, total }) => ({ name, type, count: total }));
  const alike = groupBy(nodes, (node) => `${node.cpus} ${node.memoryMb} ${formatGres(gresOf(node))}`);
  return [...alike.values()].map(([first, ...rest]) => ({
    count: rest.length + 1,
    cpus: first.cpus,
    memoryMb: first.memoryMb,
    gres: gresOf(first),
  }));
}

function gpusIn(nodes: readonly ClusterNode[], partitions: readonly Partition[]): GpuFacts[] {
  return gpuPools(nodes, partitions).map(({ type, total, free, nodes: [best] }) => ({
    type,
    total,
    free,
    best: best && { node: best.node.name, free: best.free.length },
  }));
}
