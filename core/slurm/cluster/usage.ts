// What a running job really uses. It asks the job's nodes, so it is for a click.
import type { CommandResult, Host } from '../../hosts/host';
import { formatTable } from '../../text/table';
import { plural } from '../../text/plural';
import { clusterOf } from '../clusters';
import { QUERY_OPTIONS, slurmError } from '../commands';
import { parseCount } from '../gres';
import { optionsInsideJob, OUTSIDE_ANY_JOB, srunOn } from '../interactive';
import { formatSpan, parseLimit } from '../time';
import type { Job } from './model';
import { formatMemory } from './values';

type RunningJob = Pick<Job, 'id' | 'rawId' | 'name' | 'cpus' | 'memoryMb' | 'gres' | 'nodes' | 'nodeCount'>;

const TIMEOUT_MS = 20_000;
const GPU_FIELDS = 'index,name,utilization.gpu,memory.used,memory.total';
/** Where no cgroup hides other jobs' GPUs, only the variable tells which are this one's. */
const ASK_GPUS = `command -v nvidia-smi >/dev/null || exit 0
ask() { nvidia-smi --query-gpu=${GPU_FIELDS} --format=csv,noheader,nounits "$@"; }
{ [ -n "$CUDA_VISIBLE_DEVICES" ] && own=$(ask --id="$CUDA_VISIBLE_DEVICES") || own=$(ask); } &&
  printf '%s\\n' "$own" | sed "s/^/$SLURMD_NODENAME, /"`;

/** A page of text. `usedSeconds` is how long the job has run. */
export async function describeUsage(host: Host, job: RunningJob, usedSeconds: number): Promise<string> {
  const format = '--format=JobID,TRESUsageInTot,MaxRSS';
  // sstat cannot be sent to another cluster, where it would find some other job of this number.
  const steps =
    clusterOf(host) !== undefined
      ? undefined
      : await host.run(['sstat', '--allsteps', '-nP', '--noconvert', `--jobs=${job.rawId}`, format], {
          ...QUERY_OPTIONS,
          timeoutMs: TIMEOUT_MS,
        });
  const hasGpus = job.gres.some(({ name }) => ['gpu', 'shard', 'mps'].includes(name));
  const parts = [
    `Job ${job.id} (${job.name}) on ${job.nodes}, after ${formatSpan(usedSeconds)}`,
    describeSteps(steps?.stdout ?? '', job, usedSeconds) ??
      `Slurm has no figures for CPU and memory. ${whyNone(host, steps)}`,
    ...(hasGpus ? [await askGpus(host, job)] : []),
  ];
  return `${parts.join('\n\n')}\n`;
}

function whyNone(host: Host, result: CommandResult | undefined): string {
  if (!result) return "sstat works only on the login node's own cluster.";
  return result.stderr.trim() ? slurmError(host, 'sstat', result).reason : 'The site may not gather any.';
}

/** From sstat's rows; undefined if they hold no sample. */
export function describeSteps(
  output: string,
  job: Pick<Job, 'cpus' | 'memoryMb'>,
  usedSeconds: number,
): string | undefined {
  const steps = output.split('\n').flatMap((line) => {
    const [id = '', total = '', peak = ''] = line.split('|');
    const of = (name: string) => new RegExp(`(?:^|,)${name}=([^,]+)`).exec(total)?.[1];
    const megabytes = (text = '') => (parseCount(text) ?? 0) / 1024 ** 2;
    const seconds = parseLimit(of('cpu'));
    // A step without processes reports a time of millions of years.
    if (seconds === null || seconds > 1e11) return [];
    return { id, seconds, memory: megabytes(of('mem')), peak: megabytes(peak) };
  });
  if (steps.length === 0) return undefined;
  const sum = (key: 'seconds' | 'memory') => steps.reduce((all, step) => all + step[key], 0);
  const percent = (share: number) => `${Math.round(share * 100)}%`;
  const cpu = percent(sum('seconds') / Math.max(1, usedSeconds * job.cpus));
  const allowed = job.memoryMb
    ? ` of ${formatMemory(job.memoryMb)} (${percent(sum('memory') / job.memoryMb)})`
    : '';
  return [
    formatTable([
      ['CPU', `${cpu} of ${plural(job.cpus, 'CPU')}, on average since the start`],
      ['Memory', formatMemory(sum('memory')) + allowed],
    ]),
    formatTable([
      ['STEP', 'CPU TIME', 'MEMORY', 'PEAK OF A TASK'],
      ...steps.map(({ id, seconds, memory, peak }) => [
        id,
        formatSpan(seconds),
        formatMemory(memory),
        formatMemory(peak),
      ]),
    ]),
    "These are Slurm's last samples. Steps that have ended are not counted.",
  ].join('\n\n');
}

async function askGpus(host: Host, job: RunningJob): Promise<string> {
  const { options } = await optionsInsideJob(host, job.id);
  const words = [
    ...options,
    ...[`--nodes=${job.nodeCount}`, `--ntasks=${job.nodeCount}`, '--ntasks-per-node=1', '--immediate=10'],
  ];
  const result = await host.run([...srunOn(host), ...words, '--job-name=nvidia-smi', 'sh', '-c', ASK_GPUS], {
    ...OUTSIDE_ANY_JOB,
    timeoutMs: TIMEOUT_MS,
  });
  if (result.exitCode !== 0) return `The GPUs could not be asked. ${slurmError(host, 'srun', result).reason}`;
  return describeGpus(result.stdout) ?? `${job.nodes} has no nvidia-smi, so the GPUs' load is not known.`;
}

/** A MIG device says `[N/A]` for what it cannot tell. */
export function describeGpus(output: string): string | undefined {
  const known = (text = '', show: (value: number) => string) =>
    /^\d/.test(text) ? show(Number(text)) : 'unknown';
  const rows = output.split('\n').flatMap((line) => {
    const [node = '', index = '', name = '', load, used, total] = line.split(', ');
    if (total === undefined) return [];
    const memory = `${known(used, formatMemory)} of ${known(total, formatMemory)}`;
    return [[node, `GPU ${index}`, name, known(load, (value) => `${value}%`), memory]];
  });
  return rows.length > 0 ? formatTable([['NODE', 'GPU', 'MODEL', 'BUSY', 'MEMORY'], ...rows]) : undefined;
}
