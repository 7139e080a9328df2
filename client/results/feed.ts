import { setImmediate as breathe, setTimeout as pause } from 'node:timers/promises';
import type * as vscode from 'vscode';
import { RunEncoder } from '../../core/analysis/encoder';
import type { ExperimentInfo, ExperimentStatus } from '../../core/experiment/model';
import { seriesOf, type ReadingsByRun, type Series } from '../../core/metrics/model';
import type { Role, ToResultsPage } from '../../core/pages/results';
import { reportError } from '../commands';
import type { TrackedExperiment } from '../experiments/api';
import type { Hosts } from '../hosts/activate';
import { LogWatcher } from './log-watcher';

/** The page works everything out again after an update, so it gets no more than one in this time. */
const LEAST_INTERVAL_MS = 500;
const SERIES_AT_ONCE = 200;

/** Where a feed's messages go. */
export interface Outlet {
  post(message: ToResultsPage): void;
  /** Logs are followed only while somebody can see them. */
  isVisible(): boolean;
}

/** Keeps a page up to date with one experiment: all its runs at first, and then those that change. */
export class Feed implements vscode.Disposable {
  private readonly subscriptions: vscode.Disposable[];
  private readonly stop = new AbortController();
  private readonly logs: LogWatcher;
  private sent: { info: ExperimentInfo; encoder: RunEncoder; notices?: string } | undefined;
  private curves: { readonly metric: string; readonly sent: Map<number, Series>; isNew: boolean } | undefined;
  private due = false;
  private sending = false;

  constructor(
    readonly experiment: TrackedExperiment,
    hosts: Hosts,
    private readonly role: Role,
    private readonly outlet: Outlet,
  ) {
    this.logs = new LogWatcher(experiment, hosts, () => this.update(), this.stop.signal);
    this.subscriptions = [experiment.onDidChange(() => this.update()), experiment.watch()];
    this.update();
  }

  /** Sends one metric's series too, from now on. */
  followCurves(metric: string): void {
    this.curves = { metric, sent: new Map(), isNew: true };
    // Not in the next update, for which the plot would wait.
    this.experiment
      .status()
      .then(async (status) => this.sendCurves((await this.logs.metrics(status)).readings))
      .catch(reportError);
  }

  update(): void {
    this.due = true;
    if (!this.sending) this.sendWhileDue().catch(reportError);
  }

  dispose(): void {
    this.stop.abort();
    for (const subscription of this.subscriptions.splice(0)) subscription.dispose();
  }

  private async sendWhileDue(): Promise<void> {
    this.sending = true;
    try {
      while (this.due) {
        this.due = false;
        const status = await this.experiment.status();
        if (this.outlet.isVisible()) this.logs.follow(status);
        await this.sendChanges(status);
        await pause(LEAST_INTERVAL_MS, undefined, { signal: this.stop.signal });
      }
    } finally {
      this.sending = false;
    }
  }

  private async sendChanges(status: ExperimentStatus): Promise<void> {
    const { role, outlet } = this;
    const { signal } = this.stop;
    const { readings, notices: ofLogs } = await this.logs.metrics(status);
    signal.throwIfAborted();
    // A new revision may have other metrics, labels and repetitions.
    if (this.sent?.info !== status.info) {
      this.sent = { info: status.info, encoder: new RunEncoder() };
      outlet.post({ type: 'begin', role, address: this.experiment.ref, info: status.info });
    }
    const { sent } = this;
    let changed = false;
    for (const batch of sent.encoder.changes(status, readings)) {
      outlet.post({ type: 'runs', role, batch });
      changed = true;
      await breathe(undefined, { signal });
    }
    const notices = sent.encoder.noticesOf(status, ofLogs);
    if (changed) this.sendCurves(readings);
    if (changed || sent.notices !== notices.join()) outlet.post({ type: 'settled', role, notices });
    sent.notices = notices.join();
  }

  private sendCurves(readings: ReadingsByRun): void {
    if (!this.curves || this.stop.signal.aborted) return;
    const { metric, sent, isNew } = this.curves;
    const now = seriesOf(readings, metric);
    const changes = [...new Set([...sent.keys(), ...now.keys()])]
      .filter((run) => sent.get(run) !== now.get(run))
      .map((run) => [run, now.get(run) ?? null] as const);
    this.curves = { metric, sent: now, isNew: false };
    for (let at = 0; at < changes.length || (isNew && at === 0); at += SERIES_AT_ONCE) {
      const draws = isNew && at + SERIES_AT_ONCE >= changes.length;
      this.outlet.post({ type: 'curves', metric, series: changes.slice(at, at + SERIES_AT_ONCE), draws });
    }
  }
}
