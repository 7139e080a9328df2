import { UserError } from '../../errors';
import type { ResourceLimits } from '../../gourd/config';
import { mergeLimits } from '../../gourd/resources';
import { isFailure, isFinished, type ExperimentStatus, type RunStatus } from '../model';
import type { State } from '../store/format';
import { toRanges } from '../store/ranges';
import type { Turn } from './schedule';

/** Higher limits for a rerun, to offer after runs ended for want of time or memory. */
export interface LimitRaise {
  readonly timeouts: number;
  readonly outOfMemory: number;
  /** Twice the highest limit that was not enough; empty when none was the cause. */
  readonly limits: ResourceLimits;
}

const MEMORY_KEYS = ['memPerCpuMb', 'memoryMb', 'memPerGpuMb'] as const;
type MemoryKey = (typeof MEMORY_KEYS)[number];

/** The runs that a rerun takes when none are chosen: those that failed, by their state or their label. */
export function failedRuns({ runs, info }: ExperimentStatus): number[] {
  return runs.filter((run) => run.replacedBy === null && isFailure(run, info)).map((run) => run.id);
}

export function suggestRaise({ runs }: ExperimentStatus, ids: readonly number[]): LimitRaise {
  const chosen = ids.flatMap((id) => runs[id] ?? []);
  const slow = chosen.filter((run) => run.state === 'timeout');
  const large = chosen.filter((run) => run.state === 'out-of-memory');
  const time = slow.reduce((most, run) => Math.max(most, run.limits.timeLimitSeconds ?? 0), 0);
  const most = (key: MemoryKey) => large.reduce((high, run) => Math.max(high, run.limits[key] ?? 0), 0);
  const limits = {
    ...(time > 0 && { timeLimitSeconds: 2 * time }),
    ...Object.fromEntries(MEMORY_KEYS.filter(most).map((key) => [key, 2 * most(key)])),
  };
  return { timeouts: slow.length, outOfMemory: large.length, limits };
}

/**
 * The runs that a rerun of `ids` repeats, in order: with them the failed runs that they follow, and all that
 * follows from any of those.
 */
export function rerunClosure(runs: readonly RunStatus[], ids: readonly number[]): RunStatus[] {
  const chosen = new Set<number>();
  for (const id of ids) {
    let run = runs[id];
    if (run?.replacedBy === id) throw new UserError(`Run ${id} was dropped by an update.`, 'Choose another.');
    if (typeof run?.replacedBy === 'number') {
      throw new UserError(
        `Run ${id} has been rerun already, as run ${run.replacedBy}.`,
        'Choose that one instead.',
      );
    }
    while (run) {
      chosen.add(run.id);
      const parent: RunStatus | undefined = runs[run.parent ?? -1];
      run = parent?.state === 'succeeded' ? undefined : parent;
    }
  }
  const closure = runs.filter((run) => {
    if (run.parent !== null && chosen.has(run.parent) && run.replacedBy === null) chosen.add(run.id);
    return chosen.has(run.id);
  });
  const busy = closure.find((run) => !isFinished(run.state));
  if (busy)
    throw new UserError(`Run ${busy.id} is still ${busy.state}.`, 'Wait for it or cancel it, then rerun.');
  return closure;
}

/**
 * Adds a new, unscheduled run for each one repeated, and returns their ids. A new run has its forerunner's
 * limits. `limits` apply to all; `raised` only to those that ran into a lower one.
 */
export async function addReruns(
  { store, save, runs }: Turn,
  ids: readonly number[],
  { limits = {}, raised = {} }: { limits?: ResourceLimits; raised?: ResourceLimits },
): Promise<number[]> {
  const closure = rerunClosure(runs, ids);
  const newIds = new Map(closure.map((run, position) => [run.id, runs.length + position]));
  const byLimits = new Map<string, { limits: ResourceLimits; ids: number[] }>();
  for (const [position, run] of closure.entries()) {
    const { timeLimitSeconds } = raised;
    const memory = MEMORY_KEYS.find((key) => run.limits[key] && raised[key]);
    const wanted = mergeLimits(run.limits, {
      ...(run.state === 'timeout' && timeLimitSeconds !== undefined && { timeLimitSeconds }),
      ...(run.state === 'out-of-memory' && memory && { [memory]: raised[memory] }),
      ...limits,
    });
    const key = JSON.stringify(wanted);
    const group = byLimits.get(key) ?? { limits: wanted, ids: [] };
    group.ids.push(runs.length + position);
    byLimits.set(key, group);
  }
  const reruns: State['reruns'] = closure.map(({ id, parent }) => [
    id,
    parent === null ? null : (newIds.get(parent) ?? parent),
  ]);
  const changes = [...byLimits.values()].map((group) => ({
    runs: toRanges(group.ids),
    limits: group.limits,
  }));
  await save({ reruns: store.state.reruns.concat(reruns), limits: store.state.limits.concat(changes) });
  return [...newIds.values()];
}
