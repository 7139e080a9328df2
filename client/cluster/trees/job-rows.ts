import { JOB_COMMENT_PREFIX } from '../../../core/experiment/model';
import { byPlace, describeCounts, familiesOf } from '../../../core/slurm/cluster/families';
import type { ClusterSnapshot, Job } from '../../../core/slurm/cluster/model';
import { hasFailed, phaseOf } from '../../../core/slurm/cluster/states';
import type { Step } from '../../../core/slurm/cluster/steps';
import { mayTake, suitsJob, suitsStep } from '../../../core/slurm/control/offers';
import { actionId, actionsOn, COMMON_ACTIONS } from '../../../core/slurm/control/table';
import { explainReason } from '../../../core/slurm/reasons';
import { plural } from '../../../core/text/plural';
import {
  describeGres,
  describeJob,
  describeTime,
  jobIcon,
  jobTooltip,
  leadingMember,
  urgencyOf,
  type LastLineOf,
} from './job-text';
import { dated, type Answer } from './on-request';
import { factLines, joinParts, rowsOf, withFooter, type Row, type Rows } from './row';

export interface JobSource {
  readonly snapshot: ClusterSnapshot;
  /** Under a filter, an array's row stands only for the tasks that are shown. */
  readonly isFiltered: boolean;
  readonly stepsOf?: (job: Job) => Promise<Answer<readonly Step[]>>;
  readonly lastLineOf?: LastLineOf;
}

/** More jobs that have ended are folded away, so that History stays in sight. */
const ENDED_SHOWN = 4;

type Family = readonly [Job, ...Job[]];

/** One row for each job, array or heterogeneous job: running ones first, ended ones last. */
export function jobRows(source: JobSource, jobs: readonly Job[]): Rows {
  const families = Array.from(familiesOf(jobs), ([number, members]) => {
    const lead = leadingMember(members);
    const hasEnded = phaseOf(lead.state) === 'ended';
    // Those that have ended are one group, the latest first.
    const [group, order] = hasEnded ? [Infinity, -(lead.endTime ?? 0)] : [urgencyOf(lead), number];
    return { members, lead, group, order };
  });
  families.sort((a, b) => (a.group === b.group ? a.order - b.order : a.group - b.group));
  const toRow = ({ members, lead }: (typeof families)[number]) =>
    lead.id === String(lead.parsedId.job)
      ? jobRow(source, lead, `${lead.id} ${lead.name}`)
      : familyRow(source, members);
  const ended = families.filter(({ group }) => group === Infinity).length;
  if (source.isFiltered || ended <= ENDED_SHOWN + 1) return rowsOf(families, toRow);
  const earlier = families.splice(ENDED_SHOWN - ended);
  const fold: Row = {
    key: 'earlier',
    label: 'Ended earlier',
    description: describeCounts(earlier.flatMap(({ members }) => members)),
    icon: ['ellipsis'],
    children: () => rowsOf(earlier, toRow),
  };
  return withFooter(rowsOf(families, toRow), [fold]);
}

function familyRow(source: JobSource, members: Family): Row {
  const { snapshot } = source;
  const lead = leadingMember(members);
  const number = String(lead.parsedId.job);
  const isArray = lead.parsedId.tasks !== undefined;
  const waiting = members.find(({ state }) => phaseOf(state) === 'pending');
  const reason = waiting && explainReason(waiting.reason ?? 'None');
  const kind = isArray ? 'array' : `heterogeneous job of ${plural(members.length, 'component')}`;
  const throttle = members.find(({ parsedId }) => parsedId.throttle)?.parsedId.throttle;
  return {
    key: number,
    label: `${number} ${lead.name}`,
    description: joinParts(
      describeCounts(members),
      lead === waiting && reason,
      describeGres(lead.gres),
      ownerOf(source, lead),
    ),
    icon: jobIcon(lead),
    tooltip: () =>
      factLines(`${lead.name} (${kind}, ${number})`, {
        [isArray ? 'Tasks' : 'Components']: describeCounts(members),
        Pending: reason,
        Throttle: throttle !== undefined && `at most ${throttle} at once`,
        User: lead.user,
        Partition: lead.partition,
      }),
    commands: commandsFor(snapshot, members),
    ...(isArray && { job: lead }),
    selection: { entity: 'job', names: source.isFiltered ? members.map(({ id }) => id) : [number] },
    children: () => rowsOf(members.toSorted(byPlace), (member) => jobRow(source, member, member.id)),
  };
}

function jobRow(source: JobSource, job: Job, label: string): Row {
  const { snapshot, stepsOf } = source;
  const phase = phaseOf(job.state);
  const commands = commandsFor(snapshot, [job]);
  if (job.state === 'RUNNING' && job.user === snapshot.user.name)
    commands.push('openJobTerminal', 'showJobUsage');
  const hasOutput = commands.includes('jobScript') && job.nodes !== '';
  const explains = hasOutput && hasFailed(job.state);
  const tasks = job.count > 1 && plural(job.count, 'task');
  return {
    key: job.id,
    label,
    description: (now) => joinParts(ownerOf(source, job), tasks, describeJob(job, snapshot.polledAt, now)),
    icon: jobIcon(job),
    tooltip: (now) => jobTooltip(job, snapshot.polledAt, now),
    commands: hasOutput ? [...commands, 'openJobOutput', 'openJobErrors'] : commands,
    click: explains ? 'openJobFailure' : hasOutput ? 'openJobOutput' : 'jobShow',
    ...(explains && { lastLine: async () => source.lastLineOf?.(job) }),
    selection: { entity: 'job', names: [job.id] },
    job,
    ...(stepsOf &&
      (phase === 'running' || phase === 'suspended') && {
        children: async () => stepRows(snapshot, job, await stepsOf(job)),
      }),
  };
}

function stepRows(
  snapshot: ClusterSnapshot,
  job: Job,
  { value: steps, readAt }: Answer<readonly Step[]>,
): Rows {
  const none: Row = { key: 'none', label: '', description: 'No steps are running' };
  const rows = steps.map((step): Row => {
    const used = (now: number) => step.usedSeconds + (job.state === 'RUNNING' ? (now - readAt) / 1000 : 0);
    const actions = actionsOn('step', COMMON_ACTIONS).filter(
      (action) => mayTake(snapshot, action, job) && suitsStep(action, step.id),
    );
    return {
      key: step.id,
      label: step.id.endsWith(`.${step.name}`) ? step.id : `${step.id} ${step.name}`,
      description: (now) => joinParts(describeTime(used(now), step.limitSeconds), step.nodes),
      icon: ['debug-stackframe-dot'],
      commands: [...actions.map(actionId), 'copySlurmNames'],
      selection: { entity: 'step', names: [step.id] },
    };
  });
  return dated(rows.length > 0 ? rows : [none], readAt, snapshot.polledAt);
}

function commandsFor(snapshot: ClusterSnapshot, members: readonly Job[]): string[] {
  const actions = actionsOn('job', COMMON_ACTIONS).filter((action) =>
    members.some((job) => suitsJob(action, job) && mayTake(snapshot, action, job)),
  );
  const isRepeatable = members.every(
    ({ state, isBatch, user, comment }) =>
      phaseOf(state) === 'ended' &&
      isBatch &&
      user === snapshot.user.name &&
      !comment?.startsWith(JOB_COMMENT_PREFIX),
  );
  return [...actions.map(actionId), ...(isRepeatable ? ['submitAgain'] : []), 'copySlurmNames'];
}

function ownerOf({ snapshot }: JobSource, job: Job): string | false {
  return job.user !== snapshot.user.name && job.user;
}
