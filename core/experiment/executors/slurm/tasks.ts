import { groupBy } from '../../../group-by';
import { eachIndex } from '../../../slurm/job-id';
import type { QueuedJob } from '../../../slurm/submit/queue';
import { JOB_COMMENT_PREFIX } from '../../model';
import type { Batch } from '../../store/format';

/** Slurm's word on array tasks, by job and index. */
export class TaskTable {
  private readonly byJob: ReadonlyMap<number, readonly QueuedJob[]>;
  private readonly expanded = new Map<number, Map<number, QueuedJob>>();

  constructor(jobs: readonly QueuedJob[]) {
    this.byJob = groupBy(jobs, (job) => job.id.job);
  }

  get(jobId: number, index: number): QueuedJob | undefined {
    let tasks = this.expanded.get(jobId);
    if (!tasks) {
      tasks = new Map();
      for (const row of this.byJob.get(jobId) ?? []) {
        for (const each of eachIndex(row.id.tasks ?? [])) tasks.set(each, row);
      }
      this.expanded.set(jobId, tasks);
    }
    // Tasks that were cancelled together while pending can show as the bare job.
    return tasks.get(index) ?? this.byJob.get(jobId)?.find((row) => !row.id.tasks);
  }
}

/**
 * The batches' own rows. After a controller has lost its state, other jobs get their ids. A site may rewrite
 * both the places that hold the tag, so a job that has no tag at all is known by its name.
 */
export function jobsOf(
  batches: readonly SubmittedBatch[],
  jobs: readonly QueuedJob[],
  name?: string,
): QueuedJob[] {
  return jobs.filter((job) => {
    const marks = `${job.command ?? ''} ${job.comment ?? ''}`;
    const isUntagged = !marks.includes(JOB_COMMENT_PREFIX) && !marks.includes('.trellis/');
    return batches.some(
      ({ jobId, tag }) => jobId === job.id.job && (marks.includes(tag) || (isUntagged && job.name === name)),
    );
  });
}

/** Some runs of a batch, by their array task. */
export function byTask(
  ids: readonly number[],
  taskOf: (id: number) => number | undefined,
): Map<number, number[]> {
  return groupBy(ids, (id) => taskOf(id) ?? 0);
}

export type SubmittedBatch = Batch & { readonly jobId: number; readonly launchedAt: number };

export function isSubmitted(batch: Batch): batch is SubmittedBatch {
  return batch.jobId !== null && batch.launchedAt !== null;
}
