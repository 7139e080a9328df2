// The words for runs and experiments that the command line and the editor share.
import type { ResourceLimits } from '../../gourd/config';
import { formatDuration } from '../../gourd/duration';
import { plural } from '../../text/plural';
import { RUN_STATES, type ExperimentInfo, type ExperimentStatus, type StateCounts } from '../model';

/** Such as "2 running, 5 succeeded, 1 failed". */
export function describeCounts(counts: StateCounts): string {
  const present = RUN_STATES.filter((state) => counts[state] > 0);
  return present.map((state) => plural(counts[state], state, state)).join(', ') || 'no runs';
}

/** Why most of the pending runs wait, as a sentence; empty if Slurm has not said. */
export function describeWaiting({ runs, counts }: ExperimentStatus): string {
  const reasons = new Map<string, number>();
  for (const { state, reason } of counts.pending > 0 ? runs : [])
    if (state === 'pending' && reason !== null) reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
  return [...reasons].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '';
}

/** Such as "5min, 2 CPUs, 512 MB a CPU, gpu:1". */
export function describeLimits(limits: ResourceLimits): string {
  const { timeLimitSeconds, cpus, memPerCpuMb, memoryMb, memPerGpuMb, cpusPerGpu, nodes, tasks } = limits;
  const parts = [
    timeLimitSeconds === undefined ? '' : formatDuration(timeLimitSeconds),
    cpus === undefined ? '' : plural(cpus, 'CPU'),
    memPerCpuMb === undefined ? '' : `${memPerCpuMb} MB a CPU`,
    memoryMb === 0 ? "all of a node's memory" : memoryMb && `${memoryMb} MB a node`,
    memPerGpuMb && `${memPerGpuMb} MB a GPU`,
    cpusPerGpu && `${plural(cpusPerGpu, 'CPU')} a GPU`,
    limits.gpus && `gpus ${limits.gpus}`,
    limits.gres,
    nodes && plural(nodes, 'node'),
    tasks && plural(tasks, 'task'),
    limits.partition && `partition ${limits.partition}`,
    limits.qos && `QOS ${limits.qos}`,
    limits.constraint && `constraint ${limits.constraint}`,
    limits.exclude && `not on ${limits.exclude}`,
  ];
  return parts.filter(Boolean).join(', ') || 'none';
}

/** A measured time, to about three figures. */
export function describeSeconds(seconds: number): string {
  if (seconds >= 60) return formatDuration(Math.round(seconds));
  return seconds < 1 ? `${Number((seconds * 1000).toPrecision(3))} ms` : `${seconds.toFixed(2)} s`;
}

/** Where an experiment runs, to follow "on". */
export function placeOf({ mode, host, cluster, isGourds }: ExperimentInfo): string {
  if (isGourds) return `${mode === 'slurm' ? 'Slurm' : 'one machine'}, by Gourd`;
  const slurm = cluster === undefined ? 'Slurm' : `Slurm cluster ${cluster}`;
  if (mode === 'slurm') return host === null ? slurm : `${slurm} at ${host}`;
  return host ?? 'this machine';
}
