import { messageOf } from '../../errors';
import type { Host } from '../../hosts/host';
import type { ClusterSnapshot } from './model';
import { ClusterReader, type Changed, type ReadOptions } from './reader';

/** Failures double the wait up to this, or leave it at the user's interval if that is longer. */
export const MAX_BACKOFF_SECONDS = 600;

export const DEFAULT_POLL_SECONDS = 60;
/** The waits after a poll that found things in motion. A longer interval than the default is a site's rule, and allows none. */
const FOLLOW_UP_SECONDS = [3, 6, 12, 24];

export interface PollerOptions {
  /** `interactive` when the user's own action caused the poll, so that it may prompt for a login. */
  readonly connect: (interactive: boolean) => Promise<Host>;
  readonly intervalSeconds: () => number;
  /** What the watchers need; undefined when nothing is watched. */
  readonly demand: () => ReadOptions | undefined;
  readonly onChange: () => void;
  readonly reader?: Pick<ClusterReader, 'read' | 'expect'>;
}

/** Keeps one cluster's snapshot current while it is watched. Its polls never overlap. */
export class Poller {
  /** The last good data, marked stale if a later poll failed. */
  snapshot: ClusterSnapshot | undefined;
  /** Why the last poll failed. */
  failure: unknown;

  private readonly reader: Pick<ClusterReader, 'read' | 'expect'>;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private running: Promise<void> | undefined;
  private queued: Promise<void> | undefined;
  private lastEnded = -Infinity;
  private failures = 0;
  private followUps: number[] = [];
  private disposed = false;

  constructor(private readonly options: PollerOptions) {
    this.reader = options.reader ?? new ClusterReader();
  }

  /** Call when the demand or the interval has changed. Data that is recent enough causes no poll. */
  reschedule(): void {
    clearTimeout(this.timer);
    const demand = this.options.demand();
    if (!demand || this.running || this.queued || this.disposed) return;
    const lacksJobs = demand.allUsers === true && this.snapshot?.allUsers === false && this.failures === 0;
    const wait = lacksJobs ? 0 : this.lastEnded + this.waitSeconds() * 1000 - Date.now();
    this.timer = setTimeout(
      () => {
        this.followUps.shift();
        void this.start(false);
      },
      Math.max(0, wait),
    );
  }

  /** Resolves after a poll that began after this call. It never rejects: see `failure`. */
  refresh(changed?: Changed): Promise<void> {
    if (changed) this.reader.expect(changed);
    if (this.queued) return this.queued;
    if (!this.running) return this.start(true);
    return (this.queued = this.running.then(() => {
      this.queued = undefined;
      return this.start(true);
    }));
  }

  /** Call when jobs are about to change, as after a submission: the next few polls come sooner. */
  expectChange(): void {
    if (this.options.intervalSeconds() <= DEFAULT_POLL_SECONDS) this.followUps = [...FOLLOW_UP_SECONDS];
    this.reschedule();
  }

  /** Call when a lost link is back: stale data need not wait out the back-off. */
  resume(): void {
    const isIdle = !this.running && !this.queued;
    if (isIdle && this.failures > 0 && this.options.demand()) void this.start(false);
  }

  dispose(): void {
    this.disposed = true;
    clearTimeout(this.timer);
  }

  private waitSeconds(): number {
    const interval = this.options.intervalSeconds();
    if (this.failures === 0) return Math.min(interval, this.followUps[0] ?? interval);
    return Math.max(interval, Math.min(MAX_BACKOFF_SECONDS, interval * 2 ** this.failures));
  }

  private start(interactive: boolean): Promise<void> {
    clearTimeout(this.timer);
    if (this.disposed) return Promise.resolve();
    return (this.running = this.poll(interactive).then(() => {
      this.running = undefined;
      this.lastEnded = Date.now();
      this.reschedule();
      if (!this.disposed) this.options.onChange();
    }));
  }

  private async poll(interactive: boolean): Promise<void> {
    try {
      const host = await this.options.connect(interactive);
      this.snapshot = await this.reader.read(host, this.options.demand());
      this.failure = undefined;
      this.failures = 0;
    } catch (error) {
      this.snapshot &&= { ...this.snapshot, stale: messageOf(error) };
      this.failure = error;
      this.failures++;
    }
  }
}
