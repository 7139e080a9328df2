import { boolean, hostlist, list, matching, program, text, time } from '../../values/common';
import { integer, megabytes, seconds, uint16, uint32, uint64 } from '../../values/numbers';
import { overSubscribe, preemptMode, suspendTime, tresWeights } from '../../values/scheduling';
import { itemsOf, type Outcome, type ValueType } from '../../values/type';
import { listOf, oneOf, refined } from '../../values/words';
import { keyTable, type KeyRows } from '../table';

const nodes = hostlist('fatal');
const addresses: ValueType = { ...nodes, names: 'addresses' };
const features: ValueType = { ...list, names: 'features' };
const count = integer(16, undefined, { min: 1, outcome: 'logged' });
const cpuBind = refined(
  listOf('none socket ldom core thread', {
    unknown: 'logged',
    also: /^(off|verbose|boards?|sockets|ldoms|cores|threads)$/i,
  }),
  (value) => {
    const item = itemsOf(value).filter(({ text }) => !/^(off|verbose)$/i.test(text))[1];
    return item && { outcome: 'logged', item, message: 'Tasks can be bound in only one way.' };
  },
);
const no = { default: 'no' };
const one = { default: '1' };

function nodeState(unknown: Outcome): ValueType {
  const states = {
    UNKNOWN: 'The node is usable once its slurmd registers.',
    CLOUD: 'The node exists only while power saving has it up.',
    FUTURE: 'The node is a placeholder, hidden until it is changed or a dynamic node takes it.',
    DOWN: 'The node is out of service.',
    DRAIN: 'The node takes no new jobs.',
    FAIL: 'As DRAIN, for hardware that is about to give out.',
    FAILING: 'As FAIL, with jobs still running.',
    'EXTERNAL>=25.05': 'The node runs no slurmd.',
  };
  return oneOf(states, { unknown, also: /^(idle|allocated|mixed)$|^(cloud|drain|fail)/i });
}

const NODE = keyTable({
  BcastAddr: [addresses, 'A second address for each node, which sbcast uses.'],
  Boards: [count, 'The baseboards in a node.', one],
  CoreSpecCount: [uint16, 'How many cores are set aside for the system. Not with `CPUSpecList`.'],
  CoresPerSocket: [count, 'The physical cores in a socket.', one],
  CpuBind: [cpuBind, 'How tasks are bound on this node unless they say otherwise.'],
  CPUs: [
    count,
    'The CPUs that Slurm hands out: the number of sockets, of cores or of threads.',
    { default: 'sockets × cores × threads' },
  ],
  CPUSpecList: [text, 'The ids of CPUs that are set aside for the system, such as `0-1`.'],
  Feature: [features, 'Another name for `Features`.', { aliasOf: 'Features' }],
  Features: [features, 'Labels that jobs can ask for with `--constraint`.'],
  Gres: [
    { label: 'a comma-separated list of name[:type][:no_consume][:count]', names: 'gres', isList: true },
    'The generic resources that the node must have, such as `gpu:a100:4`. With fewer GPUs it is drained.',
  ],
  GresConf: [text, "The node's GRES in detail, in place of lines in gres.conf.", { since: '25.11' }],
  MemSpecLimit: [megabytes, 'Memory that is set aside for the system.'],
  NodeAddr: [addresses, 'The address of each node.', { default: 'NodeHostname' }],
  NodeHostname: [addresses, 'What `hostname -s` prints on each node.', { default: 'NodeName' }],
  Parameters: [list, 'Options as in `SlurmdParameters`, for this node.', { since: '25.11' }],
  Port: [
    matching('a port, or a range with one for each node', /^\[?\d[\d,-]*\]?$/, 'fatal'),
    "Where this node's slurmd listens.",
    { default: 'SlurmdPort' },
  ],
  Procs: [count, 'The old name of `CPUs`.', { aliasOf: 'CPUs' }],
  RealMemory: [
    integer(64, 'megabytes', { min: 1, outcome: 'logged' }),
    'The memory that Slurm hands out. A node that has less is drained.',
    one,
  ],
  Reason: [text, 'Why the node is down or drained.'],
  RestrictedCoresPerGPU: [
    uint16,
    'Cores next to each GPU that only jobs with a GPU may use.',
    { since: '24.05' },
  ],
  Sockets: [
    count,
    'The processor sockets in a node. Not with `SocketsPerBoard`.',
    { default: 'worked out from CPUs, or 1' },
  ],
  SocketsPerBoard: [count, 'The processor sockets on each baseboard. Not with `Sockets`.', one],
  State: [nodeState('fatal'), 'The state that the node starts in.', { default: 'UNKNOWN' }],
  SuspendTime: [suspendTime, 'How long this node is idle before it is powered down.', { since: '26.05' }],
  ThreadsPerCore: [count, 'The hardware threads in a core.', one],
  TmpDisk: [integer(32, 'megabytes'), 'The size of the file system at `TmpFS`.', { default: '0' }],
  Topology: [text, "The node's place in each topology.", { since: '25.05' }],
  TRESWeights: [tresWeights, 'Weights of resources, from which a load figure for the node is worked out.'],
  Weight: [uint32, 'Nodes of lower weight are handed out first.', one],
});

