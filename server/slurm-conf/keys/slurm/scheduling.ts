import { boolean, eachMatching, list, text, time } from '../../values/common';
import {
  checkRanges,
  integer,
  megabytes,
  minutes,
  seconds,
  uint16,
  uint32,
  uint64,
} from '../../values/numbers';
import { preemptMode, schedulerParameters, selectParameters, tresWeights } from '../../values/scheduling';
import { itemsOf } from '../../values/type';
import { oneOf, options, plugin, refined } from '../../values/words';
import type { KeyRows } from '../table';

const priorityFlags = options(
  `ACCRUE_ALWAYS CALCULATE_RUNNING DEPTH_OBLIVIOUS NO_FAIR_TREE INCR_ONLY MAX_TRES
  NO_NORMAL_ALL NO_NORMAL_ASSOC NO_NORMAL_PART NO_NORMAL_QOS NO_NORMAL_TRES SMALL_RELATIVE_TO_TIME MAX_TRES_GRES>=25.05`,
  // It has long been the default, and the nearest word means the opposite.
  /^FAIR_TREE$/i,
);
const calculationPeriod = refined(time('fatal'), (value) =>
  /^([0:-]+|-1|[a-z]+)$/i.test(value)
    ? { outcome: 'fatal', message: 'The period must be finite and above zero.' }
    : undefined,
);
const dependencyParameters = refined(
  options('disable_remote_singleton kill_invalid_depend max_depend_depth='),
  (value) => checkRanges(itemsOf(value), { max_depend_depth: [0] }),
);
const licenses = eachMatching('a licence, as name or name:count', /^[^:\s]*(:\d*(;.*)?)?$/, 'fatal');
const atLeastOne = integer(32, undefined, { min: 1, outcome: 'fatal' });
const zero = { default: '0' };
const unlimited = { default: '0, which is no limit' };

