import type { ClusterNode, ClusterSnapshot, Job } from './model';

export type JobPhase = 'pending' | 'running' | 'suspended' | 'ended';

/** A state that we do not know counts as pending: the job is in the queue and may yet run. */
export function phaseOf(state: string): JobPhase {
  return PHASES.get(state) ?? 'pending';
}

/** Whether the job ended in any way but by success, by being cancelled, or by going to another cluster. */
export function hasFailed(state: string): boolean {
  return phaseOf(state) === 'ended' && !['COMPLETED', 'CANCELLED', 'REVOKED'].includes(state);
}

export function ownJobs({ jobs, user, allUsers }: ClusterSnapshot): readonly Job[] {
  return allUsers ? jobs.filter((job) => job.user === user.name) : jobs;
}

/** The job's run time at `now`, which goes on between polls. */
export function secondsUsed(job: Job, polledAt: number, now: number): number {
  return job.usedSeconds + (job.state === 'RUNNING' ? Math.max(0, Math.floor((now - polledAt) / 1000)) : 0);
}

/** What matters most about a node's state. */
export type NodeCondition =
  | 'idle'
  | 'mixed'
  | 'allocated'
  | 'power-saving'
  | 'reserved'
  | 'maintenance'
  | 'draining'
  | 'drained'
  | 'down'
  | 'unknown';

export function conditionOf(node: Pick<ClusterNode, 'state'>): NodeCondition {
  const words = node.state.split('+');
  const has = (...wanted: string[]) => wanted.some((word) => words.includes(word));
  const busy = has('MIXED', 'ALLOCATED', 'COMPLETING');
  if (has('DOWN', 'ERROR', 'INVAL', 'INVALID_REG', 'REBOOT_ISSUED')) return 'down';
  if (has('DRAIN', 'DRAINED', 'DRAINING', 'FAIL', 'FAILING')) {
    return busy || has('DRAINING', 'FAILING') ? 'draining' : 'drained';
  }
  if (has('MAINT', 'MAINTENANCE')) return 'maintenance';
  if (!busy && has('POWERED_DOWN', 'POWERING_DOWN', 'POWERING_UP', 'POWER')) return 'power-saving';
  if (has('NOT_RESPONDING') && !has('POWERING_UP')) return 'down';
  if (has('RESERVED', 'BLOCKED', 'PERFCTRS')) return 'reserved';
  if (has('ALLOCATED')) return 'allocated';
  if (busy) return 'mixed';
  return has('IDLE', 'PLANNED') ? 'idle' : 'unknown';
}

/** Whether Slurm gives the node's free resources to ordinary jobs, waking it first if need be. */
export function takesJobs(node: Pick<ClusterNode, 'state'>): boolean {
  return ['idle', 'mixed', 'allocated', 'power-saving'].includes(conditionOf(node));
}

const STATES: Record<Exclude<JobPhase, 'pending'>, string> = {
  running: 'RUNNING CONFIGURING COMPLETING RESIZING SIGNALING STAGE_OUT POWER_UP_NODE',
  suspended: 'SUSPENDED STOPPED',
  ended: 'COMPLETED CANCELLED FAILED TIMEOUT OUT_OF_MEMORY NODE_FAIL BOOT_FAIL DEADLINE PREEMPTED REVOKED',
};

const PHASES = new Map(
  Object.entries(STATES).flatMap(([phase, states]) =>
    states.split(' ').map((state) => [state, phase as JobPhase] as const),
  ),
);
