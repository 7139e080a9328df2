// What an update would do to each run. It changes nothing.
import { yieldingForEach } from '../../../yielding';
import { isFailure, type RunStatus } from '../../model';
import { RunSet } from '../../store/run-set';
import type { Store } from '../../store/store';
import type { HashedDraft } from '../start/sources';
import { Drift } from './drift';
import { matchRuns } from './identity';

export interface UpdateRules {
  /** Whether to repeat the runs that succeeded and are outdated. */
  readonly repeatOutdated?: boolean;
}

/** A run of today's plan that needs a new id, and why. */
export interface NewRun {
  /** Its index in the plan. */
  readonly place: number;
  readonly id: number;
  readonly parent: number | null;
  readonly replaces: number | null;
  /** `follows`: it comes after a run that is new or repeated. */
  readonly cause: 'new' | 'failed' | 'outdated' | 'follows';
}

export interface Comparison {
  readonly newRuns: NewRun[];
  /** Runs that have not started, and go with today's project under the id that they have. */
  readonly takenOver: { readonly id: number; readonly place: number }[];
  /** Runs that have not started and are no longer asked for. */
  readonly dropped: number[];
  /** The pending runs among all those, which must first be taken back from their batches. */
  readonly toWithdraw: number[];
  /** Runs that are kept. */
  readonly outdated: number[];
  readonly unasked: number[];
  /** The files that differ from the newest revision's. */
  readonly changedFiles: readonly string[];
}

/** `started` are runs that show as pending but cannot be taken back, such as one that was requeued. */
export async function compare(
  store: Store,
  runs: readonly RunStatus[],
  today: HashedDraft,
  { repeatOutdated = false }: UpdateRules,
  started = new RunSet(),
): Promise<Comparison> {
  const drifts = await Promise.all(store.revisions.map((revision) => Drift.since(revision, today)));
  const changedFiles = drifts.at(-1)?.files ?? [];
  const result: Comparison = {
    newRuns: [],
    takenOver: [],
    dropped: [],
    toWithdraw: [],
    outdated: [],
    unasked: [],
    changedFiles,
  };
  const { info } = store.record;
  const current = runs.filter((run) => run.replacedBy === null);
  if (changedFiles.length === 0 && isPlanCertain(today)) {
    const idsOf = (test: (run: RunStatus) => boolean) => current.filter(test).map(({ id }) => id);
    const [outdated, unasked] = [
      idsOf((run) => run.outdated),
      idsOf(({ id }) => store.index.unasked.has(id)),
    ];
    const hasFailures = current.some((run) => isFailure(run, info) && !store.index.unasked.has(run.id));
    if (!hasFailures && outdated.length === 0) return { ...result, unasked };
  }

  const matches = await matchRuns(store, runs, today);
  const isWaiting = ({ id, state }: RunStatus) =>
    state === 'unscheduled' || (state === 'pending' && !started.has(id));
  const idAt = new Int32Array(matches.length);
  // By place in the plan: runs with a new id, runs that are launched anew, and runs that are outdated.
  const [fresh, relaunched, stale] = [new RunSet(), new RunSet(), new RunSet()];
  const newest = new Map<string, number>();
  const stirred = new Set<string>();
  await yieldingForEach(today.plan.runs, ({ program, input, parent }, place) => {
    const [run, now, planned] = [matches[place], today.programs[program], today.plan.inputs[input]];
    if (!now || !planned) return;
    const renew = (cause: NewRun['cause']) => {
      const id = (idAt[place] = runs.length + result.newRuns.length);
      result.newRuns.push({
        place,
        id,
        parent: parent === null ? null : (idAt[parent] ?? null),
        replaces: run?.id ?? null,
        cause,
      });
      fresh.add(place);
    };
    const drift = run && drifts[run.revision - 1];
    if (!run || !drift) renew('new');
    else {
      idAt[place] = run.id;
      const then = store.programOf(run.id);
      const follows =
        fresh.has(parent ?? -1) || now.rules.after.some((name) => (newest.get(name) ?? 0) > run.id);
      const isOutdated =
        drift.outdates(then) ||
        drift.outdatesInput(run.input, planned) ||
        stale.has(parent ?? -1) ||
        (parent !== null && run.parent !== idAt[parent]);
      if (isWaiting(run)) {
        const isStirred = relaunched.has(parent ?? -1) || now.rules.after.some((name) => stirred.has(name));
        if (follows || isOutdated || isStirred || drift.alters(then)) {
          if (run.state === 'pending') result.toWithdraw.push(run.id);
          if (follows) renew('follows');
          else result.takenOver.push({ id: run.id, place });
          relaunched.add(place);
          stirred.add(now.name);
        }
      } else if (isFailure(run, info)) renew('failed');
      else if (run.state === 'succeeded' && follows) renew('follows');
      else if (run.state === 'succeeded' && isOutdated && repeatOutdated) renew('outdated');
      else if (isOutdated || follows) {
        result.outdated.push(run.id);
        stale.add(place);
      }
    }
    newest.set(now.name, Math.max(newest.get(now.name) ?? 0, idAt[place] ?? 0));
  });

  const asked = new RunSet(matches.flatMap((run) => run?.id ?? []));
  for (const run of current.filter(({ id }) => !asked.has(id))) {
    if (run.state === 'pending' && isWaiting(run)) result.toWithdraw.push(run.id);
    if (isWaiting(run) || run.state === 'skipped') result.dropped.push(run.id);
    else {
      result.unasked.push(run.id);
      if (drifts[run.revision - 1]?.outdates(store.programOf(run.id))) result.outdated.push(run.id);
    }
  }
  result.outdated.sort((a, b) => a - b);
  return result;
}

/** Whether an unchanged config and unchanged files are sure to ask for nothing that the newest revision did not. */
function isPlanCertain({ config, plan, programs }: HashedDraft): boolean {
  const hasGlobs = plan.inputs.some(({ name }) => name.includes('_glob_'));
  const isBuilt = config.programs.some(({ source }) => source.kind === 'git');
  return !hasGlobs && !isBuilt && programs.every(({ rules }) => rules.after.length === 0);
}
