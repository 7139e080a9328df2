// sbatch's options. The cluster tests hold this table against the real command.
import { isRelease, type Release } from '../../core/slurm/releases';
import type { Topic } from '../cluster/values';

export type ValueKind = 'time' | 'memory' | 'count' | 'nodes' | 'path' | 'mail' | Topic;

export interface SbatchOption {
  readonly name: string;
  readonly letter?: string;
  /** An optional value must be joined to its option. */
  readonly takes: 'nothing' | 'value' | 'optional';
  /** What the value is, in a word. */
  readonly placeholder: string;
  readonly kind?: ValueKind;
  readonly choices?: readonly string[];
  /** Markdown. */
  readonly doc: string;
  /** Added after 22.05. */
  readonly isRecent: boolean;
  /** The first and the last release that have it, where they are not the oldest and the newest. */
  readonly since?: Release;
  readonly until?: Release;
}

/** The synopsis may end in `>=23.02` or `<=23.11`. */
type Entry = readonly [synopsis: string, doc: string, values?: ValueKind | readonly string[]];

export const MAIL_TYPES = [
  ...['END', 'FAIL', 'BEGIN', 'ALL', 'NONE', 'REQUEUE', 'ARRAY_TASKS', 'INVALID_DEPEND', 'STAGE_OUT'],
  ...['TIME_LIMIT', 'TIME_LIMIT_90', 'TIME_LIMIT_80', 'TIME_LIMIT_50'],
];

const PATTERNS = '`%j` is the job id, `%x` its name, `%A` and `%a` the id and index of an array.';

