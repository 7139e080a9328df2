import type { Config, ResourceLimits } from '../../core/gourd/config';
import { declared } from '../../core/gourd/read';
import { mergeLimits } from '../../core/gourd/resources';
import { innerSpanOf } from '../../core/gourd/toml/strings';
import type { TomlDocument } from '../../core/gourd/toml/document';
import { nodeAt, type TomlNode } from '../../core/gourd/toml/tree';
import { has, optionsNamed, readComponents, type Use } from '../sbatch/arguments';
import { requestOf } from '../sbatch/request';
import { type Asked, type JobRequest, product } from './request';

/** Each limit with the option of sbatch that it becomes, and the keys that may write it. */
const OPTIONS = {
  partition: ['partition', 'partition'],
  qos: ['qos', 'qos'],
  cpus: ['cpus-per-task', 'cpus', 'cpu_limit'],
  memPerCpuMb: ['mem-per-cpu', 'mem_per_cpu'],
  memoryMb: ['mem', 'memory'],
  gres: ['gres', 'gres'],
  gpus: ['gpus', 'gpus'],
  nodes: ['nodes', 'nodes'],
  tasks: ['ntasks', 'tasks'],
  timeLimitSeconds: ['time', 'time_limit'],
  memPerGpuMb: ['mem-per-gpu', 'mem_per_gpu'],
  cpusPerGpu: ['cpus-per-gpu', 'cpus_per_gpu'],
  constraint: ['constraint', 'constraint'],
  exclude: ['exclude', 'exclude'],
} as const satisfies Record<keyof ResourceLimits, readonly string[]>;

/** What each program's array tasks will ask for. `additional_args` outrank the keys, which then say nothing. */
export function requestsOf({ root, text }: TomlDocument, config: Config): JobRequest[] {
  const { slurm } = config;
  const isGiven = optionsIn(slurm.additionalArgs);
  if (isGiven('partition') || isGiven('clusters')) return [];
  const asked = (
    node: TomlNode | undefined,
    value: string | number | undefined,
  ): Asked<string> | undefined =>
    node && value !== undefined
      ? { value: String(value), span: innerSpanOf(text, node.span) ?? node.span }
      : undefined;
  const tables = declared(root, 'program');
  return (config.programs.length > 0 ? config.programs : [{ name: '', limits: {} }]).flatMap((program) => {
    const limits = mergeLimits(config.limits, program.limits);
    const limit = (name: keyof ResourceLimits) => {
      const [option, ...keys] = OPTIONS[name];
      const [node] = [tables.get(program.name), root].flatMap((holder) =>
        keys.flatMap((key) => nodeAt(holder, 'resource_limits', key) ?? []),
      );
      return isGiven(option) ? undefined : asked(node, limits[name]);
    };
    const count = (name: keyof ResourceLimits) => {
      const found = limit(name);
      return found && { ...found, value: Number(found.value) };
    };
    const isSpread = ['nodes', 'ntasks', 'ntasks-per-node'].some(isGiven) || (limits.tasks ?? 1) > 1;
    const gpus = limit('gpus');
    const request = requestOf({
      strays: [],
      uses: [
        use('partition', asked(nodeAt(root, 'slurm', 'partition'), slurm.partition)),
        use(
          'account',
          isGiven('account') ? undefined : asked(nodeAt(root, 'slurm', 'account'), slurm.account),
        ),
        // One task has its GPUs on one node.
        use('nodes', gpus && !isSpread ? { ...gpus, value: '1' } : undefined),
        ...(['partition', 'cpus', 'memPerCpuMb', 'memoryMb', 'gres', 'gpus', 'nodes', 'tasks'] as const).map(
          (name) => use(OPTIONS[name][0], limit(name)),
        ),
      ].flat(),
    });
    if (!request) return [];
    const gpusPerNode = request.perNode.gres?.find(({ value }) => value.name === 'gpu');
    const perGpu = (name: keyof ResourceLimits) =>
      count(name) && product(gpusPerNode && { ...gpusPerNode, value: gpusPerNode.value.count }, count(name));
    const cpus = perGpu('cpusPerGpu') ?? request.perNode.cpus;
    const memoryPerCpu = count('memPerCpuMb');
    const time = isGiven('time-min') ? undefined : count('timeLimitSeconds');
    return {
      ...request,
      namesAccount: isGiven('account'),
      namesQos: isGiven('qos') || limits.qos !== undefined,
      qos: limit('qos'),
      constraint: limit('constraint'),
      seconds: time && { ...time, value: time.value * slurm.runsPerTask },
      secondsNote: slurm.runsPerTask > 1 ? ` for a task of ${slurm.runsPerTask} runs` : undefined,
      perNode: {
        ...request.perNode,
        cpus,
        memoryMb:
          perGpu('memPerGpuMb') ?? (memoryPerCpu ? product(cpus, memoryPerCpu) : request.perNode.memoryMb),
      },
    };
  });
}

function use(name: string, value: Asked<string> | undefined): Use[] {
  const [option] = optionsNamed(name);
  return value
    ? [{ written: name, span: value.span, option, value, isApart: false, isTemplated: false }]
    : [];
}

function optionsIn(args: readonly string[]): (name: string) => boolean {
  const word = { span: { start: 0, end: 0 }, hasOpenQuote: false, isTemplated: false };
  const components = readComponents(args.map((arg) => arg.split(/\s+/).map((text) => ({ ...word, text }))));
  return (name) => components.some((component) => has(component, name));
}
