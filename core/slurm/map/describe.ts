import type { GpuHolder } from '../cluster/model';
import { formatMemory } from '../cluster/values';
import { gresLabel, type Gpu } from '../gres';
import { gpuStateOf, type Spot } from './atlas';
import { formatUse } from './modes';
import type { MapView } from './view';

/** A label and its value, both plain text. */
export type Fact = readonly [label: string, value: string];

export function nodeFacts({ node, condition }: Spot): Fact[] {
  const isPlain = node.state.toLowerCase() === condition;
  return withValues([
    ['State', isPlain ? condition : `${condition} (${node.state})`],
    ['Reason', node.reason ?? ''],
    ['CPUs', `${node.usedCpus} of ${node.cpus}`],
    [
      'Memory',
      node.memoryMb > 1 ? `${formatMemory(node.usedMemoryMb)} of ${formatMemory(node.memoryMb)}` : '',
    ],
    ...node.gres.map((gres): Fact => [gresLabel(gres), formatUse(gres)]),
    ['Partitions', node.partitions.join(', ')],
    ['Features', node.features.join(', ')],
  ]);
}

/** All of a row's columns but the first, which names it. */
export function rowFacts(view: MapView, row: number, now: number): Fact[] {
  return withValues(
    view.columns.map(({ title }, column): Fact => [title, view.textOf(row, column, now)]).slice(1),
  );
}

/** Such as `GPU 2 (a100)` and `in use by job 7 (train, ada)`. `holders` are those of the node, if known. */
export function gpuFact(gpu: Gpu, spot: Spot, holders: readonly GpuHolder[] = []): Fact {
  const jobs = holders
    .filter(({ index }) => index === gpu.index)
    .map(({ jobId, jobName, user }) => `job ${jobId} (${jobName}, ${user})`);
  const label = `GPU ${gpu.index}${gpu.type === null ? '' : ` (${gpu.type})`}`;
  return [label, useOf(gpu, spot) + (jobs.length > 0 ? ` by ${jobs.join(', ')}` : '')];
}

function useOf(gpu: Gpu, spot: Spot): string {
  const { used = null, total = null } = gpu.shards ?? {};
  switch (gpuStateOf(gpu, spot)) {
    case 'free':
      return total === null ? 'free' : `free, with ${total} shards`;
    case 'unavailable':
      return `idle, but ${spot.obstacle ?? ''}`;
    case 'used':
      return 'in use';
    case 'shared':
      return used === null || total === null ? 'shards in use' : `${used} of ${total} shards in use`;
  }
}

function withValues(facts: readonly Fact[]): Fact[] {
  return facts.filter(([, value]) => value !== '');
}
