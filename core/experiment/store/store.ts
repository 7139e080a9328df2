import { UserError } from '../../errors';
import type { ResourceLimits } from '../../gourd/config';
import type { PlannedInput, PlannedRun } from '../../gourd/plan-model';
import { Layout } from './layout';
import type { ProgramInfo, RunPaths } from '../model';
import { Cache } from './cache';
import { FORMAT, type Batch, type ExperimentRecord, type State } from './format';
import { lock, tryLock, type Lock } from './lock';
import { isGourds, ReadOnlyError } from './gourd/read-only';
import type { Translation } from './gourd/translate';
import { HostCopy } from './host-copy';
import { currentRecord, readRevision, type Revision } from './revisions';
import type { Host } from '../../hosts/host';
import { checkState, readRecord, readState, storeFolder, writeState, type StoredPlan } from './files';
import { indexRuns, type RunIndex } from './run-index';

/** Replaces the stored state. Only a holder of the lock gets one. */
export type Save = (change: Partial<State>) => Promise<void>;

/** All that is stored about one experiment, in memory, with the questions that the engine asks of it. */
export class Store {
  readonly layout: Layout;
  readonly cache: Cache;
  private indexed?: { state: State; index: RunIndex };

  private newest: ExperimentRecord;

  private constructor(
    readonly folder: string,
    /** The first revision's record, as it is stored. */
    private readonly launch: ExperimentRecord,
    private loaded: readonly Revision[],
    private current: State,
    /** For an experiment of Gourd's: its lock as last read. `folder` then holds only caches of ours. */
    public gourd?: Translation,
  ) {
    this.newest = currentRecord(loaded);
    this.layout = new Layout(this.newest, launch.info.number, launch.info.host);
    this.cache = new Cache(gourd ? null : folder);
  }

  /** `justStored` spares reading back a plan that the caller has in hand. */
  static async open(experimentsFolder: string, number: number, justStored?: StoredPlan): Promise<Store> {
    const folder = storeFolder(experimentsFolder, number);
    if (isGourds(experimentsFolder, number)) {
      const gourd = await (await import('./gourd/translate')).translate(experimentsFolder, number);
      return new Store(gourd.cacheFolder, gourd.revision.record, [gourd.revision], gourd.state, gourd);
    }
    const launch = await readRecord(folder);
    const state = await readState(folder);
    const store = new Store(folder, launch, [await readRevision(folder, '', launch, justStored)], state);
    await store.adopt(state);
    await store.cache.sync();
    return store;
  }

  /** As of the newest revision, and a new object after each. */
  get record(): ExperimentRecord {
    return this.newest;
  }

  get revisions(): readonly Revision[] {
    return this.loaded;
  }

  /** Where the experiment was started, wherever the project is now. */
  get origin(): { configFile: string; experimentsFolder: string } {
    const { origin, info, experimentsFolder } = this.launch;
    return origin ?? { configFile: info.configFile, experimentsFolder };
  }

  get state(): State {
    return this.current;
  }

  get index(): RunIndex {
    if (this.indexed?.state !== this.current) {
      this.indexed = {
        state: this.current,
        index: indexRuns(this.loaded, this.current),
      };
    }
    return this.indexed.index;
  }

  /** Takes in what other windows and commands have done. */
  async sync(): Promise<void> {
    if (this.gourd) {
      const gourd = (this.gourd = await this.gourd.current());
      [this.loaded, this.newest, this.current] = [[gourd.revision], gourd.revision.record, gourd.state];
      return;
    }
    const state = await readState(this.folder, this.current);
    if (state !== this.current) await this.adopt(state);
    await this.cache.sync();
  }

  /**
   * Does `work` as the only process that may change the experiment, on its newest state. Without a host, the copy
   * there is left alone.
   */
  async exclusively<T>(
    host: Host | null,
    work: (save: Save) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    this.requireOwn();
    return this.holding(await lock(this.folder, 'state', signal), host, work);
  }

