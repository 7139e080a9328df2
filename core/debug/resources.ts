import { destinationOf, extraOptions, resourceOptions, valueOf } from '../experiment/executors/slurm/options';
import type { ResourceLimits, SlurmConfig } from '../gourd/config';
import type { Host } from '../hosts/host';
import { QUERY_OPTIONS } from '../slurm/commands';
import { srunOn } from '../slurm/interactive';
import { formatSlurmDuration, parseSlurmDuration } from '../slurm/time';

/** Time passes at a breakpoint too. */
const WISHED_SECONDS = 3600;

/** Options that only a batch job has, or that would delay, multiply or silence the one process that is debugged. */
const UNSUITED =
  /^(--(array|begin|chdir|clusters?|comment|deadline|dependency|error|export(-file)?|get-user-env|hold|input|job-name|kill-on-invalid-dep|mail-\w+|nodes|n?tasks(-per-\w+)?|open-mode|output|parsable|(no-)?requeue|signal|time(-min)?|wait(-all-nodes)?|wrap|batch|ignore-pbs)(=|$)|-[abDdeHiJMNnotW])/;

/** srun with what the run asks of Slurm, as one task on one node. */
export async function srunFor(
  host: Host,
  slurm: SlurmConfig,
  limits: ResourceLimits,
): Promise<{ words: string[]; notes: string[] }> {
  const { nodes = 1, tasks = 1 } = limits;
  const { partition, account } = destinationOf(slurm, limits);
  const extra = extraOptions(slurm);
  const own = resourceOptions(slurm, { runs: 1, limits }).flatMap(([name, value]) => {
    if (value === undefined || value === true) return [];
    const share =
      name === 'gpus'
        ? String(value).replace(/\d+$/, (count) => String(Math.ceil(Number(count) / nodes)))
        : value;
    return [[`--${name}=${share}`]];
  });
  const seconds = parseSlurmDuration(valueOf([...own, ...extra], 'time', 't')[0] ?? '');
  const words = [
    ...[...srunOn(host), '--unbuffered', '--job-name=debug', '--nodes=1', '--ntasks=1'],
    ...(partition ? [`--partition=${partition}`] : []),
    ...(account ? [`--account=${account}`] : []),
    ...(await timeOptions(host, partition, seconds)),
    ...[...own, ...extra].filter(([option = '']) => !UNSUITED.test(option)).flat(),
    // The last one wins, and a rerun's must not lose to the config's.
    ...valueOf(extra, 'exclude', 'x').flatMap((nodes) =>
      limits.exclude ? `--exclude=${nodes},${limits.exclude}` : [],
    ),
  ];
  return { words, notes: nodes > 1 || tasks > 1 ? ['It is debugged as one task on one node.'] : [] };
}

/** With a least time, Slurm shortens a limit that a QOS does not allow, and does not refuse it. */
async function timeOptions(host: Host, partition: string, seconds: number | undefined): Promise<string[]> {
  if (!seconds || seconds === Infinity) return [];
  const wished = seconds < WISHED_SECONDS ? Math.min(WISHED_SECONDS, await longestIn(host, partition)) : 0;
  if (seconds >= wished) return [`--time=${formatSlurmDuration(seconds)}`];
  return [`--time=${formatSlurmDuration(wished)}`, `--time-min=${formatSlurmDuration(seconds)}`];
}

/** No partition means the default one. What Slurm does not tell is no limit. */
async function longestIn(host: Host, partition: string): Promise<number> {
  const { stdout } = await host.run(['sinfo', '--noheader', '--all', '--format=%P %l'], QUERY_OPTIONS);
  const limits = [...stdout.matchAll(/^(\S+?)(\*?) (\S+)$/gm)]
    .filter(([, name = '', isDefault]) => (partition ? partition.split(',').includes(name) : isDefault))
    .map(([, , , limit = '']) => parseSlurmDuration(limit) ?? Infinity);
  return Math.min(...limits);
}
