import { describeState } from '../../../core/slurm/cluster/families';
import { obstacleOf } from '../../../core/slurm/cluster/free-gpus';
import type { ClusterNode, ClusterSnapshot, GpuHolder } from '../../../core/slurm/cluster/model';
import { conditionOf, phaseOf, type NodeCondition } from '../../../core/slurm/cluster/states';
import { formatMemory } from '../../../core/slurm/cluster/values';
import { mayTake, suitsNode } from '../../../core/slurm/control/offers';
import { actionId, actionsOn, COMMON_ACTIONS } from '../../../core/slurm/control/table';
import { formatCount, gpusOf, gresLabel, type Gpu, type NodeGres } from '../../../core/slurm/gres';
import { expandHostlist } from '../../../core/slurm/hostlist';
import { plural } from '../../../core/text/plural';
import { jobRows } from './job-rows';
import { dated, type Answer } from './on-request';
import {
  BLUE,
  ERROR,
  factLines,
  GREEN,
  joinParts,
  MUTED,
  WARNING,
  withHeader,
  type Icon,
  type Row,
  type Rows,
} from './row';

export interface NodeSource {
  readonly snapshot: ClusterSnapshot;
  readonly holdersOf: (node: ClusterNode) => Promise<Answer<readonly GpuHolder[]>>;
}

/** More GPUs than this are too many to draw in a row's text. */
const MAX_DRAWN_GPUS = 16;

/** Each condition has a shape of its own, not only a colour. */
const ICONS: Record<NodeCondition, Icon> = {
  idle: ['circle-large-outline', GREEN],
  mixed: ['color-mode', BLUE],
  allocated: ['circle-large-filled', BLUE],
  'power-saving': ['plug', MUTED],
  reserved: ['lock'],
  maintenance: ['tools', WARNING],
  draining: ['debug-pause', WARNING],
  drained: ['circle-slash', WARNING],
  down: ['error', ERROR],
  unknown: ['question'],
};

const MARKS: Record<Gpu['use'], string> = { free: '□', used: '■', shared: '▣' };

export function nodeRow(source: NodeSource, node: ClusterNode): Row {
  const { snapshot } = source;
  const condition = conditionOf(node);
  const gpus = gpusOf(node.gres);
  const state = condition === 'unknown' ? describeState(node.state) : condition;
  const cpus = `${node.usedCpus}/${node.cpus} CPUs`;
  const memory = `${formatMemory(node.usedMemoryMb)}/${formatMemory(node.memoryMb)}`;
  const actions = actionsOn('node', COMMON_ACTIONS).filter(
    (action) => mayTake(snapshot, action) && suitsNode(action, node),
  );
  const opens = node.gres.length > 0 || node.usedCpus > 0;
  return {
    key: node.name,
    label: node.name,
    description: joinParts(drawGpus(gpus), node.reason ? `${state}: ${node.reason}` : state, cpus, memory),
    icon: ICONS[condition],
    tooltip: () => nodeTooltip(snapshot, node),
    commands: [...actions.map(actionId), 'copySlurmNames'],
    selection: { entity: 'node', names: [node.name] },
    ...(opens && { children: () => rowsUnder(source, node) }),
  };
}

/** Its resources, and the jobs that are on it. */
function rowsUnder(source: NodeSource, node: ClusterNode): Rows {
  const { snapshot } = source;
  const stem = node.name.replace(/\d.*/, '');
  const jobs = snapshot.jobs.filter(
    ({ state, nodes }) =>
      phaseOf(state) !== 'ended' && nodes.includes(stem) && expandHostlist(nodes).includes(node.name),
  );
  const others: Row = {
    key: 'others',
    label: "Show everyone's jobs",
    icon: ['organization', MUTED],
    click: 'showAllJobs',
  };
  const mayHaveOthers = !snapshot.allUsers && jobs.reduce((sum, { cpus }) => sum + cpus, 0) < node.usedCpus;
  const rows = withHeader(
    node.gres.map((gres) => gresRow(source, node, gres)),
    jobRows({ snapshot, isFiltered: true }, jobs),
  );
  return { ...rows, footer: mayHaveOthers ? [others] : [] };
}

/** A box for each GPU, in the order of their indices. */
function drawGpus(gpus: readonly Gpu[]): string {
  if (gpus.length <= MAX_DRAWN_GPUS) return gpus.map(({ use }) => MARKS[use]).join('');
  return `${gpus.filter(({ use }) => use !== 'free').length}/${gpus.length} GPUs`;
}

function gresRow(source: NodeSource, node: ClusterNode, gres: NodeGres): Row {
  const gpus =
    gres.name === 'gpu' ? gpusOf(node.gres).filter(({ index }) => gres.indices.includes(index)) : [];
  const shared = gpus.filter(({ use }) => use === 'shared').length;
  const children = async () => {
    const { partitions, polledAt } = source.snapshot;
    const rows = (holders: readonly GpuHolder[]) =>
      gpus.map((gpu) => gpuRow(gpu, holders, obstacleOf(node, partitions)));
    if (gpus.every(({ use }) => use === 'free')) return rows([]);
    const { value, readAt } = await source.holdersOf(node);
    return dated(rows(value), readAt, polledAt);
  };
  return {
    key: gresLabel(gres),
    label: gresLabel(gres),
    description: joinParts(describeUse(gres), shared > 0 && `${shared} shared`),
    icon: [gres.name === 'gpu' ? 'chip' : 'symbol-misc'],
    ...(gpus.length > 0 && { children }),
  };
}

function describeUse({ used, total, usedIndices, consumable }: NodeGres): string {
  if (!consumable) return `${formatCount(total)}, never used up`;
  if (used !== null) return `${formatCount(used)} of ${formatCount(total)} used`;
  return `${formatCount(total)}, some in use on GPU ${usedIndices.join(', ')}`;
}

function gpuRow(
  { index, use, shards }: Gpu,
  holders: readonly GpuHolder[],
  obstacle: string | undefined,
): Row {
  const own = holders.filter((holder) => holder.index === index);
  const jobs = own.map(({ jobId, jobName, user }) => `${jobId} ${jobName} (${user})`).join(', ');
  const counted =
    shards?.used && shards.total ? `${shards.used} of ${plural(shards.total, 'shard')} used` : 'shared';
  const idle = obstacle ? `idle, but ${obstacle}` : 'free';
  return {
    key: String(index),
    label: `GPU ${index}`,
    description:
      use === 'free' ? idle : joinParts(use === 'shared' && counted, jobs || (use === 'used' && 'in use')),
    icon: use === 'free' ? ['circle-outline', obstacle ? MUTED : GREEN] : ['circle-filled', BLUE],
  };
}

function nodeTooltip({ partitions }: ClusterSnapshot, node: ClusterNode): string {
  const hasIdleGpus = gpusOf(node.gres).some(({ use }) => use === 'free');
  return factLines(node.name, {
    State: node.state,
    Reason: node.reason,
    CPUs: `${node.usedCpus} of ${node.cpus} used`,
    Memory: `${formatMemory(node.usedMemoryMb)} of ${formatMemory(node.memoryMb)} used`,
    ...Object.fromEntries(node.gres.map((gres) => [gresLabel(gres), describeUse(gres)])),
    'Its idle GPUs are not free': hasIdleGpus && obstacleOf(node, partitions),
    Features: node.features.join(', '),
    Partitions: node.partitions.join(', '),
  });
}
