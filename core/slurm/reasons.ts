/**
 * Why a job waits or ended, as a phrase in lower case without a full stop. A reason that we do not know
 * comes back in Slurm's own words.
 */
export function explainReason(reason: string): string {
  return [...new Set(reasonsIn(reason).map(explainOne))].join('; for some, ');
}

/** squeue folds an array's pending tasks into one row, and joins their reasons with a comma and no space. */
export function reasonsIn(reason: string | null): string[] {
  const isNext = (part: string) => REASONS.has(part.replace(/, .*/, '')) || explainLimit(part) !== undefined;
  const reasons: string[] = [];
  for (const part of reason?.split(/,(?! )/) ?? []) {
    // A list of nodes has such commas too.
    const goesOn = reasons.at(-1)?.includes(', ') === true && !isNext(part);
    reasons.push(goesOn ? `${reasons.pop() ?? ''},${part}` : part);
  }
  return reasons;
}

function explainOne(reason: string): string {
  const [, unavailable] = /^ReqNodeNotAvail, UnavailableNodes:(.+)$/.exec(reason) ?? [];
  if (unavailable) return `waiting for nodes that are out of service: ${unavailable}`;
  if (/^ReqNodeNotAvail,.*maintenance/i.test(reason)) return 'would not end before planned maintenance';
  if (/^Nodes required for job are DOWN/.test(reason)) return NODES_AWAY;
  return REASONS.get(reason.replace(/^(ReqNodeNotAvail),.*/, '$1')) ?? explainLimit(reason) ?? reason;
}

/** Whether the job, or one of the row's tasks, waits for someone to release it. */
export function isHeld(reason: string | null): boolean {
  return reasonsIn(reason).some((one) => /^JobHeld|^JobHoldMaxRequeue$|[ _]held( state)?$/i.test(one));
}

/** Whether waiting will not help: the job or the cluster's limits must change first. */
export function isStuck(reason: string | null): boolean {
  return reason !== null && reasonsIn(reason).every((one) => STUCK.test(one));
}

const STUCK =
  /^(DependencyNeverSatisfied|BadConstraints|Invalid|Partition(Time|Node)Limit|PartitionConfig|QOSMin|MaxMemPerLimit|ReservationInvalid)|NotAllowed$|^(QOS|Assoc)Max.*Per(Job|Node)/;

const NODES_AWAY = 'waiting for nodes that are down, drained or reserved';

const REASONS = new Map(
  Object.entries({
    None: 'waiting for the scheduler to look at it',
    Priority: 'waiting behind jobs of higher priority',
    Resources: 'waiting for resources to come free',
    Dependency: 'waiting for another job',
    DependencyNeverSatisfied: 'will never start, because its dependency can no longer be met',
    BeginTime: 'waiting for its start time',
    JobHeldUser: 'held until its owner releases it',
    JobHeldAdmin: 'held until an administrator releases it',
    JobHoldMaxRequeue: 'held after being requeued too often',
    'job requeued in held state': 'requeued, and held until it is released',
    'launch failed requeued held': 'held because it could not be launched on its node',
    'user env retrieval failed requeued held': "held because its owner's environment could not be loaded",
    JobArrayTaskLimit: 'the array already runs as many tasks as it may',
    ReqNodeNotAvail: NODES_AWAY,
    NodeDown: 'a node that it needs is down',
    BadConstraints: 'no node has what it asks for',
    Constraints: 'no node with the features that it asks for is free',
    Licenses: 'waiting for a licence',
    Reservation: 'waiting for its reservation',
    ReservationDeleted: 'held because its reservation was deleted',
    ReservationInvalid: 'its reservation is not valid, or not open to it',
    MaxPoweredUpNodes: 'the cluster already has as many nodes powered up as it may',
    MpiPortsBusy: 'waiting for network ports for MPI',
    NvidiaImexChannels: 'waiting for an NVIDIA IMEX channel',
    PartitionDown: 'its partition is down',
    PartitionInactive: 'its partition is inactive',
    PartitionTimeLimit: "its time limit is above the partition's",
    PartitionNodeLimit: 'its partition cannot give it that number of nodes',
    PartitionConfig: 'it asks for more than its partition allows',
    MaxMemPerLimit: 'it asks for more memory than its partition allows',
    InvalidAccount: 'its account is not valid',
    InvalidQOS: 'its QOS is not valid',
    AccountNotAllowed: 'its account may not use this partition',
    QOSNotAllowed: 'its QOS may not be used here',
    QOSUsageThreshold: 'its fair share is below what its QOS requires',
    AccountingPolicy: 'an accounting limit holds it back',
    AssociationJobLimit: 'the account already runs as many jobs as it may',
    AssociationResourceLimit: 'the account has reached a limit on resources',
    AssociationTimeLimit: 'the account has reached a limit on time',
    QOSJobLimit: 'the QOS already runs as many jobs as it may',
    QOSResourceLimit: 'the QOS has reached a limit on resources',
    QOSTimeLimit: 'the QOS has reached a limit on time',
    Cleaning: 'its earlier run is still being cleaned up',
    Prolog: "waiting for the site's start-up script",
    SchedDefer: 'the scheduler has put off looking at it',
    FedJobLock: 'another cluster of the federation is trying to start it',
    FrontEndDown: 'no front-end node is up',
    BurstBufferResources: 'waiting for room in the burst buffer',
    BurstBufferStageIn: 'its files are being copied to the burst buffer',
    BurstBufferOperation: 'a burst buffer operation failed',
    NonZeroExitCode: 'it exited with an error',
    RaisedSignal: 'a signal ended it',
    TimeLimit: 'it reached its time limit',
    DeadLine: 'it could not end before its deadline',
    OutOfMemory: 'it ran out of memory',
    InactiveLimit: 'it was idle for too long',
    JobLaunchFailure: 'it could not be launched; check that its folder and output path exist',
    SystemFailure: 'Slurm, the network or a file system failed',
  }),
);

const RESOURCES: readonly (readonly [RegExp, string])[] = [
  [/Wall/, 'run time'],
  [/Submit/, 'submitted jobs'],
  [/Cpu/i, 'CPUs'],
  [/GRES/, 'GPUs or other GRES'],
  [/Mem/, 'memory'],
  [/Billing/, 'billing units'],
  [/License/, 'licences'],
  [/Energy/, 'energy'],
  [/BB/, 'burst buffer space'],
  [/^Node/, 'nodes'],
  [/^Job/, 'running jobs'],
];

/** Slurm has some 150 reasons for limits, all built from an owner, a resource and a scope. */
function explainLimit(reason: string): string | undefined {
  const [, owner, kind, rest] = /^(Assoc|QOS|)(Grp|Max|Min)(\w+)$/.exec(reason) ?? [];
  if (rest === undefined) return undefined;
  const named = RESOURCES.find(([pattern]) => pattern.test(rest))?.[1] ?? 'a resource';
  const resource = /Min(ute)?s/.test(rest) ? `minutes of ${named}` : named;
  const whose = owner === 'Assoc' ? "the account's" : "the QOS's";
  if (kind === 'Min') return `it asks for less than ${whose} minimum of ${resource}`;
  const scope = /Per(Job|Node|User|Acc)/.exec(rest)?.[1];
  if (scope === 'Job' || scope === 'Node') {
    return `it asks for more than ${whose} limit on ${resource} for one ${scope.toLowerCase()}`;
  }
  const share = scope === undefined ? '' : ` for one ${scope === 'User' ? 'user' : 'account'}`;
  return `${whose} limit on ${resource}${share} is reached`;
}
