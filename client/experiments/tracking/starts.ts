import type { ExperimentStatus, RunStatus } from '../../../core/experiment/model';
import { formatSpan } from '../../../core/slurm/time';

/** A run that is going has left no time of its start, so this notes when it was first seen going. */
export class Starts {
  private seen = new Map<number, { at: number; wasWatched: boolean }>();
  private hasLooked = false;

  note(before: Pick<ExperimentStatus, 'stale'>, { runs, counts }: ExperimentStatus, now = Date.now()): void {
    const first = { at: now, wasWatched: this.hasLooked && before.stale === null };
    const going = counts.running === 0 ? [] : runs.filter(({ state }) => state === 'running');
    this.seen = new Map(going.map(({ id }) => [id, this.seen.get(id) ?? first]));
    this.hasLooked = true;
  }

  /** Such as `12m`, to the minute. `jobStart` is when Slurm started a job that has only this run. */
  describe(
    { id }: Pick<RunStatus, 'id'>,
    jobStart: number | undefined,
    now = Date.now(),
  ): string | undefined {
    const { at, wasWatched } = jobStart ? { at: jobStart, wasWatched: true } : (this.seen.get(id) ?? {});
    if (at === undefined) return undefined;
    const minutes = Math.floor((now - at) / 60_000);
    if (minutes < 1) return wasWatched ? 'under 1m' : undefined;
    return `${wasWatched ? '' : 'over '}${formatSpan(minutes * 60)}`;
  }
}
