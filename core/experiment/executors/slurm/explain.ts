import type { Host } from '../../../hosts/host';
import { readAccounting } from '../../../slurm/submit/accounting';
import { hasEnded } from '../../../slurm/submit/queue';
import type { Store } from '../../store/store';
import { lastWords, LOG_TAIL, type Observation } from '../observation';
import { CANCELLED_REASON, inferredOutcome, type Outcome } from '../../store/outcome';
import { findStarted } from '../result-file';
import { slurmEnding, unexplainedEnding } from './endings';
import { slurmLog } from './script';
import { TaskTable, type SubmittedBatch } from './tasks';

export interface EndedTask {
  readonly batch: SubmittedBatch;
  readonly index: number;
  /** Its runs that are still open, in order. */
  readonly ids: readonly number[];
  /** Slurm's state for it, if the queue still has it. */
  readonly state: string | undefined;
  /** Whether its runner's marker stands. */
  readonly began: boolean;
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
  const lacking = (id: number) => !outcomes.has(id) && !cache.outcomes.has(id);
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
      (jobs) => new TaskTable(jobs.filter((job) => hasEnded(job.state))),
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

  puzzles.forEach((task, position) => {
    const state = task.state ?? accounted.get(task.batch.jobId, task.index)?.state;
    const log = logs[position]?.data;
    const bySlurm = slurmEnding(state, log?.toString() ?? '');
    const ending = bySlurm ?? unexplainedEnding(state, lastWords(log));
    const cutShort = bySlurm?.state !== 'cancelled' && task.ids.some((id) => started.has(id));
    const passedOver = !bySlurm && (state === 'COMPLETED' || (task.began && ending.state === 'lost'));
    for (const id of task.ids) {
      const result = outcomes.get(id);
      if (result && wasKilled(id) && ending.state === 'out-of-memory')
        outcomes.set(id, { ...result, ...ending });
      if (!lacking(id)) continue;
      // Runs behind one that took the task down, and children whose parent had not succeeded, never had a turn.
      const hadNoTurn = !started.has(id) && (cutShort || (passedOver && store.run(id).parent !== null));
      if (hadNoTurn) observation.addUnstarted(task.batch.tag, id);
      else outcomes.set(id, inferredOutcome(ending.state, ending.reason));
    }
  });
}
