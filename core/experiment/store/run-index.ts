import type { ResourceLimits } from '../../gourd/config';
import type { PlannedRun } from '../../gourd/plan-model';
import type { ProgramInfo } from '../model';
import { RunSet } from './run-set';
import type { Batch, State } from './format';
import { fromRanges } from './ranges';

/** An experiment's state, turned round so that it answers by run. */
export interface RunIndex {
  /** The plan's runs, followed by the reruns. */
  readonly runs: readonly PlannedRun[];
  readonly rerunOf: ReadonlyMap<number, number>;
  readonly replacedBy: ReadonlyMap<number, number>;
  /** The batch that holds each run, and the run's array task in it. */
  readonly batchOf: readonly (Batch | undefined)[];
  readonly taskOf: Int32Array;
  /** The runs that each batch still holds, in order. */
  readonly members: ReadonlyMap<Batch, readonly number[]>;
  /** Runs with equal limits share one object. */
  readonly changedLimits: ReadonlyMap<number, ResourceLimits>;
  readonly cancelled: Pick<RunSet, 'has'>;
}

export function indexRuns(
  planned: readonly PlannedRun[],
  programs: readonly ProgramInfo[],
  state: State,
): RunIndex {
  const runs = [...planned];
  const rerunOf = new Map<number, number>();
  const replacedBy = new Map<number, number>();
  for (const [of, parent] of state.reruns) {
    const earlier = runs[of];
    if (!earlier) continue;
    rerunOf.set(runs.length, of);
    replacedBy.set(of, runs.length);
    runs.push({ ...earlier, parent });
  }

  const batchOf = new Array<Batch | undefined>(runs.length).fill(undefined);
  const taskOf = new Int32Array(runs.length);
  const members = new Map<Batch, number[]>();
  for (const batch of state.batches) {
    const released = new RunSet(fromRanges(batch.released));
    const held = fromRanges(batch.runs).filter((id, position) => {
      if (released.has(id)) return false;
      batchOf[id] = batch;
      taskOf[id] = Math.floor(position / batch.runsPerTask);
      return true;
    });
    members.set(batch, held);
  }

  const changedLimits = new Map<number, ResourceLimits>();
  for (const change of state.limits) {
    const merged = new Map<ResourceLimits | undefined, ResourceLimits>();
    for (const id of fromRanges(change.runs)) {
      const before = changedLimits.get(id) ?? programs[runs[id]?.program ?? 0]?.limits;
      const after = merged.get(before) ?? { ...before, ...change.limits };
      merged.set(before, after);
      changedLimits.set(id, after);
    }
  }
  const cancelled = new RunSet(fromRanges(state.cancelled));
  return { runs, rerunOf, replacedBy, batchOf, taskOf, members, changedLimits, cancelled };
}