const PARTITION = keyTable({
  AllocNodes: [text, 'The hosts from which jobs may be submitted.', { default: 'ALL' }],
  AllowAccounts: [
    list,
    'The accounts that may use the partition. Not with `DenyAccounts`.',
    { default: 'ALL' },
  ],
  AllowGroups: [list, 'The Unix groups that may use the partition.', { default: 'ALL' }],
  AllowQos: [list, 'The QOS that jobs here may have. Not with `DenyQos`.', { default: 'ALL' }],
  Alternate: [
    { ...text, names: 'partitions' },
    'The partition that takes new jobs while this one is drained or inactive.',
  ],
  CpuBind: [cpuBind, 'How tasks are bound unless they or their nodes say otherwise.'],
  Default: [boolean, 'Jobs that name no partition go here.', no],
  DefaultTime: [time('fatal'), 'The time limit of jobs that give none.', { default: 'MaxTime' }],
  DefCPUPerGPU: [uint64, 'The CPUs that a job here gets for each GPU unless it says otherwise.'],
  DefMemPerCPU: [megabytes, 'The memory that a job here gets for each CPU unless it says otherwise.'],
  DefMemPerGPU: [megabytes, 'The memory that a job here gets for each GPU unless it says otherwise.'],
  DefMemPerNode: [megabytes, 'The memory that a job here gets on each node unless it says otherwise.'],
  DenyAccounts: [list, 'The accounts that may not use the partition.'],
  DenyQos: [list, 'The QOS that jobs here may not have.'],
  DisableRootJobs: [boolean, 'Refuse jobs from root here.', { default: 'the global DisableRootJobs' }],
  Exclusive: [
    oneOf('NO NODE USER TOPO', { unknown: 'fatal', also: /^none$/i }),
    'What a job here keeps to itself.',
    { since: '26.05' },
  ],
  ExclusiveTopo: [
    boolean,
    'A job has each topology block that it uses to itself.',
    { since: '24.05', ...no },
  ],
  ExclusiveUser: [boolean, "A node runs only one user's jobs at a time.", no],
  GraceTime: [
    integer(32, 'seconds'),
    'How long a job runs on once it is chosen for preemption.',
    { default: '0' },
  ],
  Hidden: [boolean, 'Commands leave the partition out unless asked for all.', no],
  LLN: [boolean, 'Put jobs on the least loaded nodes.', no],
  MaxCPUsPerNode: [uint32, "The most CPUs of a node that this partition's jobs may use together."],
  MaxCPUsPerSocket: [
    uint32,
    "The most CPUs of a socket that this partition's jobs may use together.",
    { since: '23.02' },
  ],
  MaxMemPerCPU: [megabytes, 'The most memory that a job here may have for each CPU.'],
  MaxMemPerNode: [megabytes, 'The most memory that a job here may have on a node.'],
  MaxNodes: [uint32, 'The most nodes for one job.', { default: 'UNLIMITED' }],
  MaxTime: [time('fatal'), 'The longest time limit that a job may have.', { default: 'UNLIMITED' }],
  MinNodes: [uint32, 'The fewest nodes for one job.', { default: '0' }],
  Nodes: [{ ...nodes, words: [{ name: 'ALL' }] }, 'The nodes and NodeSets in the partition, or `ALL`.'],
  OverSubscribe: [overSubscribe, 'Whether several jobs may hold the same CPUs.', { default: 'NO' }],
  OverTimeLimit: [
    matching('a number of minutes, or UNLIMITED', /^(\d+|unlimited|infinite)$/i, 'silent'),
    'How long a job here may run past its time limit.',
    { default: 'the global OverTimeLimit' },
  ],
  PowerDownOnIdle: [boolean, 'Power nodes down as soon as their jobs end.', { since: '23.02', ...no }],
  PreemptMode: [
    preemptMode,
    'What happens to jobs that are preempted here.',
    { default: 'the global PreemptMode' },
  ],
  Priority: [uint16, 'Sets both `PriorityJobFactor` and `PriorityTier`.', { aliasOf: 'PriorityTier' }],
  PriorityJobFactor: [uint16, "The partition's factor in the priority of its jobs.", one],
  PriorityTier: [uint16, 'Jobs in a higher tier are scheduled first, and may preempt lower ones.', one],
  QOS: [text, 'A QOS whose limits apply to the partition.'],
  ReqResv: [boolean, 'Jobs must name a reservation.', no],
  ResumeTimeout: [
    seconds,
    "How long the partition's nodes may take to come up.",
    { default: 'the global ResumeTimeout' },
  ],
  RootOnly: [boolean, 'Only root may submit, though for any user.', no],
  SelectTypeParameters: [
    oneOf('CR_Core CR_Core_Memory CR_Socket CR_Socket_Memory', {
      unknown: 'fatal',
      also: /^CR_(Core|Socket)/i,
    }),
    'The unit that is handed out in this partition.',
  ],
  Shared: [overSubscribe, 'The old name of `OverSubscribe`.', { aliasOf: 'OverSubscribe' }],
  State: [
    oneOf(
      {
        UP: 'Jobs are accepted and started.',
        DOWN: 'Jobs are accepted but not started.',
        DRAIN: 'Queued jobs start; new ones are refused.',
        INACTIVE: 'Jobs are neither accepted nor started.',
      },
      { unknown: 'fatal', also: /^(up|down|drain|inactive)/i },
    ),
    'Whether the partition takes and starts jobs.',
    { default: 'UP' },
  ],
  SuspendTime: [
    suspendTime,
    "How long the partition's nodes are idle before they are powered down.",
    { default: 'the global SuspendTime' },
  ],
  SuspendTimeout: [
    seconds,
    "How long the partition's nodes take to power down.",
    { default: 'the global SuspendTimeout' },
  ],
  Topology: [text, 'The topology that places jobs here.', { since: '25.05' }],
  TRESBillingWeights: [
    tresWeights,
    'What each resource costs in fair share and billing limits.',
    { default: 'only CPUs count' },
  ],
});