/** The commonest come first, and are offered first. */
const ESTABLISHED: readonly Entry[] = [
  ['J job-name=name', 'What the queue calls the job.'],
  [
    'p partition=names',
    'Where to queue the job. Of several, it takes the one that can start it first.',
    'partition',
  ],
  ['A account=name', 'Who pays for the job.', 'account'],
  [
    't time=duration',
    'When to kill the job: `minutes`, `minutes:seconds`, `hours:minutes:seconds` or `days-hours[:minutes[:seconds]]`.',
    'time',
  ],
  ['N nodes=count', 'How many nodes to use, or a range such as `2-4`.', 'nodes'],
  ['n ntasks=count', 'How many tasks, such as MPI ranks, to make room for.', 'count'],
  ['c cpus-per-task=count', 'The CPUs for each task, all on one node.', 'count'],
  [
    'mem=size',
    'The memory on each node, in MB unless `K`, `G` or `T` follows. `0` takes all of it.',
    'memory',
  ],
  ['mem-per-cpu=size', 'The memory for each CPU, in MB unless `K`, `G` or `T` follows.', 'memory'],
  ['gres=name[:type][:count]', 'GPUs or other generic resources, on each node.', 'gres'],
  ['G gpus=[type:]count', 'The GPUs for the whole job.', 'gpus'],
  ['o output=file', `Where the script's output goes. Its folder must exist. ${PATTERNS}`, 'path'],
  ['e error=file', `Where the script's errors go, if not with its output. ${PATTERNS}`, 'path'],
  [
    'a array=indices',
    'Runs the script once for each index, as in `0-99`, `1,5-9:2` or, five at a time, `0-99%5`.',
  ],
  ['q qos=name', 'The quality of service, which sets priority and limits.', 'qos'],
  ['mail-type=events', 'Which events to send mail about.', 'mail'],
  ['mail-user=address', 'Who gets the mail.'],
  [
    'C constraint=features',
    'Features that the nodes must have: `a&b` for both, `a|b` for either.',
    'feature',
  ],
  [
    'd dependency=condition',
    'Holds the job back until others have started or ended, as in `afterok:123`.',
    ['afterok:', 'afterany:', 'afternotok:', 'after:', 'aftercorr:', 'singleton'],
  ],
  ['ntasks-per-node=count', 'How many tasks go on each node; with `--ntasks`, at most that many.', 'count'],
  ['gpus-per-node=[type:]count', 'The GPUs on each node.', 'gpus'],
  ['gpus-per-task=[type:]count', 'The GPUs for each task.', 'gpus'],
  [
    'exclusive[=scope]',
    'Keeps all other jobs off the nodes; with `user`, only those of other people.',
    ['user', 'mcs'],
  ],
  ['acctg-freq=intervals', 'How often to sample usage for accounting, as in `task=30`.'],
  ['batch=features', 'Features needed by the node that runs the script itself.', 'feature'],
  ['bb=request', 'Space in a burst buffer.'],
  ['bbf=file', 'A file that describes the burst buffer wanted.'],
  ['b begin=time', 'The earliest start, as in `16:00`, `now+1hour` or `2030-01-20T12:00`.'],
  ['D chdir=folder', 'The folder that the script starts in.', 'path'],
  ['cluster-constraint=features', 'Features that a cluster of the federation must have.'],
  ['M clusters=names', 'Submits to whichever of these clusters can start the job first.'],
  ['comment=text', 'A note that is stored with the job.'],
  ['container=bundle', 'The OCI bundle to run the job in.'],
  ['context=label', 'The SELinux context to run the job in.'],
  ['contiguous', "Wants nodes that are neighbours in Slurm's order."],
  ['S core-spec=count', 'Cores on each node to leave to the system.'],
  ['cores-per-socket=count', 'Only nodes whose sockets have at least this many cores.'],
  ['cpu-freq=frequency', 'The clock speed or governor for the steps that `srun` starts.'],
  ['cpus-per-gpu=count', 'The CPUs for each GPU.', 'count'],
  ['deadline=time', 'Drops the job once it can no longer finish by then.'],
  ['delay-boot=minutes', 'How long to wait for suitable nodes before rebooting others to suit.', 'time'],
  [
    'm distribution=method',
    'How tasks are dealt out over nodes, sockets and cores.',
    ['block', 'cyclic', 'arbitrary', 'plane='],
  ],
  ['x exclude=hostlist', 'Nodes not to use.'],
  ['export=variables', 'Which variables of the submitting shell the job inherits.', ['ALL', 'NONE']],
  ['export-file=file', "A file of the job's variables, separated by null characters."],
  ['B extra-node-info=sockets[:cores[:threads]]', 'Only nodes with at least this layout.'],
  ['get-user-env[=mode]', 'Starts from the variables of a fresh login.'],
  ['gid=group', 'For root: submits as this group.'],
  ['gpu-bind=method', 'Which GPUs each task sees.'],
  ['gpu-freq=frequency', 'The clock speed of the GPUs.'],
  ['gpus-per-socket=[type:]count', 'The GPUs on each socket.', 'gpus'],
  ['gres-flags=flags', 'Whether CPUs must be near their GPUs.', ['enforce-binding', 'disable-binding']],
  ['h help', "Prints sbatch's options and submits nothing."],
  [
    'hint=kind',
    'Binds tasks to suit a kind of program.',
    ['nomultithread', 'multithread', 'compute_bound', 'memory_bound'],
  ],
  ['H hold', 'Queues the job on hold, until you release it.'],
  ['ignore-pbs', 'Passes over `#PBS` and `#BSUB` lines.'],
  ['i input=file', "The script's standard input.", 'path'],
  [
    'kill-on-invalid-dep=answer',
    'Whether to cancel the job once its dependency cannot be met.',
    ['yes', 'no'],
  ],
  ['L licenses=name[:count]', 'Licences that the job takes while it runs.'],
  ['mcs-label=label', 'The security category that decides which jobs may share a node.'],
  ['mem-bind=method', 'Ties tasks to NUMA nodes.'],
  ['mem-per-gpu=size', "The node's memory for each GPU, in MB unless `K`, `G` or `T` follows.", 'memory'],
  ['mincpus=count', 'The fewest CPUs on each node.', 'count'],
  ['network=options', 'Settings for the interconnect, on systems that have them.'],
  ['nice[=amount]', "Lowers the job's priority."],
  ['k no-kill[=off]', 'Lets the job go on when one of its nodes fails.'],
  ['no-requeue', 'Never starts the job a second time.'],
  ['F nodefile=file', 'A file of the nodes to use.'],
  ['w nodelist=hostlist', 'Nodes to use.'],
  ['ntasks-per-core=count', 'The most tasks on one core.', 'count'],
  ['ntasks-per-gpu=count', 'The tasks for each GPU.', 'count'],
  ['ntasks-per-socket=count', 'The most tasks on one socket.', 'count'],
  ['ntasks-per-tres=count', 'An older name for `--ntasks-per-gpu`.'],
  ['open-mode=mode', 'Whether output files are emptied first or added to.', ['append', 'truncate']],
  ['O overcommit', 'Allows more tasks than CPUs.'],
  ['s oversubscribe', 'Lets the job share CPUs with others, where the partition allows it.'],
  ['parsable', "Makes sbatch print only the job's id."],
  ['power=flags <=23.11', 'Power management.'],
  ['prefer=features >=22.05', 'Features to use if such nodes are free.', 'feature'],
  ['priority=value', "For operators: sets the job's priority."],
  ['profile=kinds', 'What to record in detail while the job runs.'],
  ['propagate[=limits]', "Which of the shell's resource limits the job inherits."],
  ['Q quiet', 'Makes sbatch print only errors.'],
  ['reboot', 'Reboots the nodes before the job starts.'],
  ['requeue[=mode]', 'Lets Slurm start the job again after a node fails or it is preempted.'],
  ['reservation=name', 'Runs the job in this reservation.'],
  ['signal=[B:]signal[@seconds]', 'Warns the job before its time is up. `B:` signals the script itself.'],
  ['sockets-per-node=count', 'Only nodes with at least this many sockets.'],
  ['spread-job', 'Uses as many nodes as it can.'],
  ['switches=count[@wait]', 'The most leaf switches to spread over, and how long to wait for that.'],
  ['test-only', 'Says when the job would start, and submits nothing.'],
  ['thread-spec=count', 'Threads on each node to leave to the system.'],
  ['threads-per-core=count', 'How many threads of each core to use.'],
  ['time-min=duration', 'Lets Slurm cut the time limit down to this, to start the job sooner.', 'time'],
  ['tmp=size', 'Only nodes with this much temporary disk.', 'memory'],
  ['uid=user', 'For root: submits as this user.'],
  ['usage', 'Prints a summary of the options and submits nothing.'],
  ['use-min-nodes', 'Takes the low end of a range of nodes.'],
  ['v verbose', 'Makes sbatch say more.'],
  ['V version', "Prints Slurm's release and submits nothing."],
  ['W wait', 'Makes sbatch wait for the job, and exit with its status.'],
  ['wait-all-nodes=0|1', 'Whether the script waits until every node has booted.', ['0', '1']],
  ['wckey=key', 'A key under which accounting groups the job.'],
  ['wrap=command', 'Submits a command in place of a script.'],
];

