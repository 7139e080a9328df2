import type { Host } from '../../../hosts/host';
import { eachIndex } from '../../../slurm/job-id';
import { readAccounting } from '../../../slurm/submit/accounting';
import { hasEnded, type QueuedJob } from '../../../slurm/submit/queue';
import type { Store } from '../../store/store';
import { lastWords, LOG_TAIL, type Observation } from '../observation';
import { CANCELLED_REASON, inferredOutcome, PROVISIONAL_MS, type Outcome } from '../../store/outcome';
import { findStarted } from '../result-file';
import { slurmEnding, unexplainedEnding, WITHDRAWN, type Ending } from './endings';
import { slurmLog } from './script';
import { TaskTable, type SubmittedBatch } from './tasks';
import type { Traces } from './traces';

export interface EndedTask {
  readonly batch: SubmittedBatch;
  readonly index: number;
  /** Its runs that are still open, in order. */
  readonly ids: readonly number[];
  /** Slurm's state for it, if the queue still has it. */
  readonly state: string | undefined;
  readonly traces: Traces;
}

/** Adds to `outcomes` why ended tasks left runs without a result, or had a program killed. */
export async function explainEnded(
  store: Store,
  host: Host,
  tasks: readonly EndedTask[],
  outcomes: Map<number, Outcome>,
  observation: Observation,
): Promise<void> {
  const { cache, index, layout, record } = store;
  const isAwaited = (id: number) => cache.outcomes.get(id)?.state === 'running';
  const lacking = (id: number) => !outcomes.has(id) && (!cache.outcomes.has(id) || isAwaited(id));
  for (const id of tasks.flatMap((task) => task.ids)) {
    if (lacking(id) && index.cancelled.has(id))
      outcomes.set(id, inferredOutcome('cancelled', CANCELLED_REASON));
  }
  const wasKilled = (id: number) =>
    outcomes.get(id)?.state === 'failed' && outcomes.get(id)?.signal === 'SIGKILL';
  const puzzles = tasks.filter((task) => task.ids.some((id) => lacking(id) || wasKilled(id)));
  const { slurm } = record;
  if (puzzles.length === 0 || !slurm) return;

  const forgotten = new Set(
    puzzles.filter((task) => task.state === undefined).map((task) => task.batch.jobId),
  );
  const [accounted, logs, started] = await Promise.all([
    readAccounting(host, [...forgotten]).then(
      (jobs) => new TaskTable(jobs.filter((job) => hasEnded(job.state) && isCredible(job))),
    ),
    host.read(
      puzzles.map((task) => ({ path: slurmLog(slurm, layout, task.batch.jobId, task.index), ...LOG_TAIL })),
    ),
    findStarted(
      store,
      host,
      puzzles.flatMap((task) => task.ids.filter(lacking)),
    ),
  ]);

  const reopened: number[] = [];
  puzzles.forEach((task, position) => {
    const state = task.state ?? accounted.get(task.batch.jobId, task.index)?.state;
    const verdict = judge(task, state, logs[position]?.data, started);
    for (const id of task.ids) {
      const result = outcomes.get(id);
      if (result && wasKilled(id) && verdict.ending.state === 'out-of-memory')
        outcomes.set(id, { ...result, ...verdict.ending });
      if (!lacking(id)) continue;
      const hasResult = task.traces.ended.has(id);
      const isChild = store.run(id).parent !== null;
      if (!hasResult && !started.has(id) && (verdict.leftRuns || (isChild && verdict.leftChildren))) {
        observation.addUnstarted(task.batch.tag, id);
        if (isAwaited(id)) reopened.push(id);
      } else if (!hasResult && !verdict.mayLag) {
        outcomes.set(id, inferredOutcome(verdict.ending.state, verdict.ending.reason));
      } else if (!isAwaited(id)) outcomes.set(id, inferredOutcome('running', verdict.ending.reason));
    }
  });
  await cache.reopen(reopened);
}

/** A task that ran has a row to itself. For a moment, accounting shows its state for those that waited with it. */
function isCredible({ id, state }: QueuedJob): boolean {
  return slurmEnding(state, '') !== undefined || [...eachIndex(id.tasks ?? [])].length === 1;
}

interface Verdict {
  readonly ending: Ending;
  /** Whether its runs that did not start never had a turn: one before them took the task down, or it passed them over. */
  readonly leftRuns: boolean;
  /** The same, for those with a parent. */
  readonly leftChildren: boolean;
  /** Whether a missing result may only be slow to show. */
  readonly mayLag: boolean;
}

function judge(
  task: EndedTask,
  state: string | undefined,
  log: Buffer | undefined,
  started: ReadonlySet<number>,
): Verdict {
  const { traces, index } = task;
  const wasWorking = task.ids.some((id) => started.has(id)) || traces.worked.has(index);
  const bySlurm = slurmEnding(state, log?.toString() ?? '');
  if (bySlurm) {
    return {
      ending: bySlurm,
      leftRuns: wasWorking && bySlurm.state !== 'cancelled',
      leftChildren: false,
      mayLag: false,
    };
  }
  const leftRuns = wasWorking || traces.left.has(index);
  const hasVanished = state === undefined && !log && !leftRuns;
  const ending = hasVanished && traces.hasClaims ? WITHDRAWN : unexplainedEnding(state, lastWords(log));
  const isRecent = task.state !== undefined || Date.now() - task.batch.launchedAt < PROVISIONAL_MS;
  return {
    ending,
    leftRuns,
    leftChildren: state === 'COMPLETED' || (traces.began.has(index) && ending.state === 'lost'),
    mayLag: isRecent && !hasVanished && (ending.state === 'lost' || state === 'COMPLETED'),
  };
}
