import * as vscode from 'vscode';
import { messageOf, UserError } from '../../../core/errors';
import type { Experiment } from '../../../core/experiment/experiment';
import type { ExperimentInfo, ExperimentStatus, RunPaths } from '../../../core/experiment/model';
import type { TodayOptions } from '../../../core/experiment/lifecycle/update/today';
import type { Host } from '../../../core/hosts/host';
import { localHost } from '../../../core/hosts/local';
import { requireTrust, showNotice } from '../../commands';
import type { Hosts } from '../../hosts/activate';
import { extraUploads } from '../../hosts/settings';
import { log } from '../../log';
import type { ExperimentRef, TrackedExperiment } from '../api';
import type { Queues } from './queues';
import { Starts } from './starts';

/** Looks at the result files are this far apart: further while nothing changes, and most when nobody watches. */
const PAUSE_MS = { shortest: 500, watched: 2000, unwatched: 15_000 };
const REMOTE_PAUSE_FACTOR = 2;
/** A pause is at least this many times the look before it, so that a huge experiment leaves time for the rest. */
const IDLE_FACTOR = 4;
const AFTERSCRIPT_BUDGET_MS = 1000;

/** Whether an experiment will change without anybody acting on it. */
export function isBusy(status: ExperimentStatus): boolean {
  return isGoing(status) || status.afterscriptsDue > 0;
}

export function isGoing(status: ExperimentStatus): boolean {
  return status.active || status.waitingForRoom;
}