  /** Throws for an experiment of Gourd's. */
  requireOwn(): void {
    if (this.gourd) throw new ReadOnlyError(this.record.info.number, this.record.info.configFile);
  }

  /** As `exclusively`, but leaves the work undone when another process is at it. */
  async ifFree(host: Host, work: (save: Save) => Promise<void>): Promise<void> {
    const held = !this.gourd && (await tryLock(this.folder, 'state'));
    if (held) await this.holding(held, host, work);
  }

  private async holding<T>(held: Lock, host: Host | null, work: (save: Save) => Promise<T>): Promise<T> {
    try {
      await this.sync();
      const copy = host && (await HostCopy.open(host, this.layout, this.folder, this.launch.id));
      if (await copy?.pull(this.current)) await this.sync();
      const result = await work(async (change) => {
        const state: State = { ...this.current, ...change, format: FORMAT, serial: this.current.serial + 1 };
        await held.assertHeld();
        await copy?.push(state);
        await writeState(this.folder, state);
        await this.adopt(state);
      });
      await copy?.prune();
      return result;
    } finally {
      await held.release();
    }
  }

  /** Reads the revisions that are new in `state`, and then changes all at once. */
  private async adopt(state: State): Promise<void> {
    const revisions = [...this.loaded];
    for (const name of state.revisions.slice(revisions.length - 1))
      revisions.push(await readRevision(this.folder, name, this.launch));
    checkState(this.folder, state, revisions);
    if (revisions.length > this.loaded.length)
      [this.loaded, this.newest] = [revisions, currentRecord(revisions)];
    this.current = state;
  }

  /** The batches, with one of them changed, or removed if `change` is null. */
  batchesWith(tag: string, change: Partial<Batch> | null): Batch[] {
    return this.current.batches.flatMap((batch) =>
      batch.tag !== tag ? batch : change ? { ...batch, ...change } : [],
    );
  }

  run(id: number): PlannedRun {
    const run = this.index.runs[id];
    if (run) return run;
    const { number } = this.record.info;
    throw new UserError(
      `Experiment ${number} has no run ${id}.`,
      `Its runs are 0 to ${this.index.runs.length - 1}.`,
    );
  }

  revisionOf(id: number): Revision {
    return at(this.loaded, this.index.revisionOf[id] ?? 0);
  }

  /** As of the run's own revision. */
  programOf(id: number): ProgramInfo {
    return at(this.revisionOf(id).record.info.programs, this.run(id).program);
  }

  inputOf(id: number): PlannedInput {
    return at(this.revisionOf(id).plan.inputs, this.run(id).input);
  }

  limitsOf(id: number): ResourceLimits {
    return this.index.changedLimits.get(id) ?? this.programOf(id).limits;
  }

  /** Whether the run has no outcome yet, or one that may still change. */
  isOpen(id: number): boolean {
    return this.cache.outcomes.get(id)?.provisionalSince !== null;
  }

  /** A run's folder, from the experiment's output or metrics folder. */
  placeOf(id: number): string {
    return `${this.run(id).program}/${id}`;
  }

  /** The first run of its pipeline, in whose folder it works, unless it is Gourd's. */
  rootOf(id: number): number {
    if (this.gourd) return id;
    let root = id;
    for (let { parent } = this.run(id); parent !== null; { parent } = this.run(parent)) root = parent;
    return root;
  }

  paths(id: number): RunPaths {
    const { parent } = this.run(id);
    return {
      stdout: this.outputFile(id, 'stdout'),
      stderr: this.outputFile(id, 'stderr'),
      metrics: this.layout.runFile('metrics', this.run(id).program, id, 'metrics'),
      workFolder: this.programOf(id).rules.workdir ?? this.outputFile(this.rootOf(id)),
      stdin: parent === null ? this.inputOf(id).stdin : this.outputFile(parent, 'stdout'),
    };
  }

  outputFile(id: number, name?: string): string {
    return this.layout.runFile('output', this.run(id).program, id, name);
  }
}

function at<T>(items: readonly T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`No item ${index} among ${items.length}.`);
  return item;
}
