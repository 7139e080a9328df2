import { choice, field, required, type Field } from './model';

const CLEARABLE = { clearable: true } as const;
const LIST = { clearable: true, adjustable: true } as const;
const CUTS_SHORT = { danger: 'Jobs that still run in the reservation when it ends may be ended too.' };
const CPU_BIND = choice('CpuBind', 'none socket ldom core thread off', 'How tasks are bound by default');

export const NODE_REASON = field('Reason', 'text', 'Why, for other users and administrators to read');

export const NODE_UPDATE_FIELDS: readonly Field[] = [
  field('AvailableFeatures', 'text', 'The features that it can have, with commas', {
    ...CLEARABLE,
    aliases: ['Features'],
  }),
  field('ActiveFeatures', 'text', 'The features that it has now, with commas', CLEARABLE),
  field('Gres', 'text', 'Its generic resources, such as bandwidth:lustre:4G', {
    ...CLEARABLE,
    danger: "This replaces all of the node's generic resources.",
  }),
  field('Weight', 'count', 'Nodes of lower weight are given out first'),
  choice(
    'State',
    'RESUME IDLE UNDRAIN DRAIN DOWN FAIL FUTURE NoResp POWER_UP POWER_DOWN POWER_DOWN_ASAP POWER_DOWN_FORCE CANCEL_REBOOT',
    'Its new state; DRAIN, DOWN and FAIL need a reason',
    { danger: 'Some states end the jobs on the node.' },
  ),
  NODE_REASON,
  field('Comment', 'text', 'A note', CLEARABLE),
  CPU_BIND,
  field('NodeAddr', 'text', 'The address at which Slurm reaches it'),
  field('NodeHostname', 'text', 'Its host name'),
  field('ResumeAfter', 'integer', 'With DOWN or DRAIN, the seconds until it resumes; -1 for never', {
    addedIn: '23.02',
  }),
  field('Extra', 'text', 'Data that jobs can set conditions on', CLEARABLE),
  field('InstanceId', 'text', "Its id at the cloud's provider", { addedIn: '23.11' }),
  field('InstanceType', 'text', "Its type at the cloud's provider", { addedIn: '23.11' }),
  field('CertToken', 'text', 'What it shows to get a certificate', { addedIn: '24.11', isSecret: true }),
  field('Topology', 'text', 'Where it hangs, as topology:switch', { ...CLEARABLE, addedIn: '25.05' }),
];

export const NEW_NODE_FIELDS: readonly Field[] = [
  required(choice('State', 'FUTURE CLOUD', 'CLOUD is powered up on demand; FUTURE waits for its slurmd')),
  field('CPUs', 'count', 'How many CPUs', { need: 'asked' }),
  field('RealMemory', 'memory', 'Its megabytes', { need: 'asked' }),
  field('Sockets', 'count', 'How many sockets'),
  field('CoresPerSocket', 'count', 'Cores in each socket'),
  field('ThreadsPerCore', 'count', 'Threads in each core'),
  field('Gres', 'text', 'Its generic resources, such as gpu:a100:4'),
  field('Features', 'text', 'Its features, with commas'),
  ...NODE_UPDATE_FIELDS.filter(({ key }) => ['Weight', 'NodeAddr', 'NodeHostname'].includes(key)),
  field('Port', 'count', "Its slurmd's port"),
];

export const POWER_ACTION = field('Action', 'text', 'The PowerAction to use', { addedIn: '26.05' });

export const REBOOT_FIELDS: readonly Field[] = [
  field('ASAP', 'flag', 'Start no more jobs there, so that it reboots sooner'),
  field('FORCE', 'flag', 'Reboot now, and requeue the jobs there', { addedIn: '26.05' }),
  POWER_ACTION,
  choice('NextState', 'RESUME DOWN', 'Its state afterwards'),
  NODE_REASON,
];

