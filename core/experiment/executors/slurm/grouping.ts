import type { ResourceLimits } from '../../../gourd/config';
import type { PlannedRun } from '../../../gourd/plan-model';

/** Runs that may share job arrays: one program, at one depth of a pipeline, with equal limits. */
export interface RunGroup {
  readonly depth: number;
  readonly limits: ResourceLimits;
  readonly ids: number[];
}

/** Groups ascending `ids`, with parents' groups before their children's. */
export function groupRuns(
  runs: readonly PlannedRun[],
  ids: Iterable<number>,
  limitsOf: (id: number) => ResourceLimits,
): RunGroup[] {
  const groups = new Map<string, RunGroup>();
  const keys = new Map<ResourceLimits, string>();
  for (const id of ids) {
    let depth = 0;
    for (let parent = runs[id]?.parent ?? null; parent !== null; parent = runs[parent]?.parent ?? null)
      depth++;
    const limits = limitsOf(id);
    if (!keys.has(limits))
      keys.set(limits, [limits.timeLimitSeconds, limits.cpus, limits.memPerCpuMb, limits.gres].join());
    const key = `${depth} ${runs[id]?.program ?? ''} ${keys.get(limits) ?? ''}`;
    const group = groups.get(key) ?? { depth, limits, ids: [] };
    group.ids.push(id);
    groups.set(key, group);
  }
  return [...groups.values()].sort((a, b) => a.depth - b.depth);
}
