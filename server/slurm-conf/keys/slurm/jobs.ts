import { isAtLeast } from '../../../../core/slurm/releases';
import { boolean, controllerProgram, eachMatching, list, path, program, text } from '../../values/common';
import { integer, seconds, uint16, zeroOrOne } from '../../values/numbers';
import { hasItem, itemsOf, type ValueType } from '../../values/type';
import { listOf, oneOf, options, plugin, refined } from '../../values/words';
import type { KeyRows } from '../table';

const GOVERNORS = 'Conservative OnDemand Performance PowerSave SchedUtil UserSpace';
const governorRules = { unknown: 'logged', also: /^(co|perf|pow|user|onde|sche)/i } as const;

const limits = listOf('ALL NONE AS CORE CPU DATA FSIZE MEMLOCK NOFILE NPROC RSS STACK', {
  unknown: 'fatal',
  keepsCase: true,
  also: /^RLIMIT_(AS|CORE|CPU|DATA|FSIZE|MEMLOCK|NOFILE|NPROC|RSS|STACK)$/,
});
const prologFlags = refined(
  listOf('Alloc Contain DeferBatch>=22.05 NoHold Serial X11 ForceRequeueOnFail>=23.02 RunInJob>=24.05', {
    unknown: 'fatal',
  }),
  (value) =>
    hasItem(value, 'nohold') && (hasItem(value, 'contain') || hasItem(value, 'x11'))
      ? { outcome: 'fatal', message: 'NoHold cannot go with Contain or X11.' }
      : undefined,
);
const launchParameters = refined(
  options(`batch_step_set_cpu_freq cray_net_exclusive disable_send_gids enable_nss_slurm lustre_no_flush mem_sort
    mpir_use_nodeaddr slurmstepd_memlock slurmstepd_memlock_all test_exec use_interactive_step ulimit_pam_adopt>=23.02`),
  (value) =>
    hasItem(value, 'enable_nss_slurm') && hasItem(value, 'disable_send_gids')
      ? { outcome: 'fatal', message: 'enable_nss_slurm and disable_send_gids exclude each other.' }
      : undefined,
);
const taskParameters = refined(
  listOf(
    'Boards<=21.08 Cores None Sockets Threads SlurmdOffSpec Verbose Autobind= OOMKillStep>=24.11 SlurmdSpecOverride>=25.05',
    {
      unknown: 'fatal',
    },
  ),
  (value) => {
    const items = itemsOf(value);
    const second = items.filter(({ text }) => /^(cores|none|sockets|threads)$/i.test(text))[1];
    if (second)
      return {
        outcome: 'fatal',
        item: second,
        message: 'Only one of Cores, None, Sockets and Threads may be given.',
      };
    const item = items.find(({ text }) => /^autobind(?!=(none|threads|cores|sockets)$)/i.test(text));
    return item && { outcome: 'fatal', item, message: 'Autobind takes none, threads, cores or sockets.' };
  },
);
const mpi = refined(
  oneOf('none pmi2 pmix cray_shasta', { unknown: 'unsure', also: /^(mpi\/|pmix_v\d|openmpi$)/ }),
  (value, release) =>
    value === 'openmpi' && !isAtLeast(release, '23.11')
      ? { outcome: 'logged', message: 'The openmpi plugin is gone.', replacement: 'none' }
      : undefined,
);
const exitCodes: ValueType = refined(
  eachMatching('an exit code or a range of them', /^\[?\d+(-\d+)?\]?$/, 'logged'),
  (value) =>
    value.split(/\D/).some((code) => Number(code) > 255)
      ? { outcome: 'logged', message: 'Exit codes end at 255.' }
      : undefined,
);
/** Only slurmd and srun load these, so the controller starts whatever they say. */
const onNodes = { unknown: 'unsure' } as const;
/** Sites often write plugins of these kinds themselves. */
const siteMade = { unknown: 'unsure', isList: true, allowsBare: true } as const;
const repeats = { repeatsSince: '24.05' } as const;

