import { describeOutcome } from '../../../core/slurm/cluster/endings';
import { byPlace, describeCounts, familiesOf } from '../../../core/slurm/cluster/families';
import { efficiencyOf, type PastJob } from '../../../core/slurm/cluster/history';
import { formatMemory } from '../../../core/slurm/cluster/values';
import { formatGres } from '../../../core/slurm/gres';
import { formatFromNow, formatMoment, formatSpan } from '../../../core/slurm/time';
import { plural } from '../../../core/text/plural';
import { jobIcon, leadingMember } from './job-text';
import { factLines, joinParts, rowsOf, type Row, type Rows } from './row';

/** One row for each job, array or heterogeneous job, in the order given. */
export function historyRows(jobs: readonly PastJob[]): Rows {
  if (jobs.length === 0) return [{ key: 'none', label: '', description: 'Accounting lists no ended jobs' }];
  return rowsOf([...familiesOf(jobs)], ([number, members]) => {
    const lead = leadingMember(members);
    const label = `${number} ${lead.name}`;
    if (lead.id === String(number)) return pastRow(lead, label);
    return {
      key: String(number),
      label,
      description: joinParts(describeCounts(members), describeEfficiency(members)),
      icon: jobIcon(lead),
      children: () => rowsOf(members.toSorted(byPlace), (member) => pastRow(member, member.id)),
    };
  });
}

function pastRow(job: PastJob, label: string): Row {
  const hasRun = job.nodes !== '';
  const ran = hasRun && `ran ${formatSpan(job.usedSeconds)}`;
  return {
    key: job.id,
    label,
    description: (now) =>
      joinParts(
        describeOutcome(job),
        describeEfficiency([job]),
        ran,
        job.endTime !== null && formatFromNow(job.endTime, now),
      ),
    icon: jobIcon(job),
    tooltip: () => pastTooltip(job),
    commands: [
      'showPastJob',
      'showPastScript',
      'copySlurmNames',
      ...(hasRun ? ['openJobOutput', 'openJobErrors'] : []),
    ],
    click: hasRun ? 'openJobOutput' : 'showPastJob',
    selection: { entity: 'job', names: [job.id] },
    job,
  };
}

function describeEfficiency(jobs: readonly PastJob[]): string {
  const { cpu, memory } = efficiencyOf(jobs);
  return joinParts(cpu !== null && `CPU ${percent(cpu)}`, memory !== null && `memory ${percent(memory)}`);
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