/** An open experiment that keeps itself current, and submits what did not fit, for as long as it is busy. */
export class Tracked implements TrackedExperiment, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<ExperimentStatus>();
  private readonly deleted = new vscode.EventEmitter<void>();
  private readonly watchers = new Set<object>();
  private queueHold?: vscode.Disposable;
  private timer?: NodeJS.Timeout;
  private pauseMs = PAUSE_MS.shortest;
  private looking = false;
  private lookAgain = false;
  private disposed = false;

  readonly onDidChange = this.changed.event;
  readonly onDidDelete = this.deleted.event;
  readonly starts = new Starts();
  latest: ExperimentStatus;

  constructor(
    readonly ref: ExperimentRef,
    readonly experiment: Experiment,
    private readonly hosts: Hosts,
    private readonly queues: Queues,
    private readonly nameOf: () => string,
  ) {
    this.latest = experiment.status();
    this.wake();
  }

  get info(): ExperimentInfo {
    return this.experiment.info;
  }

  get name(): string {
    return this.nameOf();
  }

  get title(): string {
    return `Experiment ${this.info.number} (${this.name})`;
  }

  status(): Promise<ExperimentStatus> {
    return Promise.resolve(this.latest);
  }

  paths(runId: number): Promise<RunPaths> {
    return Promise.resolve().then(() => this.experiment.paths(runId));
  }

  async rerun(runIds: readonly number[]): Promise<void> {
    await vscode.commands.executeCommand('trellis.rerun', { experiment: this.ref, runs: runIds });
  }

  watch(): vscode.Disposable {
    const watcher = {};
    this.watchers.add(watcher);
    this.wake();
    return new vscode.Disposable(() => this.watchers.delete(watcher));
  }

  /** Does what the user asked for on the experiment's host, and shows the outcome at once. */
  async act<T>(action: (experiment: Experiment, host: Host) => Promise<T>): Promise<T> {
    requireTrust();
    const host = await this.hosts.connect(this.info.host, { interactive: true });
    try {
      return await action(this.experiment, host);
    } finally {
      if (this.info.mode === 'slurm') this.queues.renew(host);
      this.publish(this.experiment.status());
      this.wake();
    }
  }

  /** Asks the experiment's host something on our own account, so with no prompt. */
  async ask<T>(question: (experiment: Experiment, host: Host) => Promise<T>): Promise<T> {
    return question(this.experiment, await this.hosts.connect(this.info.host, { interactive: false }));
  }

  /** As `ask`, for what only reads files: on this machine that needs no trust. */
  read<T>(question: (experiment: Experiment, host: Host) => Promise<T>): Promise<T> {
    return this.info.host === null ? question(this.experiment, localHost) : this.ask(question);
  }

  /** Finds out whether the host has purged the files of an experiment that has ended. Never rejects. */
  async checkFiles(): Promise<void> {
    await this.ask((experiment, host) => experiment.checkFiles(host)).catch(() => undefined);
    this.wake();
  }

  get todayOptions(): TodayOptions {
    return { uploads: extraUploads(this.info.configFile) };
  }

  /** Cancels what is going, and removes the experiment and its files. Returns what stays. */
  async delete(): Promise<string[]> {
    requireTrust();
    const host = await this.hosts.connect(this.info.host, { interactive: true });
    if (isGoing(this.latest)) await this.experiment.cancel(host);
    const left = await this.experiment.delete(host);
    this.retire();
    return left;
  }

  /** Looks as soon as possible. Looks never overlap. */
  wake(): void {
    this.pauseMs = PAUSE_MS.shortest;
    if (this.looking) this.lookAgain = true;
    else this.lookAfter(0);
  }

  /** Says that the experiment is no more, and lets go of it. */
  retire(): void {
    this.deleted.fire();
    this.dispose();
  }

  dispose(): void {
    this.disposed = true;
    clearTimeout(this.timer);
    for (const owned of [this.queueHold, this.changed, this.deleted]) owned?.dispose();
  }

  private lookAfter(milliseconds: number): void {
    clearTimeout(this.timer);
    if (!this.disposed) this.timer = setTimeout(() => void this.look(), milliseconds);
  }

  private async look(): Promise<void> {
    [this.looking, this.lookAgain] = [true, false];
    const start = Date.now();
    const hasChanged = this.publish(await this.readStatus());
    this.looking = false;
    this.holdQueue();
    const pause = this.nextPause(hasChanged, Date.now() - start);
    if (pause !== undefined) this.lookAfter(pause);
  }

  private nextPause(hasChanged: boolean, tookMs: number): number | undefined {
    if (this.lookAgain) return 0;
    if (!isBusy(this.latest) || !vscode.workspace.isTrusted) return undefined;
    if (hasChanged && this.latest.afterscriptsDue > 0 && this.latest.stale === null) return 0;
    const longest = this.watchers.size > 0 ? PAUSE_MS.watched : PAUSE_MS.unwatched;
    this.pauseMs = hasChanged ? PAUSE_MS.shortest : Math.min(longest, this.pauseMs * 1.5);
    const pause = this.pauseMs * (this.info.host === null ? 1 : REMOTE_PAUSE_FACTOR);
    return Math.max(pause, Math.min(PAUSE_MS.unwatched, tookMs * IDLE_FACTOR));
  }

  /** Never rejects: what cannot be asked stays as last seen, with the reason. */
  private async readStatus(): Promise<ExperimentStatus> {
    const { experiment } = this;
    try {
      if (!experiment.needsHost) await experiment.reload();
      if (!experiment.needsHost) return experiment.status();
      requireTrust();
      const host = await this.hosts.connect(this.info.host, { interactive: false });
      const afterscripts = { budgetMs: AFTERSCRIPT_BUDGET_MS };
      return await experiment.refresh(host, { queue: this.queues.sourceFor(host), tend: true, afterscripts });
    } catch (error) {
      const stale = messageOf(error);
      if (stale !== this.latest.stale && !this.disposed) {
        if (error instanceof UserError || !(error instanceof Error)) log().warn(`${this.title}: ${stale}`);
        else log().error(error);
      }
      return { ...experiment.status(), stale };
    }
  }

  private publish(status: ExperimentStatus): boolean {
    for (const message of this.experiment.takeMessages()) void showNotice('info', message);
    if (this.disposed || isSame(status, this.latest)) return false;
    this.starts.note(this.latest, status);
    this.latest = status;
    this.changed.fire(status);
    return true;
  }

  private holdQueue(): void {
    const earlier = this.queueHold;
    const needed = !this.disposed && this.info.mode === 'slurm' && isGoing(this.latest);
    this.queueHold = needed ? this.queues.hold(this.info.host) : undefined;
    earlier?.dispose();
  }
}

function isSame(one: ExperimentStatus, other: ExperimentStatus): boolean {
  const rest = ({ stale, notices, waitingForRoom, afterscriptsDue, runs }: ExperimentStatus) =>
    JSON.stringify([stale, notices, waitingForRoom, afterscriptsDue, runs.length]);
  return (
    one.info === other.info &&
    rest(one) === rest(other) &&
    one.runs.every((run, id) => run === other.runs[id])
  );
}
