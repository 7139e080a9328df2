import type { Host } from '../../hosts/host';
import { QUERY_OPTIONS, SlurmError, slurmError } from '../commands';

/** What describes the job that the editor itself may be running in. `SLURM_CONF` and `SLURM_JWT` stay. */
export const JOB_SCOPED = (
  'ARRAY_* CLUSTER* CPU* DISTRIBUTION EXPORT_ENV GPU* GTIDS HET* HINT JOB* LAUNCH* LOCALID MEM* NNODES NODE* ' +
  'NPROCS NTASKS* OOM_* PMI* PRIO_PROCESS PROCID PTY* RESTART_COUNT SCRIPT_CONTEXT SRUN_* STEP* SUBMIT_* TASK* ' +
  'THREADS_PER_CORE TOPOLOGY* TRES* UMASK WORKING_CLUSTER'
)
  .split(' ')
  .map((name) => `SLURM_${name}`);

/** These variables would outrank the script's own options. */
const OVERRIDES: Readonly<Record<string, readonly string[]>> = {
  '--account': ['SBATCH_ACCOUNT'],
  '--array': ['SBATCH_ARRAY_INX', 'SBATCH_CLUSTERS', 'SBATCH_WAIT'],
  '--constraint': ['SBATCH_CONSTRAINT'],
  '--cpus-per-gpu': ['SBATCH_CPUS_PER_GPU'],
  '--gpus': ['SBATCH_GPUS*'],
  '--gres': ['SBATCH_GRES'],
  '--job-name': ['SBATCH_JOB_NAME'],
  '--mem': ['SBATCH_MEM_PER_*'],
  '--mem-per-cpu': ['SBATCH_MEM_PER_*'],
  '--mem-per-gpu': ['SBATCH_MEM_PER_*'],
  '--output': ['SBATCH_OUTPUT', 'SBATCH_ERROR'],
  '--partition': ['SBATCH_PARTITION'],
  '--qos': ['SBATCH_QOS'],
  '--time': ['SBATCH_TIMELIMIT'],
};

const NO_ROOM = /Submit\w*Limit|MaxSubmit|GrpSubmit|temporarily unable to accept|temporarily unavailable/i;

/**
 * Submits the script that is stored at `path`, and returns its job's id. A warning does not make a failure,
 * and a failure does not prove that there is no job: see `isInDoubt`.
 */
export async function sbatch(host: Host, path: string, script: string): Promise<number> {
  const overrides = Object.entries(OVERRIDES).flatMap(([option, names]) =>
    script.includes(`\n#SBATCH ${option}=`) ? names : [],
  );
  const result = await host.run(['sbatch', '--parsable', path], { unsetEnv: [...JOB_SCOPED, ...overrides] });
  const id = [...result.stdout.matchAll(/^(\d+)(?:;\S+)?\s*$/gm)].at(-1)?.[1];
  if (result.exitCode === 0 && id !== undefined) return Number(id);
  if (result.exitCode === 0 || result.exitCode === null) {
    const reason = `sbatch ${result.exceeded ? 'did not answer in time' : 'ended without naming a job'}.`;
    throw new SlurmError(
      result.stderr.trim(),
      'unreachable',
      reason,
      'Slurm may be busy. Try again in a while.',
    );
  }
  throw slurmError(host, 'sbatch', result, await adviceOn(host, result.stderr));
}

/** Whether Slurm refused because too many jobs are queued, so that the same request may pass later. */
export function isOutOfRoom(error: unknown): error is SlurmError {
  return error instanceof SlurmError && NO_ROOM.test(error.words);
}

/** A controller that was reconfigured but not restarted shows one MaxArraySize and holds to another. */
export function isArrayTooLarge(error: unknown): boolean {
  return error instanceof SlurmError && /Invalid job array specification/i.test(error.words);
}

/** Whether the job may exist although `sbatch` threw this. */
export function isInDoubt(error: unknown): boolean {
  return !(error instanceof SlurmError) || error.kind === 'unreachable';
}

async function adviceOn(host: Host, refusal: string): Promise<string> {
  if (/invalid account/i.test(refusal)) {
    return 'Set account under [slurm] to one that you may use in this partition; "sacctmgr show user $USER withassoc" lists yours.';
  }
  if (!/invalid partition/i.test(refusal))
    return 'Change [slurm] or the resource limits to suit the cluster, then run again.';
  const { stdout } = await host.run(['sinfo', '-h', '-o', '%R'], QUERY_OPTIONS);
  return `Set partition under [slurm] to one of: ${[...new Set(stdout.match(/\S+/g))].join(', ')}.`;
}
