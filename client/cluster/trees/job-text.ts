// The words and icons of the Jobs view.
import { describeOutcome } from '../../../core/slurm/cluster/endings';
import { describeState } from '../../../core/slurm/cluster/families';
import type { KnownJob } from '../../../core/slurm/cluster/job-files';
import type { Job } from '../../../core/slurm/cluster/model';
import { hasFailed, phaseOf, secondsUsed } from '../../../core/slurm/cluster/states';
import { formatMemory } from '../../../core/slurm/cluster/values';
import { formatCount, formatGres, type GresCount } from '../../../core/slurm/gres';
import { explainReason, isHeld, isStuck } from '../../../core/slurm/reasons';
import { formatFromNow, formatMoment, formatSpan } from '../../../core/slurm/time';
import { plural } from '../../../core/text/plural';
import { BLUE, ERROR, factLines, GREEN, joinParts, MUTED, WARNING, type Icon } from './row';

type Stated = Pick<Job, 'state'> & Partial<Pick<Job, 'reason'>>;

export type LastLineOf = (job: KnownJob & Pick<Job, 'endTime'>) => Promise<string | undefined>;

const PHASE_ORDER = ['running', 'suspended', 'pending'];

export function jobIcon({ state, reason = null }: Stated): Icon {
  const phase = phaseOf(state);
  if (phase === 'running') return ['play-circle', BLUE];
  if (phase === 'suspended') return ['debug-pause', WARNING];
  if (phase === 'pending')
    return isHeld(reason) ? ['lock'] : isStuck(reason) ? ['warning', WARNING] : ['watch'];
  if (hasFailed(state)) return ['error', ERROR];
  return state === 'COMPLETED' ? ['pass', GREEN] : ['circle-slash', MUTED];
}

/** The member whose state stands for a whole array or heterogeneous job. */
export function leadingMember<T extends Stated>(members: readonly [T, ...T[]]): T {
  return members.reduce((best, member) => (urgencyOf(member) < urgencyOf(best) ? member : best));
}

/** Lower for what the user would rather see first. */
export function urgencyOf({ state }: Stated): number {
  const phase = phaseOf(state);
  if (phase !== 'ended') return PHASE_ORDER.indexOf(phase);
  return hasFailed(state) ? 3 : state === 'COMPLETED' ? 4 : 5;
}

/** What there is to know of a job, the most telling first, since a narrow view cuts off the rest. */
export function describeJob(job: Job, polledAt: number, now: number): string {
  const gres = describeGres(job.gres);
  const phase = phaseOf(job.state);
  if (phase === 'ended') {
    const ran = job.nodes !== '' && `ran ${formatSpan(job.usedSeconds)}`;
    return joinParts(describeOutcome(job), ran, job.endTime !== null && formatFromNow(job.endTime, now));
  }
  const state = job.state !== 'RUNNING' && job.state !== 'PENDING' && describeState(job.state);
  if (phase !== 'pending') {
    return joinParts(
      state,
      describeTime(secondsUsed(job, polledAt, now), job.limitSeconds),
      gres,
      job.sibling ? `cluster ${job.sibling}` : job.nodes,
    );
  }
  const start =
    job.startTime !== null && job.startTime > now && `starts ${formatFromNow(job.startTime, now)}`;
  return joinParts(state, start, explainReason(job.reason ?? 'None'), gres);
}

/** `4m 5s of 2h`. Seconds are dropped after ten minutes, which keeps long jobs' rows still. */
export function describeTime(used: number, limit: number | null): string {
  const shown = formatSpan(used < 600 ? used : used - (used % 60));
  return limit === null ? shown : `${shown} of ${formatSpan(limit)}`;
}

/** `2× a100`, `1× GPU` or `3× shard`. */
export function describeGres(list: readonly GresCount[]): string {
  const what = ({ name, type }: GresCount) => (name === 'gpu' ? (type ?? 'GPU') : name);
  return list.map((gres) => `${formatCount(gres.count)}× ${what(gres)}`).join(', ');
}

export function jobTooltip(job: Job, polledAt: number, now: number): string {
  const phase = phaseOf(job.state);
  const isPending = phase === 'pending';
  const when = (moment: number | null) =>
    moment !== null && `${formatMoment(moment)} (${formatFromNow(moment, now)})`;
  const limit = job.limitSeconds === null ? 'none' : formatSpan(job.limitSeconds);
  return factLines(`${job.name} (job ${job.id})`, {
    State: phase === 'ended' ? describeOutcome(job) : describeState(job.state),
    Reason: job.reason !== null && job.state !== 'CANCELLED' && describeReason(job.reason),
    Dependency: job.dependency,
    'Expected start': isPending && (when(job.startTime) || 'not estimated yet'),
    'Time limit': isPending && limit,
    Time: !isPending && describeTime(secondsUsed(job, polledAt, now), job.limitSeconds),
    User: joinParts(job.user, job.account && `account ${job.account}`, job.qos && `QOS ${job.qos}`),
    Partition: job.partition,
    Reservation: job.reservation,
    Nodes: job.nodes || plural(job.nodeCount, 'node'),
    Resources: joinParts(plural(job.cpus, 'CPU'), job.memoryMb !== null && formatMemory(job.memoryMb)),
    GRES: formatGres(job.gres),
    Submitted: when(job.submitTime),
    Started: !isPending && job.nodes !== '' && when(job.startTime),
    Ended: phase === 'ended' && when(job.endTime),
    Comment: job.comment,
  });
}

function describeReason(reason: string): string {
  const explained = explainReason(reason);
  return explained === reason ? reason : `${explained} (${reason})`;
}
