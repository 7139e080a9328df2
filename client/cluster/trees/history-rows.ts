import { describeOutcome } from '../../../core/slurm/cluster/endings';
import { byPlace, describeCounts, familiesOf } from '../../../core/slurm/cluster/families';
import { efficiencyOf, type PastJob } from '../../../core/slurm/cluster/history';
import { hasFailed } from '../../../core/slurm/cluster/states';
import { formatMemory } from '../../../core/slurm/cluster/values';
import { formatGres } from '../../../core/slurm/gres';
import { formatFromNow, formatMoment, formatSpan } from '../../../core/slurm/time';
import { plural } from '../../../core/text/plural';
import { formatTable } from '../../../core/text/table';
import { jobIcon, leadingMember, type LastLineOf } from './job-text';
import { factLines, joinParts, rowsOf, type Row, type Rows } from './row';

/** One row for each job, array or heterogeneous job, in the order given. */
export function historyRows(jobs: readonly PastJob[], lastLineOf?: LastLineOf): Rows {
  if (jobs.length === 0) return [{ key: 'none', label: '', description: 'Accounting lists no ended jobs' }];
  return rowsOf([...familiesOf(jobs)], ([number, members]) => {
    const lead = leadingMember(members);
    const label = `${number} ${lead.name}`;
    if (lead.id === String(number)) return pastRow(lead, label, lastLineOf);
    return {
      key: String(number),
      label,
      description: joinParts(describeCounts(members), describeEfficiency(members)),
      icon: jobIcon(lead),
      commands: ['submitAgain'],
      job: lead,
      children: () => rowsOf(members.toSorted(byPlace), (member) => pastRow(member, member.id, lastLineOf)),
    };
  });
}

export function historyTable(jobs: readonly PastJob[]): string {
  const head = [
    'JOB',
    'NAME',
    'OUTCOME',
    'TIME',
    'CPUS',
    'CPU USED',
    'MEMORY',
    'MEMORY USED',
    'GRES',
    'ENDED',
  ];
  const rows = jobs.map((job) => {
    const { cpu, memory } = efficiencyOf([job]);
    return [
      ...[job.id, job.name, describeOutcome(job), formatSpan(job.usedSeconds)],
      ...[String(job.cpus), cpu === null ? '' : percent(cpu)],
      ...[job.memoryMb === null ? '' : formatMemory(job.memoryMb), memory === null ? '' : percent(memory)],
      ...[formatGres(job.gres), job.endTime === null ? '' : formatMoment(job.endTime)],
    ];
  });
  return jobs.length > 0 ? `${formatTable([head, ...rows])}\n` : 'Accounting lists no ended jobs.\n';
}

function pastRow(job: PastJob, label: string, lastLineOf: LastLineOf | undefined): Row {
  const hasRun = job.nodes !== '';
  const explains = hasRun && hasFailed(job.state);
  const ran = hasRun && `ran ${formatSpan(job.usedSeconds)}`;
  return {
    key: job.id,
    label,
    description: (now) =>
      joinParts(
        // The icon says as much, and a narrow view needs the room.
        job.state !== 'COMPLETED' && describeOutcome(job),
        describeEfficiency([job]),
        ran,
        job.endTime !== null && formatFromNow(job.endTime, now),
      ),
    icon: jobIcon(job),
    tooltip: () => pastTooltip(job),
    commands: [
      'showPastJob',
      'showPastScript',
      'submitAgain',
      'copySlurmNames',
      ...(hasRun ? ['openJobOutput', 'openJobErrors'] : []),
    ],
    ...(explains && { lastLine: async () => lastLineOf?.(job) }),
    click: explains ? 'openJobFailure' : hasRun ? 'openJobOutput' : 'showPastJob',
    selection: { entity: 'job', names: [job.id] },
    job,
  };
}

function describeEfficiency(jobs: readonly PastJob[]): string {
  const { cpu, memory } = efficiencyOf(jobs);
  return joinParts(cpu !== null && `CPU ${percent(cpu)}`, memory !== null && `mem ${percent(memory)}`);
}

function pastTooltip(job: PastJob): string {
  const { cpu, memory } = efficiencyOf([job]);
  const peak = `${formatMemory(job.peakMemoryMb ?? 0)} of ${formatMemory(job.memoryMb ?? 0)}`;
  return factLines(`${job.name} (job ${job.id})`, {
    State: describeOutcome(job),
    'Exit code': job.signal > 0 ? `${job.exitCode}, signal ${job.signal}` : String(job.exitCode),
    Time: formatSpan(job.usedSeconds),
    'CPU efficiency': cpu === null ? 'not measured' : `${percent(cpu)} of ${plural(job.cpus, 'CPU')}`,
    'Memory efficiency': memory === null ? 'not measured' : `${percent(memory)} (${peak})`,
    GRES: formatGres(job.gres),
    Where: joinParts(job.partition, job.nodes),
    Started: job.startTime !== null && formatMoment(job.startTime),
    Ended: job.endTime !== null && formatMoment(job.endTime),
  });
}

function percent(share: number): string {
  return `${Math.round(share * 100)}%`;
}