const RECENT: readonly Entry[] = [
  ['consolidate-segments >=25.11', 'Keeps all segments in one higher block.'],
  ['container-id=name >=23.02', "A name for the job's container."],
  ['container-type=name >=26.05', 'The kind of container to run the job in.'],
  ['external >=25.05', 'Takes nodes that run no slurmd, and runs no script.'],
  [
    'mem-update=margin@delay >=26.05',
    "After the delay, lowers the job's memory to what it uses plus the margin.",
  ],
  ['extra=text >=23.02', 'Free text, or constraints on what nodes report of themselves.'],
  ['oom-kill-step[=0|1] >=24.11', 'Whether a task that runs out of memory ends its whole step.', ['0', '1']],
  ['resources=name[:count] >=25.11', 'Hierarchical resources that the job takes.'],
  ['resv-ports[=count] >=24.05', 'Reserves network ports for the job.'],
  ['segment=count >=24.05', 'The size of the groups of nodes that must each lie within a block.'],
  ['spread-segments >=25.11', 'Keeps segments in different blocks.'],
  ['stepmgr >=24.05', "Has the job's first node manage its steps, in place of the controller."],
  ['tres-bind=methods >=23.11', 'Which generic resources each task sees.'],
  ['tres-per-task=resources >=23.02', 'The resources for each task, as in `cpu=4,gres/gpu=1`.'],
];

export const OPTIONS: readonly SbatchOption[] = [
  ...ESTABLISHED.map((entry) => optionOf(entry, false)),
  ...RECENT.map((entry) => optionOf(entry, true)),
];

/** Spellings that sbatch takes and does not advertise. */
export const ALIASES: ReadonlyMap<string, string> = new Map([
  ['cluster', 'clusters'],
  ['tasks-per-node', 'ntasks-per-node'],
]);

/** Options that widespread plugins add: Pyxis, Shifter, Singularity, AUKS, X11 and uenv. */
export const PLUGIN_OPTION =
  /^(?:(?:no-)?container-.+|singularity-.+|image|volume|module|auks|x11|uenv.*|view)$/;

function optionOf([notation, doc, values]: Entry, isRecent: boolean): SbatchOption {
  const [synopsis = '', sign, bound = ''] = notation.split(/ ([<>])=/);
  const releases = isRelease(bound) && (sign === '>' ? { since: bound } : { until: bound });
  const [, letter, name = '', optional, required] =
    /^(?:(\w) )?([\w-]+)(?:\[=(.*)\]|=(.*))?$/.exec(synopsis) ?? [];
  const takes = required ? 'value' : optional ? 'optional' : 'nothing';
  const kind = typeof values === 'string' ? values : undefined;
  const choices = typeof values === 'string' ? (values === 'mail' ? MAIL_TYPES : undefined) : values;
  return {
    name,
    letter,
    takes,
    placeholder: required ?? optional ?? '',
    kind,
    choices,
    doc,
    isRecent,
    ...releases,
  };
}
