import { setTimeout as pause } from 'node:timers/promises';
import { messageOf, UserError } from '../../core/errors';
import type { ExperimentStatus } from '../../core/experiment/model';
import { localHost } from '../../core/hosts/local';
import { Logs, type LogMetrics } from '../../core/metrics/logs';
import { reportError } from '../commands';
import type { TrackedExperiment } from '../experiments/api';
import type { Hosts } from '../hosts/activate';

/** A look reads for so long before the page is shown what it found. */
const BUDGET_MS = 1000;
/** Between two looks that caught up, and after one that failed. */
const PAUSE_MS = { here: 1000, remote: 4000, failed: 15_000 };

/** Reads an experiment's logs in the background, so that a slow host never holds the page up. */
export class LogWatcher {
  private readonly logs: Promise<Logs>;
  private problem: string | null = null;
  private looking = false;

  /** `onLook` is called after each look and after the pause that follows it, and calls `follow` to go on. */
  constructor(
    tracked: TrackedExperiment,
    private readonly hosts: Hosts,
    private readonly onLook: () => void,
    private readonly signal: AbortSignal,
  ) {
    this.logs = Logs.open(tracked.experiment);
  }

  async metrics(status: ExperimentStatus): Promise<LogMetrics> {
    const { readings, notices } = await (await this.logs).metrics(status);
    // Of a host that is out of reach, the status has told already.
    const isNews = this.problem !== null && status.stale === null;
    return {
      readings,
      notices: isNews ? [...notices, `The metrics are as last read. ${this.problem ?? ''}`] : notices,
    };
  }

  follow(status: ExperimentStatus): void {
    if (this.looking) return;
    this.looking = true;
    this.look(status).then((looked) => {
      this.looking = false;
      if (looked) this.onLook();
    }, reportError);
  }

  private async look(status: ExperimentStatus): Promise<boolean> {
    const [logs, { signal }, { host: name }] = [await this.logs, this, status.info];
    if (!logs.needHost(status)) return false;
    let pauseMs = PAUSE_MS.failed;
    try {
      // Reading a file on this machine runs nothing, so it needs no trust.
      const host = name === null ? localHost : await this.hosts.connect(name, { interactive: false });
      const caughtUp = await logs.read(status, host, { budgetMs: BUDGET_MS, signal });
      pauseMs = caughtUp ? PAUSE_MS[name === null ? 'here' : 'remote'] : 0;
      this.problem = null;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.problem = messageOf(error);
    }
    this.onLook();
    await pause(pauseMs, undefined, { signal });
    return true;
  }
}
