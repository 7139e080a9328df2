import type { ResourceLimits } from '../../gourd/config';
import type { PlannedRun } from '../../gourd/plan-model';
import { mergeLimits } from '../../gourd/resources';
import type { Revision } from './revisions';
import { RunSet } from './run-set';
import type { Batch, State } from './format';
import { fromRanges } from './ranges';

/** An experiment's state, turned round so that it answers by run. */
export interface RunIndex {
  /** The revisions' runs and the reruns, in the order in which they were added. */
  readonly runs: readonly PlannedRun[];
  /** For each run, the index of the revision that its `program` and `input` refer to. */
  readonly revisionOf: Uint16Array;
  readonly outdated: Pick<RunSet, 'has'>;
  /** The runs that the newest revision does not ask for. */
  readonly unasked: Pick<RunSet, 'has'>;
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

export function indexRuns(revisions: readonly Revision[], state: State): RunIndex {
  const history = replay(revisions, state);
  const { runs, revisionOf } = history;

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
      const before =
        changedLimits.get(id) ??
        revisions[revisionOf[id] ?? 0]?.record.info.programs[runs[id]?.program ?? 0]?.limits;
      const after = merged.get(before) ?? mergeLimits(before ?? {}, change.limits);
      merged.set(before, after);
      changedLimits.set(id, after);
    }
  }
  const cancelled = new RunSet(fromRanges(state.cancelled));
  return { ...history, batchOf, taskOf, members, changedLimits, cancelled };
}

/** Goes through the revisions, and the reruns that came between them. */
function replay(revisions: readonly Revision[], { reruns }: State) {
  let runs: PlannedRun[] = [];
  const revisionOf = new Uint16Array(
    revisions.reduce((sum, { plan }) => sum + plan.runs.length, reruns.length),
  );
  const [rerunOf, replacedBy] = [new Map<number, number>(), new Map<number, number>()];
  let [outdated, unasked] = [new RunSet(), new RunSet()];
  const replace = (earlier: number, id: number) => {
    rerunOf.set(id, earlier);
    replacedBy.set(earlier, id);
  };
  let rerunsDone = 0;
  for (const [index, { plan, change }] of revisions.entries()) {
    const first = runs.length;
    runs = runs.concat(plan.runs);
    revisionOf.fill(index, first, runs.length);
    for (const [place, earlier] of change.replaces.entries())
      if (earlier >= 0) replace(earlier, first + place);
    for (let at = 0; at < change.takenOver.length; at += 2) {
      const [id = 0, input = 0] = change.takenOver.slice(at, at + 2);
      const run = runs[id];
      if (run) runs[id] = { ...run, input };
      revisionOf[id] = index;
    }
    for (const id of fromRanges(change.dropped)) replacedBy.set(id, id);
    [outdated, unasked] = [new RunSet(fromRanges(change.outdated)), new RunSet(fromRanges(change.unasked))];

    const until = revisions[index + 1]?.change.firstRun ?? Infinity;
    for (; runs.length < until && rerunsDone < reruns.length; rerunsDone++) {
      const [of = 0, parent = null] = reruns[rerunsDone] ?? [];
      const earlier = runs[of];
      if (!earlier) continue;
      replace(of, runs.length);
      revisionOf[runs.length] = revisionOf[of] ?? 0;
      for (const set of [outdated, unasked]) if (set.has(of)) set.add(runs.length);
      runs.push({ ...earlier, parent });
    }
  }
  return { runs, revisionOf, rerunOf, replacedBy, outdated, unasked };
}
