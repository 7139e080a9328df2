import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../errors';
import type { ResourceLimits } from '../gourd/config';
import type { Host } from '../hosts/host';
import { onCluster } from '../slurm/clusters';
import { readQueue, type QueueSource } from '../slurm/submit/queue';
import type { Task } from '../task';
import { runAfterscripts, type AfterscriptOptions } from './status/afterscripts';
import { createLabeller, type Labeller } from './status/labeller';
import { Store } from './store/store';
import { cancelRuns } from './lifecycle/cancel';
import { removeFiles, removeStore, retire } from './lifecycle/delete';
import { addReruns } from './lifecycle/rerun';
import type { Draft } from './lifecycle/start/draft';
import type { HashedDraft } from './lifecycle/start/sources';
import type { UpdateRules } from './lifecycle/update/compare';
import type { TodayOptions } from './lifecycle/update/today';
import type { Update } from './lifecycle/update/update';
import { schedule, type Turn } from './lifecycle/schedule';
import type { ExperimentInfo, ExperimentStatus, RunPaths } from './model';
import { Observation } from './executors/observation';
import { hasOpenRuns, refresh, type Mender } from './status/refresh';
import { executorOf } from './executors/choose';
import type { Executor } from './executors/executor';
import { localHost } from '../hosts/local';
import { downloadedCopies } from './lifecycle/download';
import { findLoss, refuseIfTaken, type Loss } from './status/custody';
import { sharingOf, type Sharing } from './store/sharing';
import type { MissingFile } from './status/missing-file';
import { deriveStatus } from './status/derive';
import { toRanges } from './store/ranges';
import type { StoredPlan } from './store/files';

export interface RefreshOptions {
  /** Whoever refreshes often passes a source that spares Slurm. By default `squeue` is asked each time. */
  readonly queue?: QueueSource;
  /** For a watcher: at each new reading of the queue, submit what now fits and withdraw skipped runs. */
  readonly tend?: boolean;
  /** False leaves afterscripts for later. */
  readonly afterscripts?: AfterscriptOptions | false;
}

/** How long a cancellation waits for a pool to have killed its runs. */
const KILL_PATIENCE_MS = 10_000;
const SHORT_PAUSE_MS = 10;

/**
 * A stored experiment, and all that can be done with it. Any number of processes may hold one at once.
 * Methods that take a host need the one that `info.host` names.
 */
