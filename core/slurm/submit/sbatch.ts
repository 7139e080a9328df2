import { NOT_FOUND_EXIT_CODE, type Host, type RunOptions } from '../../hosts/host';
import { clusterOf } from '../clusters';
import { QUERY_OPTIONS, SlurmError, slurmError } from '../commands';
import { CLUSTER_VARIABLES, JOB_SCOPED, rivalVariables } from './environment';

export interface Submitted {
  readonly id: number;
  /** Named only when it was asked for. */
  readonly cluster?: string;
  /** What sbatch said besides, such as a warning of the site's. */
  readonly message: string;
}

const NO_ROOM =
  /Submit\w*Limit|MaxSubmit|GrpSubmit|MaxJobCount|job queue full|temporarily unable to accept|Job creation temporarily disabled|submission failed: Resource temporarily unavailable/i;

/**
 * Starts sbatch outside the job that we may be in, and ends it when it begins its two minutes of retries.
 * It is bash because dash would drop exported functions, such as `module`, from the job's environment.
 */
const WITHOUT_RETRIES = `[ -z "$SLURM_JOB_ID" ] || for name in \${!SLURM_@}; do
  case $name in ${JOB_SCOPED.join('|')}) unset "$name";; esac
done
exec sbatch "$@" 2> >(while IFS= read -r line || [ -n "$line" ]; do
  printf '%s\\n' "$line" >&2
  case $line in *'sleeping and retrying'*|*'disabled, retrying'*) kill -- -$$ 2>/dev/null || kill $$;; esac
done)`;

/**
 * Submits the script that is stored at `path` to the host's cluster. Its options outrank the user's variables.
 * A warning does not make a failure, and a failure does not prove that there is no job: see `isInDoubt`.
 */
export function sbatch(host: Host, path: string, script: string): Promise<Submitted> {
  const unsetEnv = [...CLUSTER_VARIABLES, ...rivalVariables(script)];
  return callSbatch(host, [path], { unsetEnv }, (refusal) => adviceOn(host, refusal));
}

/** One call of sbatch. `advise` gives the next step after a refusal. */
export async function callSbatch(
  host: Host,
  words: readonly string[],
  options: RunOptions,
  advise: (refusal: string) => Promise<string> | string,
): Promise<Submitted> {
  const aim = clusterOf(host);
  const args = ['--parsable', ...(aim === undefined ? [] : [`--clusters=${aim}`]), ...words];
  let result = await host.run(['bash', '--norc', '-c', WITHOUT_RETRIES, 'bash', ...args], options);
  if (result.exitCode === NOT_FOUND_EXIT_CODE) {
    const unsetEnv = [...JOB_SCOPED, ...(options.unsetEnv ?? [])];
    result = await host.run(['sbatch', ...args], { ...options, unsetEnv });
  }
  const said = result.stderr.trim();
  const [, id, cluster] = [...result.stdout.matchAll(/^(\d+)(?:;(\S+))?\s*$/gm)].at(-1) ?? [];
  if (result.exitCode === 0 && id !== undefined) return { id: Number(id), cluster, message: inOneLine(said) };
  if (NO_ROOM.test(said)) {
    const reason = `The queue has no more room: ${quoteRefusal(said)}`;
    throw new SlurmError(said, 'full', reason, 'Try again when jobs have ended.');
  }
  if (result.exitCode === 0 || result.exitCode === null) {
    const reason = `sbatch ${result.exceeded ? 'did not answer in time' : 'ended without naming a job'}.`;
    throw new SlurmError(said, 'unreachable', reason, 'Slurm may be busy. Try again in a while.');
  }
  throw slurmError(host, 'sbatch', result, await advise(said));
}

/** The cause of a refusal for want of room, as a sentence. */
export function quoteRefusal(words: string): string {
  const line = words.split('\n').find((one) => NO_ROOM.test(one)) ?? words;
  return `Slurm said "${inOneLine(line).replace(/,( sleeping and)? retrying.*/, '')}".`;
}

/** Whether Slurm refused because too many jobs are queued, so that the same request may pass later. */
export function isOutOfRoom(error: unknown): error is SlurmError {
  return error instanceof SlurmError && error.kind === 'full';
}

/** A controller that was reconfigured but not restarted shows one MaxArraySize and holds to another. */
export function isArrayTooLarge(error: unknown): boolean {
  return error instanceof SlurmError && /Invalid job array specification/i.test(error.words);
}

/** Whether the job may exist although `sbatch` threw this. */
export function isInDoubt(error: unknown): boolean {
  return !(error instanceof SlurmError) || error.kind === 'unreachable';
}

function inOneLine(said: string): string {
  return said
    .replace(/^sbatch: (error: )?/gm, '')
    .replace(/\s*\n\s*/g, ' ')
    .trim();
}

async function adviceOn(host: Host, refusal: string): Promise<string> {
  if (/invalid account/i.test(refusal)) {
    return 'Set account under [slurm] to one that you may use in this partition; "sacctmgr show user $USER withassoc" lists yours.';
  }
  if (!/invalid partition/i.test(refusal))
    return 'Change [slurm] or the resource limits to suit the cluster.';
  const { stdout } = await host.run(['sinfo', '-h', '-o', '%R'], QUERY_OPTIONS);
  return `Set partition under [slurm] to one of: ${[...new Set(stdout.match(/\S+/g))].join(', ')}.`;
}
