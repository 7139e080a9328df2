import { byPlace, describeCounts, familiesOf } from '../../../core/slurm/cluster/families';
import type { ClusterSnapshot, Job } from '../../../core/slurm/cluster/model';
import { phaseOf } from '../../../core/slurm/cluster/states';
import type { Step } from '../../../core/slurm/cluster/steps';
import { mayTake, suitsJob, suitsStep } from '../../../core/slurm/control/offers';
import { actionId, actionsOn } from '../../../core/slurm/control/table';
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
} from './job-text';
import { factLines, joinParts, rowsOf, type Row, type Rows } from './row';

export interface JobSource {
  readonly snapshot: ClusterSnapshot;
  /** Under a filter, an array's row stands only for the tasks that are shown. */
  readonly isFiltered: boolean;
  readonly stepsOf: (job: Job) => Promise<readonly Step[]>;
}

type Family = readonly [Job, ...Job[]];

/** One row for each job, array or heterogeneous job: running ones first, ended ones last. */
export function jobRows(source: JobSource, jobs: readonly Job[]): Rows {
  const families = [...familiesOf(jobs).values()].map((members) => ({
    members,
    lead: leadingMember(members),
  }));
  const rank = (job: Job) => Math.min(urgencyOf(job), 3);
  families.sort(({ lead: a }, { lead: b }) => {
    const byEnd = rank(a) === 3 ? (b.endTime ?? 0) - (a.endTime ?? 0) : 0;
    return rank(a) - rank(b) || byEnd || a.parsedId.job - b.parsedId.job;
  });
  return rowsOf(families, ({ members, lead }) =>
    lead.id === String(lead.parsedId.job)
      ? jobRow(source, lead, `${lead.id} ${lead.name}`)
      : familyRow(source, members),
  );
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
    selection: { entity: 'job', names: source.isFiltered ? members.map(({ id }) => id) : [number] },
    children: () => rowsOf(members.toSorted(byPlace), (member) => jobRow(source, member, member.id)),
  };
}

function jobRow(source: JobSource, job: Job, label: string): Row {
  const { snapshot } = source;
  const phase = phaseOf(job.state);
  const commands = commandsFor(snapshot, [job]);
  const hasOutput = commands.includes('jobScript') && job.nodes !== '';
  const tasks = job.count > 1 && plural(job.count, 'task');
  return {
    key: job.id,
    label,
    description: (now) => joinParts(ownerOf(source, job), tasks, describeJob(job, snapshot.polledAt, now)),
    icon: jobIcon(job),
    tooltip: (now) => jobTooltip(job, snapshot.polledAt, now),
    commands: hasOutput ? [...commands, 'openJobOutput', 'openJobErrors'] : commands,
    click: hasOutput ? 'openJobOutput' : 'jobShow',
    selection: { entity: 'job', names: [job.id] },
    job,
    ...((phase === 'running' || phase === 'suspended') && { children: () => stepRows(source, job) }),
  };
}

async function stepRows({ snapshot, stepsOf }: JobSource, job: Job): Promise<Row[]> {
  const steps = await stepsOf(job);
  if (steps.length === 0) return [{ key: 'none', label: '', description: 'No steps are running' }];
  return steps.map((step) => {
    const used = (now: number) =>
      step.usedSeconds + (job.state === 'RUNNING' ? (now - step.readAt) / 1000 : 0);
    const actions = actionsOn('step').filter(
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
}

function commandsFor(snapshot: ClusterSnapshot, members: readonly Job[]): string[] {
  const actions = actionsOn('job').filter((action) =>
    members.some((job) => suitsJob(action, job) && mayTake(snapshot, action, job)),
  );
  return [...actions.map(actionId), 'copySlurmNames'];
}

function ownerOf({ snapshot }: JobSource, job: Job): string | false {
  return job.user !== snapshot.user.name && job.user;
}
