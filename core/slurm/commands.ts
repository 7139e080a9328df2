import { UserError } from '../errors';
import { NOT_FOUND_EXIT_CODE, type CommandResult, type Host, type RunOptions } from '../hosts/host';

/** For every command but sbatch: users' variables filter rows and change formats, even under explicit flags. */
export const QUERY_OPTIONS = {
  unsetEnv: ['SQUEUE_*', 'SINFO_*', 'SACCT_*', 'SCONTROL_*', 'SCANCEL_*', 'SLURM_CLUSTERS'],
  env: { SLURM_TIME_FORMAT: '%s', SLURM_BITSTR_LEN: '0', LC_ALL: 'C' },
} as const satisfies RunOptions;

/** A Slurm command failed; `words` is what it said. */
export class SlurmError extends UserError {
  constructor(
    readonly words: string,
    readonly kind: 'missing' | 'unreachable' | 'refused',
    reason: string,
    nextStep: string,
  ) {
    super(reason, nextStep);
  }
}

const UNCONFIGURED = /Could not establish a configuration source/;
const UNREACHABLE =
  /timed out|Unable to contact|connect failure|Connection refused|Zero Bytes were transmitted/i;

/** The output of a Slurm command that succeeded; otherwise throws its {@link slurmError}. */
export function outputOf(host: Host, program: string, result: CommandResult, nextStep?: string): string {
  if (result.exitCode === 0 && !result.exceeded) return result.stdout;
  throw slurmError(host, program, result, nextStep);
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
  if (result.exceeded === 'time' || UNREACHABLE.test(words)) {
    return new SlurmError(words, 'unreachable', said, 'Slurm may be busy or down. Try again in a while.');
  }
  return new SlurmError(words, 'refused', said, nextStep);
}

function describeFailure(program: string, { exceeded }: CommandResult, words: string): string {
  if (exceeded === 'time') return `${program} did not answer in time.`;
  if (exceeded === 'output') return `The answer of ${program} is too long to read.`;
  return words === '' ? `${program} failed without saying why.` : `${program} said: "${words}".`;
}
