// Which actions are offered to whom, and for what. Slurm has the last word on all of them.
import type { ClusterNode, ClusterSnapshot, Job } from '../cluster/model';
import { phaseOf } from '../cluster/states';
import { isHeld, reasonsIn } from '../reasons';
import { isAtLeast } from '../releases';
import type { Action, Restricted, Trait } from './model';

export type Standing = Pick<ClusterSnapshot, 'info' | 'user'>;

export function existsIn(release: string, { addedIn, removedIn }: Restricted): boolean {
  return isAtLeast(release, addedIn ?? '') && (removedIn === undefined || !isAtLeast(release, removedIn));
}

/** Whether the release has it and the user has the right: over `job`, or else over some job. */
export function isOpenTo({ info, user }: Standing, restricted: Restricted, job?: Job): boolean {
  if (!existsIn(info.release, restricted)) return false;
  const isOperator = user.role !== 'user';
  const coordinates = job ? user.coordinates.includes(job.account ?? '') : user.coordinates.length > 0;
  switch (restricted.privilege ?? 'anyone') {
    case 'anyone':
      return true;
    case 'owner':
      return !job || job.user === user.name || coordinates || isOperator;
    case 'coordinator':
      return coordinates || isOperator;
    case 'operator':
      return isOperator;
    case 'administrator':
      return user.role === 'administrator';
  }
}

/** As {@link isOpenTo}, knowing that a site may open `top` to all users, and that later releases trust coordinators more. */
export function mayTake(standing: Standing, action: Action, job?: Job): boolean {
  const isOpened = action.verb === 'top' && standing.info.allowsUserTop;
  const suspends = action.entity === 'job' && ['suspend', 'resume'].includes(action.verb);
  if (suspends && isAtLeast(standing.info.release, '24.05'))
    return isOpenTo(standing, { privilege: 'coordinator' }, job);
  return isOpenTo(standing, isOpened ? { privilege: 'owner' } : action, job);
}

export function suitsJob(action: Action, job: Job): boolean {
  return action.when === undefined || (JOB_TRAITS[action.when]?.(job) ?? false);
}

export function suitsNode(action: Action, node: ClusterNode): boolean {
  return action.when === undefined || (NODE_TRAITS[action.when]?.(node.state) ?? false);
}

/** Slurm changes and cancels only the steps that `srun` started, which have numbers. */
export function suitsStep(action: Action, stepId: string): boolean {
  return action.when === undefined || /\.\d+(\+\d+)?$/.test(stepId);
}

const isPending = (job: Job) => phaseOf(job.state) === 'pending';
const isOnHold = (job: Job) => isHeld(job.reason) || /_HOLD$|^SPECIAL_EXIT$/.test(job.state);
const isUnfinished = (job: Job) => phaseOf(job.state) !== 'ended';

const JOB_TRAITS: Partial<Record<Trait, (job: Job) => boolean>> = {
  pending: isPending,
  held: (job) => isUnfinished(job) && isOnHold(job),
  holdable: (job) =>
    isPending(job) && (!isOnHold(job) || (isHeld(job.reason) && !reasonsIn(job.reason).every(isHeld))),
  running: (job) => job.state === 'RUNNING',
  suspended: (job) => job.state === 'SUSPENDED',
  unfinished: isUnfinished,
  batch: (job) => job.isBatch,
  requeueable: (job) => job.isBatch && !isPending(job),
  'pending-tasks': (job) => job.parsedId.tasks !== undefined && isPending(job),
};

const NODE_TRAITS: Partial<Record<Trait, (state: string) => boolean>> = {
  'in-service': (state) => !state.includes('DRAIN'),
  'out-of-service': (state) => /(^|\+)(DOWN|DRAIN|FAIL|REBOOT|POWERING_DOWN|FUTURE)/.test(state),
  rebooting: (state) => state.includes('REBOOT_REQUESTED'),
};
