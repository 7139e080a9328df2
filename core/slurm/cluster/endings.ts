import { familiesOf, describeCounts, describeState } from './families';
import type { Job } from './model';
import { hasFailed, phaseOf } from './states';

/** A job, or a whole array or heterogeneous job, that has ended. */
export interface Ending {
  /** One of its rows, as last seen. */
  readonly job: Job;
  readonly failed: boolean;
  /** Such as `Job 12 (train) failed with exit code 3.` */
  readonly summary: string;
}

/** Finds the jobs that ended between two polls. An array ends once, with its last task. */
export class Endings {
  /** Slurm forgets an array's early tasks before its last one ends, so the ended ones are kept here. */
  private families: Map<number, { job: Job; ended: Map<string, Job>; isOver: boolean }> | undefined;

  /** What had ended before the first call is no news. */
  since(jobs: readonly Job[]): Ending[] {
    const isFirst = this.families === undefined;
    const known = (this.families ??= new Map<
      number,
      { job: Job; ended: Map<string, Job>; isOver: boolean }
    >());
    const present = familiesOf(jobs);
    const endings: Ending[] = [];
    for (const [number, rows] of present) {
      const before = known.get(number);
      const ended = before?.ended ?? new Map<string, Job>();
      for (const row of rows) {
        if (phaseOf(row.state) === 'ended') ended.set(row.id, row);
        else ended.delete(row.id);
      }
      const isOver = rows.every(({ state }) => phaseOf(state) === 'ended');
      known.set(number, { job: rows[0], ended, isOver });
      if (isOver && !isFirst && !before?.isOver) endings.push(describeEnding(rows[0], [...ended.values()]));
    }
    for (const [number, { job, ended, isOver }] of known) {
      if (present.has(number)) continue;
      known.delete(number);
      const failed = [...ended.values()].some(({ state }) => hasFailed(state));
      if (!isOver) endings.push({ job, failed, summary: `${nameOf(job)} has left the queue.` });
    }
    return endings;
  }
}

/** The exit code of `timeout`, and of an experiment's task that stops its run just before Slurm would. */
const TIMED_OUT = 124;

/** Such as `failed with exit code 3`. */
export function describeOutcome({
  state,
  exitCode,
  signal,
}: Pick<Job, 'state' | 'exitCode' | 'signal'>): string {
  if (state !== 'FAILED') return describeState(state);
  if (signal > 0) return `failed on signal ${signal}`;
  if (exitCode === TIMED_OUT) return `timed out, with exit code ${exitCode}`;
  return exitCode > 0 ? `failed with exit code ${exitCode}` : 'failed';
}

function describeEnding(job: Job, rows: readonly Job[]): Ending {
  const outcome = job.parsedId.tasks || rows.length > 1 ? describeCounts(rows) : describeOutcome(job);
  const failed = rows.some(({ state }) => hasFailed(state));
  return { job, failed, summary: `${nameOf(job)} has ended: ${outcome}.` };
}

function nameOf({ parsedId, name }: Job): string {
  return `${parsedId.tasks ? 'Array' : 'Job'} ${parsedId.job} (${name})`;
}
