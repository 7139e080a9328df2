import { gpusOf, type Gpu } from '../gres';
import type { ClusterNode, Partition } from './model';
import { conditionOf, takesJobs } from './states';

/** The GPUs of one type. Those neither free nor in use are idle where no job can get them. */
export interface GpuPool {
  readonly type: string | null;
  readonly total: number;
  readonly used: number;
  readonly free: number;
  /** The nodes that have some free, those with most first. */
  readonly nodes: readonly { readonly node: ClusterNode; readonly free: readonly Gpu[] }[];
}

/** Counts the nodes' GPUs by type, in the order of the types' names. */
export function gpuPools(nodes: readonly ClusterNode[], partitions: readonly Partition[]): GpuPool[] {
  const pools = new Map<string | null, { total: number; used: number; free: Map<ClusterNode, Gpu[]> }>();
  for (const node of nodes) {
    const gpus = gpusOf(node.gres);
    const isOpen = gpus.length > 0 && obstacleOf(node, partitions) === undefined;
    for (const gpu of gpus) {
      const pool = pools.get(gpu.type) ?? { total: 0, used: 0, free: new Map<ClusterNode, Gpu[]>() };
      pools.set(gpu.type, pool);
      pool.total++;
      if (gpu.use !== 'free') pool.used++;
      else if (isOpen) pool.free.set(node, [...(pool.free.get(node) ?? []), gpu]);
    }
  }
  return [...pools]
    .map(([type, { total, used, free }]) => ({
      type,
      total,
      used,
      free: [...free.values()].reduce((sum, gpus) => sum + gpus.length, 0),
      nodes: [...free]
        .map(([node, gpus]) => ({ node, free: gpus }))
        .sort((a, b) => b.free.length - a.free.length),
    }))
    .sort((a, b) => (a.type ?? '').localeCompare(b.type ?? ''));
}

/** Why a new job cannot get the node's idle GPUs, as a phrase; undefined if it can. */
export function obstacleOf(node: ClusterNode, partitions: readonly Partition[]): string | undefined {
  if (!takesJobs(node)) return `the node is ${conditionOf(node).replace('maintenance', 'in maintenance')}`;
  const own = partitions.filter(({ name }) => node.partitions.includes(name));
  if (own.length > 0 && own.every(({ state }) => state !== 'UP')) return 'its partition is not up';
  if (node.owner !== undefined) return `${node.owner} has the node to themselves`;
  const isFull = conditionOf(node) === 'allocated';
  if (isFull || node.usedCpus + (node.keptCpus ?? 0) >= node.cpus) return 'no CPU is free';
  if (node.usedCpus > 0 && own.length > 0 && own.every(({ givesWholeNodes }) => givesWholeNodes))
    return 'its partition gives only whole nodes';
  // A node whose memory is not configured reports 1 MB.
  if (node.memoryMb > 1 && node.usedMemoryMb + (node.keptMemoryMb ?? 0) >= node.memoryMb)
    return 'no memory is free';
  return undefined;
}