export const JOB_KEYS: KeyRows = {
  BatchStartTimeout: [
    seconds,
    'How long a batch job may take to launch before it counts as lost.',
    { default: '10' },
  ],
  BcastExclude: [
    eachMatching('an absolute path, or none', /^(\/|none$)/i, 'fatal'),
    'Folders whose libraries sbcast does not send along.',
    { default: '/lib,/usr/lib,/lib64,/usr/lib64' },
  ],
  BcastParameters: [options('DestDir= Compression= send_libs'), 'Defaults for sbcast and `srun --bcast`.'],
  CliFilterParameters: [list, 'Options for the `CliFilterPlugins`.', { since: '25.11' }],
  CliFilterPlugins: [
    plugin('cli_filter', 'lua syslog user_defaults none', siteMade),
    'Plugins that see and change options inside sbatch, srun and salloc.',
  ],
  CpuFreqDef: [
    oneOf(GOVERNORS.replace(' UserSpace', ''), { ...governorRules, also: /^(co|perf|pow|onde|sche)/i }),
    'The CPU governor for steps that name none.',
  ],
  CpuFreqGovernors: [listOf(GOVERNORS, governorRules), 'The CPU governors that users may choose.'],
  DisableRootJobs: [boolean, 'Refuse jobs from root.', { default: 'no' }],
  Epilog: [program, 'Runs as root on each node of a job when it ends. A failure drains the node.', repeats],
  EpilogMsgTime: [
    integer(32, 'microseconds'),
    "The time that the controller needs for one node's end-of-epilog message; they are spread out by it.",
    { default: '2000' },
  ],
  EpilogSlurmctld: [controllerProgram, 'Runs on the controller when a job ends.', repeats],
  EpilogTimeout: [seconds, 'How long an epilog may run.', { since: '25.05' }],
  GetEnvTimeout: [
    seconds,
    "How long `--get-user-env` waits for the user's login environment.",
    { default: '2', defunct: { since: '25.05' } },
  ],
  GpuFreqDef: [text, 'The GPU frequency for steps that name none, such as `high,memory=high`.'],
  InactiveLimit: [
    seconds,
    'How long an srun or salloc may be unreachable before its job is ended.',
    { default: '0, which is no limit' },
  ],
  InteractiveStepOptions: [
    text,
    'The srun options for the shell that salloc starts under `use_interactive_step`.',
    { default: '--interactive --preserve-env --pty $SHELL' },
  ],
  JobContainerType: [
    plugin('job_container', 'none tmpfs cncu<=23.11', { ...onNodes, also: /^namespace\// }),
    'Gives each job private mounts, such as its own /tmp.',
    { defunct: { since: '25.11', renamedTo: 'NamespaceType' } },
  ],
  JobFileAppend: [
    zeroOrOne,
    "With 1, a job's output files are appended to instead of emptied.",
    { default: '0' },
  ],
  JobRequeue: [zeroOrOne, 'With 1, batch jobs may be requeued unless they say otherwise.', { default: '1' }],
  JobSubmitPlugins: [
    plugin(
      'job_submit',
      'lua all_partitions defaults logging partition pbs require_timelimit throttle cray_aries<=23.11',
      { ...siteMade, misspelt: 'fatal' },
    ),
    'Plugins that check and change jobs as the controller receives them.',
  ],
  KillOnBadExit: [zeroOrOne, 'With 1, a step ends as soon as one of its tasks fails.', { default: '0' }],
  KillWait: [seconds, 'The time between SIGTERM and SIGKILL when a job is ended.', { default: '30' }],
  LaunchParameters: [launchParameters, 'Options for how steps are started.'],
  LaunchType: [
    plugin('launch', 'slurm', onNodes),
    'How tasks are started. There is only one way.',
    { default: 'launch/slurm' },
  ],
  MpiDefault: [mpi, 'The MPI support that srun gives unless told otherwise.', { default: 'none' }],
  MpiParams: [list, 'Options for MPI, such as `ports=12000-12999`.'],
  NamespaceType: [
    text,
    'The plugin that gives each job private namespaces, such as `namespace/tmpfs`.',
    { since: '25.11' },
  ],
  PlugStackConfig: [
    path,
    'The file that lists SPANK plugins.',
    { default: 'plugstack.conf beside this file' },
  ],
  PrEpParameters: [text, 'Options for the `PrEpPlugins`.'],
  PrEpPlugins: [
    plugin('prep', 'script', { isList: true, allowsBare: true }),
    'Plugins that run at the times of prologs and epilogs.',
    { default: 'prep/script' },
  ],
  ProctrackType: [
    plugin('proctrack', 'cgroup linuxproc pgid cray_aries<=23.11', onNodes),
    "How a job's processes are found.",
    { default: 'proctrack/cgroup' },
  ],
  Prolog: [
    program,
    "Runs as root on each node before a job's first step there. A failure drains the node.",
    repeats,
  ],
  PrologEpilogTimeout: [seconds, 'How long a prolog or an epilog may run.', { default: 'no limit' }],
  PrologFlags: [prologFlags, 'When the prolog runs, and what is set up with it.'],
  PrologSlurmctld: [controllerProgram, 'Runs on the controller before a job starts.', repeats],
  PrologTimeout: [seconds, 'How long a prolog may run.', { since: '25.05' }],
  PropagatePrioProcess: [
    integer(16, undefined, { max: 2, outcome: 'fatal' }),
    'With 1 or 2, tasks take the nice value of the submitting process; 2 keeps them below slurmd.',
    { default: '0' },
  ],
  PropagateResourceLimits: [
    limits,
    'The ulimits that jobs take from the submitting shell.',
    { default: 'ALL' },
  ],
  PropagateResourceLimitsExcept: [limits, 'The ulimits that jobs do not take from the submitting shell.'],
  RequeueExit: [exitCodes, 'Exit codes that put a batch job back in the queue.'],
  RequeueExitHold: [exitCodes, 'Exit codes that put a batch job back in the queue, held.'],
  ResvEpilog: [program, 'Runs on the controller when a reservation ends.'],
  ResvProlog: [program, 'Runs on the controller when a reservation begins.'],
  SallocDefaultCommand: [
    text,
    'Gave way to `LaunchParameters=use_interactive_step`.',
    { defunct: { isFatal: () => true } },
  ],
  SbcastParameters: [
    text,
    'The old name of `BcastParameters`.',
    { defunct: { renamedTo: 'BcastParameters' } },
  ],
  SrunEpilog: [program, 'Runs where srun does, after each step.'],
  SrunProlog: [program, 'Runs where srun does, before each step.'],
  TaskEpilog: [program, 'Runs as the user after each task.'],
  TaskPlugin: [
    plugin('task', 'affinity cgroup none cray_aries<=23.11', siteMade),
    'How tasks are bound and confined to their resources.',
  ],
  TaskPluginParam: [taskParameters, 'The default binding of tasks.'],
  TaskProlog: [program, 'Runs as the user before each task. Lines that it prints can set variables.'],
  UnkillableStepProgram: [program, "Runs on a node when a step's processes outlive SIGKILL."],
  UnkillableStepTimeout: [
    seconds,
    'How long processes may outlive SIGKILL before the node is drained.',
    { default: '60' },
  ],
  UsePAM: [boolean, "Take jobs' limits from the node's PAM configuration.", { default: 'no' }],
  VSizeFactor: [
    uint16,
    'Caps address space: with 150, a job may map one and a half times the memory that it was given.',
    { default: '0, which is no limit' },
  ],
  WaitTime: [
    seconds,
    "How long srun lets the other tasks run on after a step's first task ends.",
    { default: '0, which is no limit' },
  ],
  X11Parameters: [
    options('home_xauthority local_xauthority use_raw_hostname'),
    'Options for X11 forwarding.',
  ],
};
