import type { PlannedRun } from '../../../gourd/plan-model';
import { cpusAskedFor, gpusAskedFor } from '../../../gourd/resources';
import { plural } from '../../../text/plural';
import type { ProgramInfo, RunMode } from '../../model';

/** What an experiment takes if every run uses all its time. Hours are null when a run has no time limit. */
export interface Cost {
  readonly runs: number;
  readonly cpuHours: number | null;
  readonly gpuHours: number | null;
}

/** Above any of these, the user is asked first. */
const LARGE = { runs: 1000, cpuHours: 1000, gpuHours: 100 } as const;

export function worstCaseCost(
  runs: readonly Pick<PlannedRun, 'program'>[],
  programs: readonly Pick<ProgramInfo, 'limits' | 'wholeNode'>[],
): Cost {
  const counts = programs.map(() => 0);
  for (const { program } of runs) counts[program] = (counts[program] ?? 0) + 1;
  let [cpuSeconds, gpuSeconds] = [0, 0];
  for (const [index, { limits, wholeNode }] of programs.entries()) {
    if (!limits.timeLimitSeconds) return { runs: runs.length, cpuHours: null, gpuHours: null };
    const seconds = limits.timeLimitSeconds * (counts[index] ?? 0);
    const [cpus, gpus] = [cpusAskedFor(limits) ?? 1, gpusAskedFor(limits)];
    const nodes = wholeNode ? Math.max(limits.nodes ?? 1, Math.ceil(cpus / wholeNode.cpus)) : 0;
    cpuSeconds += seconds * Math.max(cpus, nodes * (wholeNode?.cpus ?? 0));
    gpuSeconds += seconds * Math.max(gpus, nodes * (wholeNode?.gpus ?? 0));
  }
  return { runs: runs.length, cpuHours: cpuSeconds / 3600, gpuHours: gpuSeconds / 3600 };
}

/** Local runs spend no allocation, so only their number counts. */
export function isLarge({ runs, cpuHours, gpuHours }: Cost, mode: RunMode): boolean {
  return (
    runs > LARGE.runs ||
    (mode === 'slurm' && ((cpuHours ?? 0) > LARGE.cpuHours || (gpuHours ?? 0) > LARGE.gpuHours))
  );
}

/** Such as "24 runs, at most 2 CPU hours and 0.5 GPU hours". */
export function describeCost({ runs, cpuHours, gpuHours }: Cost): string {
  if (cpuHours === null) return plural(runs, 'run');
  const hours = (amount: number, unit: string) =>
    plural(amount < 100 ? Number(amount.toPrecision(2)) : Math.round(amount), `${unit} hour`);
  return `${plural(runs, 'run')}, at most ${hours(cpuHours, 'CPU')}${gpuHours ? ` and ${hours(gpuHours, 'GPU')}` : ''}`;
}
