import { UserError } from '../errors';
import { NOT_FOUND_EXIT_CODE, type CommandResult, type Host, type RunOptions } from '../hosts/host';

/** For every command but sbatch: users' variables filter rows and change formats, even under explicit flags. */
export const QUERY_OPTIONS = {
  unsetEnv: ['SQUEUE_*', 'SINFO_*', 'SACCT_*', 'SCONTROL_*', 'SCANCEL_*', 'SLURM_CLUSTERS'],
  env: { SLURM_TIME_FORMAT: '%s', SLURM_BITSTR_LEN: '0', LC_ALL: 'C' },
} as const satisfies RunOptions;

/** A Slurm command failed; `words` is what it said. When it is `unreachable` or `full`, it may pass later. */
export class SlurmError extends UserError {
  constructor(
    readonly words: string,
    readonly kind: 'missing' | 'unreachable' | 'full' | 'refused',
    reason: string,
    nextStep: string,
  ) {
    super(reason, nextStep);
  }
}

const UNCONFIGURED = /Could not establish a configuration source/;
/** Slurm's own words, since a site's plugin may say anything. */
const UNREACHABLE = new RegExp(
  [
    '(Socket|Connection) timed out|Unable to contact|connect failure|Connection (refused|reset)|Broken pipe',
    'Zero Bytes were transmitted|Unexpected (message received|missing socket)|Transport endpoint',
    '(Communication \\w+|Message send|Message receive) failure|in standby mode|Rate limit exceeded',
    "can't be reached now",
  ].join('|'),
  'i',
);
const UNKNOWN_CLUSTER = /No cluster '(.*)' known by database/;

/** The output of a Slurm command that succeeded; otherwise throws its {@link slurmError}. */
export function outputOf(host: Host, program: string, result: CommandResult, nextStep?: string): string {
  if (result.exitCode === 0 && !result.exceeded) return result.stdout;
  throw slurmError(host, program, result, nextStep);
}

/** The answer of `scontrol show config`. It ends with a ping, which alone may fail under a limit on requests. */
export function configOf(host: Host, result: CommandResult): string {
  return /^SLURM_VERSION\b/m.test(result.stdout) ? result.stdout : outputOf(host, 'scontrol', result);
}

/** Slurm's own words about a failed command. `nextStep` is the advice for a refusal. */
export function slurmError(
  host: Host,
  program: string,
  result: CommandResult,
  nextStep = 'Mend what Slurm names, then try again.',
): SlurmError {
  const words = result.stderr.trim() || result.stdout.trim().slice(0, 2000);
  if (result.exitCode === NOT_FOUND_EXIT_CODE) {
    const reason = `Slurm was not found on ${host.name ?? 'this machine'}: ${program} is not on the PATH.`;
    const advice =
      host.name === null
        ? 'Run locally instead, or reach a cluster over SSH with "Trellis: Add Cluster" (--host on the command line).'
        : 'Give the host a set-up command that loads Slurm, such as "module load slurm".';
    return new SlurmError(words, 'missing', reason, advice);
  }
  const said = describeFailure(program, result, words);
  if (UNCONFIGURED.test(words)) {
    const advice =
      host.name === null
        ? 'Set SLURM_CONF, run locally instead, or reach a cluster over SSH with "Trellis: Add Cluster" (--host on the command line).'
        : 'Give the host a set-up command that loads Slurm or sets SLURM_CONF.';
    const reason = `Slurm's commands on ${host.name ?? 'this machine'} know of no cluster: "${words.split('\n').at(-1) ?? ''}".`;
    return new SlurmError(words, 'missing', reason, advice);
  }
  const unknown = UNKNOWN_CLUSTER.exec(words)?.[1];
  if (unknown !== undefined) {
    const advice = 'Check -M and SLURM_CLUSTERS; "sacctmgr show clusters" lists the names.';
    return new SlurmError(words, 'refused', `Slurm knows no cluster "${unknown}".`, advice);
  }
  // sbatch gives its verdict after whatever the site has to say.
  const verdict = /submission failed: (.*)/.exec(words)?.[1] ?? words;
  if (result.exceeded === 'time' || UNREACHABLE.test(verdict)) {
    return new SlurmError(words, 'unreachable', said, 'Slurm may be busy or down. Try again in a while.');
  }
  return new SlurmError(words, 'refused', said, nextStep);
}

function describeFailure(program: string, { exceeded }: CommandResult, words: string): string {
  if (exceeded === 'time') return `${program} did not answer in time.`;
  if (exceeded === 'output') return `The answer of ${program} is too long to read.`;
  return words === '' ? `${program} failed without saying why.` : `${program} said: "${words}".`;
}
