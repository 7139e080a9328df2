// The variables that must not reach sbatch.

/** What describes the job that the editor itself may be running in. `SLURM_CONF` and `SLURM_JWT` stay. */
export const JOB_SCOPED = (
  'ARRAY_* CLUSTER_NAME CPU* DISTRIBUTION EXPORT_ENV GPU* GTIDS HET* HINT JOB* LAUNCH* LOCALID MEM* NNODES NODE* ' +
  'NPROCS NTASKS* OOM_* PMI* PRIO_PROCESS PROCID PTY* RESTART_COUNT SCRIPT_CONTEXT SRUN_* STEP* SUBMIT_* TASK* ' +
  'THREADS_PER_CORE TOPOLOGY* TRES* UMASK WORKING_CLUSTER'
)
  .split(' ')
  .map((name) => `SLURM_${name}`);

export const CLUSTER_VARIABLES = ['SLURM_CLUSTERS', 'SBATCH_CLUSTERS'];

/** Options whose variable is not simply their name, or that sbatch refuses beside another's variable. */
const VARIABLES: readonly (readonly [RegExp, string])[] = [
  [/^(-a|--array)/, 'ARRAY_INX WAIT'],
  [/^-A/, 'ACCOUNT'],
  [/^-C/, 'CONSTRAINT'],
  [/^(-c|--cpus-per-)/, 'CPUS_PER_GPU TRES_PER_TASK'],
  [/^--bb[= ]/, 'BURST_BUFFER'],
  [/^--cpu-freq/, 'CPU_FREQ_REQ'],
  [/^(-G|--gpus|--gres[= ].*\bgpu\b)/, 'GPUS GPUS_PER_* GRES'],
  [/^(--hint|--threads-per-core|--ntasks-per-core|-B|--extra-node-info)/, 'HINT THREADS_PER_CORE'],
  [/^-i/, 'INPUT'],
  [/^-J/, 'JOB_NAME'],
  [/^-m/, 'DISTRIBUTION'],
  [/^--mem(-per-[cg]pu)?[= ]/, 'MEM_PER_*'],
  [/^(-[oe]|--output)/, 'OUTPUT ERROR'],
  [/^--oversubscribe|^-s/, 'EXCLUSIVE'],
  [/^-p/, 'PARTITION'],
  [/^-q/, 'QOS'],
  [/^--(no-)?requeue/, 'REQUEUE NO_REQUEUE'],
  [/^(-S|--core-spec|--thread-spec)/, 'CORE_SPEC THREAD_SPEC'],
  [/^--segment/, 'SEGMENT_SIZE'],
  [/^--switches/, 'REQ_SWITCH'],
  [/^(-t|--time[= ])/, 'TIMELIMIT'],
];

/** The variables that would outrank a script's own options. */
export function rivalVariables(script: string): string[] {
  const options = directivesOf(script).flatMap((line) => line.split(/\s+(?=-)/));
  const names = options.flatMap((option) => [
    ...(/^--([a-z-]+)/.exec(option)?.slice(1) ?? []).map((name) => name.toUpperCase().replaceAll('-', '_')),
    ...VARIABLES.flatMap(([pattern, list]) => (pattern.test(option) ? list.split(' ') : [])),
  ]);
  return [...new Set(names)].flatMap((name) => [
    `SBATCH_${name}`,
    ...(name === 'HINT' ? ['SLURM_HINT'] : []),
  ]);
}

/** What follows `#SBATCH` on the lines before the first command, without comments. */
export function directivesOf(script: string): string[] {
  const [head = ''] = script.split(/^[ \t]*[^#\s]/m);
  return [...head.matchAll(/^#SBATCH[ \t]+(.*)/gm)].map(([, line = '']) => line.replace(/\s#.*/, ''));
}
