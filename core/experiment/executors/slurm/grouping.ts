import type { ResourceLimits, RunRules } from '../../../gourd/config';
import type { PlannedRun } from '../../../gourd/plan-model';
import type { ProgramInfo } from '../../model';
import { inTurns, stagesOf } from '../order';
import type { ArrayRequest } from './script';

/** Runs that may share job arrays: they wait for the same stage, and ask Slurm for the same. */
export interface RunGroup extends Pick<ArrayRequest, 'limits' | 'hasSetup'> {
  readonly rules?: RunRules;
  readonly ids: number[];
}

interface RunSources {
  readonly runs: readonly PlannedRun[];
  readonly limitsOf: (id: number) => ResourceLimits;
  readonly programOf: (id: number) => ProgramInfo | undefined;
}

/**
 * Groups ascending `ids`, each group after those that it waits for. Where runs are `packed`, programs share a
 * group and take turns, so that they are compared on the same nodes at the same time.
 */
export function groupRuns(sources: RunSources, ids: readonly number[], packed: boolean): RunGroup[] {
  const { runs, limitsOf, programOf } = sources;
  const stageOf = stagesOf(runs, ids, programOf);
  const groups = new Map<string, RunGroup & { stage: number }>();
  const keys = new Map<object | undefined, string>();
  const keyOf = (owner: object | undefined, what: () => unknown) => {
    if (!keys.has(owner)) keys.set(owner, JSON.stringify(what()));
    return keys.get(owner);
  };
  let last: { group: RunGroup; stage: number; limits: ResourceLimits; program?: ProgramInfo } | undefined;
  for (const id of ids) {
    const [stage, limits, program] = [stageOf(id), limitsOf(id), programOf(id)];
    // Neighbours are mostly alike, and a key for each of 100,000 runs would stall the editor.
    if (last?.stage === stage && last.limits === limits && last.program === program) {
      last.group.ids.push(id);
      continue;
    }
    const rules = program?.rules;
    const key = [
      stage,
      packed && stage === 0 ? '' : runs[id]?.program,
      keyOf(limits, () => Object.entries(limits).sort()),
      keyOf(rules, () => [rules?.graceSeconds, rules?.checkpoint, rules?.setup ?? []]),
    ].join(' ');
    const group = groups.get(key) ?? {
      stage,
      limits,
      rules,
      hasSetup: Boolean(rules?.setup.length),
      ids: [],
    };
    group.ids.push(id);
    groups.set(key, group);
    last = { group, stage, limits, program };
  }
  const sorted = [...groups.values()].sort((a, b) => a.stage - b.stage);
  return packed ? sorted.map((group) => ({ ...group, ids: inTurns(runs, group.ids) })) : sorted;
}