export const PARTITION_FIELDS: readonly Field[] = [
  field('Nodes', 'hostlist', 'Its nodes', { ...LIST, adjustableFrom: '23.11', need: 'asked' }),
  choice('State', 'UP DOWN DRAIN INACTIVE', 'DOWN starts no jobs, DRAIN accepts none, INACTIVE does neither'),
  field('MaxTime', 'duration', 'The longest time limit'),
  field('DefaultTime', 'duration', 'The time limit of jobs that give none'),
  choice('Default', 'YES NO', 'Whether jobs that name no partition go here'),
  choice('Hidden', 'YES NO', 'Whether listings leave it out'),
  field('MaxNodes', 'limit', 'The most nodes for one job'),
  field('MinNodes', 'count', 'The fewest nodes for one job'),
  field('MaxCPUsPerNode', 'limit', 'The most CPUs that its jobs get on one node'),
  field('MaxCPUsPerSocket', 'limit', 'The most CPUs that its jobs get on one socket', { addedIn: '23.02' }),
  field('DefMemPerCPU', 'count', 'Megabytes for each CPU of jobs that ask for none'),
  field('DefMemPerNode', 'count', 'Megabytes on each node for jobs that ask for none'),
  field('MaxMemPerCPU', 'count', 'The most megabytes for each CPU'),
  field('MaxMemPerNode', 'count', 'The most megabytes on each node'),
  field('AllowGroups', 'text', 'The Unix groups that may use it, or ALL'),
  field('AllowAccounts', 'text', 'The accounts that may use it, or ALL'),
  field('DenyAccounts', 'text', 'The accounts that may not use it', CLEARABLE),
  field('AllowQos', 'text', 'The QOS that may be used in it, or ALL'),
  field('DenyQos', 'text', 'The QOS that may not be used in it', CLEARABLE),
  field('AllocNodes', 'hostlist', 'The hosts from which jobs may be submitted, or ALL'),
  field('QOS', 'qos', 'The QOS whose limits apply to it', CLEARABLE),
  field('Alternate', 'partition', 'Where jobs go while it accepts none, or NONE'),
  field('OverSubscribe', 'text', 'Whether jobs share CPUs; YES and FORCE take a count, as in FORCE:4', {
    choices: ['NO', 'EXCLUSIVE', 'YES', 'FORCE'].map((value) => ({ value })),
    aliases: ['Shared'],
  }),
  choice('Exclusive', 'NO NODE USER TOPO', 'What a job keeps others from', { addedIn: '26.05' }),
  choice('ExclusiveUser', 'YES NO', "Whether only one user's jobs share a node"),
  choice('ExclusiveTopo', 'YES NO', 'Whether a job has its part of the network to itself', {
    addedIn: '24.05',
  }),
  choice('LLN', 'YES NO', 'Whether jobs go to the least loaded nodes'),
  choice('PowerDownOnIdle', 'YES NO', 'Whether its nodes power down after each job', { addedIn: '23.02' }),
  field('Topology', 'text', 'Its topology, of those in topology.yaml', { addedIn: '25.05' }),
  field('OverTimeLimit', 'limit', 'Minutes that a job may overrun its limit'),
  choice('PreemptMode', 'OFF CANCEL REQUEUE SUSPEND', 'What preemption does to its jobs'),
  field('GraceTime', 'count', 'Seconds that a preempted job has left'),
  field('Priority', 'count', 'Sets both PriorityTier and PriorityJobFactor'),
  field('PriorityTier', 'count', 'Jobs of a higher tier are scheduled first'),
  field('PriorityJobFactor', 'count', "Its part in its jobs' priority"),
  field('JobDefaults', 'text', 'Such as DefCpuPerGPU=4,DefMemPerGPU=8000', CLEARABLE),
  field('TRESBillingWeights', 'text', 'What resources cost, such as CPU=1,GRES/gpu=8', CLEARABLE),
  choice('RootOnly', 'YES NO', 'Whether only root may submit to it'),
  choice('DisableRootJobs', 'YES NO', "Whether root's jobs are refused"),
  choice('ReqResv', 'YES NO', 'Whether jobs need a reservation'),
  CPU_BIND,
];

export const RESERVATION_FIELDS: readonly Field[] = [
  field('StartTime', 'moment', 'When it begins', { need: 'asked' }),
  field('Duration', 'duration', 'How long it lasts; or give EndTime', {
    ...CUTS_SHORT,
    need: 'asked',
    adjustable: true,
  }),
  field('Nodes', 'hostlist', 'Its nodes, or ALL; or give NodeCnt', { ...CLEARABLE, need: 'asked' }),
  field('Users', 'text', 'Who may use it, with commas; or give Accounts', { ...LIST, need: 'asked' }),
  field(
    'Flags',
    'text',
    'Such as MAINT, IGNORE_JOBS, OVERLAP, FLEX, MAGNETIC, DAILY or WEEKLY, with commas',
    {
      adjustable: true,
    },
  ),
  field('EndTime', 'moment', 'When it ends', CUTS_SHORT),
  field('Accounts', 'text', 'The accounts that may use it, with commas', LIST),
  field('Groups', 'text', 'The Unix groups that may use it, with commas', LIST),
  field('PartitionName', 'partition', 'The partition that its nodes come from'),
  field('NodeCnt', 'text', 'How many nodes'),
  field('CoreCnt', 'text', 'How many cores, in all or for each node'),
  field('Features', 'text', 'What its nodes must have', CLEARABLE),
  field('Licenses', 'text', 'Licences to reserve, such as matlab:2', CLEARABLE),
  field('TRES', 'text', 'Resources to reserve, such as cpu=8,license/matlab=2'),
  field('BurstBuffer', 'text', 'Burst buffer space to reserve', CLEARABLE),
  field('TRESPerNode', 'text', 'Resources to reserve on each node', { addedIn: '23.11' }),
  field('QOS', 'text', 'The QOS that may use it, with commas', { ...LIST, addedIn: '25.11' }),
  field('AllowedPartitions', 'text', 'The partitions that may use it, with commas', {
    ...LIST,
    addedIn: '25.11',
  }),
  field('Comment', 'text', 'A note', { ...CLEARABLE, addedIn: '23.02' }),
  field('MaxStartDelay', 'duration', 'How long other jobs may delay one that asks for it'),
];
