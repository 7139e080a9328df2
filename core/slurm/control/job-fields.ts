import { choice, field, type Field } from './model';

const CLEARABLE = { clearable: true } as const;
const OPERATOR = { privilege: 'operator' } as const;
const SHRINKS = { danger: 'The job loses the nodes that it gives up, and whatever runs on them.' };

export const TIME_LIMIT = field('TimeLimit', 'duration', 'How long it may run; only operators may raise it', {
  adjustable: 'signed',
  danger:
    'A job that has run for longer than its new limit is ended, and only an operator can raise a limit.',
});
export const PARTITION = field('Partition', 'partition', 'Where it may run');
export const DEPENDENCY = field('Dependency', 'dependency', 'The jobs that it waits for', CLEARABLE);
export const THROTTLE = field(
  'ArrayTaskThrottle',
  'count',
  'The most tasks that run at once; 0 for no limit',
);

/** All that `scontrol update` changes in a job, the commonest first. */
export const JOB_UPDATE_FIELDS: readonly Field[] = [
  TIME_LIMIT,
  PARTITION,
  DEPENDENCY,
  THROTTLE,
  field('JobName', 'text', 'Its name', { aliases: ['Name'] }),
  field('Account', 'account', 'The account that is charged', CLEARABLE),
  field('QOS', 'qos', 'Its quality of service', CLEARABLE),
  field('Gres', 'text', 'Generic resources on each node, such as gpu:a100:2', CLEARABLE),
  field('NumNodes', 'range', 'How many nodes; fewer shrinks a running job', {
    ...SHRINKS,
    aliases: ['ReqNodes'],
  }),
  field('NumCPUs', 'range', 'How many CPUs in all'),
  field('NumTasks', 'count', 'How many tasks', { aliases: ['ReqProcs'] }),
  field('CPUsPerTask', 'count', 'CPUs for each task'),
  field('TasksPerNode', 'count', 'Tasks on each node'),
  field('MinCPUsNode', 'count', 'The fewest CPUs on each node'),
  field('MinMemoryCPU', 'memory', 'Megabytes for each CPU'),
  field('MinMemoryNode', 'memory', 'Megabytes on each node'),
  field('MinTmpDiskNode', 'memory', 'Megabytes of temporary disk on each node', OPERATOR),
  field('Features', 'text', 'What its nodes must have, such as intel&ib', CLEARABLE),
  field('Prefer', 'text', 'What its nodes should have, if such are free', { ...CLEARABLE, addedIn: '22.05' }),
  field('ReqNodeList', 'hostlist', 'Nodes that it must get', CLEARABLE),
  field('ExcNodeList', 'hostlist', 'Nodes that it must not get', CLEARABLE),
  field('NodeList', 'hostlist', 'The nodes that a running job keeps', SHRINKS),
  field('StartTime', 'moment', 'The earliest time to start', { aliases: ['EligibleTime'] }),
  field('EndTime', 'moment', 'When a running job must end', { danger: 'The job is ended at that time.' }),
  field('Deadline', 'moment', 'Drop it if it cannot end by then', OPERATOR),
  field('TimeMin', 'duration', 'The shortest limit that it accepts in order to start sooner'),
  field('ReservationName', 'reservation', 'The reservation to run in', CLEARABLE),
  field('Licenses', 'text', 'Licences that it needs, such as matlab:2', CLEARABLE),
  field('Comment', 'text', 'A note of your own', CLEARABLE),
  field('MailType', 'text', 'When to send mail, such as END,FAIL'),
  field('MailUser', 'text', 'Who gets the mail', CLEARABLE),
  field('StdOut', 'text', 'The file for its output'),
  field('StdErr', 'text', 'The file for its errors', { addedIn: '23.11' }),
  field('StdIn', 'text', 'The file for its input', { addedIn: '23.11' }),
  field('WorkDir', 'text', 'The folder in which it starts'),
  field('Nice', 'integer', 'How much priority it gives up; only operators may go below 0', {
    default: '100',
  }),
  field('Priority', 'count', 'A fixed priority; 0 holds it, and only operators may raise it'),
  choice('Requeue', '0 1', 'Whether it runs again after a node fails'),
  choice('OverSubscribe', 'YES NO', 'Whether it shares CPUs with other jobs', { aliases: ['Shared'] }),
  choice('Contiguous', 'YES NO', 'Whether its nodes must be consecutive', OPERATOR),
  choice('Reboot', 'YES NO', 'Whether its nodes reboot before it starts'),
  field('DelayBoot', 'duration', 'How long it waits before nodes are rebooted to get its features'),
  field('ReqSockets', 'count', 'Sockets on each node'),
  field('ReqCores', 'count', 'Cores in each socket'),
  field('ReqThreads', 'count', 'Threads in each core'),
  field('CoreSpec', 'count', 'Cores on each node that are left to the system'),
  field('ThreadSpec', 'count', 'Threads on each node that are left to the system'),
  field('Switches', 'text', 'The most switches to span, and how long to wait for that: 1@30:00'),
  field('wait-for-switch', 'count', 'How many seconds it may hold out for so few switches'),
  field('BurstBuffer', 'text', 'Its burst buffer request', CLEARABLE),
  field('Clusters', 'text', 'The clusters of a federation that may run it'),
  field('ClusterFeatures', 'text', 'What a cluster of a federation must have', CLEARABLE),
  field('WCKey', 'text', 'Its workload key', CLEARABLE),
  field('Extra', 'text', "Data for the site, or conditions on its nodes' Extra", {
    ...CLEARABLE,
    addedIn: '23.02',
  }),
  field('MCSLabel', 'text', 'Its security label', { ...CLEARABLE, addedIn: '25.05' }),
  field('ResetAccrueTime', 'flag', 'Forget the priority that it gained by waiting'),
  field('SiteFactor', 'integer', "The site's own part of its priority", OPERATOR),
  field('AdminComment', 'text', "An administrator's note", { ...CLEARABLE, privilege: 'administrator' }),
];
