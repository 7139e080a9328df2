import { plural } from '../text/plural';
import { yieldingForEach } from '../yielding';
import type { Labeller } from './labeller';
import type { Ledger } from './ledger';
import { isFinished, RUN_STATES } from './model';
import type { ExperimentStatus, RunState, RunStatus } from './model';
import type { Observation } from './observation';
import { CANCELLED_REASON } from './outcome';

type Standing = Pick<RunStatus, 'state' | 'reason'>;

const UNSCHEDULED: Standing = { state: 'unscheduled', reason: null };
const PENDING: Standing = { state: 'pending', reason: null };
const LAUNCHING: Standing = { state: 'pending', reason: 'Its launch is not confirmed yet.' };
const CANCELLED: Standing = { state: 'cancelled', reason: CANCELLED_REASON };
const SKIPPED: Standing = { state: 'skipped', reason: 'The run before it did not succeed.' };

export interface StatusSources {
  readonly ledger: Ledger;
  readonly observation: Observation;
  readonly labeller: Labeller;
  readonly stale: string | null;
}

/** A run that has not changed keeps its object from `previous`, so that views can tell by identity. */
export async function deriveStatus(
  sources: StatusSources,
  previous: readonly RunStatus[],
): Promise<ExperimentStatus> {
  const { ledger, observation, labeller, stale } = sources;
  const { info } = ledger.record;
  const counts = noRuns();
  const countsByProgram = info.programs.map(noRuns);
  // At its full size from the start: growing it at each refresh would leave twice as much garbage.
  const runs = new Array<RunStatus>(ledger.index.runs.length);
  let afterscriptsDue = 0;
  await yieldingForEach(ledger.index.runs, (planned, id) => {
    const before = previous[id];
    const parent = planned.parent === null ? undefined : runs[planned.parent];
    const run =
      before && isSettled(ledger, before)
        ? before
        : describeRun(sources, id, standingOf(sources, id, parent), before);
    runs[id] = run;
    if (run.replacedBy !== null) return;
    counts[run.state]++;
    (countsByProgram[run.program] ?? noRuns())[run.state]++;
    if (wantsAfterscript(ledger, run) && !ledger.findings.afterscripts.has(id)) afterscriptsDue++;
  });

  const { heldBecause } = ledger.state;
  const waitingForRoom = heldBecause !== null && counts.unscheduled > 0;
  const notices = [
    ...observation.notices,
    ...(waitingForRoom ? [`${plural(counts.unscheduled, 'run')} still to submit. ${heldBecause}`] : []),
    ...labeller.notices,
    ...(ledger.findings.writeFailure === null ? [] : [ledger.findings.writeFailure]),
  ];
  const active = counts.pending + counts.running > 0;
  return { info, runs, counts, countsByProgram, active, waitingForRoom, afterscriptsDue, notices, stale };
}

/** An afterscript judges the output of a program that came to its own end, well or badly. */
export function wantsAfterscript(ledger: Ledger, run: RunStatus): boolean {
  const ended = run.metrics !== null && (run.state === 'succeeded' || run.state === 'failed');
  return ended && ledger.programOf(run.id).afterscript !== null;
}

/** Once a run has a result, only a rerun or its afterscript can change it. */
function isSettled(
  { index, findings }: Ledger,
  { id, metrics, replacedBy, afterscript }: RunStatus,
): boolean {
  return (
    metrics !== null &&
    replacedBy === (index.replacedBy.get(id) ?? null) &&
    (afterscript !== null || !findings.afterscripts.has(id))
  );
}

function standingOf(
  { ledger, observation }: StatusSources,
  id: number,
  parent: RunStatus | undefined,
): Standing {
  const outcome = ledger.findings.outcomes.get(id);
  if (outcome?.metrics) return outcome;
  const { cancelled, batchOf } = ledger.index;
  const sighting = observation.sightings.get(id);
  // A pool's run counts as going until the pool has killed it; Slurm has promised to kill its own.
  const dying = sighting?.state === 'running' && ledger.record.info.mode === 'local';
  if (cancelled.has(id) && !dying) return CANCELLED;
  if (parent && isFinished(parent.state) && parent.state !== 'succeeded') return SKIPPED;
  const batch = batchOf[id];
  if (!batch || observation.unstarted.get(batch.tag)?.has(id)) return UNSCHEDULED;
  return outcome ?? sighting ?? (batch.launchedAt === null ? LAUNCHING : PENDING);
}

function describeRun(
  { ledger, labeller }: StatusSources,
  id: number,
  standing: Standing,
  before?: RunStatus,
): RunStatus {
  const { index, findings } = ledger;
  const outcome = findings.outcomes.get(id);
  const after = findings.afterscripts.get(id);
  const jobId = index.batchOf[id]?.jobId ?? null;
  const slurmId = jobId === null ? null : `${jobId}_${index.taskOf[id] ?? 0}`;
  const limits = ledger.limitsOf(id);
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

  const { program, parent, repeat } = ledger.run(id);
  return {
    id,
    program,
    input: ledger.inputOf(id),
    parent,
    repeat,
    rerunOf: index.rerunOf.get(id) ?? null,
    replacedBy,
    state: standing.state,
    reason: standing.reason,
    exitCode: outcome?.exitCode ?? null,
    signal: outcome?.signal ?? null,
    metrics,
    machine: outcome?.machine ?? null,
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
