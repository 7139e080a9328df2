import { setImmediate as breathe, setTimeout as pause } from 'node:timers/promises';
import type * as vscode from 'vscode';
import { RunEncoder } from '../../core/analysis/encoder';
import type { Role, ToResultsPage } from '../../core/pages/results';
import { reportError } from '../commands';
import type { TrackedExperiment } from '../experiments/api';

/** The page works everything out again after an update, so it gets no more than one in this time. */
const LEAST_INTERVAL_MS = 500;

/** Keeps a page up to date with one experiment: all its runs at first, and then those that change. */
export class Feed implements vscode.Disposable {
  private readonly encoder = new RunEncoder();
  private readonly subscriptions: vscode.Disposable[];
  private readonly stop = new AbortController();
  private sentNotices: string | undefined;
  private due = false;
  private sending = false;

  constructor(
    readonly experiment: TrackedExperiment,
    private readonly role: Role,
    private readonly post: (message: ToResultsPage) => void,
  ) {
    post({ type: 'begin', role, address: experiment.ref, info: experiment.info });
    this.subscriptions = [experiment.onDidChange(() => this.update()), experiment.watch()];
    this.update();
  }

  dispose(): void {
    this.stop.abort();
    for (const subscription of this.subscriptions.splice(0)) subscription.dispose();
  }

  private update(): void {
    this.due = true;
    if (!this.sending) this.sendWhileDue().catch(reportError);
  }

  private async sendWhileDue(): Promise<void> {
    this.sending = true;
    try {
      while (this.due) {
        this.due = false;
        await this.sendChanges();
        await pause(LEAST_INTERVAL_MS, undefined, { signal: this.stop.signal });
      }
    } finally {
      this.sending = false;
    }
  }

  private async sendChanges(): Promise<void> {
    const { role, encoder } = this;
    const { signal } = this.stop;
    const status = await this.experiment.status();
    signal.throwIfAborted();
    let changed = false;
    for (const batch of encoder.changes(status)) {
      this.post({ type: 'runs', role, batch });
      changed = true;
      await breathe(undefined, { signal });
    }
    const notices = encoder.noticesOf(status);
    if (changed || this.sentNotices !== notices.join()) this.post({ type: 'settled', role, notices });
    this.sentNotices = notices.join();
  }
}