const DOWN_NODES = keyTable({
  Reason: [text, 'Why the nodes are out of service.'],
  State: [nodeState('logged'), 'The state that the nodes are put in.', { default: 'DOWN' }],
});

const NODE_SET = keyTable({
  Feature: [features, 'Every node with this feature is in the set.'],
  Nodes: [hostlist('silent'), 'The nodes in the set.'],
});

const frontEnds = { until: '24.11' } as const;
const FRONT_END = keyTable({
  AllowGroups: [list, 'The groups that may use the front end.', frontEnds],
  AllowUsers: [list, 'The users who may use the front end.', frontEnds],
  DenyGroups: [list, 'The groups that may not use the front end.', frontEnds],
  DenyUsers: [list, 'The users who may not use the front end.', frontEnds],
  FrontendAddr: [addresses, 'The address of each front end.', frontEnds],
  Port: [uint16, "Where the front end's slurmd listens.", frontEnds],
  Reason: [text, 'Why the front end is down or drained.', frontEnds],
  State: [text, 'The state that the front end starts in.', frontEnds],
});

const POWER_ACTION = keyTable({
  Location: [oneOf('slurmctld slurmd', { unknown: 'fatal' }), 'Where the program runs.', { since: '26.05' }],
  Program: [program, 'What carries the action out.', { since: '26.05' }],
});

export const RECORD_KEYS: KeyRows = {
  NodeName: [
    { ...nodes, words: [{ name: 'DEFAULT' }] },
    'Defines nodes. `NodeName=DEFAULT` sets values for the node lines after it.',
    { fields: NODE },
  ],
  PartitionName: [
    text,
    'Defines a partition. `PartitionName=DEFAULT` sets values for the partition lines after it.',
    { fields: PARTITION },
  ],
  NodeSet: [text, 'Names a group of nodes, for use in the `Nodes` of partitions.', { fields: NODE_SET }],
  DownNodes: [
    hostlist('logged'),
    'Takes nodes out of service without changing their definitions.',
    { fields: DOWN_NODES },
  ],
  FrontendName: [
    addresses,
    'Defines machines that run batch scripts for the nodes. It needs a Slurm built for front ends.',
    { fields: FRONT_END, ...frontEnds },
  ],
  PowerAction: [
    text,
    'Names a program that changes the power state of nodes.',
    { fields: POWER_ACTION, since: '26.05' },
  ],
};