export const SCHEDULING_KEYS: KeyRows = {
  BurstBufferParameters: [text, 'Options for the `BurstBufferType` plugin.'],
  BurstBufferType: [
    plugin('burst_buffer', 'datawarp lua', { allowsBare: true }),
    'The plugin that stages data in and out around jobs.',
  ],
  CompleteWait: [
    seconds,
    'How long scheduling pauses while a job is completing, so that its nodes come free together.',
    zero,
  ],
  DefCPUPerGPU: [uint64, 'The CPUs that a job gets for each GPU unless it says otherwise.'],
  DefMemPerCPU: [
    megabytes,
    'The memory that a job gets for each CPU unless it says otherwise. Not with `DefMemPerNode`.',
    unlimited,
  ],
  DefMemPerGPU: [megabytes, 'The memory that a job gets for each GPU unless it says otherwise.', unlimited],
  DefMemPerNode: [
    megabytes,
    'The memory that a job gets on each node unless it says otherwise. Not with `DefMemPerCPU`.',
    unlimited,
  ],
  DependencyParameters: [dependencyParameters, 'How dependencies between jobs are handled.'],
  EnforcePartLimits: [
    oneOf('ALL ANY NO', { unknown: 'fatal', also: /^(yes|up|true|1|down|false|0)$/i }),
    "Refuse a job at submission unless it fits ALL, or ANY, of its partitions' limits.",
    { default: 'NO' },
  ],
  FairShareDampeningFactor: [
    uint16,
    'Higher values soften the penalty for using more than a fair share.',
    { default: '1' },
  ],
  FastSchedule: [
    uint16,
    'Gone. `SlurmdParameters=config_overrides` does what the value 2 did.',
    { defunct: { isFatal: (value) => value !== '1' } },
  ],
  FirstJobId: [atLeastOne, 'The id of the first job.', { default: '1' }],
  GresTypes: [
    { ...list, names: 'gres' },
    'The generic resources that nodes may have. Without it gres.conf has no effect.',
  ],
  LicenseParameters: [list, 'Options for the handling of licences.', { since: '26.05' }],
  Licenses: [licenses, 'Cluster-wide counted resources that jobs can ask for.'],
  MaxArraySize: [
    integer(32, undefined, { max: 4_000_001, outcome: 'logged' }),
    'One more than the highest index of a job array; 0 forbids arrays.',
    { default: '1001' },
  ],
  MaxBatchRequeue: [
    uint32,
    'How often a batch job is requeued by Slurm before it is held.',
    { since: '23.02', default: '5' },
  ],
  MaxJobCount: [
    atLeastOne,
    'The most jobs that the controller holds at once, array tasks included.',
    { default: '10000' },
  ],
  MaxJobId: [
    integer(32, undefined, { max: 0x3ffffff, outcome: 'logged' }),
    'The id after which ids start again from `FirstJobId`.',
    { default: '67043328' },
  ],
  MaxMemPerCPU: [
    megabytes,
    'The most memory that a job may have for each CPU. Not with `MaxMemPerNode`.',
    unlimited,
  ],
  MaxMemPerNode: [
    megabytes,
    'The most memory that a job may have on a node. Not with `MaxMemPerCPU`.',
    unlimited,
  ],
  MaxNodeCount: [
    uint32,
    'The most nodes, dynamic ones included.',
    { since: '22.05', default: 'the number of nodes in this file' },
  ],
  MaxStepCount: [atLeastOne, 'The most steps that a job may start.', { default: '40000' }],
  MaxTasksPerNode: [uint16, 'The most tasks that a step may have on one node.', { default: '512' }],
  MCSParameters: [text, 'Options for the `MCSPlugin`.'],
  MCSPlugin: [
    plugin('mcs', 'none account group user label>=24.11'),
    'Labels jobs, so that only those with the same label share nodes or see each other.',
  ],
  MinJobAge: [
    integer(32, 'seconds', { min: 2, outcome: 'logged' }),
    "How long a finished job stays in the controller's memory.",
    { default: '300' },
  ],
  OverTimeLimit: [minutes, 'How long a job may run past its time limit.', zero],
  PreemptExemptTime: [time('fatal'), 'How long a job runs before it can be preempted.'],
  PreemptMode: [
    preemptMode,
    'What happens to a preempted job, and whether jobs take turns.',
    { default: 'OFF' },
  ],
  PreemptParameters: [list, 'Further options for preemption.', { since: '23.02' }],
  PreemptType: [
    plugin('preempt', 'none partition_prio qos'),
    'What decides which jobs may preempt which.',
    { default: 'no preemption' },
  ],
  PriorityCalcPeriod: [
    calculationPeriod,
    'How often priorities and decayed usage are worked out again.',
    { default: '5' },
  ],
  PriorityDecayHalfLife: [
    time('fatal'),
    'How long past usage takes to lose half its weight. With 0, set `PriorityUsageResetPeriod`.',
    { default: '7-0' },
  ],
  PriorityFavorSmall: [boolean, 'Small jobs get the higher size factor.', { default: 'no' }],
  PriorityFlags: [priorityFlags, 'Changes to how `priority/multifactor` computes.'],
  PriorityMaxAge: [time('fatal'), 'The wait after which the age factor stops growing.', { default: '7-0' }],
  PriorityParameters: [text, 'Options for the `PriorityType` plugin.'],
  PrioritySiteFactorParameters: [text, 'Options for the `PrioritySiteFactorPlugin`.'],
  PrioritySiteFactorPlugin: [text, "A site's own plugin that adds to the priority of jobs."],
  PriorityType: [
    plugin('priority', 'multifactor basic'),
    'How waiting jobs are ordered: by weighted factors, or by arrival.',
    { default: 'priority/basic; priority/multifactor from 23.11' },
  ],
  PriorityUsageResetPeriod: [
    oneOf('NONE NOW DAILY WEEKLY MONTHLY QUARTERLY YEARLY', { unknown: 'fatal' }),
    'When past usage is wiped.',
    { default: 'NONE' },
  ],
  PriorityWeightAge: [uint32, 'The weight in priority of time spent waiting.', zero],
  PriorityWeightAssoc: [uint32, "The weight in priority of the association's own priority.", zero],
  PriorityWeightFairshare: [uint32, 'The weight in priority of fair share.', zero],
  PriorityWeightJobSize: [uint32, "The weight in priority of the job's size.", zero],
  PriorityWeightPartition: [uint32, "The weight in priority of the partition's `PriorityJobFactor`.", zero],
  PriorityWeightQOS: [uint32, "The weight in priority of the job's QOS.", zero],
  PriorityWeightTRES: [tresWeights, 'The weight in priority of each resource that a job asks for.'],
  ResvOverRun: [minutes, 'How long a job may run on after its reservation ends.', zero],
  SchedulerAuth: [
    text,
    'Belonged to external schedulers that Slurm no longer supports.',
    { until: '23.11', defunct: {} },
  ],
  SchedulerParameters: [schedulerParameters, 'Tuning for the main and the backfill scheduler.'],
  SchedulerTimeSlice: [
    integer(16, 'seconds', { min: 5, outcome: 'logged' }),
    'The length of a turn under gang scheduling.',
    { default: '30' },
  ],
  SchedulerType: [
    plugin('sched', 'backfill builtin'),
    'With backfill, later jobs may start early if they delay nobody.',
    { default: 'sched/backfill' },
  ],
  ScronParameters: [options('enable explicit_scancel>=23.02'), 'With `enable`, users may use scrontab.'],
  SelectType: [
    plugin('select', 'cons_tres linear cons_res<=23.02 cray_aries<=23.11'),
    'Whether jobs get whole nodes, or cores, memory and GPUs.',
    { default: 'select/linear; select/cons_tres from 23.11' },
  ],
  SelectTypeParameters: [selectParameters, 'The unit that is handed out, and whether memory is too.'],
};