export class Experiment {
  private observation = new Observation();
  private tendedAt?: number;
  /** Undefined until the host has been asked. */
  private loss?: Loss | null;
  private previousWork: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly store: Store,
    private readonly executor: Executor,
    private labeller: Labeller,
    private latest: ExperimentStatus,
  ) {}

  /** Reads the store alone; it runs nothing and needs no host. */
  static async open(experimentsFolder: string, number: number, justStored?: StoredPlan): Promise<Experiment> {
    const store = await Store.open(experimentsFolder, number, justStored);
    const labeller = await createLabeller(store);
    const executor = executorOf(store);
    await executor.recall?.();
    const status = await deriveStatus(
      { store, executor, labeller, observation: new Observation(), stale: null },
      [],
    );
    const experiment = new Experiment(store, executor, labeller, status);
    if (!justStored && store.record.info.host === null) await experiment.checkFiles(localHost);
    return experiment;
  }

  get info(): ExperimentInfo {
    return this.store.record.info;
  }

  /** The command line's flags for reaching the host, as given at launch. */
  get connection(): Readonly<Record<string, string>> {
    return this.store.record.connection;
  }

  /** Whether a refresh has anything to ask or run on the host. */
  get needsHost(): boolean {
    const { runs, afterscriptsDue, waitingForRoom } = this.latest;
    const afterscripts = afterscriptsDue > 0 || runs.some((run) => run.afterscriptError !== null);
    return afterscripts || waitingForRoom || hasOpenRuns(this.store);
  }

  /** Throws a ReadOnlyError for an experiment of Gourd's. */
  requireOwn(): void {
    this.store.requireOwn();
  }

  /** As last seen. */
  status(): ExperimentStatus {
    return this.latest;
  }

  /** What Slurm has said on taking this object's jobs, since the last call. Each text comes once. */
  takeMessages(): string[] {
    return this.executor.takeMessages?.() ?? [];
  }

  /** Throws a UserError for a run that does not exist. */
  paths(id: number): RunPaths {
    return this.store.paths(id);
  }

  /** Its store, on this machine. */
  get folder(): string {
    return this.store.folder;
  }

  /** The folders on the host that hold every run's outputs and metrics. */
  get folders(): { output: string; metrics: string } {
    return { output: this.store.layout.output, metrics: this.store.layout.metrics };
  }

  /** The batch script of a submitted run, and Slurm's own output for its task. */
  slurmPaths(id: number): { script?: string; log: string } | null {
    return this.executor.explain(id);
  }

  /** Takes in what other processes have stored, without the host. `stale` says why it cannot be asked. */
  reload(stale: string | null = null): Promise<ExperimentStatus> {
    return this.inOrder(async () => {
      await this.sync();
      return this.derive(stale);
    });
  }

  /** Asks the host about the runs that have not finished, and runs the afterscripts that are due. */
  async refresh(host: Host, options: RefreshOptions = {}): Promise<ExperimentStatus> {
    await this.inOrder(async () => {
      await this.sync();
      await this.look(host, (change) => this.store.ifFree(host, change), options.queue);
      if (this.loss === undefined) await this.noteLoss(host);
    });
    if (options.tend) await this.tend(host, options.queue);
    // Outside the order of work, so that a slow afterscript cannot hold up a cancellation.
    const { afterscripts = {} } = options;
    const ran = afterscripts && (await runAfterscripts(this.store, host, this.latest.runs, afterscripts));
    return ran ? this.inOrder(() => this.derive()) : this.latest;
  }

  /** Asks whether the runs' files are still there, and this experiment's. From then on the status tells. */
  checkFiles(host: Host): Promise<Loss | null> {
    return this.inOrder(() => this.noteLoss(host));
  }

  /** Launches the unscheduled runs, as far as there is room. Returns how many it launched. */
  continue(host: Host, task: Task = {}, queue?: QueueSource): Promise<number> {
    return this.takeTurn(host, { ...task, queue }, async (turn) => {
      const { unscheduled } = this.latest.counts;
      if (!this.latest.waitingForRoom) refuseIfTaken(await this.noteLoss(host));
      await schedule(turn, task);
      return unscheduled - (await this.derive()).counts.unscheduled;
    });
  }

  /** Cancels the unfinished runs among `ids`, or all of them. Returns those that it cancelled. */
  async cancel(host: Host, ids?: readonly number[]): Promise<number[]> {
    const cancelled = await this.takeTurn(host, {}, (turn) => cancelRuns(turn, this.existing(ids)));
    const dying = () => cancelled.some((id) => this.latest.runs[id]?.state === 'running');
    for (const deadline = Date.now() + KILL_PATIENCE_MS; dying() && Date.now() < deadline;) {
      await this.pause(10 * SHORT_PAUSE_MS);
      await this.refresh(host, { afterscripts: false });
    }
    return cancelled;
  }

  /** Repeats runs as new runs and launches them: see `rerunClosure` and `addReruns`. Returns the new ids. */
  rerun(
    host: Host,
    ids: readonly number[],
    options: Parameters<typeof addReruns>[2] & Task = {},
  ): Promise<number[]> {
    return this.takeTurn(host, options, async (turn) => {
      refuseIfTaken(await this.noteLoss(host));
      const added = await addReruns(turn, this.existing(ids), options);
      await schedule({ ...turn, runs: (await this.derive()).runs }, options);
      return added;
    });
  }

  /** What has changed in the project since these runs were defined, and which code a rerun has; or null. */
  async rerunNotice(host: Host, ids: readonly number[], options: TodayOptions = {}): Promise<string | null> {
    return (await import('./lifecycle/update/rerun-notice')).rerunNotice(this.store, host, ids, options);
  }

  /** A file of the project's folder for want of which runs failed, if there seems to be one. */
  async findMissingFile(host: Host): Promise<MissingFile | null> {
    if (this.latest.counts.failed === 0 || this.store.gourd) return null;
    return (await import('./status/missing-file')).findMissingFile(this.store, host, this.latest.runs);
  }

  /** The experiment as its project would define it today. Changes nothing. */
  async draftToday(host: Host, options: TodayOptions = {}): Promise<Draft> {
    this.requireOwn();
    return (await import('./lifecycle/update/today')).draftToday(this.store, host, options);
  }

  /** Reads the project's files, and says what `update` would do to the runs as last seen. Changes nothing. */
  async previewUpdate(
    draft: Draft,
    options: UpdateRules & Task & { asksGit?: boolean } = {},
  ): Promise<{ today: HashedDraft; foreseen: Update }> {
    const { previewUpdate, readToday } = await import('./lifecycle/update/update');
    const today = await readToday(draft, options);
    return this.inOrder(async () => ({
      today,
      foreseen: await previewUpdate(this.store, this.latest.runs, today, options),
    }));
  }

  /** Makes the next revision from `today`, if anything has changed or failed, and launches what is unscheduled. */
  async update(host: Host, today: HashedDraft, options: UpdateRules & Task = {}): Promise<Update> {
    const { update } = await import('./lifecycle/update/update');
    return this.takeTurn(host, options, async (turn) => {
      refuseIfTaken(await this.noteLoss(host));
      const done = await update(turn, today, options, async () => {
        await this.look(host, (change) => change(turn.save));
        return this.latest.runs;
      });
      await schedule({ ...turn, runs: (await this.derive()).runs }, options);
      return done;
    });
  }

  /** Changes limits for the unscheduled runs among `ids`, or all of them. Returns those that it changed. */
  setLimits(host: Host, limits: ResourceLimits, ids?: readonly number[]): Promise<number[]> {
    return this.takeTurn(host, {}, async ({ save, runs }) => {
      const chosen = this.existing(ids).filter((id) => runs[id]?.state === 'unscheduled');
      if (chosen.length > 0)
        await save({ limits: [...this.store.state.limits, { runs: toRanges(chosen), limits }] });
      return chosen;
    });
  }

  /** What the experiment shares with another project than that of `configFiles`: ask before `delete`. */
  sharing(configFiles: readonly string[]): Sharing | null {
    return sharingOf(this.store, configFiles);
  }

  /** Removes the experiment and its runs' files for good, and says what stays. Refuses while runs are going. */
  delete(host: Host): Promise<string[]> {
    return this.takeTurn(host, {}, async ({ store, executor }) => {
      if (this.latest.active) {
        const going = `Experiment ${this.info.number} has runs that are still going.`;
        throw new UserError(going, 'Cancel it first.');
      }
      const copies = downloadedCopies(this.info, dirname(store.folder));
      await retire(store);
      const left = await removeFiles(store, executor, host);
      return [...left, ...copies.map((folder) => `What you downloaded to ${folder} stays.`)];
    });
  }

  /** Removes what is this project's alone. The original's files stay, and its runs go on. */
  forget({ folders }: Sharing): Promise<void> {
    const { store, executor } = this;
    return this.inOrder(() =>
      store.exclusively(null, async () => {
        await retire(store);
        if (this.info.host === null) await removeFiles(store, executor, localHost, folders);
        else await removeStore(store);
      }),
    );
  }

  /** Takes back an experiment of which nothing was ever launched. Returns whether that was so. */
  discardIfUnlaunched(host: Host): Promise<boolean> {
    return this.inOrder(() =>
      this.store.exclusively(host, async () => {
        if (this.store.state.batches.length > 0) return false;
        await removeFiles(this.store, this.executor, host);
        return true;
      }),
    );
  }

  /** Waits between refreshes, but no longer than it takes a pool on this machine to finish. */
  async pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
    const done = this.executor.doneFile();
    if (done === undefined) return sleep(milliseconds, undefined, { signal });
    const deadline = Date.now() + milliseconds;
    // Not `sleep` in a loop, whose listeners and promises take processor time from the runs.
    await new Promise<void>((resume) => {
      const timer = setInterval(() => {
        if (Date.now() < deadline && !signal?.aborted && !existsSync(done)) return;
        clearInterval(timer);
        resume();
      }, SHORT_PAUSE_MS);
    });
    signal?.throwIfAborted();
  }

  private async sync(): Promise<void> {
    const before = this.info;
    await this.store.sync();
    if (this.info !== before) await this.executor.recall?.();
  }

  private async tend(host: Host, queue: QueueSource | undefined): Promise<void> {
    const askedAt =
      this.observation.queueAskedAt ??
      (this.latest.waitingForRoom ? (await queue?.(this.info.cluster))?.askedAt : undefined);
    if (queue && askedAt === this.tendedAt) return;
    this.tendedAt = askedAt;
    const { runs, waitingForRoom } = this.latest;
    const isStranded = (id: number) => runs[id]?.state === 'skipped' && this.observation.sightings.has(id);
    if (runs.some(({ id }) => isStranded(id))) await this.executor.cancel(host, isStranded);
    if (waitingForRoom) await this.continue(host, {}, queue);
  }

  private takeTurn<T>(
    host: Host,
    options: Task & { queue?: QueueSource },
    work: (turn: Turn) => Promise<T>,
  ): Promise<T> {
    const { store, executor } = this;
    return this.inOrder(() =>
      store.exclusively(
        host,
        async (save) => {
          await this.look(host, (change) => change(save), options.queue);
          const before = store.state;
          try {
            return await work({ store, executor, host, save, runs: this.latest.runs });
          } finally {
            if (store.state !== before) await this.derive();
          }
        },
        options.signal,
      ),
    );
  }

  private async look(
    host: Host,
    mend: Mender,
    queue: QueueSource = (cluster) => readQueue(onCluster(host, cluster)),
  ): Promise<void> {
    this.observation = await refresh(this.store, this.executor, host, queue, mend);
    await this.derive();
  }

  private async noteLoss(host: Host): Promise<Loss | null> {
    const loss = await findLoss(this.store, host);
    const isNews = loss?.notice !== this.loss?.notice;
    this.loss = loss;
    if (isNews) await this.derive();
    return loss;
  }

  private async derive(stale: string | null = null): Promise<ExperimentStatus> {
    const isRevised = this.latest.info !== this.info;
    if (isRevised) this.labeller = await createLabeller(this.store);
    const { store, executor, observation, labeller } = this;
    const status = await deriveStatus(
      { store, executor, observation, labeller, stale },
      isRevised ? [] : this.latest.runs,
    );
    this.latest = this.loss ? { ...status, notices: [this.loss.notice, ...status.notices] } : status;
    return this.latest;
  }

  private existing(ids: readonly number[] | undefined): readonly number[] {
    for (const id of ids ?? []) this.store.run(id);
    return ids ?? this.latest.runs.map((run) => run.id);
  }

  /** Work on one object never overlaps, whatever its callers do. */
  private inOrder<T>(work: () => Promise<T>): Promise<T> {
    const result = this.previousWork.then(work);
    this.previousWork = result.catch(() => undefined);
    return result;
  }
}
