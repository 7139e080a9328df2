// Completion and hover for the values that only the cluster knows.
import type { ClusterFacts, GpuFacts, PartitionFacts } from '../../core/language/cluster-facts';
import { formatMemory } from '../../core/slurm/cluster/values';
import { formatCount, formatGres, gresLabel } from '../../core/slurm/gres';
import { formatFromNow, formatSpan } from '../../core/slurm/time';
import { plural } from '../../core/text/plural';
import type { Span } from '../../core/text/problem';
import { code } from '../gourd/describe';
import type { Completion } from '../language';

/** `gpus` is a count with an optional type, as in `--gpus=a100:2`. */
export const TOPICS = ['partition', 'account', 'qos', 'gres', 'gpus', 'feature'] as const;
export type Topic = (typeof TOPICS)[number];

/** The cluster, and the names of the partitions that the file asks for. */
export interface Surroundings {
  readonly cluster: ClusterFacts;
  readonly partitions: readonly string[];
}

type Suggestion = Omit<Completion, 'span' | 'kind'>;

const MAX_KINDS_SHOWN = 6;

/** The item of a list that `offset` is in; `span` is the whole list. */
export function itemAt(text: string, span: Span, offset: number): Span {
  const before = /[^,&|[(]*$/.exec(text.slice(Math.max(span.start, offset - 200), offset))?.[0] ?? '';
  const after = /^[^,&|\])]*/.exec(text.slice(offset, span.end))?.[0] ?? '';
  return { start: offset - before.length, end: offset + after.length };
}

export function completeTopic(topic: Topic, span: Span, surroundings: Surroundings): Completion[] {
  return suggestions(topic, surroundings).map((suggestion) => ({ ...suggestion, kind: 'value', span }));
}

/** Markdown about the value under the pointer, if the cluster has anything to say of it. */
export function describeTopic(topic: Topic, value: string, surroundings: Surroundings): string | undefined {
  const { cluster } = surroundings;
  const parts = topic === 'partition' ? describeNamed(value, cluster) : describeGpus(topic, surroundings);
  const source = `Read from ${code(cluster.name)} ${formatFromNow(cluster.readAt, Math.max(cluster.readAt, Date.now()))}.`;
  return parts.length > 0 ? [...parts, source].join('\n\n') : undefined;
}

function suggestions(topic: Topic, surroundings: Surroundings): Suggestion[] {
  const { partitions, accounts } = surroundings.cluster;
  switch (topic) {
    case 'partition':
      return partitions
        .filter(({ hidden }) => !hidden)
        .map((partition) => ({
          label: partition.name,
          detail: summaryOf(partition),
          documentation: describePartition(partition).join('\n\n'),
        }));
    case 'account':
      return (accounts ?? []).map(({ name, isDefault }) => ({
        label: name,
        detail: isDefault ? 'your default' : undefined,
      }));
    case 'qos':
      return distinct((accounts ?? []).flatMap(({ qos }) => qos));
    case 'feature':
      return distinct(inScope(surroundings).flatMap(({ features }) => features));
    case 'gres':
      return gresSuggestions(surroundings);
    case 'gpus':
      return gresSuggestions(surroundings)
        .filter(({ label }) => label.startsWith('gpu:'))
        .map(({ label, snippet, detail }) => ({ label: label.slice(4), snippet: snippet?.slice(4), detail }));
  }
}

function gresSuggestions(surroundings: Surroundings): Suggestion[] {
  const resources = inScope(surroundings).flatMap(({ kinds }) => kinds.flatMap(({ gres }) => gres));
  const pools = poolsOf(surroundings);
  const most = new Map<string, number>();
  for (const gres of resources) {
    for (const label of [gresLabel(gres), gres.name])
      most.set(label, Math.max(most.get(label) ?? 0, gres.count));
  }
  return [...most].map(([label, count]) => {
    const free = pools.filter(({ type }) => label === 'gpu' || label === gresLabel({ name: 'gpu', type }));
    const detail = `up to ${formatCount(count)} a node${free.length > 0 ? `, ${freeCount(free)} free` : ''}`;
    return { label, detail, snippet: `${label.replace(/[$}\\]/g, '\\$&')}:\${1:1}` };
  });
}

function describeNamed(name: string, { partitions }: ClusterFacts): string[] {
  const partition = partitions.find((candidate) => candidate.name === name);
  return partition ? describePartition(partition) : [];
}

function describePartition(partition: PartitionFacts): string[] {
  const kinds = partition.kinds.toSorted((a, b) => b.count - a.count);
  const lines = kinds.slice(0, MAX_KINDS_SHOWN).map(({ count, cpus, memoryMb, gres }) => {
    const parts = [
      plural(cpus, 'CPU'),
      memoryMb > 1 ? formatMemory(memoryMb) : '',
      gres.length > 0 ? code(formatGres(gres)) : '',
    ];
    return `- ${plural(count, 'node')} with ${parts.filter(Boolean).join(', ')}`;
  });
  if (kinds.length > lines.length) lines.push(`- and ${plural(kinds.length - lines.length, 'other kind')}`);
  const heading = `Partition ${code(partition.name)}: ${summaryOf(partition)}`;
  return [heading, lines.join('\n'), ...gpuList(partition.gpus).flatMap((list) => ['GPUs', list])];
}

function describeGpus(topic: Topic, surroundings: Surroundings): string[] {
  if (topic !== 'gres' && topic !== 'gpus') return [];
  const [only, ...others] = inScope(surroundings);
  const list = gpuList(poolsOf(surroundings));
  const where = only?.gpus.length && others.length === 0 ? `partition ${code(only.name)}` : 'the cluster';
  return list.length > 0 ? [`GPUs in ${where}`, ...list] : [];
}

function gpuList(gpus: readonly GpuFacts[]): string[] {
  const lines = gpus.map(({ type, free, total, best }) => {
    const where = best
      ? `, ${best.free === free ? '' : `at most ${best.free} together, `}on ${code(best.node)}`
      : '';
    return `- ${code(type ?? 'gpu')}: **${free}** of ${total} free${where}`;
  });
  return lines.length > 0 ? [lines.join('\n')] : [];
}

function summaryOf({ maxSeconds, gpus, isDefault, state }: PartitionFacts): string {
  return [
    isDefault && 'the default',
    state !== 'UP' && state.toLowerCase(),
    maxSeconds === null ? 'no time limit' : `up to ${formatSpan(maxSeconds)}`,
    gpus.length > 0 && `${plural(freeCount(gpus), 'GPU')} free`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The partitions that the file names, or else all. */
function inScope({ cluster, partitions }: Surroundings): readonly PartitionFacts[] {
  const named = cluster.partitions.filter(({ name }) => partitions.includes(name));
  return named.length > 0 ? named : cluster.partitions.filter(({ hidden }) => !hidden);
}

/** Partitions may overlap, so the GPUs of several cannot be added up. */
function poolsOf(surroundings: Surroundings): readonly GpuFacts[] {
  const [only, ...others] = inScope(surroundings);
  return only?.gpus.length && others.length === 0 ? only.gpus : surroundings.cluster.gpus;
}

function freeCount(gpus: readonly GpuFacts[]): number {
  return gpus.reduce((sum, { free }) => sum + free, 0);
}

function distinct(names: readonly string[]): Suggestion[] {
  return [...new Set(names)].map((label) => ({ label }));
}
