// The questions that lead to an interactive allocation, for any way of asking them.
import { gpuPools } from '../slurm/cluster/free-gpus';
import type { ClusterNode, ClusterSnapshot, Partition } from '../slurm/cluster/model';
import { takesJobs } from '../slurm/cluster/states';
import { formatSlurmDuration, formatSpan, parseSlurmDuration } from '../slurm/time';
import { plural } from '../text/plural';

const HOUR = 3600;
const DURATIONS = [HOUR, HOUR / 2, 2 * HOUR, 4 * HOUR, 8 * HOUR, 24 * HOUR];

export interface Choice {
  readonly label: string;
  readonly description?: string;
  /** srun's options. */
  readonly options: readonly string[];
}

export interface Question {
  readonly text: string;
  /** The first is the default. */
  readonly choices: readonly Choice[];
  /** Makes a choice of what was typed, if it can. */
  readonly typed?: (text: string) => Choice | undefined;
}

/** Where the user has pointed already. */
export interface Wish {
  readonly partition?: string;
  readonly node?: string;
}

/** Returns srun's options. A question with one answer is not asked. */
export async function chooseAllocation(
  snapshot: ClusterSnapshot,
  ask: (question: Question) => Promise<Choice>,
  wish: Wish = {},
): Promise<string[]> {
  const choose = async (question: Question) =>
    (question.choices.length > 1 || question.typed ? await ask(question) : question.choices[0])?.options ??
    [];
  const nodesOf = ({ name }: Partition) =>
    snapshot.nodes.filter((node) => node.partitions.includes(name) && (wish.node ?? node.name) === node.name);
  const open = snapshot.partitions
    .filter(({ name, state, hidden }) =>
      wish.partition === undefined ? state === 'UP' && !hidden : name === wish.partition,
    )
    .filter((partition) => wish.node === undefined || nodesOf(partition).length > 0)
    .toSorted((a, b) => Number(b.isDefault) - Number(a.isDefault));

  const where = await choose({
    text: 'Which partition?',
    choices: open.map((one) => partitionChoice(one, nodesOf(one))),
  });
  const partition = open.find(({ name }) => where.includes(`--partition=${name}`));
  return [
    ...where,
    ...(wish.node === undefined ? [] : [`--nodelist=${wish.node}`]),
    ...(await choose({
      text: 'How many GPUs?',
      choices: partition ? gpuChoices(partition, nodesOf(partition)) : [],
    })),
    ...(await choose(timeQuestion(partition?.maxSeconds ?? Infinity))),
    ...(await choose({ text: 'Under which account?', choices: accountChoices(snapshot, partition) })),
  ];
}

function partitionChoice(partition: Partition, nodes: readonly ClusterNode[]): Choice {
  const idleCpus = nodes.filter(takesJobs).reduce((sum, node) => sum + node.cpus - node.usedCpus, 0);
  const facts = [
    ...gpuPools(nodes, [partition]).map(
      ({ type, free, total }) => `${free} of ${total} ${type ?? 'GPUs'} free`,
    ),
    nodes.length > 0 && `${plural(idleCpus, 'CPU')} idle`,
    partition.maxSeconds !== null && `up to ${formatSpan(partition.maxSeconds)}`,
  ];
  return {
    label: partition.name,
    description: facts.filter(Boolean).join(' · '),
    options: [`--partition=${partition.name}`],
  };
}

/** Up to all that one node has. Those that are free now come first. */
function gpuChoices(partition: Partition, nodes: readonly ClusterNode[]): Choice[] {
  const largest = nodes.flatMap((node) => gpuPools([node], [partition]));
  const choices = gpuPools(nodes, [partition]).flatMap(({ type, nodes: having }) => {
    const most = Math.max(...largest.filter((pool) => pool.type === type).map(({ total }) => total));
    return Array.from({ length: most }, (_, index) => {
      const count = index + 1;
      const ready = having.filter(({ free }) => free.length >= count).map(({ node }) => node.name);
      const others = ready.length > 1 ? ` and ${plural(ready.length - 1, 'other node')}` : '';
      return {
        label: `${count} × ${type ?? 'GPU'}`,
        description: ready[0] === undefined ? 'not free now: it will wait' : `free on ${ready[0]}${others}`,
        options: [`--gres=${['gpu', type, count].filter(Boolean).join(':')}`],
        order: (ready.length > 0 ? 0 : 1000) + count,
      };
    });
  });
  return [...choices.toSorted((a, b) => a.order - b.order), { label: 'No GPU', options: [] }];
}

function timeQuestion(longest: number): Question {
  const choice = (seconds: number) => ({
    label: formatSpan(seconds),
    options: [`--time=${formatSlurmDuration(seconds)}`],
  });
  return {
    text: 'For how long at most? Choose, or type such as 90m, 3h or 1:30:00',
    choices: [...new Set(DURATIONS.map((seconds) => Math.min(seconds, longest)))].map(choice),
    typed(text) {
      const seconds = secondsIn(text);
      return seconds !== undefined && seconds <= longest ? choice(seconds) : undefined;
    },
  };
}

/** A limit in Slurm's notation, or with a unit. */
export function secondsIn(text: string): number | undefined {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?) ?([mhd])$/.exec(text.trim()) ?? [];
  const seconds =
    number === undefined
      ? parseSlurmDuration(text.trim())
      : Number(number) * ({ m: 60, h: HOUR }[unit] ?? 24 * HOUR);
  return seconds !== undefined && seconds >= 1 && seconds < Infinity ? seconds : undefined;
}

function accountChoices({ user }: ClusterSnapshot, partition: Partition | undefined): Choice[] {
  const all = user.accounts ?? [];
  const isAllowed = (name: string) =>
    (partition?.allowedAccounts?.includes(name) ?? true) && !partition?.deniedAccounts.includes(name);
  return all
    .filter(({ name }) => isAllowed(name))
    .toSorted((a, b) => Number(b.isDefault) - Number(a.isDefault))
    .map(({ name, isDefault }) => ({
      label: name,
      description: isDefault ? 'default' : '',
      options: isDefault && all.length === 1 ? [] : [`--account=${name}`],
    }));
}
