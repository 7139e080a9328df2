import { plural } from '../../text/plural';
import { yieldingForEach } from '../../yielding';
import { stopNotices } from '../executors/failures';
import type { Executor } from '../executors/executor';
import { afterscriptResult, wantsAfterscript } from './afterscripts';
import { findBadNode } from './bad-node';
import type { Labeller } from './labeller';
import type { Store } from '../store/store';
import { isFinished, RUN_STATES } from '../model';
import type { ExperimentStatus, RunState, RunStatus } from '../model';
import type { Observation } from '../executors/observation';
import { CANCELLED_REASON } from '../store/outcome';

type Standing = Pick<RunStatus, 'state' | 'reason'>;

const UNSCHEDULED: Standing = { state: 'unscheduled', reason: null };
const PENDING: Standing = { state: 'pending', reason: null };
const LAUNCHING: Standing = { state: 'pending', reason: 'Its launch is not confirmed yet.' };
const AWAITED: Standing = {
  state: 'running',
  reason: 'Its job has ended, but its result cannot be seen yet. A file server may lag.',
};
const CANCELLED: Standing = { state: 'cancelled', reason: CANCELLED_REASON };
const SKIPPED: Standing = { state: 'skipped', reason: 'The run before it did not succeed.' };

export interface StatusSources {
  readonly store: Store;
  readonly executor: Executor;
  readonly observation: Observation;
  readonly labeller: Labeller;
  readonly stale: string | null;
}

/** A run that has not changed keeps its object from `previous`, so that views can tell by identity. */
export async function deriveStatus(
  sources: StatusSources,
  previous: readonly RunStatus[],
): Promise<ExperimentStatus> {
  const { store, observation, labeller, stale } = sources;
  const { info } = store.record;
  const counts = noRuns();
  const countsByProgram = info.programs.map(noRuns);
  // At its full size from the start: growing it at each refresh would leave twice as much garbage.
  const runs = new Array<RunStatus>(store.index.runs.length);
  let afterscriptsDue = 0;
  let changed = 0;
  const stuck = new Map<string | null, number>();
  await yieldingForEach(store.index.runs, (planned, id) => {
    const before = previous[id];
    const parent = planned.parent === null ? undefined : runs[planned.parent];
    const run =
      before && isSettled(store, before)
        ? before
        : describeRun(sources, id, standingOf(sources, id, parent), before);
    runs[id] = run;
    if (run.replacedBy !== null) return;
    counts[run.state]++;
    if (run.changedFiles) changed++;
    if (run.state === 'pending' && observation.sightings.get(id)?.isStuck)
      stuck.set(run.reason, (stuck.get(run.reason) ?? 0) + 1);
    (countsByProgram[run.program] ?? noRuns())[run.state]++;
    if (wantsAfterscript(store, run) && !afterscriptResult(store, id)) afterscriptsDue++;
  });

  const { heldBecause } = store.state;
  const waitingForRoom = heldBecause !== null && counts.unscheduled > 0;
  const active = counts.pending + counts.running > 0;
  const badNode = info.mode === 'slurm' && counts.failed > 0 ? findBadNode(runs) : undefined;
  const notices = [
    // Nothing looks at an experiment that is over, so what its last look complained of would stay for good.
    ...(active || counts.unscheduled > 0 ? observation.notices : []),
    ...[...stuck].map(
      ([reason, count]) =>
        `${plural(count, 'run')} can never start. ${reason ?? ''} Change the config and update the experiment, or cancel it.`,
    ),
    ...(badNode
      ? [
          `${badNode.finding} A rerun can leave it out: "trellis rerun ${info.number} --exclude ${badNode.exclude}".`,
        ]
      : []),
    ...(waitingForRoom ? [`${plural(counts.unscheduled, 'run')} still to submit. ${heldBecause}`] : []),
    ...(heldBecause === null ? stopNotices(store, counts) : []),
    ...(changed > 0
      ? [
          `${plural(changed, 'run')} started after the program's files had changed, and did not use the code of the launch.`,
        ]
      : []),
    ...labeller.notices,
    ...(store.gourd?.notices ?? []),
    ...(store.cache.writeFailure === null ? [] : [store.cache.writeFailure]),
  ];
  return { info, runs, counts, countsByProgram, active, waitingForRoom, afterscriptsDue, notices, stale };
}

/** Once a run has a result, only a rerun or its afterscript can change it. */
function isSettled(store: Store, run: RunStatus): boolean {
  if (run.metrics === null || run.replacedBy !== (store.index.replacedBy.get(run.id) ?? null)) return false;
  const after = afterscriptResult(store, run.id);
  return run.afterscript === (after?.output ?? null) && run.afterscriptError === (after?.error ?? null);
}

function standingOf(
  { store, executor, observation }: StatusSources,
  id: number,
  parent: RunStatus | undefined,
): Standing {
  const outcome = store.cache.outcomes.get(id);
  if (outcome?.metrics) return outcome;
  const { cancelled, batchOf } = store.index;
  const sighting = observation.sightings.get(id);
  const dying = sighting?.state === 'running' && !executor.promisesToKill;
  if (cancelled.has(id) && !dying) return CANCELLED;
  // Gourd follows up a run that failed too.
  if (parent && isFinished(parent.state) && parent.state !== 'succeeded' && !store.gourd) return SKIPPED;
  const batch = batchOf[id];
  if (!batch || observation.unstarted.get(batch.tag)?.has(id)) return UNSCHEDULED;
  if (outcome?.state === 'running') return AWAITED;
  return outcome ?? sighting ?? (batch.launchedAt === null ? LAUNCHING : PENDING);
}

function describeRun(
  { store, labeller, observation }: StatusSources,
  id: number,
  standing: Standing,
  before?: RunStatus,
): RunStatus {
  const { index, cache } = store;
  const outcome = cache.outcomes.get(id);
  const after = afterscriptResult(store, id);
  const jobId = index.batchOf[id]?.jobId ?? null;
  const task = outcome?.details?.task ?? observation.sightings.get(id)?.task ?? index.taskOf[id];
  const slurmId = jobId === null ? null : `${jobId}_${task ?? 0}`;
  const limits = store.limitsOf(id);
  const replacedBy = index.replacedBy.get(id) ?? null;
  const metrics = outcome?.metrics ?? null;
  const afterscript = after?.output ?? null;
  const afterscriptError = after?.error ?? null;
  const unchanged =
    before?.state === standing.state &&
    before.reason === standing.reason &&
    before.metrics === metrics &&
    before.slurmId === slurmId &&
    before.limits === limits &&
    before.replacedBy === replacedBy &&
    before.afterscript === afterscript &&
    before.afterscriptError === afterscriptError;
  if (unchanged) return before;

  const { program, parent, repeat } = store.run(id);
  return {
    id,
    program,
    input: store.inputOf(id),
    parent,
    repeat,
    rerunOf: index.rerunOf.get(id) ?? null,
    replacedBy,
    revision: (index.revisionOf[id] ?? 0) + 1,
    outdated: index.outdated.has(id),
    state: standing.state,
    reason: standing.reason,
    exitCode: outcome?.exitCode ?? null,
    signal: outcome?.signal ?? null,
    metrics,
    machine: outcome?.machine ?? null,
    restarts: outcome?.details?.restarts,
    changedFiles: outcome?.details?.changed,
    limits,
    slurmId,
    afterscript,
    afterscriptError,
    label: afterscript === null ? null : labeller.labelOf(id, afterscript),
  };
}

function noRuns(): Record<RunState, number> {
  return Object.fromEntries(RUN_STATES.map((state) => [state, 0])) as Record<RunState, number>;
}
