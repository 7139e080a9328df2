import type { ResourceLimits, RunRules, SlurmConfig } from '../../../gourd/config';
import { gpusInGres } from '../../../gourd/resources';
import type { Destination } from '../../../slurm/submit/room';

/** What the runs of one job array have in common. */
export interface ArrayNeeds {
  readonly runs: number;
  readonly limits: ResourceLimits;
  readonly rules?: Pick<RunRules, 'graceSeconds' | 'checkpoint'>;
}

/** An option's long name, and its value; `true` for one that takes none. */
export type Option = readonly [name: string, value: string | number | true | undefined];

const MEMORY = /^--mem(-per-[cg]pu)?[= ]/;
const CPUS = /^(--cpus-per-(task|gpu)[= ]|-c)/;
const GPUS = /^(--gpus(-per-\w+)?[= ]|-G|--gres[= ](.*,)?(gres[:/])?gpu\b)/;
const TASKS = /^(--ntasks[= ]|-n)/;
const NODES = /^(--nodes[= ]|-N)/;
const IMPLIES_TASKS = /^(--n?tasks-per-\w+[= ]|--nodefile|-F|(--nodelist[= ]|-w).*[,[])/;

/** What the limits ask of sbatch. One whose rival stands in `additional_args` is left out: sbatch takes only one. */
export function resourceOptions(slurm: SlurmConfig, needs: ArrayNeeds): Option[] {
  const { limits } = needs;
  const extra = extraOptions(slurm).map((words) => words.join(' '));
  const has = (rival: RegExp) => extra.some((text) => rival.test(text));
  const unless = (rival: RegExp, ...options: Option[]) => (has(rival) ? [] : options);
  const seconds = taskSeconds(slurm, needs);
  // Without a count, some sites refuse the job, and srun starts a copy on each CPU of a whole node.
  const isSingle = limits.nodes === undefined && !has(NODES) && !has(IMPLIES_TASKS);
  const gres = limits.gres?.split(',').filter((one) => !has(GPUS) || !gpusInGres(one));
  return [
    ['time', seconds === undefined ? undefined : wholeMinutes(seconds)],
    ...unless(NODES, ['nodes', limits.nodes]),
    ...unless(TASKS, ['ntasks', limits.tasks ?? (isSingle ? 1 : undefined)]),
    ...unless(CPUS, ['cpus-per-task', limits.cpus], ['cpus-per-gpu', limits.cpusPerGpu]),
    ...unless(
      MEMORY,
      ['mem', limits.memoryMb],
      ['mem-per-cpu', limits.memPerCpuMb],
      ['mem-per-gpu', limits.memPerGpuMb],
    ),
    ...unless(GPUS, ['gpus', limits.gpus]),
    ['gres', gres?.join(',') || undefined],
    ['qos', limits.qos || undefined],
    ['constraint', limits.constraint || undefined],
    ['exclude', limits.exclude || undefined],
    ...unless(/^--no-requeue/, ['requeue', needs.rules?.checkpoint ? true : undefined]),
  ];
}

/** The time that a task asks for. A checkpoint comes before the limit, so it needs none for its grace. */
export function taskSeconds(slurm: SlurmConfig, { runs, limits, rules }: ArrayNeeds): number | undefined {
  const grace = rules?.checkpoint ? 0 : (rules?.graceSeconds ?? 0);
  const limit = limits.timeLimitSeconds;
  return limit && Math.ceil(((limit + grace) * Math.min(runs, slurm.runsPerTask)) / 60) * 60;
}

export function destinationOf(slurm: SlurmConfig, limits: ResourceLimits = {}): Destination {
  const extra = extraOptions(slurm);
  return {
    partition: valueOf(extra, 'partition', 'p')[0] ?? limits.partition ?? slurm.partition ?? '',
    account: valueOf(extra, 'account', 'A')[0] ?? slurm.account,
    qos: valueOf(extra, 'qos', 'q')[0] ?? limits.qos,
  };
}

/** Slurm counts in minutes and takes a bare number for minutes, so the form leaves no doubt. */
function wholeMinutes(seconds: number): string {
  const minutes = Math.ceil(seconds / 60);
  const two = (value: number) => String(Math.floor(value)).padStart(2, '0');
  const days = Math.floor(minutes / 1440);
  return `${days > 0 ? `${days}-` : ''}${two((minutes % 1440) / 60)}:${two(minutes % 60)}:00`;
}

/** `additional_args` as an option a line. People write `--qos=long`, `--qos long` and `"--qos", "long"`. */
export function extraOptions({ additionalArgs }: SlurmConfig): string[][] {
  const options: string[][] = [];
  for (const argument of additionalArgs.filter((text) => text.trim() !== '')) {
    const words = /^(-[\w-]+)\s+(.+)$/s.exec(argument)?.slice(1) ?? [argument];
    const open = options.at(-1);
    if (open && !argument.startsWith('-')) open.push(argument);
    else options.push(words);
  }
  return options;
}

/** The value that an option ends up with, as a list of one or none. */
export function valueOf(options: readonly string[][], long: string, short: string): string[] {
  const pattern = new RegExp(`^(?:--${long}[= ]|-${short} ?)(.+)$`);
  return options.flatMap((words) => pattern.exec(words.join(' '))?.slice(1) ?? []).slice(-1);
}
