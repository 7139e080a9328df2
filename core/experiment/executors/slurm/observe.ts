import type { Host } from '../../../hosts/host';
import { explainReason } from '../../../slurm/reasons';
import { hasEnded, type Queue, type QueuedJob } from '../../../slurm/submit/queue';
import { yieldingForEach } from '../../../yielding';
import type { Store } from '../../store/store';
import { RUNNING, type Observation, type Sighting } from '../observation';
import type { Outcome } from '../../store/outcome';
import { readResults } from '../result-file';
import { explainEnded, type EndedTask } from './explain';
import { byTask, TaskTable, type SubmittedBatch } from './tasks';

/** An array task with runs that are still open. */
interface OpenTask extends EndedTask {
  readonly ended: boolean;
  readonly job: QueuedJob | undefined;
}

const AWAITING_CAUSE: Sighting = { state: 'running', reason: 'It was killed; Slurm has yet to say why.' };
const ON_A_NODE = new Set(['RUNNING', 'COMPLETING', 'SUSPENDED', 'STOPPED', 'SIGNALING', 'STAGE_OUT']);

/**
 * Learns what Slurm's tasks have done with their open runs. Files are the truth, and only those of tasks that
 * have started or ended are read. The queue must be older than this look, or a task could end in between.
 */
export async function observeArrays(
  store: Store,
  host: Host,
  open: ReadonlyMap<SubmittedBatch, readonly number[]>,
  queue: Queue | undefined,
  observation: Observation,
): Promise<void> {
  const markers = await host.list([...open.keys()].map(({ tag }) => store.layout.batch(tag, 'started')));
  const table = new TaskTable(queue?.jobs ?? []);
  const waiting = new Map<QueuedJob, Sighting>();
  const underWay: OpenTask[] = [];
  await yieldingForEach(open, ([batch, ids], position) => {
    const started = new Set(markers[position]?.map(Number));
    const listed = queue !== undefined && queue.askedAt > batch.launchedAt;
    for (const [index, members] of byTask(store, ids)) {
      const job = table.get(batch.jobId, index);
      const ended = job ? hasEnded(job.state) : listed;
      if (ended && !started.has(index) && members.every((id) => store.cache.outcomes.has(id))) continue;
      if (ended || started.has(index) || (job && ON_A_NODE.has(job.state))) {
        underWay.push({
          batch,
          index,
          ids: members,
          job,
          ended,
          state: job?.state,
          began: started.has(index),
        });
      } else if (job) {
        const sighting = waiting.get(job) ?? { state: 'pending', reason: whyWaiting(job) };
        waiting.set(job, sighting);
        for (const id of members) observation.sightings.set(id, sighting);
      }
    }
  });

  const results = await readResults(
    store,
    host,
    underWay.flatMap((task) => task.ids),
  );
  for (const task of underWay) if (!task.ended) sightTask(store, task, results, observation);
  await explainEnded(
    store,
    host,
    underWay.filter((task) => task.ended),
    results,
    observation,
  );
  await store.cache.addOutcomes(results);
}

/** A task works through its runs in order, so the first without a result is the one that is going. */
function sightTask(
  store: Store,
  task: OpenTask,
  results: Map<number, Outcome>,
  { sightings }: Observation,
): void {
  if (!task.job && task.ids.some((id) => store.cache.outcomes.has(id))) return;
  const current = task.ids.find((id) => !results.has(id) && !store.index.cancelled.has(id));
  if (current !== undefined) sightings.set(current, RUNNING);
  // The kernel ends a program that is out of memory with SIGKILL, and Slurm says so only when the task ends.
  for (const id of task.ids) {
    if (results.get(id)?.state !== 'failed' || results.get(id)?.signal !== 'SIGKILL') continue;
    results.delete(id);
    sightings.set(id, AWAITING_CAUSE);
  }
}

function whyWaiting({ reason }: QueuedJob): string | null {
  if (reason === null || reason === 'None') return null;
  const phrase = explainReason(reason);
  return `${phrase.charAt(0).toUpperCase()}${phrase.slice(1)}.`;
}
