import type { Host } from '../../../hosts/host';
import { explainReason, isStuck } from '../../../slurm/reasons';
import { hasEnded, type Queue, type QueuedJob } from '../../../slurm/submit/queue';
import { yieldingForEach } from '../../../yielding';
import type { Store } from '../../store/store';
import type { Observation, Sighting } from '../observation';
import type { Outcome } from '../../store/outcome';
import { readResults } from '../result-file';
import { explainEnded, type EndedTask } from './explain';
import { byTask, jobsOf, TaskTable, type SubmittedBatch } from './tasks';
import { readTraces, type Traces } from './traces';

/** One look at the host. The queue must be older than the files that are read, or a task could end in between. */
interface Look {
  readonly host: Host;
  readonly queue: Queue | undefined;
  readonly observation: Observation;
  /** Before the queue was called for, which may have given an earlier answer. */
  readonly lookedAt: number;
}

/** An array with runs that are still open. */
interface OpenArray {
  readonly batch: SubmittedBatch;
  readonly ids: readonly number[];
  readonly traces: Traces;
  readonly jobOf: (task: number) => QueuedJob | undefined;
  readonly hasEnded: (task: number) => boolean;
  /** Whether a task is left that could take over the runs of one that has ended. */
  readonly mayTakeOver: boolean;
}

const AWAITING_CAUSE = 'It was killed; Slurm has yet to say why.';
const ON_A_NODE = new Set(['RUNNING', 'COMPLETING', 'SUSPENDED', 'STOPPED', 'SIGNALING', 'STAGE_OUT']);

/** Learns what Slurm's tasks have done with their open runs. Files are the truth; the queue explains the rest. */
export class ArrayObserver {
  /** For the runs that seemed to be going at the last look: their task, and when it was first seen at them. */
  private going = new Map<number, { task: number; since: number }>();

  constructor(private readonly store: Store) {}

  taskOf(id: number): number {
    const { cache, index } = this.store;
    return cache.outcomes.get(id)?.details?.task ?? this.going.get(id)?.task ?? index.taskOf[id] ?? 0;
  }

  async observe(look: Look, open: ReadonlyMap<SubmittedBatch, readonly number[]>): Promise<void> {
    const { store } = this;
    const arrays = await this.openArrays(look, open);
    const results = await readResults(
      store,
      look.host,
      arrays.flatMap((array) => this.worthReading(array)),
    );
    const ended: EndedTask[] = [];
    const going: typeof this.going = new Map();
    await yieldingForEach(arrays, (array) => {
      const { batch, traces } = array;
      const taskOf = (id: number) =>
        results.get(id)?.details?.task ?? traces.holders.get(id) ?? store.index.taskOf[id];
      const waiting = new Map<QueuedJob, Sighting>();
      for (const [index, ids] of byTask(array.ids, taskOf)) {
        const job = array.jobOf(index);
        if (array.hasEnded(index)) {
          const isOver = (id: number) => !array.mayTakeOver || results.has(id) || traces.holders.has(id);
          ended.push({ batch, index, ids: ids.filter(isOver), state: job?.state, traces });
          continue;
        }
        if (!job && ids.some((id) => store.cache.outcomes.has(id))) continue;
        const current = this.currentRun(array, index, ids, results);
        const since = this.going.get(current ?? -1)?.since ?? look.lookedAt;
        if (current !== undefined) going.set(current, { task: index, since });
        // A requeued task leaves its traces behind, so a queue that is newer than they are outranks them.
        const waits =
          job && !ON_A_NODE.has(job.state) && (current === undefined || (look.queue?.askedAt ?? 0) >= since);
        if (waits) {
          const sighting = waiting.get(job) ?? {
            state: 'pending',
            reason: whyWaiting(job),
            isStuck: isStuck(job.reason),
          };
          waiting.set(job, sighting);
          for (const id of ids) if (!results.has(id)) look.observation.sightings.set(id, sighting);
        }
        if (current !== undefined) {
          const standing = waits ? waiting.get(job) : undefined;
          look.observation.sightings.set(current, {
            state: 'running',
            reason: null,
            ...standing,
            task: index,
          });
        }
        holdBackKills(index, ids, results, look.observation);
      }
    });
    this.going = going;
    await explainEnded(store, look.host, ended, results, look.observation);
    await store.cache.addOutcomes(results);
  }

  private async openArrays(
    { host, queue }: Look,
    open: ReadonlyMap<SubmittedBatch, readonly number[]>,
  ): Promise<OpenArray[]> {
    const allTraces = await readTraces(this.store, host, [...open.keys()]);
    const jobs = jobsOf([...open.keys()], queue?.jobs ?? [], this.store.record.slurm?.experimentName);
    const table = new TaskTable(jobs);
    const living = new Set(jobs.filter((job) => !hasEnded(job.state)).map((job) => job.id.job));
    return [...open].flatMap(([batch, ids], position) => {
      const traces = allTraces[position];
      if (!traces) return [];
      const listed = queue !== undefined && queue.askedAt > batch.launchedAt;
      const jobOf = (task: number) => table.get(batch.jobId, task);
      return {
        batch,
        ids,
        traces,
        jobOf,
        hasEnded(task) {
          const job = jobOf(task);
          return job ? hasEnded(job.state) : listed;
        },
        mayTakeOver: traces.hasClaims && batch.runsPerTask > 1 && living.has(batch.jobId),
      };
    });
  }

  /** The runs that may have a result by now. */
  private worthReading({ ids, traces, jobOf, hasEnded }: OpenArray): number[] {
    const { index, cache } = this.store;
    return ids.filter((id) => {
      const task = traces.holders.get(id) ?? index.taskOf[id] ?? 0;
      if (traces.ended.has(id) || traces.began.has(task) || traces.left.has(task)) return true;
      if (!hasEnded(task)) return !traces.hasClaims && ON_A_NODE.has(jobOf(task)?.state ?? '');
      const state = cache.outcomes.get(id)?.state;
      return state !== 'cancelled' || traces.holders.has(id);
    });
  }

  /** The run that a task which has not ended is at, by its traces. */
  private currentRun(
    { batch, traces, jobOf }: OpenArray,
    task: number,
    ids: readonly number[],
    results: ReadonlyMap<number, Outcome>,
  ): number | undefined {
    const open = ids.filter((id) => !results.has(id));
    if (traces.hasClaims && batch.runsPerTask > 1) return open.find((id) => traces.holders.has(id));
    const isAtWork =
      traces.began.has(task) || traces.worked.has(task) || ON_A_NODE.has(jobOf(task)?.state ?? '');
    return isAtWork ? open.find((id) => !this.store.index.cancelled.has(id)) : undefined;
  }
}

/** The kernel ends a program that is out of memory with SIGKILL, and Slurm says so only when the task ends. */
function holdBackKills(
  task: number,
  ids: readonly number[],
  results: Map<number, Outcome>,
  { sightings }: Observation,
): void {
  for (const id of ids) {
    if (results.get(id)?.state !== 'failed' || results.get(id)?.signal !== 'SIGKILL') continue;
    results.delete(id);
    sightings.set(id, { state: 'running', reason: AWAITING_CAUSE, task });
  }
}

function whyWaiting({ reason }: QueuedJob): string | null {
  if (reason === null || reason === 'None') return null;
  const phrase = explainReason(reason);
  return `${phrase.charAt(0).toUpperCase()}${phrase.slice(1)}.`;
}
